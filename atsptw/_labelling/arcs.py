"""The arcs that labelling works on, each with the times at which it can be taken."""

from typing import NamedTuple

import numpy as np

from atsptw._compiled import Flags, Ints
from atsptw._network import NEVER, Network, adjacency


class TimedArcs(NamedTuple):
    """Sorted by tail and head. The times are those of a clock: see `time_clock`."""

    tail: Ints
    head: Ints
    opens: Ints
    """The earliest start of the head."""
    closes: Ints
    """The latest start of the tail."""

    def only(self, kept: Flags) -> "TimedArcs":
        return TimedArcs._make(column[kept] for column in self)


def timed_arcs(clock: Network) -> TimedArcs:
    _, tail, head = adjacency(clock.arcs)
    return within(clock, TimedArcs(tail, head, clock.release[head], clock.deadline[tail]))


def within(clock: Network, arcs: TimedArcs) -> TimedArcs:
    """The arcs that a narrowed clock leaves, with their times fitted to its windows."""
    tail, head = arcs.tail, arcs.head
    duration = clock.duration[tail, head]
    opens = np.maximum(arcs.opens, np.maximum(clock.release[head], clock.release[tail] + duration))
    closes = np.minimum(
        arcs.closes, np.minimum(clock.deadline[tail], clock.deadline[head] - duration)
    )
    possible = (opens <= clock.deadline[head]) & (closes >= clock.release[tail])
    return TimedArcs(tail, head, opens, closes).only(possible & clock.arcs[tail, head])


def time_clock(network: Network) -> Network:
    """A clock is a network that every feasible order keeps to, and whose windows all close.

    Relaxed paths may visit a node twice, so it is the clock that makes them end.
    """
    if network.deadline[-1] < NEVER:
        return network
    longest = network.duration.max(axis=1, where=network.arcs, initial=0).sum()
    return network._replace(deadline=np.minimum(network.deadline, network.release.max() + longest))


def position_clock(network: Network) -> Network:
    """The clock that counts arcs, for where time bounds too little."""
    size = len(network.release)
    return network._replace(
        release=network.before.sum(axis=0),
        deadline=size - 1 - network.before.sum(axis=1),
        duration=np.broadcast_to(1, (size, size)),
        shortest=np.where(network.shortest == NEVER, NEVER, 1 - np.eye(size, dtype=np.int64)),
    )
