"""The infeasible paths of two arcs."""

import numpy as np

from atsptw._network.compiled import Flags, Ints, kernel
from atsptw._network.network import Adjacency, Network, adjacency
from atsptw._network.preprocess.paths import is_infeasible

MAX_PATHS = 1000
WORK = 1_000_000_000
"""Paths times nodes: about a second."""


def short_infeasible_paths(network: Network, usable: Flags) -> tuple[Ints, bool]:
    """Those through usable nodes, one to a row, and whether these are all."""
    return _search(network, adjacency(network.arcs & usable & usable[:, None]))


@kernel
def _search(network: Network, arcs: Adjacency) -> tuple[Ints, bool]:
    size = len(network.release)
    found = np.empty((MAX_PATHS + 1, 3), np.int64)
    inside = np.zeros(size, np.bool_)
    count = work = 0
    for arc in range(len(arcs.head)):
        first, middle = arcs.tail[arc], arcs.head[arc]
        for last in arcs.head[arcs.first[middle] : arcs.first[middle + 1]]:
            if last == first:
                continue
            found[count, 0], found[count, 1], found[count, 2] = first, middle, last
            inside[first] = inside[middle] = inside[last] = True
            count += is_infeasible(network, found[count], 3, inside, network.duration)
            inside[first] = inside[middle] = inside[last] = False
            work += size
            if count > MAX_PATHS or work > WORK:
                return found[: min(count, MAX_PATHS)], False
    return found[:count], True
