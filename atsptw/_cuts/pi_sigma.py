"""Strengthened (π,σ) cuts, Theorem 4.12 in Ascheuer, Fischetti and Grötschel.

Let every node of X precede every node of Y. The way from the last of X to the first of Y has to
leave any set S that holds X and none of Y, and can do so only by an arc that fits between them:

    x(arcs out of S that can lie between X and Y) ≥ 1.

Exact, by minimum cut, for single nodes that directly precede one another, and for the source or
the sink with any node.
"""

from typing import NamedTuple

import numpy as np

from atsptw._compiled import Flags, Ints, inlined, kernel
from atsptw._cuts.flow import UNIT, Flow, min_cut, new_flow
from atsptw._cuts.point import Point
from atsptw._cuts.writer import Writer, add, finish, is_full
from atsptw._network import MAX_TOTAL, Network
from atsptw._preprocess.precedences import direct_precedences


class _Between(NamedTuple):
    """The window of each node, given that it lies on the way from X to Y."""

    earliest: Ints
    latest: Ints


def separate(network: Network, point: Point, writer: Writer) -> None:
    pairs = direct_precedences(network.before)
    pairs[0, 1:] = pairs[:-1, -1] = True
    between = _Between(*np.empty((2, len(pairs)), dtype=np.int64))
    _separate(network, point, pairs, new_flow(point), between, writer)


@kernel
def _separate(
    network: Network, point: Point, pairs: Flags, flow: Flow, between: _Between, writer: Writer
) -> None:
    for first in range(len(pairs)):
        for second in range(len(pairs)):
            if not pairs[first, second] or is_full(writer):
                continue
            for node in range(len(pairs)):
                flow.origins[node], flow.targets[node] = node == first, node == second
            if _cut_between(network, point, flow, between) < UNIT:
                _write(network, between, flow.reached, writer)


@inlined
def _cut_between(network: Network, point: Point, flow: Flow, between: _Between) -> float:
    """The minimum cut from X, the origins, to Y, the targets, over the arcs that fit between."""
    _narrow(network, flow, between)
    for arc in range(len(flow.capacity)):
        tail, head = point.support.tail[arc], point.support.head[arc]
        flow.capacity[arc] = point.x[tail, head] if _fits(network, between, tail, head) else 0.0
    return min_cut(point, flow, UNIT)


@inlined
def _narrow(network: Network, flow: Flow, between: _Between) -> None:
    """Nodes of the theorem's set W̃ are left with an empty window."""
    size = len(between.earliest)
    for node in range(size):
        between.earliest[node] = network.release[node]
        between.latest[node] = min(network.deadline[node], MAX_TOTAL)
    for end in range(size):
        if flow.origins[end]:
            for node in range(size):
                arrival = network.release[end] + network.shortest[end, node]
                between.earliest[node] = max(between.earliest[node], arrival)
        if flow.targets[end]:
            for node in range(size):
                departure = min(network.deadline[end], MAX_TOTAL) - network.shortest[node, end]
                between.latest[node] = min(between.latest[node], departure)


@inlined
def _fits(network: Network, between: _Between, tail: int, head: int) -> bool:
    return (
        between.earliest[tail] <= between.latest[tail]
        and between.earliest[head] <= between.latest[head]
        and between.earliest[tail] + network.duration[tail, head] <= between.latest[head]
    )


@inlined
def _write(network: Network, between: _Between, side: Flags, writer: Writer) -> None:
    for tail in range(len(side)):
        for head in range(len(side) if side[tail] else 0):
            if not side[head] and _fits(network, between, tail, head):
                add(writer, tail, head, -1.0)
    finish(writer, -1.0)
