"""Each layered family by its name, behind one interface."""

from collections.abc import Callable, Iterator

import numpy as np

from atsptw._engines.cuts.layered import admissible_flow, lifted_subtour, triangle_clique
from atsptw._engines.cuts.layered.point import Cut, LayeredPoint
from atsptw._engines.cuts.rows import MIN_VIOLATION, NO_ROWS, Rows, stacked
from atsptw._model.options import LayeredFamily

SEPARATORS: dict[LayeredFamily, Callable[[LayeredPoint], Iterator[Cut]]] = {
    "admissible-flow": admissible_flow.separate,
    "lifted-subtour": lifted_subtour.separate,
    "triangle-clique": triangle_clique.separate,
}
"""Each yields its most violated cuts first."""


def separate_layered(family: LayeredFamily, point: LayeredPoint, count: int) -> Rows:
    """Up to `count` different rows that the point violates, over the point's arcs."""
    found: dict[bytes, Rows] = {}
    for coefficients, limit in SEPARATORS[family](point):
        arcs = np.flatnonzero(coefficients)
        values = coefficients[arcs].astype(float)
        if values @ point.x[arcs] > limit + MIN_VIOLATION:
            row = Rows(np.array([0, len(arcs)]), arcs, values, np.array([float(limit)]))
            found[arcs.tobytes()] = row
        if len(found) == count:
            break
    return stacked(NO_ROWS, *found.values())
