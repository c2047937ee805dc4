"""The windows and precedences as the exact search asks about them, for one direction."""

from typing import NamedTuple

import numpy as np

from atsptw._engines.labelling.relaxation.arcs import TimedArcs, time_clock
from atsptw._network.calendar import NO_CALENDAR, Calendar, mirrored
from atsptw._network.compiled import Ints, Words, inlined
from atsptw._network.network import NEVER, Network, adjacency, is_timed, required
from atsptw._network.objective import charges_waiting, urgencies
from atsptw._network.preprocess.precedences import pack


class Rules(NamedTuple):
    """In real time, whatever the clock. Sets of nodes are rows of bits."""

    release: Ints
    deadline: Ints
    duration: Ints
    """By arc."""
    urgency: Ints
    """By position, what a unit of waiting costs."""
    due: Ints
    late_price: Ints
    calendar: Calendar
    predecessors: Words
    first_rival: Ints
    rivals: Ints
    """For each node, the required ones that may come before or after it; the most urgent first."""
    rival_limits: Ints
    """The latest start of the node if the rival is still to come."""
    keys: Ints
    """Random numbers, whose sum over a set is its hash."""


def rules_of(network: Network, arcs: TimedArcs, backwards: bool) -> Rules:
    release, deadline = network.release, time_clock(network).deadline
    before, shortest, calendar = network.before, network.shortest, network.calendar
    if backwards:
        calendar = mirrored(calendar)
        release, deadline, before, shortest = -deadline, -release, before.T, shortest.T
    size = len(release)
    # Otherwise labels would be kept for being early, to no end.
    time_matters = is_timed(network) or charges_waiting(network)
    first, node, rival = adjacency(~(before | before.T | np.eye(size, dtype=bool)))
    limits = deadline[rival] - shortest[node, rival]
    urgent = (limits < deadline[node]) & required(network)[rival] & time_matters
    node, rival, limits = node[urgent], rival[urgent], limits[urgent]
    order = np.lexsort((limits, node))
    return Rules(
        release * time_matters,
        deadline if time_matters else np.full(size, NEVER),
        network.duration[arcs.tail, arcs.head] * time_matters,
        urgencies(network) * charges_waiting(network),
        network.due,
        network.late_price,
        calendar if time_matters else NO_CALENDAR,
        pack(before.T),
        np.searchsorted(node, np.arange(len(first))),
        rival[order],
        limits[order],
        np.random.default_rng(0).integers(2**48, size=size),
    )


@inlined
def is_visited(visited: Words, row: int, node: int) -> bool:
    return visited[row, node >> 6] >> np.uint64(node & 63) & np.uint64(1) != 0


@inlined
def has_predecessors(rules: Rules, visited: Words, row: int, node: int) -> bool:
    for word in range(visited.shape[1]):
        if rules.predecessors[node, word] & ~visited[row, word]:
            return False
    return True


@inlined
def latest_start(rules: Rules, visited: Words, row: int, node: int) -> int:
    """The latest start of a node that leaves time for each unvisited one."""
    for index in range(rules.first_rival[node], rules.first_rival[node + 1]):
        if not is_visited(visited, row, rules.rivals[index]):
            return rules.rival_limits[index]
    return rules.deadline[node]
