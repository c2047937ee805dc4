"""The columns late_cost and skip_cost."""

from atsptw._files.tables.layout.headings import is_blank
from atsptw._files.tables.layout.table import Table
from atsptw._files.tables.values.numbers import NumberReader, has_a_unit
from atsptw._files.tables.vocabulary import PRICES
from atsptw._model.decimals import Number, from_millionths, to_millionths
from atsptw._model.table_options import UNIT_NAMES


def prices_of(table: Table, cost_unit: int | None, factor: int) -> list[dict[str, Number]]:
    """For each row. Prices are in the unit of the setups, which is multiplied by `factor`."""
    numbers = NumberReader(table.cells(*PRICES), table.header.grid.separator)
    rows: list[dict[str, Number]] = [{} for _ in table.rows]
    for field in [field for field in PRICES if field in table.columns]:
        heading = table.columns[field].heading
        if heading.unit not in (None, cost_unit):
            raise heading.cell.error(
                f"should be in the unit of the setups, {UNIT_NAMES.get(cost_unit or 0, 'if any')}"
            )
        for prices, row in zip(rows, table.rows, strict=True):
            if is_blank(cell := row[heading.cell.column]):
                continue
            if has_a_unit(cell) or (price := numbers.number(cell)) is None or price < 0:
                raise cell.error("should be a number, 0 or more")
            scale = factor if field == "skip_cost" else 1
            prices[field] = from_millionths(to_millionths(price) * scale)
    if factor > 1 and any(rows):
        table.warnings.append(
            f"prices were read as {UNIT_NAMES[factor]} of setup, late_cost for each "
            f"{UNIT_NAMES[factor][:-1]}; like the setups, they are counted in seconds"
        )
    return rows
