"""Give a problem its time zone, and the breaks that --hours and --break describe."""

import datetime as dt
import itertools
from collections.abc import Iterator
from typing import Any

from atsptw._model.calendar import Calendar, first_opening
from atsptw._model.crane.plan import CranePlan, is_plain, with_moments
from atsptw._model.decimals import MILLION, Number, from_millionths, to_millionths
from atsptw._model.errors import InputError, shown
from atsptw._model.fields import MAX_BREAKS
from atsptw._model.hours import DAY, Span, Timetable, doubts_about, instant, working_stretches
from atsptw._model.instance import Instance, Job, is_closed
from atsptw._model.moments import Moment, after, parse, with_zone, zone_in, zone_named
from atsptw._model.settling import is_a_span, with_times
from atsptw._model.table_options import TableOptions
from atsptw._model.tasks import jobs_of_tasks
from atsptw._model.view import Problem, View

MAX_COMPARED = 200
"""The first so many stretches of working time tell whether a lag ever fits."""
MAX_WEEKS = 8
"""The longest that work is put off in all, for lags that fit only some days of the week."""

_Span = tuple[Number, Number]
_A_MONDAY = dt.datetime(2001, 1, 1)
"""Stands in for the date of clock times."""


def with_hours(problem: Problem, options: TableOptions) -> Problem:
    if not (options.hours or options.breaks or options.zone):
        return problem
    warnings = list(problem._warnings)
    if options.zone is not None:
        problem = _in_zone(problem, options.zone, warnings)
    if options.hours or options.breaks:
        problem = _with_timetable(problem, Timetable.of(options.hours, options.breaks), warnings)
        warnings += [
            *doubts_about(options.hours, "--hours"),
            *doubts_about(options.breaks, "--break"),
        ]
    problem = problem.model_copy()
    problem._warnings = warnings
    return problem


def _with_timetable(problem: Problem, timetable: Timetable, warnings: list[str]) -> Problem:
    instance = View(problem).instance
    if not instance.jobs:
        return problem
    try:
        stretches = _stretches_in_reach(instance, timetable)
    except OverflowError:
        raise InputError("--hours: a time is past the year 9999") from None
    ends = [min(job.release for job in instance.jobs), *(closes for _, closes in stretches)]
    breaks = [(end, opens) for end, (opens, _) in zip(ends, stretches, strict=False) if end < opens]
    _warn_of_clocks(instance, timetable, breaks, warnings)
    latest = _latest_starts(instance, timetable, stretches, breaks, warnings)
    if isinstance(problem, CranePlan) and not is_plain(problem) and any(latest):
        raise InputError(
            "--hours: with a choice or several forks, they have to recur, and to hold every move"
        )

    def written(seconds: Number) -> Moment:
        return after(instance.origin if isinstance(problem, CranePlan) else None, seconds)

    field = "jobs" if isinstance(problem, Instance) else "moves"
    items: list[Any] = list(getattr(problem, field))
    for index, (item, job, limit) in enumerate(zip(items, instance.jobs, latest, strict=False)):
        if limit is None:
            continue
        if isinstance(item, Job) and timetable.has_an_end():
            change: dict[str, Any] = {"deadline": _earlier(job.deadline, limit)}
        else:
            windows = job.windows or [(job.release, None)]
            kept = [(a, _earlier(b, limit)) for a, b in windows if a <= limit]
            change = {"windows": [(written(a), written(b)) for a, b in kept or [(limit, limit)]]}
            if not kept:
                change["release"] = written(_last_opening(job))
        items[index] = item.model_copy(update=change)
    listed = [*problem.breaks, *((written(begin), written(end)) for begin, end in breaks)]
    return problem.model_copy(update={"breaks": listed, field: items})


def _earlier(time: Number | None, limit: Number) -> Number:
    return limit if time is None else min(time, limit)


