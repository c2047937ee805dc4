"""The columns late_cost and skip_cost, in numbers or in words."""

from atsptw._files.tables import vocabulary as known
from atsptw._files.tables.layout.headings import Heading, is_blank, key_of
from atsptw._files.tables.layout.rows import comparable
from atsptw._files.tables.layout.table import Table
from atsptw._files.tables.questions import UnansweredError, example
from atsptw._files.tables.sheets.cells import Cell, option_cell
from atsptw._files.tables.values.numbers import NumberReader, has_a_unit, is_number
from atsptw._model.decimals import Number, from_millionths, to_millionths
from atsptw._model.errors import InputError
from atsptw._model.table_options import UNIT_NAMES

MAX_WORDS = 10
"""A column with more values than this is no scale of priorities."""


def prices_of(table: Table, cost_unit: int | None, factor: int) -> list[dict[str, Number]]:
    """For each row. Prices are in the unit of the setups, which is multiplied by `factor`."""
    fields = [field for field in known.PRICES if field in table.columns]
    if table.options.weight and not fields:
        raise InputError('--weight: needs a column of prices, as in --column "Priority=late_cost"')
    numbers = table.numbers(table.cells(*fields))
    weights = {
        comparable(word): _price(option_cell("--weight", price), table.numbers([]))
        for word, price in table.options.weights()
    }
    rows: list[dict[str, Number]] = [{} for _ in table.rows]
    for field in fields:
        heading = table.columns[field].heading
        if heading.unit not in (None, cost_unit):
            raise heading.cell.error(
                f"should be in the unit of the setups, {UNIT_NAMES.get(cost_unit or 0, 'if any')}"
            )
        _ask_about_words(
            heading, [c for c in table.under(heading) if comparable(c.text) not in weights]
        )
        for prices, row in zip(rows, table.rows, strict=True):
            if not is_blank(cell := row[heading.cell.column]):
                word = comparable(cell.text)
                price = weights[word] if word in weights else _price(cell, numbers)
                scale = factor if field == "skip_cost" else 1
                prices[field] = from_millionths(to_millionths(price) * scale)
    if factor > 1 and any(rows):
        table.warnings.append(
            f"prices were read as {UNIT_NAMES[factor]} of setup, late_cost for each "
            f"{UNIT_NAMES[factor][:-1]} late; the result's costs are in seconds of setup"
        )
    return rows


def offered_weights(cells: list[Cell]) -> list[str]:
    """The options that give a price to each word among these cells."""
    words = {comparable(str(cell.value)): str(cell.value) for cell in cells if not is_number(cell)}
    weights = (f"{word}={known.URGENCIES.get(key_of(word), 2)}" for word in words.values())
    return [each for weight in weights for each in ("--weight", weight)]


def _ask_about_words(heading: Heading, cells: list[Cell]) -> None:
    words = [cell for cell in cells if not is_number(cell)]
    if 0 < len({cell.value for cell in words}) < MAX_WORDS:
        text = words[0].question("should be a number, 0 or more. Which price is each word?")
        raise UnansweredError(heading.title, text, [example("these", *offered_weights(words))])


def _price(cell: Cell, numbers: NumberReader) -> Number:
    if has_a_unit(cell) or (price := numbers.number(cell)) is None or price < 0:
        raise cell.error("should be a number, 0 or more")
    return price
