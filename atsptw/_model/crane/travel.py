"""How long the crane takes from one place to another."""

import numpy as np
from numpy.typing import NDArray

from atsptw._model.crane.plan import Crane, CranePlan, Slot, resolve

Metres = NDArray[np.float64]


def coordinates(plan: CranePlan, places: list[str | Slot]) -> Metres:
    """A row of x and y for each place."""
    rows = []
    for place in (resolve(place, plan.stations) for place in places):
        if isinstance(place, Slot):
            rows.append((place.bay * plan.rack.bay_width, place.level * plan.rack.level_height))
        else:
            rows.append((plan.stations[place].x, plan.stations[place].y))
    return np.array(rows, dtype=float).reshape(-1, 2)


def trip_times(crane: Crane, origins: Metres, targets: Metres) -> NDArray[np.float64]:
    """Both axes move at once, so a trip takes the slower one's time, rounded up."""
    times = []
    for index, axis in enumerate("xy"):
        # Rounded, since a root would blow the noise between two equal positions up into a trip.
        distance = np.abs(origins[..., index] - targets[..., index]).round(9)
        acceleration = getattr(crane.acceleration, axis, np.inf)
        times.append(_axis_time(distance, getattr(crane.speed, axis), acceleration))
    steps = np.ceil((np.maximum(*times) / crane.resolution).round(9))
    return (steps * crane.resolution).round(6)


def _axis_time(distance: Metres, speed: float, acceleration: float) -> NDArray[np.float64]:
    """Reaching full speed and braking again takes speed² / acceleration metres."""
    cruising = distance / speed + speed / acceleration
    never_cruising = 2 * np.sqrt(distance / acceleration)
    return np.where(distance >= speed**2 / acceleration, cruising, never_cruising)