def _latest_starts(
    instance: Instance,
    timetable: Timetable,
    stretches: list[_Span],
    breaks: list[_Span],
    warnings: list[str],
) -> list[Number | None]:
    """After the last break there seems to be no end of time, so some jobs must be kept from it."""
    if timetable.has_an_end():
        calendar = Calendar(instance.model_copy(update={"breaks": [*instance.breaks, *breaks]}))
        end = to_millionths(stretches[-1][1])
        home = instance.start if is_closed(instance) else None
        work = (0 if job.id == home else to_millionths(job.processing) for job in instance.jobs)
        return [from_millionths(calendar.before(end, each)) for each in work]
    usual = _longest_stretch(timetable)
    # Overtime, or the night in which the clocks go back, may be longer than any usual stretch.
    longest = max(closes - opens for opens, closes in stretches)
    waiting = _jobs_with_a_longest_wait(instance, stretches, warnings)
    limits: list[Number | None] = []
    for job in instance.jobs:
        is_too_long = job.processing > usual and not job.pausable
        limits.append(stretches[-1][0] - 1 if is_too_long or job.id in waiting else None)
        if is_too_long and job.processing > longest:
            warnings.append(
                f"{shown(job.id)} is longer than any stretch of working time, and cannot pause"
            )
    return limits


def _jobs_with_a_longest_wait(
    instance: Instance, stretches: list[_Span], warnings: list[str]
) -> set[str]:
    """Such a lag may fit the working hours nowhere."""
    jobs, waiting = jobs_of_tasks(instance), set[str]()
    for lag in instance.lags:
        if lag.max is None:
            continue
        waiting.update(jobs[lag.to])
        pairs = itertools.combinations_with_replacement(stretches[:MAX_COMPARED], 2)
        if not any(b[0] - a[1] <= lag.max and lag.min < b[1] - a[0] for a, b in pairs):
            warnings.append(
                f"the lag from {shown(lag.from_)} to {shown(lag.to)} never fits the working hours"
            )
    return waiting


def _warn_of_clocks(
    instance: Instance, timetable: Timetable, breaks: list[_Span], warnings: list[str]
) -> None:
    origin = str(instance.origin)
    is_daily = bool(timetable.hours or timetable.breaks)
    if is_daily and breaks and isinstance(parse(origin), dt.datetime) and not zone_in(origin):
        begin = min(job.release for job in instance.jobs)
        if breaks[-1][1] - begin > 86400:
            warnings.append(
                "--hours, --break: the clocks were taken never to change; --zone knows when they do"
            )


def _in_zone(problem: Problem, name: str, warnings: list[str]) -> Problem:
    """Timestamps with no offset are that zone's wall clock."""
    try:
        zone = zone_named(name)
    except ValueError as error:
        raise InputError(f"--zone: {error}") from None
    origin = View(problem).instance.origin
    if origin is None or not isinstance(began := parse(origin), dt.datetime):
        raise InputError("--zone: needs times with dates")

    def placed(place: str, stamp: dt.datetime) -> dt.datetime:
        if stamp.tzinfo:
            return stamp
        if zone.utcoffset(stamp) != zone.utcoffset(stamp.replace(fold=1)):
            warnings.append(
                f"{place}: the clocks change at {stamp}; it was read as {instant(stamp, zone)}"
            )
        return instant(stamp, zone)

    def elapsed(place: str, seconds: Number) -> Number:
        if is_a_span(place):
            return seconds
        return _seconds(
            placed(place, began + dt.timedelta(seconds=seconds)) - placed("origin", began)
        )

    try:
        if isinstance(problem, CranePlan):
            return with_moments(
                problem, lambda place, text: with_zone(placed(place, stamp_of(str(text))), zone)
            )
        return problem.model_copy(
            update=with_times(problem, elapsed)
            | {"origin": with_zone(placed("origin", began), zone)}
        )
    except OverflowError:
        raise InputError("--zone: a time is past the year 9999") from None


def stamp_of(text: str) -> dt.datetime:
    moment = parse(text)
    return moment if isinstance(moment, dt.datetime) else _A_MONDAY + moment


