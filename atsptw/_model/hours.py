"""Breaks and working hours, daily or by date, as the stretches in which there is work."""

import contextlib
import datetime as dt
import heapq
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from zoneinfo import ZoneInfo

from atsptw._model.errors import InputError, shown

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY = dt.timedelta(days=1)
YEAR = 366 * DAY
FOR_EVER = dt.datetime(9999, 1, 1)
_CLOCK = r"(\d\d?)(?::([0-5]\d))?(?::([0-5]\d))?"
_PERIOD = re.compile(rf"([^\d]*?)\s*{_CLOCK}\s*[-–]\s*{_CLOCK}", re.ASCII)

_EARLY_AFTERNOON = dt.timedelta(hours=13)

_DATE = r"(\d{4}-\d\d-\d\d)"
_DATED = re.compile(
    rf"{_DATE}(?:[ T]{_CLOCK})?(?:\s*[-–]\s*(?:{_DATE}[ T]?)?(?:{_CLOCK})?)?", re.ASCII
)

Span = tuple[dt.datetime, dt.datetime]


class Period(NamedTuple):
    """It begins on each of these days of the week, and may run past midnight."""

    days: frozenset[int]
    begins: dt.timedelta
    ends: dt.timedelta


class Timetable(NamedTuple):
    """What --hours and --break say, by the wall clock."""

    hours: list[Period]
    breaks: list[Period]
    dated_hours: list[Span]
    dated_breaks: list[Span]

    @classmethod
    def of(cls, hours: list[str], breaks: list[str]) -> "Timetable":
        return cls(
            [parse_period(text, "--hours") for text in hours if not is_dated(text)],
            [parse_period(text, "--break") for text in breaks if not is_dated(text)],
            [parse_dated(text, "--hours") for text in hours if is_dated(text)],
            [parse_dated(text, "--break") for text in breaks if is_dated(text)],
        )

    def needs_dates(self) -> bool:
        names_days = any(len(period.days) < 7 for period in self.hours + self.breaks)
        return names_days or bool(self.dated_hours or self.dated_breaks)

    def has_an_end(self) -> bool:
        """With no daily hours, only the dated ones are worked."""
        return bool(self.dated_hours) and not self.hours

    def stretches(self, first: dt.date) -> Iterator[Span]:
        """From the day before `first` on. If work never stops, the last ends at FOR_EVER."""
        begin = dt.datetime.combine(first, dt.time()) - DAY
        overtime = [
            piece
            for opens, closes in merged(self.dated_hours)
            for piece in _within(working_stretches([], self.breaks, opens.date()), opens, closes)
        ]
        usual = iter(()) if self.has_an_end() else working_stretches(self.hours, self.breaks, first)
        stretches = _joined(heapq.merge(usual, overtime))
        for opens, closes in _without(stretches, merged(self.dated_breaks)):
            if closes > begin:
                yield max(opens, begin), closes


def is_dated(text: str) -> bool:
    return re.match(r"\s*\d{4}-\d", text) is not None


def parse_dated(text: str, option: str) -> Span:
    """Such as "2027-03-02 12:00-16:00", with a second date or not. Dates alone are whole days."""
    with contextlib.suppress(ValueError, OverflowError):
        if found := _DATED.fullmatch(text.strip()):
            first, last = (dt.datetime.fromisoformat(day or found[1]) for day in found.group(1, 5))
            opens, closes = _clock(found.group(2, 3, 4)), _clock(found.group(6, 7, 8))
            if found[2] is None and found[6] is None:
                closes = DAY
            elif found[5] is None and closes < opens:
                closes += DAY
            is_whole = (found[2] is None) == (found[6] is None)
            is_on_clock = opens < DAY and int(found[6] or 0) <= 24
            if is_whole and is_on_clock and dt.timedelta() < last + closes - first - opens <= YEAR:
                return first + opens, last + closes
    raise InputError(
        f'{option}: should be like "2027-03-02 12:00-16:00", "2027-03-02 22:00-2027-03-04 06:00" '
        f'or "2027-03-02", and last up to a year, not {shown(text)}'
    )


def _clock(figures: tuple[str | None, ...]) -> dt.timedelta:
    hours, minutes, seconds = (int(figure or 0) for figure in figures)
    return dt.timedelta(hours=hours, minutes=minutes, seconds=seconds)


def merged(spans: Iterable[Span]) -> list[Span]:
    return list(_joined(sorted(spans)))


def _joined(spans: Iterable[Span]) -> Iterator[Span]:
    """Those that touch or overlap become one. They come in order, and perhaps without end."""
    current = None
    for opens, closes in spans:
        if current and opens <= current[1]:
            current = current[0], max(current[1], closes)
            continue
        if current:
            yield current
        current = opens, closes
    if current:
        yield current


def _within(stretches: Iterator[Span], begin: dt.datetime, end: dt.datetime) -> Iterator[Span]:
    for opens, closes in itertools.takewhile(lambda span: span[0] < end, stretches):
        if closes > begin:
            yield max(opens, begin), min(closes, end)


def _without(stretches: Iterator[Span], breaks: list[Span]) -> Iterator[Span]:
    for opens, closes in stretches:
        for begin, end in breaks:
            if begin < closes and end > opens:
                if opens < begin:
                    yield opens, begin
                opens = end
        if opens < closes:
            yield opens, closes


def parse_period(text: str, option: str) -> Period:
    """Such as "12:00-12:30", "Mon-Fri 06:00-22:00" or "Sat,Sun 22:00-06:00"."""
    if found := _PERIOD.fullmatch(text.strip()):
        begins, ends = _clock(found.group(2, 3, 4)), _clock(found.group(5, 6, 7))
        days = _days(found[1])
        if days and begins < DAY and ends <= DAY and begins != ends:
            return Period(days, begins, ends + DAY * (ends < begins))
    raise InputError(
        f'{option}: should be like "12:00-12:30" or "Mon-Fri 06:00-22:00", '
        f'or have a date as in "2027-03-02 12:00-16:00", not {shown(text)}'
    )


def doubts_about(texts: Iterable[str], option: str) -> Iterator[str]:
    """8-5 is read as ending the next day, but may mean the afternoon. 08:00-05:00 is clear."""
    for text in texts:
        if is_dated(text) or not (found := _PERIOD.fullmatch(text.strip())):
            continue
        period = parse_period(text, option)
        if period.ends > DAY and period.begins <= _EARLY_AFTERNOON and found[5][0] != "0":
            hours = (period.ends - period.begins) / dt.timedelta(hours=1)
            yield (
                f"{option} {shown(text)} was read as {hours:.3g} hours, until the next day; "
                "the clock has 24 hours, so 5 in the afternoon is 17:00"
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
    """By the wall clock, from the day before `first` on and for ever."""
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
        yield midnight, FOR_EVER
        return
    weeks = itertools.count()
    yield from _joined((a + 7 * n * DAY, b + 7 * n * DAY) for n in weeks for a, b in pieces)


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
