"""Tests that a path is part of no feasible order: Lemma 2.1 of Ascheuer, Fischetti and Grötschel.

A path is the first `length` entries of an array.
"""

from atsptw._network.compiled import Flags, Ints, inlined
from atsptw._network.network import MAX_TOTAL, Network, is_required


@inlined
def is_infeasible(network: Network, path: Ints, length: int, inside: Flags, times: Ints) -> bool:
    """Whether the path is late (condition i), or some other node fits on neither side of it (ii).

    `inside` marks the path's nodes. `times` is `network.duration` for the path as it stands.
    With `network.shortest`, the answer also holds with any more nodes of `inside` put into it.
    """
    earliest = earliest_end(network, path, length, times)
    if earliest > MAX_TOTAL or network.before[path[length - 1], path[0]]:
        return True
    latest = latest_begin(network, path, length, times)
    return strands_a_node(network, path[0], latest, path[length - 1], earliest, inside)


@inlined
def earliest_end(network: Network, path: Ints, length: int, times: Ints) -> int:
    """The earliest start of the last node; above MAX_TOTAL if any node is late."""
    start = network.release[path[0]]
    for position in range(length):
        node = path[position]
        if position > 0:
            start += times[path[position - 1], node]
        start = max(start, network.release[node])
        if start > min(network.deadline[node], MAX_TOTAL):
            return MAX_TOTAL + 1
    return start


@inlined
def latest_begin(network: Network, path: Ints, length: int, times: Ints) -> int:
    """The latest start of the first node of a path that can be on time."""
    start = min(network.deadline[path[length - 1]], MAX_TOTAL)
    for position in range(length - 2, -1, -1):
        node = path[position]
        start = min(start - times[node, path[position + 1]], network.deadline[node])
    return start


@inlined
def strands_a_node(
    network: Network, first: int, latest: int, last: int, earliest: int, inside: Flags
) -> bool:
    """Whether a required node outside a block of consecutive ones has no place on either side.

    The block's `first` node starts by `latest`, and its `last` node no sooner than `earliest`.
    """
    for node in range(len(inside)):
        if (
            earliest + network.shortest[last, node] > min(network.deadline[node], MAX_TOTAL)
            and network.release[node] + network.shortest[node, first] > latest
            and not inside[node]
            and is_required(network, node)
        ):
            return True
    return False
