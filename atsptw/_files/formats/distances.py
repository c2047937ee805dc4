"""The distances between coordinates that TSPLIB defines, each with its own rounding.

The source is Reinelt's "TSPLIB 95".
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]

PI = 3.141592
EARTH_RADIUS = 6378.388


def _nearest(values: _Array) -> _Array:
    return np.floor(values + 0.5)


def _squared(origin: _Array, places: _Array) -> _Array:
    return np.square(places - origin).sum(axis=1)


def _euclidean(origin: _Array, places: _Array) -> _Array:
    return _nearest(np.sqrt(_squared(origin, places)))


def _manhattan(origin: _Array, places: _Array) -> _Array:
    return _nearest(np.abs(places - origin).sum(axis=1))


def _maximum(origin: _Array, places: _Array) -> _Array:
    return _nearest(np.abs(places - origin).max(axis=1))


def _radians(angles: _Array) -> _Array:
    """From degrees, with the minutes behind the point. The published optima need truncation."""
    degrees = np.trunc(angles)
    return PI * (degrees + 5 * (angles - degrees) / 3) / 180


def _geographical(origin: _Array, places: _Array) -> _Array:
    (latitude, longitude), (latitudes, longitudes) = _radians(origin), _radians(places).T
    across = np.cos(longitude - longitudes)
    apart, summed = np.cos(latitude - latitudes), np.cos(latitude + latitudes)
    cosine = np.clip(((1 + across) * apart - (1 - across) * summed) / 2, -1, 1)
    return np.floor(EARTH_RADIUS * np.arccos(cosine) + 1)


DISTANCES: dict[str, Callable[[_Array, _Array], _Array]] = {
    "EUC_2D": _euclidean,
    "EUC_3D": _euclidean,
    "CEIL_2D": lambda origin, places: np.ceil(np.sqrt(_squared(origin, places))),
    "ATT": lambda origin, places: np.ceil(np.sqrt(_squared(origin, places) / 10)),
    "GEO": _geographical,
    "MAN_2D": _manhattan,
    "MAN_3D": _manhattan,
    "MAX_2D": _maximum,
    "MAX_3D": _maximum,
}
"""From one place to each of many."""
