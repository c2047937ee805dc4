"""Strengthened (π,σ) cuts, Theorem 4.12 in Ascheuer, Fischetti and Grötschel.

Let every node of X precede every node of Y. The way from the last of X to the first of Y has to
leave any set S that holds X and none of Y, and can do so only by an arc that fits between them:

    x(arcs out of S that can lie between X and Y) ≥ 1.

Exact, by minimum cut, for single nodes: the pairs that directly precede one another imply the
rest. Sets come from the support's tight sets, and from enlarging each cut that is found.
"""

from typing import NamedTuple

import numpy as np

from atsptw._engines.cuts.point import Point
from atsptw._engines.cuts.tools.flow import UNIT, Flow, min_cut, new_flow
from atsptw._engines.cuts.tools.paths import Paths
from atsptw._engines.cuts.tools.tight_sets import USUAL_SIZE, tight_sets
from atsptw._engines.cuts.tools.writer import Writer, add, finish, is_full
from atsptw._network.compiled import Flags, Ints, inlined, kernel
from atsptw._network.network import MAX_TOTAL, Network
from atsptw._network.preprocess.precedences import direct_precedences, has_precedence

MAX_CELLS = 100_000_000
"""Each try may read the whole matrix. On large ones, pairs and sets are sampled to keep to this."""


class _Between(NamedTuple):
    """The window of each node, given that it lies on the way from X to Y."""

    earliest: Ints
    latest: Ints
    seen: Ints
    """A hash table of the cuts that were written. Many pairs lead to the same one."""


def separate(network: Network, point: Point, writer: Writer) -> None:
    flow = new_flow(point)
    earliest, latest = np.empty((2, len(point.x)), dtype=np.int64)
    between = _Between(earliest, latest, np.zeros(1024, dtype=np.int64))
    pairs = np.argwhere(direct_precedences(network.before))
    sets = _with_precedences(network, tight_sets(point, USUAL_SIZE))
    most = 1 + MAX_CELLS // point.x.size
    pairs = np.ascontiguousarray(pairs[:: 1 + len(pairs) // most])
    _separate_pairs(network, point, pairs, flow, between, writer)
    _separate_sets(network, point, sets, 1 + len(sets.lengths) // most, flow, between, writer)


def _with_precedences(network: Network, sets: Paths) -> Paths:
    """The sets without their members that have no precedence, since those rule out no arc.

    Many are then alike, and stand once. Single nodes are left to the pairs.
    """
    is_tied = has_precedence(network.before)
    if is_tied[1:-1].all():
        return sets
    nodes = np.where(np.arange(USUAL_SIZE) < sets.lengths[:, None], sets.nodes, 0)
    nodes = -np.sort(-nodes * is_tied[nodes], axis=1)
    nodes = nodes[nodes[:, 1] > 0]
    _, first = np.unique(nodes.view(f"V{nodes.itemsize * USUAL_SIZE}"), return_index=True)
    return Paths(nodes[first], np.count_nonzero(nodes[first], axis=1))


@kernel
def _separate_pairs(
    network: Network, point: Point, pairs: Ints, flow: Flow, between: _Between, writer: Writer
) -> None:
    for first, second in pairs:
        for node in range(len(flow.origins)):
            flow.origins[node], flow.targets[node] = node == first, node == second
        _separate_between(network, point, flow, between, writer)


@kernel
def _separate_sets(
    network: Network,
    point: Point,
    sets: Paths,
    stride: int,
    flow: Flow,
    between: _Between,
    writer: Writer,
) -> None:
    """Try each tight set as X with a node after it as Y, and as Y with a node before it as X."""
    for index in range(0, len(sets.lengths), stride):
        members = sets.nodes[index, : sets.lengths[index]]
        for as_origins in (True, False):
            end = _nearest_beyond(network, members, as_origins)
            own, other = (
                (flow.origins, flow.targets) if as_origins else (flow.targets, flow.origins)
            )
            for node in range(len(own)):
                own[node], other[node] = False, node == end
            for member in members:
                own[member] = True
            _separate_between(network, point, flow, between, writer)


@inlined
def _nearest_beyond(network: Network, members: Ints, later: bool) -> int:
    """The most urgent node after all members, or the last released one before them all."""
    nearest = len(network.release) - 1 if later else 0
    for node in range(len(network.release)):
        if later:
            nearer = network.deadline[node] < network.deadline[nearest]
        else:
            nearer = network.release[node] > network.release[nearest]
        for member in members:
            nearer = nearer and (
                network.before[member, node] if later else network.before[node, member]
            )
        if nearer:
            nearest = node
    return nearest


@inlined
def _separate_between(
    network: Network, point: Point, flow: Flow, between: _Between, writer: Writer
) -> None:
    """Look for a cut between X, the flow's origins, and Y, its targets."""
    if is_full(writer):
        return
    _narrow(network, flow, between)
    for arc in range(len(flow.capacity)):
        tail, head = point.support.tail[arc], point.support.head[arc]
        flow.capacity[arc] = point.x[tail, head] if _fits(network, between, tail, head) else 0.0
    if min_cut(point, flow) < UNIT:
        _enlarge(network, flow)
        if _is_new(flow, between.seen):
            _narrow(network, flow, between)
            _write(network, between, flow.reached, writer)


@inlined
def _is_new(flow: Flow, seen: Ints) -> bool:
    key = 1
    for node in range(len(flow.reached)):
        key = key * 0x2545F4914F6CDD1D + flow.reached[node] + 2 * flow.origins[node]
        key += 4 * flow.targets[node]
    slot = (key >> 20) % len(seen)
    is_new, seen[slot] = seen[slot] != key, key
    return is_new


@inlined
def _enlarge(network: Network, flow: Flow) -> None:
    """Add to X and Y whatever may join them on its side of the cut. Fewer arcs then fit between."""
    size = len(flow.reached)
    for node in range(size):
        flow.origins[node] = flow.reached[node]
    for target in range(size):
        for node in range(size if flow.targets[target] else 0):
            flow.origins[node] &= network.before[node, target]
    for node in range(size):
        flow.targets[node] = not flow.reached[node]
    for origin in range(size):
        for node in range(size if flow.origins[origin] else 0):
            flow.targets[node] &= network.before[origin, node]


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
        if side[tail] and between.earliest[tail] <= between.latest[tail]:
            for head in range(len(side)):
                if writer.arcs[tail, head] & (not side[head]) and _fits(
                    network, between, tail, head
                ):
                    add(writer, tail, head, -1.0)
    finish(writer, -1.0)
