"""A fractional point and its support graph."""

from typing import NamedTuple

import numpy as np

from atsptw._network.compiled import Floats, Ints
from atsptw._network.network import Adjacency, adjacency

ZERO = 1e-6
"""Arcs with less are not in the support."""


class Point(NamedTuple):
    """Arc values that sum to one out of each node but the sink, and into each but the source."""

    x: Floats
    support: Adjacency
    first_in: Ints
    arcs_in: Ints
    """The support's arcs by head: those into v stand at first_in[v] up to first_in[v + 1]."""


def new_point(x: Floats) -> Point:
    support = adjacency(x > ZERO)
    arcs_in = np.argsort(support.head, kind="stable")
    return Point(x, support, np.searchsorted(support.head[arcs_in], np.arange(len(x) + 1)), arcs_in)
