"""Find the header among sheets and titles. It may take two rows, and a third may give units."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from atsptw._files.tables.layout.headings import STYLES, Heading, heading_of, key_of
from atsptw._files.tables.sheets.cells import Cell, Grid, filled
from atsptw._files.tables.vocabulary import UNITS, UNITS_OF_CELLS, Vocabulary
from atsptw._model.errors import InputError, shown

MAX_TITLES = 30
OWN, USUAL, OTHER = range(3)
TIMED_FIELDS = ("processing", "time", "release", "deadline", "due", "window")

Meanings = Mapping[str, tuple[int, str]]
"""By a header's key: how good a name it is, and for which field."""


class Header(NamedTuple):
    grid: Grid
    headings: list[Heading]
    top: int
    body: int
    """Places among the grid's rows."""


def meanings_of(vocabulary: Vocabulary) -> dict[str, tuple[int, str]]:
    meanings: dict[str, tuple[int, str]] = {}
    if length := next((field for field in ("processing", "time") if field in vocabulary), None):
        meanings = {unit: (OTHER, length) for unit in UNITS if len(unit) > 2}
    for rank in (OTHER, USUAL):
        for field, names in vocabulary.items():
            meanings |= dict.fromkeys(names[rank - USUAL].split(), (rank, field))
    return meanings | {key_of(field): (OWN, field) for field in vocabulary}


def find_header(grids: list[Grid], meanings: Meanings, sheet_option: str) -> Header | None:
    """The row that names most fields. Two sheets that do so equally well are refused."""

    def score(header: Header) -> int:
        return len({meanings[h.key][1] for h in header.headings if h.key in meanings})

    best = [max(_candidates(grid, meanings), key=score) for grid in grids]
    first, *rivals = [header for header in best if score(header) == max(map(score, best))]
    if score(first) == 0:
        return None
    if rivals:
        raise equal_sheets(first.grid, rivals[0].grid, sheet_option)
    return _with_units(first, meanings)


def equal_sheets(one: Grid, other: Grid, option: str) -> InputError:
    return InputError(
        f"the sheets {shown(one.sheet)} and {shown(other.sheet)} fit equally well; "
        f"choose one with {option}"
    )


def _candidates(grid: Grid, meanings: Meanings) -> list[Header]:
    rows = grid.rows[: MAX_TITLES + 1]
    single = [
        Header(grid, [heading_of(cell) for cell in row], top, top + 1)
        for top, row in enumerate(rows[:MAX_TITLES])
    ]
    return single + [
        Header(grid, _joined(upper, lower, meanings), top, top + 2)
        for top, (upper, lower) in enumerate(pairwise(rows))
        if _has_no_figures(lower) and len(filled(upper)) > 1
    ]


def _joined(upper: list[Cell], lower: list[Cell], meanings: Meanings) -> list[Heading]:
    """A group's name, such as From, stands above the first of its columns."""
    headings, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        group = str(above.value) or group
        if below.value in ("", above.value):
            headings.append(heading_of(above))
        elif _is_unit(below):
            headings.append(heading_of(above, f"{group} ({below.value})"))
        else:
            both = heading_of(below, f"{group} {below.value}")
            alone = heading_of(below)
            headings.append(alone if alone.key in meanings and both.key not in meanings else both)
    return headings


def _with_units(header: Header, meanings: Meanings) -> Header:
    """A row with a unit where a time should be is no data."""
    row = next(iter(header.grid.rows[header.body :]), [])
    pairs = list(zip(header.headings, row, strict=False))
    timed = (cell for h, cell in pairs if meanings.get(h.key, (0, ""))[1] in TIMED_FIELDS)
    if not (_has_no_figures(row) and any(map(_is_unit, timed))):
        return header
    headings = []
    for heading, cell in pairs:
        below = heading_of(cell, f"({cell.value})")
        headings.append(
            heading._replace(unit=heading.unit or below.unit, remark=heading.remark or below.remark)
        )
    return header._replace(headings=headings, body=header.body + 1)


def _has_no_figures(row: list[Cell]) -> bool:
    return all(isinstance(c.value, str) and not re.search(r"\d", c.value) for c in row)


def _is_unit(cell: Cell) -> bool:
    key = key_of(re.sub(r"^\W*(in|en) ", "", str(cell.value)))
    return key in UNITS_OF_CELLS or key in STYLES[:-1] or bool(re.search("yy|jj|aaaa", key))
