"""Which relaxed labels are worth keeping: none that another beats in time, weight and memory.

Labels of past buckets are earlier than any to come, so one table of weights by mask stands for them
all. Only the few labels that a state has in the current bucket are compared one by one.
"""

from typing import NamedTuple

import numpy as np

from atsptw._network.compiled import Floats, Ints, inlined

MAX_LABELS = 2**31 - 1
"""Labels refer to their parents in 32 bits."""

LABEL = np.dtype(
    [
        ("time", "i8"),
        ("weight", "f8"),
        ("state", "i4"),
        ("parent", "i4"),
        ("previous", "i4"),
        ("mask", "u2"),
        ("steps", "u2"),
    ]
)
"""`previous` is the state's label before this one. A beaten label has infinite weight."""

STATE = np.dtype(
    [
        ("offset", "i4"),
        ("size", "i4"),
        ("newest", "i4"),
        ("unreachable", "u2"),
        ("promised_mask", "u2"),
        ("promised_time", "i8"),
        ("promised_weight", "f8"),
    ]
)
"""A state's part of the table, its newest label, and the best offer that is on its way to it."""


class Dominance(NamedTuple):
    states: np.ndarray
    least: Floats
    """[offset + mask]: the least weight of a past label that remembers at most that."""
    rough: bool
    """Whether time is ignored within a bucket."""
    slack: float
    """By how much a label must undercut those of past buckets."""


def new_dominance(neighbour_counts: Ints, rough: bool, slack: float, has_past: bool) -> Dominance:
    """Where a state has all its labels in one bucket, the states share an empty table."""
    states = np.zeros(len(neighbour_counts), dtype=STATE)
    states["size"] = sizes = has_past << neighbour_counts
    states["offset"] = np.cumsum(sizes) - sizes
    return Dominance(states, np.empty(max(sizes.sum(), 1 << neighbour_counts.max())), rough, slack)


@inlined
def reset(dominance: Dominance) -> None:
    for index in range(len(dominance.least)):
        dominance.least[index] = np.inf
    for index in range(len(dominance.states)):
        state = dominance.states[index]
        state.newest, state.unreachable, state.promised_weight = -1, 0, np.inf


@inlined
def is_beaten_by_past(dominance: Dominance, state: int, mask: int, weight: float) -> bool:
    entry = dominance.states[state]
    return dominance.least[entry.offset + (mask | entry.unreachable)] <= weight


@inlined
def is_worth_offering(
    dominance: Dominance, state: int, time: int, weight: float, mask: int
) -> bool:
    """Test an extension against the past, and against the cheapest offer that the state has had."""
    entry = dominance.states[state]
    promised = (
        (entry.promised_weight <= weight)
        & (entry.promised_time <= time)
        & (entry.promised_mask & ~(mask | entry.unreachable) == 0)
    )
    if promised | is_beaten_by_past(dominance, state, mask, weight):
        return False
    if weight < entry.promised_weight:
        entry.promised_time, entry.promised_weight, entry.promised_mask = time, weight, mask
    return True


@inlined
def place_among_peers(
    dominance: Dominance, labels: np.ndarray, begin: int, fresh: int, new: np.record
) -> int:
    """Compare an offer with its state's labels from `begin` on, and strike out those it beats.

    Returns -1 if it is beaten, else a beaten label from `fresh` on to overwrite, or len(labels).
    """
    place, rough = len(labels), dominance.rough
    index = dominance.states[new.state].newest
    while index >= begin:
        old = labels[index]
        if (
            (old.weight <= new.weight)
            & (rough | (old.time <= new.time))
            & (old.mask & ~new.mask == 0)
        ):
            return -1
        if (
            (new.weight <= old.weight)
            & (rough | (new.time <= old.time))
            & (new.mask & ~old.mask == 0)
        ):
            old.weight = np.inf
            place = index if index >= fresh else place
        index = old.previous
    return place


@inlined
def consign_to_past(dominance: Dominance, label: np.record) -> None:
    entry = dominance.states[label.state]
    mask, weight = np.int64(label.mask | entry.unreachable), label.weight - dominance.slack
    if dominance.least[entry.offset + mask] <= weight:
        return
    superset = mask
    while superset < entry.size:
        slot = entry.offset + superset
        dominance.least[slot] = min(dominance.least[slot], weight)
        superset = (superset + 1) | mask
