"""Columns that no field has claimed are ignored, unless that would be a misreading."""

import difflib
import re
from collections.abc import Collection, Mapping

from atsptw._files.tables import vocabulary as known
from atsptw._files.tables.layout.header import OTHER, Meanings
from atsptw._files.tables.layout.headings import Heading, has_any, key_of, words_of
from atsptw._files.tables.sheets.cells import Cell, filled
from atsptw._files.tables.values.dates import Look, look_of
from atsptw._files.tables.values.numbers import has_a_unit
from atsptw._model.errors import InputError, shown


def refuse_if_it_matters(
    heading: Heading, cells: list[Cell], present: Collection[str], meanings: Meanings
) -> None:
    """`cells` are those that are not blank, and `present` the fields that have a column."""
    if field := _misspelt(heading, present, meanings):
        raise _unsettled(heading, f"looks like a misspelt {field!r}", field)
    if not cells:
        return
    _refuse_finished(heading, cells)
    if "processing" in meanings and "processing" not in present and _is_duration(heading, cells):
        cause = "looks like a duration, and no other column is the processing time"
        raise _unsettled(heading, cause, "processing" if heading.unit else "processing (min)")
    if field := _time_limit(heading, cells, present):
        raise _unsettled(heading, f"looks like a time limit, and no column is {field!r}", field)


def several_resources(heading: Heading, cells: list[Cell]) -> list[str]:
    values = list(dict.fromkeys(str(cell.value) for cell in cells))
    if heading.key not in known.RESOURCES or len(values) < 2:
        return []
    return [
        f"{shown(heading.text)} has {len(values)} values, but all rows were scheduled on one "
        f'resource; --where "{heading.label}={values[0]}" keeps those of one'
    ]


def doubtful_states(heading: Heading, cells: list[Cell]) -> list[str]:
    """Of a status column that marks no row as finished, as far as its words are known."""
    values = list(dict.fromkeys(str(cell.value) for cell in cells))
    if not has_any(heading.key, known.STATUS) or len(values) < 2:
        return []
    if running := [value for value in values if key_of(value) in known.RUNNING]:
        return [
            f"rows that are {shown(running[0])} were scheduled anew; --start keeps one first, and "
            f'--where "{heading.label}!={running[0]}" leaves them out'
        ]
    return [
        f"rows of each {shown(heading.label)} were scheduled, also {shown(value)}; "
        f'--where "{heading.label}!={value}" leaves those out'
        for value in values
        if key_of(value) not in known.OPEN
    ][:3]


def unread_titles(rows: list[list[Cell]], has_start: bool) -> list[str]:
    """A label with a value above the header may say how the machine starts."""
    pairs = (filled(row) for row in rows if not has_start)
    return [
        f"{cells[0].name}: {shown(' '.join(str(cell.value) for cell in cells))} was not read; "
        "--start says what the resource is set up for, and --now when it is free"
        for cells in pairs
        if cells and has_any(key_of(str(cells[0].value)), known.ABOUT_THE_START)
        if len(cells) == 2 or (len(cells) == 1 and ": " in str(cells[0].value))
    ]


def _other_half(
    heading: Heading, cells: list[Cell], limits: Mapping[str, list[Cell]]
) -> str | None:
    """The field whose date, or time of day, this may be."""
    look, key = look_of(cells), heading.key
    if has_any(key, known.LIKE_A_RECORD):
        return None
    stems = {"due": f"{known.LIKE_A_FINISH} end", "release": known.LIKE_A_START}
    is_clock = look is Look.CLOCKS or (look is Look.NUMBERS and has_any(key, "tim zeit heure hora"))
    are_days = look is Look.DAYS and len({cell.value for cell in cells}) > 1
    for field in (field for field in stems if field in limits and has_any(key, stems[field])):
        own = look_of(limits[field])
        if (is_clock and own is Look.DAYS) or (are_days and own is Look.CLOCKS):
            return field
    return None


def refuse_other_half(
    heading: Heading, cells: list[Cell], limits: Mapping[str, list[Cell]]
) -> None:
    """`limits` has the cells of each field that is read from one column."""
    if cells and (field := _other_half(heading, cells, limits)):
        raise heading.cell.error(
            f"may be the other half of {field!r}; join them with "
            f'--column "{heading.label}={field}" --column "{limits[field][0].letter}={field}", '
            f'or give --column "{heading.label}=ignore"'
        )


