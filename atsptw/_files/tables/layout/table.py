"""A table whose layout is settled: what each column is, which rows count, and what was assumed."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from atsptw._files.tables.layout import doubts
from atsptw._files.tables.layout.columns import (
    IGNORE,
    Column,
    assign,
    claims_of,
    find_heading,
    mapped_columns,
    names_families,
    numbered,
)
from atsptw._files.tables.layout.header import OWN, Header, Meanings, find_header, meanings_of
from atsptw._files.tables.layout.headings import Heading, heading_of, is_blank
from atsptw._files.tables.layout.rows import Parts, Row, matching, without_furniture
from atsptw._files.tables.sheets.cells import Cell, Grid, filled
from atsptw._files.tables.vocabulary import Vocabulary
from atsptw._model.errors import InputError, shown, unknown
from atsptw._model.table_options import UNIT_NAMES, TableOptions


@dataclass
class Table:
    header: Header
    columns: dict[str, Column]
    rows: list[Row]
    left_out: dict[str, list[int]]
    """The numbers of rows, by the reason."""
    warnings: list[str]
    remarks: list[str] = field(default_factory=list)
    """How cells were read, where that is no guess."""
    further: list[dict[str, Column]] = field(default_factory=list)
    """The numbered columns of further windows."""

    def at(self, row: Row, name: str) -> Cell | None:
        return row[self.columns[name].heading.cell.column] if name in self.columns else None

    def under(self, heading: Heading) -> list[Cell]:
        """The cells that are not blank."""
        cells = (row[heading.cell.column] for row in self.rows)
        return [cell for cell in cells if not is_blank(cell)]

    def cells(self, *names: str) -> list[Cell]:
        present = (self.columns[name].heading for name in names if name in self.columns)
        return [cell for heading in present for cell in self.under(heading)]

    def account(self) -> list[str]:
        """For a person, who can catch a misreading by it."""
        by_place = sorted(self.columns.items(), key=lambda each: each[1].heading.cell.column)
        sheet = f" of sheet {shown(self.header.grid.sheet)}" * bool(self.header.grid.sheet)
        columns = ", ".join(_described(*each) for each in by_place)
        rest = [
            *self.remarks,
            *(f"left out {_rows(n)} ({why})" for why, n in self.left_out.items()),
        ]
        return [f"read {len(self.rows)} rows{sheet}: {columns}", *["; ".join(rest)] * bool(rest)]


def find_table(
    grids: list[Grid],
    vocabulary: Vocabulary,
    options: TableOptions,
    families: Collection[str] = (),
    parts: Callable[[dict[str, Column]], Parts] | None = None,
    sheet_option: str = "--sheet",
) -> Table:
    """Columns that no field claims are still to be looked at, by `settle_unread`."""
    meanings = meanings_of(vocabulary)
    named = {heading_of(Cell(name, 0, 0)).key: (OWN, to) for name, to in options.mappings()}
    named = {key: (rank, heading_of(Cell(to, 0, 0)).key) for key, (rank, to) in named.items()}
    header = find_header(grids, meanings | named, sheet_option)
    if header is None and options.column:  # They may all be letters.
        top = next((at for at, row in enumerate(grids[0].rows) if len(filled(row)) > 1), 0)
        header = Header(grids[0], [*map(heading_of, grids[0].rows[top])], top, top + 1)
    if header is None:
        raise InputError(
            f"no row has the names of columns, such as {', '.join(list(vocabulary)[:3])}; "
            'say which is which, as in --column "Ordine=id"'
        )
    grid, headings = header.grid, header.headings
    claims = claims_of(headings, meanings, mapped_columns(headings, options.mappings(), vocabulary))
    firsts = {name: each[0][1] for name, each in claims.items() if name != IGNORE}
    read = {heading.cell.column for heading in firsts.values()}
    rows, left_out = without_furniture(
        header, read, firsts["id"].cell.column if "id" in firsts else None
    )
    table = Table(header, {}, rows, left_out, list(grid.warnings))
    if "totals" in left_out:
        table.warnings.append(f"left out {_rows(left_out['totals'])}, as totals")
    _filter(table, options, parts and parts({name: Column(h) for name, h in firsts.items()}))
    table.columns = assign(claims, headings, table.under, families)
    ignored = [heading for _, heading in claims.get(IGNORE, [])]
    table.further = numbered(table.columns, [each for each in headings if each not in ignored])
    if families and "family" not in table.columns:
        _find_family(table, families, ignored)
    if len(grids) > 1:
        table.warnings.append(
            f"only sheet {grids.index(grid) + 1} of the {len(grids)} with data was read"
        )
    return table


def settle_unread(table: Table, vocabulary: Vocabulary, options: TableOptions) -> None:
    """Warn of the columns that are ignored, and refuse those that look as if they matter."""
    headings, meanings = table.header.headings, meanings_of(vocabulary)
    named = [name for name, _ in options.mappings()] + [name for name, *_ in options.conditions()]
    settled = [find_heading(headings, name) for name in named]
    settled += [heading for column in table.columns.values() for heading in column[::2]]
    settled += [column.heading for columns in table.further for column in columns.values()]
    done = {heading.cell.column for heading in settled if isinstance(heading, Heading)}
    names = [
        _unread(table, heading, meanings) for heading in headings if heading.cell.column not in done
    ]
    titles = table.header.grid.rows[: table.header.top]
    table.warnings += doubts.unread_titles(titles, None not in (options.start, options.now))
    if any(names):
        table.warnings.append(f"columns ignored: {', '.join(filter(None, names))}")
    merged = [c for c in table.cells("processing") if (c.row, c.column) in table.header.grid.merged]
    if merged:
        table.warnings.append(f"{merged[0].name} is merged, and each of its rows takes that long")


def _unread(table: Table, heading: Heading, meanings: Meanings) -> str | None:
    cells = table.under(heading)
    if not heading.text and not cells:
        return None
    is_beyond = not any(later.text for later in table.header.headings[heading.cell.column :])
    if is_beyond and table.header.grid.separator:
        raise cells[0].error("has no header; does a value in this row hold a separator?")
    doubts.refuse_if_it_matters(heading, cells, table.columns, meanings)
    single = [name for name, column in table.columns.items() if column.clock is None]
    doubts.refuse_other_half(heading, cells, {name: table.cells(name) for name in single})
    table.warnings += doubts.several_resources(heading, cells)
    table.warnings += doubts.doubtful_states(heading, cells)
    return shown(heading.text) if heading.text else f"that of {heading.cell.name}"


def _filter(table: Table, options: TableOptions, parts: Parts | None) -> None:
    """With --where, it alone decides, so that it can reach the rows that a filter hides."""
    grid, given = table.header.grid, [row[0].row for row in table.rows]
    if options.where:
        table.rows = matching(table.rows, options.conditions(), table.header.headings, parts)
    else:
        table.rows = [row for row in table.rows if row[0].row not in grid.hidden]
    kept = {row[0].row for row in table.rows}
    if dropped := [number for number in given if number not in kept]:
        table.left_out["--where" if options.where else "hidden"] = dropped
    if dropped and not options.where:
        table.warnings.append(f"left out {_rows(dropped)}, as hidden; --where chooses among all")
    for mark, numbers in (("hidden", grid.hidden), ("struck through", grid.struck)):
        if marked := sorted(kept & numbers):
            table.warnings.append(f"read {_rows(marked)}, although {mark}; --where leaves rows out")


def _find_family(table: Table, families: Collection[str], ignored: list[Heading]) -> None:
    """Under whatever header, if the ids will not do and just one column has those names."""
    taken = [*ignored, *(column.heading for column in table.columns.values())]
    fitting = [h for h in table.header.headings if names_families(h, table.under, families)]
    if len(fitting) == 1 and fitting[0] not in taken:
        table.columns["family"] = Column(fitting[0])
        table.warnings.append(f"{shown(fitting[0].label)} was taken for the family, by its values")


def _described(name: str, column: Column) -> str:
    heading = column.heading
    headers = " and ".join(shown(each.label) for each in (heading, column.clock) if each)
    unit = f" in {UNIT_NAMES[heading.unit]}" if heading.unit else ""
    return (
        f"{name}{unit}"
        if heading.key == name and not column.clock
        else f"{headers} as {name}{unit}"
    )


def _rows(numbers: list[int]) -> str:
    if len(numbers) > 6:
        return f"{len(numbers)} rows from row {numbers[0] + 1} on"
    return f"row{'s' * (len(numbers) > 1)} {', '.join(str(number + 1) for number in numbers)}"


def row_ids(table: Table, most: int) -> list[str]:
    """Rows are numbered from 1 if there is no column of ids."""
    if len(table.rows) > most:
        raise InputError(
            f"has {len(table.rows)} rows, and the limit is {most}; --where keeps fewer"
        )
    first_use: dict[str, Cell] = {}
    for number, row in enumerate(table.rows, start=1):
        cell = table.at(row, "id") or Cell(number, 0, 0)
        if cell.value == "":
            raise InputError(
                f'{cell.name}: the id is missing; --where "{cell.letter}!=" drops such rows'
            )
        if not isinstance(cell.value, str | int | float):
            raise cell.error("is a date; a spreadsheet may have made it from an id")
        if (first := first_use.setdefault(cell.text, cell)) is not cell:
            raise cell.error(
                f'is also the id in {first.name}; --column "{cell.letter}=ignore" numbers the rows'
            )
    return list(first_use)


def predecessors(table: Table, ids: list[str]) -> list[list[str]]:
    """For each row, the ids under `after`. A row that was left out is not waited for."""
    if "after" not in table.columns:
        return [[] for _ in ids]
    grid, kept = table.header.grid, set(ids)
    cells = (table.at(row, "id") for row in grid.rows[table.header.body :])
    everything = dict.fromkeys([*ids, *(str(cell.value) for cell in cells if cell and cell.value)])
    listed = [_listed_ids(table.at(row, "after"), everything) for row in table.rows]
    if absent := [name for names in listed for name in names if name not in kept]:
        table.warnings.append(
            f"after: rows that were left out, such as {shown(absent[0])}, count as done"
        )
    return [[name for name in names if name in kept] for names in listed]


def _listed_ids(cell: Cell | None, ids: Mapping[str, object]) -> list[str]:
    if cell is None or cell.text in ids:
        return [] if cell is None else [cell.text]
    found = []
    for part in [] if is_blank(cell) else re.split(r"\s*[;,|]\s*", cell.text):
        for name in [part] if part in ids else part.split():
            if name not in ids:
                raise InputError(f"{cell.name}: {unknown('id', name, ids)}")
            found.append(name)
    return found
