"""Every set of nodes that an order can begin with, where precedences and loads leave few.

A node is *tied* if it has a precedence or changes the load, and otherwise *free*. Each free node
would double the number of sets, so they are left out, and a way on may take them any number of
times. That gives the exact search a bound which knows the capacity.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from atsptw._network.compiled import Flags, Floats, Ints, inlined, kernel
from atsptw._network.loads import Loads
from atsptw._network.network import Network
from atsptw._network.preprocess.precedences import has_precedence

MAX_TIED = 63
LINKS_PER_SET = 8
"""Room is made for so many, on average."""


class ClosedSets(NamedTuple):
    """Set 0 is empty. A *link* adds one tied node; set s has first[s] up to first[s + 1]."""

    first: NDArray[np.int32]
    node: NDArray[np.int16]
    leads_to: NDArray[np.int32]
    is_tied: Flags
    way: Floats
    """[node, tied node]: the least weight of a way between them, over free nodes alone."""
    rest: Floats
    """By link, the least weight from its node to the sink."""


NO_CLOSED_SETS = ClosedSets(
    np.zeros(0, np.int32),
    np.zeros(0, np.int16),
    np.zeros(0, np.int32),
    np.zeros(0, dtype=bool),
    np.zeros((0, 0)),
    np.zeros(0),
)


def tied_nodes(network: Network, loads: Loads) -> Flags:
    """The sink is one of them, and the source is not."""
    is_tied = has_precedence(network.before) | (loads.change != 0).any(axis=1)
    return np.r_[False, is_tied[1:-1], True]


def closed_sets_of(network: Network, loads: Loads, most: int, stop: Flags) -> ClosedSets | None:
    """None if there are more than `most`, or seem to be. The weights are still to be filled in."""
    is_tied = tied_nodes(network, loads)
    nodes = np.flatnonzero(is_tied)
    needs = (1 << np.arange(len(nodes))) @ network.before[np.ix_(nodes, nodes)]
    first = np.zeros(most + 1, np.int32)
    node = np.empty(LINKS_PER_SET * most, np.int16)
    leads_to = np.empty(len(node), np.int32)
    room = loads.capacity - loads.initial - loads.change[0]
    sets = NO_CLOSED_SETS._replace(first=first, node=node, leads_to=leads_to, is_tied=is_tied)
    if not (count := _list_sets(sets, nodes, needs, loads.change[nodes], room, stop)):
        return None
    links = first[count]
    return sets._replace(
        first=first[: count + 1], node=node[:links], leads_to=leads_to[:links], rest=np.empty(links)
    )


@kernel
def _list_sets(
    sets: ClosedSets, nodes: Ints, needs: Ints, change: Ints, room: Ints, stop: Flags
) -> int:
    """Breadth first, so each link leads to a later set. Returns their number, or 0 if too many."""
    most = len(sets.first) - 1
    members, left = np.zeros(most, np.int64), np.empty((most, len(room)), np.int64)
    table = np.zeros(0, np.int32)
    left[0], count, links, layer_end, depth = room, 1, 0, 0, 0
    for index in range(most):
        if index == count:
            return count
        if count + len(nodes) > most or links + len(nodes) > len(sets.node) or stop[0]:
            return 0
        if index == layer_end:  # One table for each size of set stays in the processor's cache.
            # The sizes up to the middle, and their like beyond it, seldom have fewer sets.
            if (count - index) * (len(nodes) - 2 * depth) > 2 * most:
                return 0
            slots, depth = 64, depth + 1
            while slots < (count - index) * len(nodes) and slots < 2 * most:
                slots *= 2
            table, layer_end = np.zeros(slots + len(nodes), np.int32), count
        for bit in range(len(nodes)):
            is_ready = needs[bit] & ~members[index] == 0 and not members[index] >> bit & 1
            if is_ready and _fits(left, index, change, bit, count):
                grown = members[count] = members[index] | 1 << bit
                slot = (grown * 0x2545F4914F6CDD1D >> 24) % len(table)
                while table[slot] and members[table[slot]] != grown:
                    slot = (slot + 1) % len(table)
                if not table[slot]:
                    table[slot], count = count, count + 1
                sets.node[links], sets.leads_to[links] = nodes[bit], table[slot]
                links += 1
        sets.first[index + 1] = links
    return 0


@inlined
def _fits(left: Ints, row: int, change: Ints, bit: int, into: int) -> bool:
    for dimension in range(left.shape[1]):
        left[into, dimension] = left[row, dimension] - change[bit, dimension]
        if left[into, dimension] < 0:
            return False
    return True


@kernel
def weigh_links(sets: ClosedSets) -> Ints:
    """Fill in `rest` from `way`. Returns the tied nodes of the lightest path, with the source."""
    sink = len(sets.is_tied) - 1
    for link in range(len(sets.node) - 1, -1, -1):
        node = sets.node[link]
        sets.rest[link] = 0.0 if node == sink else _lightest(sets, sets.leads_to[link], node)[0]
    path, index = np.zeros(sink + 1, np.int64), 0
    length = 1
    while path[length - 1] != sink and _lightest(sets, index, path[length - 1])[0] < np.inf:
        link = _lightest(sets, index, path[length - 1])[1]
        path[length], length = sets.node[link], length + 1
        index = sets.leads_to[link]
    return path[:length]


@inlined
def _lightest(sets: ClosedSets, index: int, node: int) -> tuple[float, int]:
    """The way on from a node, where the tied ones so far are this set; and its first link."""
    least, best = np.inf, 0
    for link in range(sets.first[index], sets.first[index + 1]):
        weight = sets.way[node, sets.node[link]] + sets.rest[link]
        if weight < least:
            least, best = weight, link
    return least, best


@inlined
def after_visit(sets: ClosedSets, index: int, node: int) -> tuple[int, float]:
    """The set after one more node, and the least weight from there on."""
    if not sets.is_tied[node]:
        return index, _lightest(sets, index, node)[0]
    for link in range(sets.first[index], sets.first[index + 1]):
        if sets.node[link] == node:
            return sets.leads_to[link], sets.rest[link]
    return index, np.inf
