"""A changeover table: a matrix with headers, or a list of from, to and time."""

import re
from typing import NamedTuple

from atsptw._files.tables.columns import UNITS, find_table, split_header
from atsptw._files.tables.grid import MAX_ROWS, Cell, Grid, read_grids
from atsptw._model.errors import InputError, shown

VOCABULARY = {
    "from": "fromjob fromfamily fromproduct previous predecessor before",
    "to": "tojob tofamily toproduct next successor after",
    "time": "setup setuptime changeover changeovertime duration minutes seconds hours",
}


class Changeovers(NamedTuple):
    cells: dict[tuple[str, str], Cell]
    """By the job or family before, and the one after."""
    unit: int | None
    separator: str
    warnings: list[str]


def parse_changeovers(data: bytes) -> Changeovers:
    grids = read_grids(data)
    words = [{name, *synonyms.split()} for name, synonyms in VOCABULARY.items()]
    for row in (row for grid in grids for row in grid.rows[:30]):
        header = {split_header(cell)[0]: cell for cell in row}
        if all(synonyms & header.keys() for synonyms in words):
            return _list(
                grids, next((UNITS[name] for name in words[2] & header.keys() & UNITS.keys()), None)
            )
    notes = [f"only the first of the {len(grids)} sheets with data was read"] * (len(grids) > 1)
    return _matrix(grids[0], notes)


def _list(grids: list[Grid], unit: int | None) -> Changeovers:
    table = find_table(grids, VOCABULARY, MAX_ROWS)
    cells: dict[tuple[str, str], Cell] = {}
    for row in table.rows:
        _enter(cells, row["from"], row["to"], row["time"])
    return Changeovers(cells, table.units.get("time", unit), table.grid.separator, table.warnings)


def _matrix(grid: Grid, notes: list[str]) -> Changeovers:
    """Rows are "from" and columns "to", unless the corner says "to \\ from"."""
    left = min(cell.column for row in grid.rows for cell in row if cell.value != "")
    rows = [row[left:] for row in grid.rows]
    mirrored = [row[::-1] for row in rows]  # The rows' names may stand last.
    rows, top = max(
        ((layout, top) for layout in (rows, mirrored) for top in range(min(len(rows), 30))),
        key=lambda candidate: _names_in_common(*candidate),
    )
    if _names_in_common(rows, top) == 0:
        raise InputError(
            "should be a matrix with the same names above its columns and before its rows, "
            "or a list with the columns from, to and time"
        )
    (corner, *heads), *body = rows[top:]
    # A column's name may differ in letter case from its row's, unless that tells rows apart.
    exact, alike = {row[0].value for row in body}, {_folded(row[0]): row[0] for row in body}
    heads = [head if head.value in exact else alike.get(_folded(head), head) for head in heads]
    transposed = re.match(r"(?i)to\W+from", str(corner.value))
    cells: dict[tuple[str, str], Cell] = {}
    for tail, *times in body:
        for head, time in zip(heads, times, strict=True):
            if time.value != "" or "" not in (tail.value, head.value):
                _enter(cells, *((head, tail) if transposed else (tail, head)), time)
    titles = [str(cell.value) for row in rows[:top] for cell in row]
    words = re.findall(r"[a-z]{3,}|(?<=[(\[])[a-z]+", " ".join([*titles, corner.text]).casefold())
    unit = next((UNITS[word] for word in reversed(words) if word in UNITS.keys() - {"day"}), None)
    return Changeovers(cells, unit, grid.separator, grid.warnings + notes)


def _names_in_common(rows: list[list[Cell]], top: int) -> int:
    """Between the row `top` and the first column below it."""
    heads = [_folded(cell) for cell in rows[top][1:] if cell.value != ""]
    return len({*heads} & {_folded(row[0]) for row in rows[top + 1 :]})


def _folded(cell: Cell) -> str:
    return str(cell.value).casefold()


def _enter(cells: dict[tuple[str, str], Cell], tail: Cell, head: Cell, time: Cell) -> None:
    if "" in (tail.value, head.value):
        raise time.error("has no name for where it leads from, or to")
    first = cells.setdefault((tail.text, head.text), time)
    if first.value != time.value:
        pair = f"from {shown(tail.text)} to {shown(head.text)}"
        raise time.error(f"is the time {pair}, but so is {shown(first.value)} in {first.name}")
