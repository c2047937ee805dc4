"""Settle one unit for the times and durations of a job table and its changeovers."""

from typing import NamedTuple

from atsptw._files.tables import vocabulary as known
from atsptw._files.tables.layout.headings import is_blank, key_of
from atsptw._files.tables.layout.table import Table
from atsptw._files.tables.sheets.cells import Cell
from atsptw._files.tables.values.numbers import NumberReader, has_a_unit, is_number
from atsptw._model.errors import shown
from atsptw._model.table_options import UNIT_NAMES


class Amounts(NamedTuple):
    """Cells that share the unit of a header, if that names one."""

    what: str
    unit: int | None
    cells: list[Cell]
    numbers: NumberReader

    def bare(self) -> list[Cell]:
        """Those whose unit matters, and is named nowhere."""
        cells = [] if self.unit else [c for c in self.cells if is_number(c) and not has_a_unit(c)]
        return [cell for cell in cells if cell.text.strip("0.,") not in ("", "-1")]


class Units(NamedTuple):
    of_bare: int | None
    """None if nothing names a unit."""
    converts: bool
    """Whether all becomes seconds. Otherwise numbers stay as they are."""
    warnings: list[str]

    def factor(self, named: int | None) -> int:
        return (named or self.of_bare or 1) if self.converts else 1


def settle_units(
    groups: list[Amounts], has_clock: bool, chosen: int | None, has_limits: bool
) -> Units:
    """Bare numbers have the chosen unit, or else that of the first group that names one."""
    named = [group.unit for group in groups if group.unit]
    bare = [group for group in groups if group.bare()]
    unit = chosen or next(iter(named), None)
    spelt_out = any(has_a_unit(cell) for group in groups for cell in group.cells)
    converts = has_clock or spelt_out or len({*named, *[unit] * bool(bare)} - {None}) > 1
    if chosen is None:
        for group in bare:
            if (unit or converts) and group.numbers.are_fractions_of_days(group.cells, unit or 1):
                raise group.bare()[0].error(
                    f"among the {group.what} looks like a fraction of a day; if it is, give "
                    "--unit d, and otherwise the unit that it has"
                )
    elif not converts and named:
        unit = named[0]
    is_guess = chosen is None and bare and (converts or (unit and has_limits))
    warning = (
        f"{' and '.join(dict.fromkeys(group.what for group in bare))} with no unit were read as "
        f"{UNIT_NAMES[unit or 1]}; name it in the header, or with --unit"
    )
    return Units(unit, converts, [warning] * bool(is_guess))


def with_unit_of_row(table: Table, field: str) -> list[Cell]:
    """The field's cells, each with its row's unit. A column of other units leaves the table."""
    heading = table.columns[field].heading
    cells = [row[heading.cell.column] for row in table.rows]
    if known.PER_PIECE.intersection(heading.remark) and not table.columns[field].is_mapped:
        raise heading.cell.error(
            "is a time for each piece; give a column with the whole job's time, "
            f'or confirm it with --column "{heading.label}={field}"'
        )
    units = [key_of(cell.text) for cell in table.cells("unit")]
    is_mapped = "unit" in table.columns and table.columns["unit"].is_mapped
    if not (is_mapped or any(unit in known.UNITS_OF_CELLS.keys() - {"m"} for unit in units)):
        table.columns.pop("unit", None)
        return cells
    for at, row in enumerate(table.rows):
        unit, cell = table.at(row, "unit") or Cell("", 0, 0), cells[at]
        if is_blank(unit) or not is_number(cell) or has_a_unit(cell):
            continue
        if key_of(unit.text) not in known.UNITS_OF_CELLS:
            raise unit.error(f'should be s, min, h or d; or give --column "{unit.letter}=ignore"')
        if heading.unit not in (None, known.UNITS_OF_CELLS[key_of(unit.text)]):
            raise unit.error(
                f"differs from the unit of {shown(heading.text)}; drop one with --column"
            )
        amount = cell.text if isinstance(cell.value, str) else f"{cell.value:.9f}"
        cells[at] = cell._replace(value=f"{amount} {key_of(unit.text)}")
    return cells
