"""Relaxed labels of one direction, as lower bounds on the rest of the way for the other."""

from typing import NamedTuple

import numpy as np

from atsptw._engines.labelling.relaxation.grid import NO_GRID
from atsptw._engines.labelling.relaxation.timetable import BEST, Timetable
from atsptw._network.compiled import Ints, inlined, kernel

COMPLETION = np.dtype([("time", "i8"), ("weight", "f8"), ("least", "f8"), ("mask", "i8")])
"""`least` is the lowest weight of the state's labels up to this one."""

STEPS = 62
FLOOR = np.dtype([("begins", "i8"), ("shift", "i8"), ("least", "f8", STEPS)])
"""A state's `least` at the end of each step of 2 ** shift. It spares most searches of labels."""


class Completions(NamedTuple):
    """The labels of state s are first[s] up to first[s + 1], by time."""

    first: Ints
    labels: np.ndarray
    floors: np.ndarray
    table: Timetable = Timetable(np.zeros((0, 3, 0)), NO_GRID)
    """Where lateness has a price, it stands in for the labels."""


NO_COMPLETIONS = Completions(np.zeros(0, np.int64), np.zeros(0, COMPLETION), np.zeros(0, FLOOR))


@kernel
def index_labels(settled: np.ndarray, states: int) -> tuple[Ints, np.ndarray, np.ndarray]:
    """Group the unbeaten labels of a pass by state, and sort each group by time."""
    first = np.zeros(states + 1, np.int64)
    for label in settled:
        first[label.state + 1] += label.weight < np.inf
    ends = np.empty(states, np.int64)
    for state in range(states):
        first[state + 1] += first[state]
        ends[state] = first[state]
    labels = np.empty(first[states], COMPLETION)
    for label in settled:
        if label.weight == np.inf:
            continue
        place = ends[label.state]
        ends[label.state] += 1
        # Only labels of one bucket can be out of order.
        while place > first[label.state] and labels[place - 1].time > label.time:
            labels[place] = labels[place - 1]
            place -= 1
        entry = labels[place]
        entry.time, entry.weight, entry.mask = label.time, label.weight, label.mask
    floors = np.empty(states, FLOOR)
    for state in range(states):
        _summarise(labels, first[state], first[state + 1], floors[state])
    return first, labels, floors


@inlined
def _summarise(labels: np.ndarray, place: int, end: int, floor: np.record) -> None:
    floor.begins, floor.shift, least = labels[place].time if place < end else 0, 0, np.inf
    while place < end and labels[end - 1].time - floor.begins >> floor.shift >= STEPS:
        floor.shift += 1
    for step in range(STEPS):
        while place < end and labels[place].time - floor.begins >> floor.shift == step:
            least = labels[place].least = min(least, labels[place].weight)
            place += 1
        floor.least[step] = least


@inlined
def floor_of(completions: Completions, state: int, time: int) -> float:
    """No label of the state that fits a visit at `time` weighs less."""
    if len(completions.floors) == 0:
        return -np.inf
    floor = completions.floors[state]
    step = -time - floor.begins >> floor.shift
    return floor.least[min(step, STEPS - 1)] if step >= 0 else np.inf


def least_weight(completions: Completions, state: int) -> float:
    if len(completions.table.cells):
        return float(completions.table.cells[state, BEST, 0])
    labels = completions.labels[completions.first[state] : completions.first[state + 1]]
    return float(labels["weight"].min(initial=np.inf))


@inlined
def last_in_time(completions: Completions, state: int, time: int) -> int:
    """The last of the state's labels that fits a visit at `time`, or the index before its first."""
    low, high = completions.first[state], completions.first[state + 1]
    while low < high:
        middle = (low + high) >> 1
        if completions.labels[middle].time + time <= 0:
            low = middle + 1
        else:
            high = middle
    return low - 1


@inlined
def cheapest(completions: Completions, state: int, last: int, visited: int, limit: float) -> float:
    """The least weight of the labels up to `last` that remember nothing visited, or `limit`."""
    for index in range(last, completions.first[state] - 1, -1):
        label = completions.labels[index]
        if label.least >= limit:
            break
        if label.mask & visited == 0:
            limit = min(limit, label.weight)
    return limit
