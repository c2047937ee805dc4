"""Decide which column holds which field: by the user's word, the vocabulary, or the cells."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from typing import NamedTuple

from atsptw._files.tables.layout.header import OTHER, Meanings
from atsptw._files.tables.layout.headings import Heading, folded, heading_of, key_of
from atsptw._files.tables.sheets.cells import Cell
from atsptw._files.tables.values.dates import Look, look_of
from atsptw._files.tables.vocabulary import DAY, TIME_OF_DAY, UNITS, Vocabulary
from atsptw._model.errors import InputError, shown, unknown

TIMES = ("release", "deadline", "due", "known")
LIMITS = ("release", "deadline", "due", "window", "start window")
IGNORE = "ignore"

Cells = Callable[[Heading], list[Cell]]
"""Those of a column that are not blank."""


class Column(NamedTuple):
    heading: Heading
    is_mapped: bool = False
    """Whether the user said what it is."""
    clock: Heading | None = None
    """The time of day, where `heading` has only the date."""


def find_heading(headings: list[Heading], name: str) -> Heading | None:
    """By its text, or its name without the unit, or its letter."""
    for matches in (
        lambda heading: heading.text == name,
        lambda heading: key_of(heading.text) == key_of(name) != "",
        lambda heading: heading.key == key_of(name) != "",
        lambda heading: heading.cell.letter == name.upper(),
    ):
        found = [*filter(matches, headings)]
        if len(found) > 1:
            letters = f"{found[0].cell.letter} or {found[1].cell.letter}"
            raise InputError(f"{shown(name)} heads two columns; name one by its letter, {letters}")
        if found:
            return found[0]
    return None


def mapped_columns(
    headings: list[Heading], mappings: list[tuple[str, str]], vocabulary: Vocabulary
) -> dict[int, tuple[str, Heading]]:
    """By column: the field that --column gives it, and its heading with any unit from there."""
    fields = {key_of(field): field for field in (*vocabulary, IGNORE)}
    mapped = {}
    for name, target in mappings:
        wish, heading = heading_of(Cell(target, 0, 0)), find_heading(headings, name)
        if wish.key not in fields:
            raise InputError(f"--column: {unknown('field', target, fields.values())}")
        if wish.remark and not (wish.unit or wish.style):
            raise InputError(f"--column: {shown(target)} should name s, min, h, d, hhmm or date")
        if heading is None and wish.key != IGNORE:
            raise InputError(f"--column: {unknown('column', name, [h.label for h in headings])}")
        if heading:
            if wish.unit or wish.style:
                heading = heading._replace(unit=wish.unit, remark=wish.remark)
            elif _sibling(heading, "min", "max", headings):
                heading = heading._replace(unit=None)
            mapped[heading.cell.column] = (fields[wish.key], heading)
    return mapped


def claims_of(
    headings: list[Heading], meanings: Meanings, mapped: dict[int, tuple[str, Heading]]
) -> dict[str, list[tuple[int, Heading]]]:
    """For each field, the columns that may hold it, the best name first. The user's ranks -1."""
    claims = defaultdict(list)
    for heading in headings:
        if heading.cell.column in mapped:
            field, heading = mapped[heading.cell.column]
            claims[field].append((-1, heading))
        elif _sibling(heading, "min", "max", headings) or _sibling(heading, "max", "min", headings):
            if bounded := _bounded_field(heading, "deadline" in meanings):
                claims[bounded].append((OTHER, heading._replace(unit=None, key="windowend")))
        elif heading.key in meanings:
            rank, field = meanings[heading.key]
            claims[field].append((rank, heading))
        elif heading.key.endswith("1") and meanings.get(heading.key[:-1], (0, ""))[1] in LIMITS:
            rank, field = meanings[heading.key[:-1]]
            claims[field].append((rank, heading))
    return {field: sorted(each, key=lambda claim: claim[0]) for field, each in claims.items()}


def assign(
    claims: dict[str, list[tuple[int, Heading]]],
    headings: list[Heading],
    cells: Cells,
    families: Collection[str],
) -> dict[str, Column]:
    """`families` are the names in the changeover table."""
    claims = {field: list(each) for field, each in claims.items() if field != IGNORE}
    columns = {}
    for field in TIMES:
        if field in claims and (joined := _date_and_clock(field, claims, headings, cells)):
            columns[field] = joined
            taken = (joined.heading, joined.clock)
            claims = {f: [c for c in each if c[1] not in taken] for f, each in claims.items()}
    for field, each in claims.items():
        each = [claim for claim in each if _fits(field, *claim, cells)]
        if field == "unit":  # Beside the unit of a quantity, there may be one of time.
            each = [
                claim for claim in each if claim[0] < 0 or _names_times(cells(claim[1]))
            ] or each
        if field == "family":
            each = [claim for claim in each if names_families(claim[1], cells, families)] or each
        if each and field not in columns and (column := _best(field, each)):
            columns[field] = column
    return _with_day(columns, headings, cells)


