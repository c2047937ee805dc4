"""Breaks, and the gaps between a job's windows: the one place that says when things can happen.

A later arrival never gives an earlier start, so dominance in time holds. And nothing starts sooner
than it would with no calendar, so whatever ignores the calendar is a relaxation.
"""

from typing import NamedTuple

import numpy as np

from atsptw._network.compiled import Ints, inlined, kernel

FROM, TO, IDLE = range(3)
LEAD, LAG, WORK, FINISH_DUE = range(4)

FAR = 2**61
"""Beyond every real time."""


class Calendar(NamedTuple):
    """With no `rules`, there is none."""

    breaks: Ints
    """[break, FROM | TO | IDLE], in order and apart. IDLE is the length of all up to its end."""
    gaps: Ints
    """[node, gap, FROM | TO], in order: no start is strictly inside. Unused ones are FAR."""
    rules: Ints
    """By node. It does not start strictly between LEAD before a break and LAG after it. If it can
    pause, it is also late by as much as its WORK ends after FINISH_DUE."""


NO_CALENDAR = Calendar(*(np.zeros(shape, dtype=np.int64) for shape in ((0, 3), (0, 0, 2), (0, 4))))


@inlined
def next_start(calendar: Calendar, node: int, start: int, duration: int, earliest: int) -> int:
    """When the node starts, after so much work from `start` on, and no sooner than `earliest`."""
    if len(calendar.rules) == 0:
        return max(start + duration, earliest)
    return _opening(calendar, node, max(after_work(calendar, start, duration), earliest))


@inlined
def previous_start(calendar: Calendar, node: int, start: int, duration: int, latest: int) -> int:
    """The last start of the node, up to `latest`, from which so much work is done by `start`."""
    if len(calendar.rules) == 0:
        return min(start - duration, latest)
    return _closing(calendar, node, min(_before_work(calendar, start, duration), latest))


@inlined
def after_work(calendar: Calendar, time: int, work: int) -> int:
    """Work pauses over a break. If it ends just as one begins, it is done."""
    end = time + work
    for index in range(_ended_by(calendar, time), len(calendar.breaks) * (work > 0)):
        if end <= calendar.breaks[index, FROM]:
            break
        end += calendar.breaks[index, TO] - max(calendar.breaks[index, FROM], time)
    return end


@inlined
def _before_work(calendar: Calendar, time: int, work: int) -> int:
    begin = time - work
    for index in range(min(_ended_by(calendar, time), len(calendar.breaks) - 1), -1, -1):
        if work == 0 or begin >= calendar.breaks[index, TO]:
            break
        begin -= max(min(calendar.breaks[index, TO], time) - calendar.breaks[index, FROM], 0)
    return begin


@inlined
def _ended_by(calendar: Calendar, time: int) -> int:
    """The number of breaks that are over."""
    low, high = 0, len(calendar.breaks)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if calendar.breaks[middle, TO] <= time else (low, middle)
    return low


@inlined
def _opening(calendar: Calendar, node: int, time: int) -> int:
    lead, lag = calendar.rules[node, LEAD], calendar.rules[node, LAG]
    while True:
        for gap in range(calendar.gaps.shape[1]):
            if calendar.gaps[node, gap, FROM] < time < calendar.gaps[node, gap, TO]:
                time = calendar.gaps[node, gap, TO]
        index = _ended_by(calendar, time - lag)
        if index == len(calendar.breaks) or time <= calendar.breaks[index, FROM] - lead:
            return time
        time = calendar.breaks[index, TO] + lag


@inlined
def _closing(calendar: Calendar, node: int, time: int) -> int:
    lead, lag = calendar.rules[node, LEAD], calendar.rules[node, LAG]
    while True:
        for gap in range(calendar.gaps.shape[1]):
            if calendar.gaps[node, gap, FROM] < time < calendar.gaps[node, gap, TO]:
                time = calendar.gaps[node, gap, FROM]
        index = _ended_by(calendar, time - lag)
        if index == len(calendar.breaks) or time <= calendar.breaks[index, FROM] - lead:
            return time
        time = calendar.breaks[index, FROM] - lead


@inlined
def working_time(calendar: Calendar, time: int) -> int:
    """By a clock that stands still in the breaks."""
    over = _ended_by(calendar, time)
    if over < len(calendar.breaks):
        time = min(time, calendar.breaks[over, FROM])
    return time - (calendar.breaks[over - 1, IDLE] if over else 0)


def with_totals(breaks: Ints) -> Ints:
    return np.ascontiguousarray(np.c_[breaks, np.cumsum(breaks[:, TO] - breaks[:, FROM])])


def mirrored(calendar: Calendar) -> Calendar:
    """For a search from the sink, which writes each time t as -t."""
    if len(calendar.rules) == 0:
        return calendar
    return Calendar(
        with_totals(-calendar.breaks[::-1, TO::-1]),
        np.ascontiguousarray(-calendar.gaps[:, ::-1, ::-1]),
        np.ascontiguousarray(calendar.rules[:, [LAG, LEAD, WORK, FINISH_DUE]]),
    )


def scaled(calendar: Calendar, factor: int) -> Calendar:
    """In a unit of time that is so many times finer."""
    return Calendar._make(np.where(abs(part) < FAR, part * factor, part) for part in calendar)


@kernel
def worked(calendar: Calendar, times: Ints) -> Ints:
    """Each as a working time. FAR stays as it is."""
    return np.array([working_time(calendar, time) if time < FAR else time for time in times])


def first_time(calendar: Calendar, working_times: Ints) -> Ints:
    """The first real time at which the working time is each of these."""
    breaks = calendar.breaks
    over = np.searchsorted(breaks[:, TO] - breaks[:, IDLE], working_times)
    return working_times + np.append(0, breaks[:, IDLE])[over]
