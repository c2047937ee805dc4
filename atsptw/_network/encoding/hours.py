"""Breaks and windows, in the network's form."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from atsptw._model.calendar import breaks_of, windows_of
from atsptw._model.instance import Instance, Job, is_closed
from atsptw._network.calendar import (
    FAR,
    FINISH_DUE,
    LAG,
    LEAD,
    NO_CALENDAR,
    WORK,
    Calendar,
    next_start,
    previous_start,
    with_totals,
)
from atsptw._network.compiled import Ints, kernel


def times_in_calendar(instance: Instance) -> Iterator[int]:
    """In millionths. The network's unit of time has to divide them."""
    for pair in (
        *breaks_of(instance),
        *(gap for job in instance.jobs if job.windows for gap in _gaps(job)),
    ):
        yield from pair


def calendar_of(
    instance: Instance, jobs: list[Job | None], processing: Ints, unit: int
) -> Calendar:
    """An open end, and the return of a closed tour, may fall on any time."""
    bound = [*jobs[:-1], None if is_closed(instance) else jobs[-1]]
    breaks, listed = (
        breaks_of(instance),
        [_gaps(job) if job and job.windows else [] for job in bound],
    )
    if not (breaks or any(listed)):
        return NO_CALENDAR
    gaps = np.full((len(jobs), max(map(len, listed)), 2), FAR)
    rules = np.zeros((len(jobs), 4), dtype=np.int64)
    rules[:, FINISH_DUE] = FAR
    for node, (job, own) in enumerate(zip(bound, listed, strict=True)):
        gaps[node, : len(own)] = _counted(own, unit)
        if job is None:
            rules[node, [LEAD, LAG]] = -FAR
        elif job.pausable and breaks:
            rules[node, [LEAD, WORK]] = min(processing[node], 1), processing[node]
        else:
            rules[node, LEAD] = processing[node]
    return Calendar(with_totals(_counted(breaks, unit)), gaps, rules)


def _gaps(job: Job) -> list[tuple[int, int]]:
    return [(one[1], other[0]) for one, other in pairwise(windows_of(job))]


def _counted(pairs: list[tuple[int, int]], unit: int) -> Ints:
    return np.array([(a // unit, b // unit) for a, b in pairs], dtype=np.int64).reshape(-1, 2)


@kernel
def first_starts(calendar: Calendar, release: Ints) -> Ints:
    starts = release.copy()
    for node, time in enumerate(release):
        starts[node] = next_start(calendar, node, time, 0, time)
    return starts


@kernel
def last_starts(calendar: Calendar, finish: Ints) -> Ints:
    """For nodes that can pause: to be done by these times."""
    starts = finish.copy()
    for node in range(len(calendar.rules)):
        if finish[node] < FAR:
            starts[node] = previous_start(
                calendar, node, finish[node], calendar.rules[node, WORK], FAR
            )
    return starts