def numbered(columns: dict[str, Column], headings: list[Heading]) -> list[dict[str, Column]]:
    """The columns of a job's second window, of its third, and so on."""
    further: dict[str, dict[str, Column]] = defaultdict(dict)
    for field, column in columns.items():
        for heading in headings if field in LIMITS and column.clock is None else ():
            found = re.fullmatch(r"(.*?)([2-9]|[1-9]\d)", heading.key)
            if found and found[1] == column.heading.key.removesuffix("1"):
                further[found[2]][field] = Column(heading, column.is_mapped)
    return list(further.values())


def names_families(heading: Heading, cells: Cells, families: Collection[str]) -> bool:
    values = {str(cell.value).casefold().removesuffix(".0") for cell in cells(heading)}
    return bool(values) and values <= {name.casefold() for name in families}


def _names_times(cells: list[Cell]) -> bool:
    return any(key_of(str(cell.value)) in UNITS for cell in cells)


def _best(field: str, claims: list[tuple[int, Heading]]) -> Column | None:
    (rank, first), *rest = claims
    rivals = [heading for other, heading in rest if other == rank]
    if rivals and rank == OTHER and field in ("id", "unit", "type", "bin", "station"):
        return Column(first) if field == "id" else None
    if rivals:
        raise rivals[0].cell.error(
            f"and {shown(first.text)} could both be {field!r}; choose with --column "
            f'"{first.cell.letter}={field}" or --column "{rivals[0].cell.letter}={field}"'
        )
    return Column(first, rank < 0)


def _fits(field: str, rank: int, heading: Heading, cells: Cells) -> bool:
    """A rarer name counts only where the cells bear it out."""
    if rank != OTHER:
        return True
    values = [cell.value for cell in cells(heading)]
    if field == "id":
        return len(set(values)) == len(values)
    if field in ("processing", *TIMES):
        return any(re.search(r"\d", str(value)) for value in values)
    return bool(values)


def _date_and_clock(
    field: str,
    claims: dict[str, list[tuple[int, Heading]]],
    headings: list[Heading],
    cells: Cells,
) -> Column | None:
    """Two columns with the field's name, or a date with a column "time" beside it."""
    if not claims[field]:
        return None
    is_mapped = claims[field][0][0] < 0
    named = [heading for rank, heading in claims[field] if rank < 0 or not is_mapped]
    days = [heading for heading in named if look_of(cells(heading)) is Look.DAYS]
    clocks = [heading for heading in named if heading not in days]
    if len(days) == 1 and not clocks:
        lengths = [heading for _, heading in claims.get("processing", [])]
        beside = headings[days[0].cell.column + 1 :][:1]
        is_free = beside != lengths and not any(
            rank < 0 and [heading] == beside for each in claims.values() for rank, heading in each
        )
        clocks = [heading for heading in beside if heading.key in TIME_OF_DAY and is_free]
    if len(days) == len(clocks) == 1 and look_of(cells(clocks[0])) in (Look.CLOCKS, Look.NUMBERS):
        return Column(days[0], is_mapped, clocks[0])
    return None


def _with_day(
    columns: dict[str, Column], headings: list[Heading], cells: Cells
) -> dict[str, Column]:
    """Where rows differ in a column "date", their clock times are on that date."""
    timed = {f: c for f, c in columns.items() if f in TIMES or f.endswith("window")}
    on_clock = all(look_of(cells(c.heading)) in (Look.CLOCKS, Look.RANGES) for c in timed.values())
    taken = {column.heading for column in columns.values()}
    for heading in headings if on_clock else []:
        is_day = heading.key in DAY and heading not in taken
        days = cells(heading) if is_day else []
        if look_of(days) is Look.DAYS and len({cell.value for cell in days}) > 1:
            return columns | {f: Column(heading, c.is_mapped, c.heading) for f, c in timed.items()}
    return columns


def _sibling(heading: Heading, own: str, other: str, headings: list[Heading]) -> bool:
    """In time_min beside time_max, min is no unit."""
    key = key_of(heading.text)
    wanted = key.removesuffix(own) + other
    return key.endswith(own) and any(key_of(each.text) == wanted for each in headings)


def _bounded_field(heading: Heading, has_deadlines: bool) -> str | None:
    found = re.fullmatch(r"(t|tw|time|window|start|arrival)[\W_]*(min|max)", folded(heading.text))
    if found and found[2] == "max":
        return "deadline" if has_deadlines and found[1] in ("start", "arrival") else "due"
    return found and "release"
