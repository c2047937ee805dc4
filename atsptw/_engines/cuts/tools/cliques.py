"""Tests that node sets cannot be visited one directly after the other, in any inner order.

They are Lemma 4.7 of Ascheuer, Fischetti and Grötschel, carried from each set to the next so that
any number of sets will do, and Lemma 2.1 (ii) for a node that fits on neither side of them all.
"""

from typing import NamedTuple

from atsptw._network.compiled import Flags, Ints, inlined, kernel
from atsptw._network.network import MAX_TOTAL, NEVER, Network


class Cliques(NamedTuple):
    """Node nodes[p] is in set number ranks[p]. Ranks never fall. The rest is room to work in."""

    nodes: Ints
    ranks: Ints
    earliest: Ints
    latest: Ints
    as_last: Ints
    """The earliest start of a node if it is the last of its set."""
    inside: Flags


@kernel
def are_infeasible(network: Network, cliques: Cliques, length: int) -> bool:
    """Whether every path through the first `length` nodes, set by set, is infeasible."""
    if _bound_starts(network, cliques, length):
        return True
    previous = begin = 0
    while begin < length:
        end = begin + 1
        while end < length and cliques.ranks[end] == cliques.ranks[begin]:
            end += 1
        if _is_late(network, cliques, previous, begin, end):
            return True
        previous, begin = begin, end
    return _strand_a_node(network, cliques, length)


@inlined
def _bound_starts(network: Network, cliques: Cliques, length: int) -> bool:
    """Narrow each window by the nodes of earlier and later sets. Returns whether one is empty."""
    nodes, earliest, latest = cliques.nodes, cliques.earliest, cliques.latest
    for here in range(length):
        earliest[here] = network.release[nodes[here]]
        for other in range(here):
            if cliques.ranks[other] < cliques.ranks[here]:
                arrival = earliest[other] + network.shortest[nodes[other], nodes[here]]
                earliest[here] = max(earliest[here], arrival)
        latest[here] = min(network.deadline[nodes[here]], MAX_TOTAL)
        if earliest[here] > latest[here]:
            return True
    for here in range(length - 1, -1, -1):
        for other in range(here, length):
            if cliques.ranks[other] > cliques.ranks[here]:
                departure = latest[other] - network.shortest[nodes[here], nodes[other]]
                latest[here] = min(latest[here], departure)
    return False


@inlined
def _is_late(network: Network, cliques: Cliques, previous: int, begin: int, end: int) -> bool:
    """Lemma 4.7: a set takes at least the shortest arc out of each node but its last."""
    entry = NEVER
    for here in range(begin, end):
        arrival = NEVER if begin > 0 else cliques.earliest[here]
        for other in range(previous, begin):
            arrival = min(arrival, cliques.as_last[other] + _step(network, cliques, other, here))
        entry = min(entry, max(arrival, cliques.earliest[here]))
    late = True
    for last in range(begin, end):
        start = entry
        for here in range(begin, end):
            if here != last:
                start = min(NEVER, start + _shortest_step(network, cliques, here, begin, end))
        start = max(start, cliques.earliest[last])
        cliques.as_last[last] = start if start <= cliques.latest[last] else NEVER
        cliques.earliest[last] = max(cliques.earliest[last], entry)
        late &= cliques.as_last[last] == NEVER
    return late


@inlined
def _step(network: Network, cliques: Cliques, here: int, there: int) -> int:
    tail, head = cliques.nodes[here], cliques.nodes[there]
    return network.duration[tail, head] if network.arcs[tail, head] else NEVER


@inlined
def _shortest_step(network: Network, cliques: Cliques, here: int, begin: int, end: int) -> int:
    shortest = NEVER
    for there in range(begin, end):
        shortest = min(shortest, _step(network, cliques, here, there))
    return shortest


@inlined
def _strand_a_node(network: Network, cliques: Cliques, length: int) -> bool:
    for here in range(length):
        cliques.inside[cliques.nodes[here]] = True
    stranded = False
    for node in range(len(cliques.inside)):
        fits_before = fits_after = True
        deadline = min(network.deadline[node], MAX_TOTAL)
        for here in range(0 if cliques.inside[node] else length):
            member = cliques.nodes[here]
            arrival = network.release[node] + network.shortest[node, member]
            fits_before &= arrival <= cliques.latest[here]
            fits_after &= cliques.earliest[here] + network.shortest[member, node] <= deadline
        stranded |= not (fits_before or fits_after)
    for here in range(length):
        cliques.inside[cliques.nodes[here]] = False
    return stranded
