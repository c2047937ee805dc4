"""On which side of midnight a clock time lies, given when the resource is free."""

import datetime as dt
from itertools import pairwise

from atsptw._model.errors import InputError
from atsptw._model.moments import LONGEST_AHEAD, LONGEST_PAUSE, clock_text

Times = dict[str, dt.timedelta]
"""A row's release, deadline and due time, as far as it has them."""

DAY = dt.timedelta(days=1)
LONGEST_OVERDUE = dt.timedelta(hours=6)
"""A limit that lies further back on the clock is tomorrow's."""


def across_midnight(rows: list[Times], now: dt.timedelta | None, is_asked: bool) -> list[str]:
    """Move times to their day, and return warnings. `is_asked` if `now` comes from the option."""
    times = sorted({time for row in rows for time in row.values()})
    if times[-1] > DAY or (now and now >= DAY):  # The table counts the hours on.
        return []
    has_empty_window = any(map(_ends_before_it_begins, rows))
    if now is None:
        return [
            "a row's limit is earlier on the clock than its release; in a night shift, give --now"
        ] * has_empty_window
    late_side = _after_a_long_pause(times)
    if not (is_asked or has_empty_window or _after_a_long_pause(sorted([*times, now]))):
        return []
    before = [dict(row) for row in rows]
    for row in rows:
        _place(row, now, late_side)
    return [
        f"by the start at {clock_text(now)}, some clock times were taken to lie across midnight"
    ] * (rows != before)


def _place(row: Times, now: dt.timedelta, late_side: dt.timedelta | None) -> None:
    def is_yesterday(time: dt.timedelta) -> bool:
        return late_side is not None and time >= late_side and time - now > LONGEST_AHEAD

    if "known" in row:
        alone = {"release": row["known"]}
        _place(alone, now, late_side)
        row["known"] = alone["release"]
    limits = [field for field in row if field not in ("release", "known")]
    for field in limits:
        if is_yesterday(row[field]):
            raise InputError(
                f"{clock_text(row[field])} may be before --now or long after it; add dates"
            )
        if now - row[field] > LONGEST_OVERDUE:
            row[field] += DAY
    if (release := row.get("release")) is None:
        return
    first_limit = min((row[field] for field in limits), default=None)
    if is_yesterday(release) or (_ends_before_it_begins(row) and release - now > LONGEST_AHEAD):
        row["release"] = now
    elif first_limit is None:
        row["release"] += DAY * (now - release > LONGEST_PAUSE)
    elif now > release and first_limit >= release + DAY:
        row["release"] += DAY
    for field in limits:
        if row["release"] - row[field] > LONGEST_OVERDUE:
            row[field] += DAY


def _ends_before_it_begins(row: Times) -> bool:
    return (
        "release" in row
        and row["release"] - min(time for field, time in row.items() if field != "known")
        > LONGEST_OVERDUE
    )


def _after_a_long_pause(times: list[dt.timedelta]) -> dt.timedelta | None:
    return next((late for early, late in pairwise(times) if late - early > LONGEST_PAUSE), None)
