"""Find the header of a table, and its columns under the names that people give them."""

import difflib
import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from atsptw._files.tables.grid import Cell, Grid
from atsptw._model.errors import InputError, shown, unknown
from atsptw._model.fields import MAX_JOBS

Vocabulary = Mapping[str, str]
"""Each column's name, and its synonyms with spaces between them."""

UNITS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 60),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 3600),
    **dict.fromkeys(["d", "day", "days"], 86400),
}

ID = "name job jobid jobname order orderid orderno ordernumber move moveid task taskid no nr"
RELEASE = (
    "releasetime releasedate released releasedat ready readytime earliest earlieststart "
    "available availablefrom notbefore"
)
DUE = "duetime duedate dueat dueby latest latestfinish latestend finishby"
AFTER = "predecessor predecessors dependson follows"


class Table(NamedTuple):
    """`rows` has a cell for each column that was found."""

    rows: list[dict[str, Cell]]
    units: dict[str, int]
    """Seconds per unit, for the columns whose header names one."""
    grid: Grid
    warnings: list[str]

    def cells(self, *columns: str) -> list[Cell]:
        """Those that are not empty."""
        cells = (row[column] for row in self.rows for column in columns if column in row)
        return [cell for cell in cells if cell.value != ""]


def split_header(cell: Cell) -> tuple[str, int | None]:
    """The letters of a header such as "Due time (min)", and its unit in seconds."""
    text = unicodedata.normalize("NFKC", str(cell.value)).casefold()
    remark = re.search(r"[(\[](.*)[)\]]", text[:200])
    words = re.findall(r"[^\W_]+", text[: remark.start()] if remark else text[:200])
    unit = UNITS.get(remark[1].strip().removeprefix("in ")) if remark else None
    if len(words) > 1 and words[-1] in UNITS:
        unit = UNITS[words.pop()]
        words = words[:-1] if words[-1] == "in" else words
    return "".join(words), unit


def find_table(grids: list[Grid], vocabulary: Vocabulary, most_rows: int = MAX_JOBS) -> Table:
    """The header is the row with most known names. Rows above it are titles."""
    meaning = {word: name for name, words in vocabulary.items() for word in (name, *words.split())}

    def known(row: list[Cell]) -> int:
        return len({meaning.get(split_header(cell)[0]) for cell in row} - {None})

    grid, top = max(
        ((grid, top) for grid in grids for top in range(min(len(grid.rows), 30))),
        key=lambda candidate: known(candidate[0].rows[candidate[1]]),
    )
    header, *body = grid.rows[top:]
    if known(header) == 0:
        raise InputError(f"no row has the names of columns, such as {', '.join(vocabulary)}")
    if len(body) > most_rows:
        raise InputError(f"has {len(body)} rows, and the limit is {most_rows}")
    columns = _assign(header, meaning)
    notes = [*grid.warnings, *_ignored(header, body, columns, meaning, bool(grid.separator))]
    if len(grids) > 1:
        notes.append(f"only sheet {grids.index(grid) + 1} of the {len(grids)} with data was read")
    rows = [{name: row[column] for name, column in columns.items()} for row in body]
    units = {name: split_header(header[column])[1] for name, column in columns.items()}
    return Table(
        [row for row in rows if any(cell.value != "" for cell in row.values())],
        {name: unit for name, unit in units.items() if unit},
        grid,
        notes,
    )


def _assign(header: list[Cell], meaning: dict[str, str]) -> dict[str, int]:
    """A column's own name goes before a synonym."""
    claims: dict[str, list[Cell]] = {}
    for cell in header:
        if name := meaning.get(split_header(cell)[0]):
            claims.setdefault(name, []).append(cell)
    columns = {}
    for name, cells in claims.items():
        first, *others = [cell for cell in cells if split_header(cell)[0] == name] or cells
        if others:
            raise others[0].error(f"and {shown(first.value)} could both be {name!r}; rename one")
        columns[name] = first.column
    return columns


def _ignored(
    header: list[Cell],
    body: list[list[Cell]],
    columns: dict[str, int],
    meaning: dict[str, str],
    is_text: bool,
) -> list[str]:
    """Warn of unused columns, and refuse those that look like a slip."""
    absent = [word for word, name in meaning.items() if name not in columns and len(word) > 2]
    last_named = max(cell.column for cell in header if cell.value != "")
    names = []
    for cell in header:
        filled = next((row[cell.column] for row in body if row[cell.column].value != ""), None)
        if cell.column in columns.values() or (cell.value == "" and filled is None):
            continue
        if filled and is_text and cell.column > last_named:
            raise filled.error("has no header; does a value in this row hold a separator?")
        if near := difflib.get_close_matches(split_header(cell)[0], absent, n=1, cutoff=0.85):
            raise cell.error(f"looks like a misspelt {meaning[near[0]]!r}; correct or rename it")
        names.append(shown(cell.value) if cell.value != "" else f"that of {cell.name}")
    return [f"columns ignored: {', '.join(names)}"] if names else []


def row_ids(table: Table) -> list[str]:
    """Rows are numbered from 1 if there is no column of ids."""
    first_use: dict[str, Cell] = {}
    for number, row in enumerate(table.rows, start=1):
        cell = row.get("id", Cell(number, 0, 0))
        if cell.value == "":
            raise InputError(f"{cell.name}: the id is missing")
        if not isinstance(cell.value, str | int | float):
            raise cell.error("is a date; a spreadsheet may have made it from an id")
        if (first := first_use.setdefault(cell.text, cell)) is not cell:
            raise cell.error(f"is also the id in {first.name}")
    return list(first_use)


def listed_ids(cell: Cell | None, ids: Mapping[str, object]) -> list[str]:
    """The ids in a cell of the column `after`."""
    if cell is None or cell.text in ids:
        return [] if cell is None else [cell.text]
    found = []
    for part in [] if is_blank(cell) else re.split(r"\s*[;,|]\s*", cell.text):
        for name in [part] if part in ids else part.split():
            if name not in ids:
                raise InputError(f"{cell.name}: {unknown('id', name, ids)}")
            found.append(name)
    return found


def is_blank(cell: Cell) -> bool:
    return cell.text.casefold() in ("", "-", "–", "—", "n/a", "na", "none", "null")