def _unsettled(heading: Heading, cause: str, field: str) -> InputError:
    name = heading.label
    return heading.cell.error(
        f'{cause}; say what it is, as in --column "{name}={field}", or --column "{name}=ignore"'
    )


def _misspelt(heading: Heading, present: Collection[str], meanings: Meanings) -> str | None:
    absent = [
        word
        for word, (rank, field) in meanings.items()
        if rank != OTHER and field not in present and len(word) > 3 and field not in known.PRICES
    ]
    near = difflib.get_close_matches(heading.key, absent, n=1, cutoff=0.85)
    return meanings[near[0]][1] if near and heading.key not in meanings else None


def _refuse_finished(heading: Heading, cells: list[Cell]) -> None:
    is_status = has_any(heading.key, known.STATUS)
    if known.FINISHED.intersection(words_of(heading.text)) and not _is_planned(heading):
        share = "%" in heading.text or any("%" in str(cell.value) for cell in cells)
        marks = ("100", "1", "1000") if share else None
        keys = ((cell, key_of(str(cell.value))) for cell in cells)
        finished = [c for c, key in keys if (key in marks if marks else key not in known.NO)]
    else:
        finished = [cell for cell in cells if _says_finished(str(cell.value), is_status)]
    if finished:
        values = list(dict.fromkeys(str(cell.value) for cell in finished))
        options = " ".join(f'--where "{heading.label}!={value}"' for value in values[:4])
        options = options if len(values) <= 4 else f'--where "{heading.label}="'
        raise finished[0].error(
            f"under {shown(heading.label)} marks a row as finished or cancelled; leave such rows "
            f'out with {options}, or keep them with --column "{heading.label}=ignore"'
        )


def _is_planned(heading: Heading) -> bool:
    """As in "finished by", "finished goods" and "Fertig bis"."""
    rest = set(words_of(heading.text)) - known.FINISHED
    return not rest <= {"is", "at", "on", "am", "le", "flag", "date", "percent", "pct"}


def _says_finished(text: str, is_status: bool) -> bool:
    words = words_of(text)
    if not (is_status or len(words) == 1) or known.NOT_QUITE.intersection(words):
        return False
    return bool(known.FINISHED.intersection(words))


def _is_duration(heading: Heading, cells: list[Cell]) -> bool:
    look = look_of(cells)
    if look in (Look.DAYS, Look.STAMPS, Look.RANGES) or has_any(heading.key, known.LIKE_A_RECORD):
        return False
    if look is Look.CLOCKS and has_any(heading.key, f"{known.LIKE_A_START} {known.LIKE_A_FINISH}"):
        return False
    is_named = heading.unit or heading.style or has_any(heading.key, known.LIKE_A_DURATION)
    return all(map(has_a_unit, cells)) or bool(is_named and look is Look.NUMBERS)


def _time_limit(heading: Heading, cells: list[Cell], present: Collection[str]) -> str | None:
    """The field that it may be, if no other column is."""
    look, key = look_of(cells), heading.key
    has_window = any(field.endswith("window") for field in present)
    if has_window or look is Look.TEXT or has_any(key, known.LIKE_A_RECORD):
        return None
    lacking = ["due"] * ("due" not in present and "deadline" not in present)
    lacking += ["release"] * ("release" not in present)
    if look is Look.RANGES:
        return "window" if lacking else None
    stems = {"due": known.LIKE_A_FINISH, "release": known.LIKE_A_START}
    if look is Look.NUMBERS:
        stems = {"due": known.LIKE_A_DUE_TIME, "release": known.LIKE_A_RELEASE}
    likely = [field for field in stems if has_any(key, stems[field])]
    is_dated = heading.style in ("hhmm", "hhmmss") or has_any(key, known.LIKE_A_DATE)
    is_end = re.fullmatch("(start|begin|beginn|von|from|end|ende|bis|to|until|fin)(time)?", key)
    if not likely and (look is not Look.NUMBERS or is_dated or is_end):
        likely = [] if look is Look.CLOCKS and has_any(key, "dur dauer setup rust") else lacking
    return next((field for field in lacking if field in likely), None)
