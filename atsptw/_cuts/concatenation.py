"""Concatenations, Theorem 4.9 in Ascheuer, Fischetti and Grötschel.

If the disjoint paths P_1, ..., P_k are late in whichever order they come, then

    Σ_i x([P_i]) ≤ Σ_i |P_i| - 1.

The trips between the paths are shortest ones. Separated for two and three paths, among the short
feasible paths of the support graph that have the least slack.
"""

import numpy as np

from atsptw._compiled import Flags, Floats, Ints, inlined, kernel
from atsptw._cuts.paths import Paths, add_tournament, inflow
from atsptw._cuts.point import Point
from atsptw._cuts.writer import MIN_VIOLATION, Writer, finish
from atsptw._network import MAX_TOTAL, Network
from atsptw._preprocess.paths import earliest_end

MAX_LENGTH = 5
MAX_PATHS = 1500

TRIPLE_PATHS = 150
"""Triples are drawn from this many paths, since their number grows with the cube."""

SLACK = 1 - MIN_VIOLATION


def separate(network: Network, point: Point, writer: Writer) -> None:
    paths, slacks = _feasible_paths(network, point)
    order = np.argsort(slacks, kind="stable")
    _separate(network, Paths(paths.nodes[order], paths.lengths[order]), slacks[order], writer)


@kernel
def _feasible_paths(network: Network, point: Point) -> tuple[Paths, Floats]:
    """Breadth first, with each path's slack |P| - x([P])."""
    size, support = len(point.x), point.support
    nodes = np.zeros((size + MAX_PATHS, MAX_LENGTH), np.int64)
    lengths, slacks = np.ones(size + MAX_PATHS, np.int64), np.zeros(size + MAX_PATHS)
    for node in range(size):
        nodes[node, 0] = node
    count, done = size, 0
    while done < count and lengths[done] < MAX_LENGTH:
        path, length = nodes[done], lengths[done]
        for arc in range(support.first[path[length - 1]], support.first[path[length - 1] + 1]):
            node = support.head[arc]
            slack = slacks[done] + 1 - inflow(point, path, length, node)
            if count == len(nodes) or slack >= SLACK or _holds(path, length, node):
                continue
            for position in range(length + 1):
                nodes[count, position] = path[position] if position < length else node
            start = network.release[path[0]]
            end = earliest_end(network, nodes[count], length + 1, network.duration, start)
            if end <= MAX_TOTAL:
                lengths[count], slacks[count] = length + 1, slack
                count += 1
        done += 1
    return Paths(nodes[size:count], lengths[size:count]), slacks[size:count]


@inlined
def _holds(path: Ints, length: int, node: int) -> bool:
    for position in range(length):
        if path[position] == node:
            return True
    return False


@kernel
def _separate(network: Network, paths: Paths, slacks: Floats, writer: Writer) -> None:
    count = len(slacks)
    ends = np.empty(count, np.int64)
    for a in range(count):
        ends[a] = _end_after(network, paths, a, -1, 0)
    rivals = np.zeros((TRIPLE_PATHS, TRIPLE_PATHS), np.bool_)
    for a in range(count):
        for b in range(a + 1, count):
            if slacks[a] + slacks[b] >= SLACK:
                break
            if not _are_disjoint(paths, a, b):
                continue
            a_first = _end_after(network, paths, b, a, ends[a])
            if min(a_first, _end_after(network, paths, a, b, ends[b])) > MAX_TOTAL:
                finish(writer, _add(writer, paths, a) + _add(writer, paths, b) - 1.0)
            elif b < TRIPLE_PATHS:
                rivals[a, b] = True
    _separate_triples(network, paths, slacks, ends, rivals, writer)


@kernel
def _separate_triples(
    network: Network, paths: Paths, slacks: Floats, ends: Ints, rivals: Flags, writer: Writer
) -> None:
    """`rivals` marks the disjoint pairs that some order admits."""
    for a in range(TRIPLE_PATHS):
        for b in range(a + 1, TRIPLE_PATHS):
            for c in range(b + 1, TRIPLE_PATHS if rivals[a, b] else 0):
                if (
                    not (rivals[a, c] and rivals[b, c])
                    or slacks[a] + slacks[b] + slacks[c] >= SLACK
                ):
                    continue
                for i, j, k in ((a, b, c), (a, c, b), (b, a, c), (b, c, a), (c, a, b), (c, b, a)):
                    middle = _end_after(network, paths, j, i, ends[i])
                    if _end_after(network, paths, k, j, middle) <= MAX_TOTAL:
                        break
                else:
                    arcs = _add(writer, paths, a) + _add(writer, paths, b) + _add(writer, paths, c)
                    finish(writer, arcs - 1.0)


@inlined
def _end_after(network: Network, paths: Paths, path: int, earlier: int, end: int) -> int:
    """When `path` ends if it comes after the path `earlier`, which ends at `end`; -1 for none."""
    nodes = paths.nodes[path]
    start = network.release[nodes[0]]
    if earlier >= 0:
        start = end + network.shortest[paths.nodes[earlier, paths.lengths[earlier] - 1], nodes[0]]
    return earliest_end(network, nodes, paths.lengths[path], network.duration, start)


@inlined
def _are_disjoint(paths: Paths, a: int, b: int) -> bool:
    for position in range(paths.lengths[b]):
        if _holds(paths.nodes[a], paths.lengths[a], paths.nodes[b, position]):
            return False
    return True


@inlined
def _add(writer: Writer, paths: Paths, path: int) -> int:
    """Add the path's tournament. Returns its number of arcs."""
    add_tournament(writer, paths.nodes[path], paths.lengths[path])
    return paths.lengths[path] - 1
