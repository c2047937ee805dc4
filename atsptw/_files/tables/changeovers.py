"""A changeover table: a matrix with names, or a list of from, to and time."""

import functools
from dataclasses import dataclass, field

from atsptw._files.tables import vocabulary as known
from atsptw._files.tables.layout.columns import IGNORE
from atsptw._files.tables.layout.header import equal_sheets, find_header, meanings_of
from atsptw._files.tables.layout.headings import folded, heading_of, is_blank, key_of
from atsptw._files.tables.layout.table import find_table, settle_unread
from atsptw._files.tables.matrix import Matrix, find_matrix, is_transposed, name_of, unit_named
from atsptw._files.tables.sheets.cells import Cell, Grid
from atsptw._files.tables.values.numbers import NumberReader
from atsptw._files.tables.values.units import with_unit_of_row
from atsptw._model.decimals import Number
from atsptw._model.errors import InputError, shown
from atsptw._model.table_options import TableOptions

LIST_FIELDS = ("from", "to", "time")


@dataclass
class Changeovers:
    separator: str
    warnings: list[str]
    unit: int | None = None
    style: str | None = None
    cells: dict[tuple[str, str], Cell] = field(default_factory=dict)
    """By the job or family before, and the one after."""
    is_list: bool = False
    layout: str = ""

    @functools.cached_property
    def names(self) -> dict[str, None]:
        return dict.fromkeys(name for pair in self.cells for name in pair)

    @functools.cached_property
    def numbers(self) -> NumberReader:
        return NumberReader(self.cells.values(), self.separator)

    def has_default(self) -> bool:
        return self.is_list and any(folded(name) in known.ANY for name in self.names)

    def enter(self, tail: Cell, head: Cell, time: Cell) -> None:
        if "" in (tail.value, head.value):
            raise time.error("has no name for where it leads from, or to")
        first = self.cells.setdefault((tail.text, head.text), time)
        if first.value != time.value:
            pair = f"from {shown(tail.text)} to {shown(head.text)}"
            raise time.error(f"is the time {pair}, but so is {shown(first.value)} in {first.name}")

    def matrix(
        self, keys: list[str], unit: int, first: int | None = None, last: int | None = None
    ) -> list[list[Number | None]]:
        """Between jobs with these names. No job precedes `first`, and none follows `last`."""
        diagonal = [cell for (tail, head), cell in self.cells.items() if tail == head]
        is_crossed_out = len(diagonal) > (self.is_list or len(self.names) > 1) and all(
            map(_forbids, diagonal)
        )
        anyone = [name for name in self.names if folded(name) in known.ANY and name not in keys]
        inner = [key for at, key in enumerate(keys) if at not in (first, last)]

        @functools.cache
        def time(tail: str, head: str) -> Number | None:
            cell = self.cells.get((tail, head))
            if tail == head and (cell is None or is_blank(cell) or is_crossed_out):
                return 0
            if tail == head and keys.count(tail) == 1:
                return 0
            return self._time(cell or self._default(tail, head, anyone), tail, head, unit)

        rows = {
            tail: [0 if at == first else time(tail, head) for at, head in enumerate(keys)]
            for tail in dict.fromkeys(inner)
        }
        matrix = [rows.get(tail, [0] * len(keys)) for tail in keys]
        if first is not None:
            matrix[first] = [
                0 if at == first or (at == last and inner) else time(keys[first], head)
                for at, head in enumerate(keys)
            ]
        return matrix

    def _default(self, tail: str, head: str, anyone: list[str]) -> Cell | None:
        """A row that names one of the two goes before the row for all."""
        pairs = [pair for word in anyone for pair in ((tail, word), (word, head))]
        partial = [self.cells[pair] for pair in pairs if pair in self.cells]
        if len({cell.value for cell in partial}) > 1:
            raise partial[0].error(
                f"and {partial[1].name} both cover {shown(tail)} to {shown(head)}; give that a row"
            )
        general = (self.cells.get((word, other)) for word in anyone for other in anyone)
        return next(filter(None, [*partial, *general]), None)

    def _time(self, cell: Cell | None, tail: str, head: str, unit: int) -> Number | None:
        if cell is None or is_blank(cell):
            raise InputError(
                f"{cell.name + ': ' if cell else ''}the time from {shown(tail)} to {shown(head)} "
                "is missing; write 0 for none, or x to forbid it"
            )
        if not _forbids(cell):
            return self.numbers.duration(cell, unit, self.style)
        notes = [MINUS_ONE] * (name_of(cell) == "-1")
        notes += [f"{cell.name} forbids two jobs of {shown(tail)} in a row"] * (tail == head)
        self.warnings += [note for note in notes if note not in self.warnings]
        return None


