"""Setup times from the places of jobs: straight lines in the plane, or great circles."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from atsptw._model.errors import InputError, shown

AXES = (("x", "y"), ("lat", "lon"))
EARTH_RADIUS = 6_371_008.8
"""The mean, in metres."""
METRES_PER_SECOND = {"m/s": 1, "m/min": 1 / 60, "km/h": 1 / 3.6, "kmh": 1 / 3.6, "mph": 0.44704}


def parse_speed(speed: float | str) -> tuple[float, bool]:
    """Its value, and whether it names a unit. If so, the value is in metres per second."""
    found = re.fullmatch(r"([\d.,]+(?:e[-+]?\d+)?) ?([a-z/]*)", str(speed).strip().lower())
    try:
        if found and 1e-9 < (value := float(found[1].replace(",", "."))) < math.inf:
            return value * (METRES_PER_SECOND[found[2]] if found[2] else 1), bool(found[2])
    except (KeyError, ValueError):
        pass
    raise InputError(
        f"speed: should be more than 0, perhaps with m/s, m/min, km/h or mph, not {shown(speed)}"
    )


def travel_times(
    places: list[tuple[float, float]], on_earth: bool, speed: float | str, seconds_per_unit: int
) -> NDArray[np.float64]:
    """A bare speed is in metres per second on the earth, and else in the units of the rest."""
    value, is_spelt = parse_speed(speed)
    first, second = np.array(places, dtype=float).reshape(-1, 2).T
    if on_earth:
        lat, lon = np.radians(first), np.radians(second)
        haversine = np.sin((lat - lat[:, None]) / 2) ** 2
        haversine += np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon - lon[:, None]) / 2) ** 2
        distances = 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    else:
        distances = np.hypot(first - first[:, None], second - second[:, None])
    times = (distances / value / (seconds_per_unit if on_earth or is_spelt else 1)).round(6)
    if times.max(initial=0) >= 1e14:
        raise InputError("speed: is so low that a trip takes 10^14 or more")
    return times
