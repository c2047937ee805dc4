"""Daily breaks and working hours, as the breaks of one problem."""

import datetime as dt
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple
from zoneinfo import ZoneInfo

from atsptw._model.errors import InputError, shown

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY = dt.timedelta(days=1)
_CLOCK = r"(\d\d?)(?::([0-5]\d))?(?::([0-5]\d))?"
_PERIOD = re.compile(rf"([^\d]*?)\s*{_CLOCK}\s*[-–]\s*{_CLOCK}", re.ASCII)

Span = tuple[dt.datetime, dt.datetime]


class Period(NamedTuple):
    """It begins on each of these days of the week, and may run past midnight."""

    days: frozenset[int]
    begins: dt.timedelta
    ends: dt.timedelta


def parse_period(text: str, option: str) -> Period:
    """Such as "12:00-12:30", "Mon-Fri 06:00-22:00" or "Sat,Sun 22:00-06:00"."""
    if found := _PERIOD.fullmatch(text.strip()):
        figures = [int(figure) for figure in found.groups("0")[1:]]
        begins, ends = (
            dt.timedelta(hours=h, minutes=m, seconds=s) for h, m, s in (figures[:3], figures[3:])
        )
        days = _days(found[1])
        if days and begins < DAY and ends <= DAY and begins != ends:
            return Period(days, begins, ends + DAY * (ends < begins))
    raise InputError(
        f'{option}: should be like "12:00-12:30" or "Mon-Fri 06:00-22:00", not {shown(text)}'
    )


def _days(text: str) -> frozenset[int]:
    """Empty if one is unknown."""
    days: set[int] = set()
    for part in text.casefold().split(",") if text else ["mon-sun"]:
        names = [name.strip() for name in re.split("[-–]", part, maxsplit=1)]
        ends = [
            at
            for name in names
            for at, day in enumerate(DAYS)
            if len(name) > 1 and day.startswith(name)
        ]
        if len(ends) != len(names):
            return frozenset()
        days |= {(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)}
    return frozenset(days)


def working_stretches(hours: list[Period], breaks: list[Period], first: dt.date) -> Iterator[Span]:
    """By the wall clock, from the day before `first` on and for ever. None if work never stops."""
    week = range(-1, 15)
    midnight = dt.datetime.combine(first, dt.time()) - DAY

    def spans(periods: list[Period]) -> list[Span]:
        days = [midnight + number * DAY for number in week]
        return [
            (day + p.begins, day + p.ends)
            for p in periods
            for day in days
            if day.weekday() in p.days
        ]

    working = spans(hours or [Period(frozenset(range(7)), 0 * DAY, DAY)])
    resting = spans(breaks)
    marks = sorted({midnight, midnight + 7 * DAY, *itertools.chain(*working, *resting)})
    pieces = [
        (begin, end)
        for begin, end in itertools.pairwise(marks)
        if midnight <= begin < midnight + 7 * DAY
        and any(a <= begin < b for a, b in working)
        and not any(a <= begin < b for a, b in resting)
    ]
    if not pieces:
        raise InputError("--hours and --break leave no time to work")
    if sum((end - begin for begin, end in pieces), 0 * DAY) == 7 * DAY:
        return
    repeated = ((a + 7 * n * DAY, b + 7 * n * DAY) for n in itertools.count() for a, b in pieces)
    begin, end = next(repeated)
    for following in repeated:
        if following[0] > end:
            yield begin, end
            begin = following[0]
        end = following[1]


def instant(wall: dt.datetime, zone: dt.tzinfo | None) -> dt.datetime:
    """With a fixed offset, so that differences are elapsed time.

    A time that the clock shows twice is the first. One that it skips is the moment of the jump.
    """
    if not isinstance(zone, ZoneInfo):
        return wall.replace(tzinfo=zone)
    while (
        wall.replace(tzinfo=zone).astimezone(dt.UTC).astimezone(zone).replace(tzinfo=None) != wall
    ):
        wall = wall.replace(second=0, microsecond=0) + dt.timedelta(minutes=1)
    return wall.replace(tzinfo=dt.timezone(zone.utcoffset(wall) or 0 * DAY))
