"""The load test of the exact search: the jobs not yet visited must fit before their deadlines."""

from typing import NamedTuple

import numpy as np

from atsptw._engines.labelling.exact.rules import is_visited
from atsptw._engines.load.footprints import Footprints
from atsptw._network.calendar import Calendar, mirrored, worked, working_time
from atsptw._network.compiled import Ints, Words, inlined
from atsptw._network.network import NEVER, Network, required


class Backlog(NamedTuple):
    """For one direction, in working time. It has no jobs where load does not matter."""

    jobs: Ints
    """The required ones with a deadline, as they fall due."""
    ends: Ints
    lengths: Ints
    trail: Ints
    """By node."""
    rank: Ints
    """Among `jobs`; their number for the other nodes."""
    room: Ints
    """For one label: [0, k] is when the unvisited jobs before rank k must begin, [1, k] the same
    for all unvisited ones, as far as those after rank k tell."""


NO_BACKLOG = Backlog._make([*np.zeros((5, 0), dtype=np.int64), np.zeros((2, 1), dtype=np.int64)])


def backlog_of(network: Network, footprints: Footprints, backwards: bool) -> Backlog:
    size = len(network.release)
    lead, trail = footprints
    deadline, counts = network.deadline, required(network)
    calendar = network.calendar
    if backwards:
        lead, trail, deadline, calendar = trail, lead, -network.release, mirrored(calendar)
    deadline = worked(calendar, deadline)
    counts &= deadline < NEVER
    counts[0] = counts[-1] = False
    jobs = np.flatnonzero(counts)
    jobs = jobs[np.argsort((deadline + trail)[jobs], kind="stable")]
    rank = np.full(size, len(jobs))
    rank[jobs] = np.arange(len(jobs))
    room = np.full((2, len(jobs) + 1), NEVER)
    return Backlog(jobs, (deadline + trail)[jobs], (lead + trail)[jobs], trail, rank, room)


@inlined
def weigh_backlog(backlog: Backlog, visited: Words, row: int) -> None:
    room, load = backlog.room, 0
    for rank, job in enumerate(backlog.jobs):
        begin = NEVER
        if not is_visited(visited, row, job):
            load += backlog.lengths[rank]
            begin = backlog.ends[rank] - load
        room[0, rank + 1] = min(room[0, rank], begin)
        room[1, rank] = begin
    least = NEVER
    for rank in range(len(backlog.jobs) - 1, -1, -1):
        room[1, rank], least = least + backlog.lengths[rank], min(least, room[1, rank])


@inlined
def leaves_room(backlog: Backlog, calendar: Calendar, node: int, start: int) -> bool:
    """For a node that directly follows the label just weighed."""
    if len(backlog.jobs) == 0:
        return True
    rank, free = backlog.rank[node], working_time(calendar, start) + backlog.trail[node]
    return free <= min(backlog.room[0, rank], backlog.room[1, rank])