def _seconds(span: dt.timedelta) -> Number:
    return from_millionths(span // dt.timedelta(microseconds=1))


def _longest_stretch(timetable: Timetable) -> float:
    """In a usual week, in which the clocks do not change."""
    stretches = working_stretches(timetable.hours, timetable.breaks, _A_MONDAY.date())
    fortnight = itertools.takewhile(lambda span: span[0] < _A_MONDAY + 14 * DAY, stretches)
    return max((end - begin).total_seconds() for begin, end in fortnight)


def _stretches_in_reach(instance: Instance, timetable: Timetable) -> list[_Span]:
    """Of working time, in seconds from the origin, as far as any schedule can reach."""
    if instance.origin is None:
        raise InputError(
            "--hours and --break need clock times or timestamps; a table gets them by --now"
        )
    if isinstance(parse(instance.origin), dt.timedelta) and timetable.needs_dates():
        raise InputError(
            "--hours and --break name days, but the times have no dates; add one to --now"
        )
    origin, begin = stamp_of(instance.origin), min(job.release for job in instance.jobs)
    zone = zone_in(instance.origin) or origin.tzinfo

    def in_seconds(span: Span) -> _Span:
        opens, closes = (_seconds(instant(wall, zone) - origin) for wall in span)
        return max(opens, begin), closes

    first_day = (origin + dt.timedelta(seconds=begin)).date()
    stretches: Iterator[_Span] = (
        span for span in map(in_seconds, timetable.stretches(first_day)) if span[0] < span[1]
    )
    if not timetable.has_an_end():
        dated = [in_seconds(span)[1] for span in timetable.dated_hours]
        stretches = _until_all_is_done(instance, stretches, _longest_stretch(timetable), dated)
    if not (listed := list(itertools.islice(stretches, MAX_BREAKS - len(instance.breaks) + 1))):
        raise InputError("--hours and --break leave no time to work once the resource is free")
    if len(listed) + len(instance.breaks) > MAX_BREAKS:
        raise InputError(
            f"--hours and --break: a schedule could reach over more than {MAX_BREAKS} breaks, "
            "the limit"
        )
    return listed


def _until_all_is_done(
    instance: Instance, stretches: Iterator[_Span], longest: float, overtime_ends: list[Number]
) -> Iterator[_Span]:
    """Once all is released, two stretches that any job fits hold the first one's worth of work."""
    jobs = instance.jobs
    work = most_work(instance)
    whole = max(
        (job.processing for job in jobs if not job.pausable and job.processing <= longest),
        default=0,
    )
    calm = last_mark(instance)
    if any(job.processing > longest and not job.pausable for job in jobs):
        calm = max([calm, *overtime_ends])  # Such a job may wait for overtime that it fits.
    # A wait with two limits may fit only from one day of the week.
    calm += 7 * 86400 * min(sum(bool(lag.min and lag.max) for lag in instance.lags), MAX_WEEKS)
    first_of_two: Number | None = None
    for opens, closes in stretches:
        yield opens, closes
        if work < 0:
            return
        if opens >= calm and closes - opens >= whole:
            work, first_of_two = (
                (work, closes - opens) if first_of_two is None else (work - first_of_two, None)
            )


def most_work(instance: Instance) -> float:
    """No sequence needs more working time, once nothing is left to wait for."""
    setups = sum(max(filter(None, row), default=0) for row in instance.setup)
    if traffic := instance.traffic:
        slowest = min([1, *(speed for row in traffic.speeds for speed in row)])
        setups = setups / slowest + 2 * traffic.resolution * len(instance.jobs)
    pauses = sum(rest.duration for rest in instance.rests) + sum(lag.min for lag in instance.lags)
    return sum(job.processing for job in instance.jobs) + setups + pauses


def last_mark(instance: Instance) -> float:
    """From then on no release, window, break or rest is waited for."""
    ends = [*(end for _, end in instance.breaks), *(rest.earliest for rest in instance.rests)]
    return max([*map(_last_opening, instance.jobs), *ends])


def _last_opening(job: Job) -> float:
    return max([first_opening(job) / MILLION, *(begin for begin, _ in job.windows)])