MINUS_ONE = "-1 was read as a changeover that is forbidden"


def parse_changeovers(grids: list[Grid], options: TableOptions) -> Changeovers:
    if listed := _list(grids, options):
        return listed
    matrices = sorted(map(find_matrix, grids), key=lambda matrix: -matrix.names_in_common)
    if matrices[0].names_in_common == 0:
        raise InputError(
            "should be a matrix with the same names above its columns and before its rows, or a "
            'list with the columns from, to and time; name those with --column "…=from" and so on'
        )
    if len(matrices) > 1 and matrices[1].names_in_common > 1:
        raise equal_sheets(matrices[0].grid, matrices[1].grid, "--setup-sheet")
    return _matrix(matrices[0], len(grids))


def is_for_the_list(target: str) -> bool:
    """Whether --column speaks of the changeovers, and not of the jobs."""
    return heading_of(Cell(target, 0, 0)).key in LIST_FIELDS


def _forbids(cell: Cell) -> bool:
    return name_of(cell) in known.FORBIDDEN or name_of(cell) == "-1"


def _list(grids: list[Grid], options: TableOptions) -> Changeovers | None:
    """None if no sheet has such a header."""
    mappings = [(name, to) for name, to in options.mappings() if is_for_the_list(to)]
    meanings = meanings_of(known.CHANGEOVERS)
    headers = [find_header([grid], meanings, "") for grid in grids]
    sheets = [
        header
        for header in headers
        if header
        and {*LIST_FIELDS} <= {meanings[h.key][1] for h in header.headings if h.key in meanings}
    ]
    if not (sheets or mappings):
        return None
    own = TableOptions(column=[f"{name}={to}" for name, to in mappings])
    grids = [header.grid for header in sheets] or grids
    table = find_table(grids, known.CHANGEOVERS, own, sheet_option="--setup-sheet")
    # A list for several machines is filtered as their jobs are.
    texts = {key_of(heading.text) for heading in table.header.headings}
    pairs = zip(options.where, options.conditions(), strict=True)
    where = [text for text, condition in pairs if key_of(condition.column) in texts]
    ignored = [
        f"{name}={to}" for name, to in options.mappings() if to == IGNORE and key_of(name) in texts
    ]
    own = TableOptions(column=own.column + ignored, where=where)
    table = find_table(grids, known.CHANGEOVERS, own, sheet_option="--setup-sheet")
    for name in LIST_FIELDS:
        if name not in table.columns:
            raise InputError(f'there is no column {name!r}; name it with --column "…={name}"')
    heading = table.columns["time"].heading
    times = with_unit_of_row(table, "time")
    settle_unread(table, known.CHANGEOVERS, own)
    found = Changeovers(table.header.grid.separator, table.warnings, heading.unit, heading.style)
    found.is_list, found.layout = True, "as a list"
    for row, time in zip(table.rows, times, strict=True):
        tail, head = (row[table.columns[end].heading.cell.column] for end in ("from", "to"))
        found.enter(tail, head, time)
    return found


def _matrix(matrix: Matrix, sheets: int) -> Changeovers:
    grid, (tails, heads), transposed = matrix.grid, matrix.names(), is_transposed(matrix)
    notes = [f"only sheet {shown(grid.sheet)} of the {sheets} with data was read"] * (sheets > 1)
    found = Changeovers(grid.separator, [*grid.warnings, *notes], unit_named(matrix))
    found.layout = f"with each row as the job {'after' if transposed else 'before'}"
    # A column's name may differ in letter case from its row's, unless that tells rows apart.
    exact, alike = {cell.value for cell in tails}, {name_of(cell): cell for cell in tails}
    names = [head if head.value in exact else alike.get(name_of(head), head) for head in heads]
    for tail, row in zip(tails, grid.rows[matrix.top + 1 :], strict=True):
        times = [row[head.column] for head in heads]
        is_note = name_of(tail) not in map(name_of, heads) and all(map(is_blank, times))
        if is_note or (key_of(str(tail.value)) in known.TOTALS and tail not in names):
            continue
        for head, time in zip(names, times, strict=True):
            if time.value != "" or "" not in (tail.value, head.value):
                found.enter(*((head, tail) if transposed else (tail, head)), time)
    return found
