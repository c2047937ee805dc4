"""Numbers and durations in cells, with either decimal mark."""

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from atsptw._files.tables.columns import UNITS
from atsptw._files.tables.grid import Cell
from atsptw._model.decimals import UNLIMITED, Number
from atsptw._model.moments import parse

_SPELLINGS = {
    ".": re.compile(r"[-+]?(\d+|[1-9]\d{0,2}([,' ]\d{3})+|(?=\.\d))(\.\d*)?(e[-+]?\d{1,2})?"),
    ",": re.compile(r"[-+]?(\d+|[1-9]\d{0,2}([.' ]\d{3})+|(?=,\d))(,\d*)?(e[-+]?\d{1,2})?"),
}


class NumberReader:
    """Learns from a table's unambiguous cells whether 1.234 is one or a thousand."""

    def __init__(self, cells: Iterable[Cell], separator: str) -> None:
        readings = (_readings(_amount_and_unit(cell)[0]) for cell in cells)
        seen = {mark for reading in readings if len(reading) == 1 for mark in reading}
        # Files get semicolons where the comma is the decimal mark, so there a point says nothing.
        usual = "." if separator != ";" and not seen else None
        self._mark, self._usual = seen.pop() if len(seen) == 1 else None, usual

    def number(self, cell: Cell, unit: int = 1) -> Number | None:
        """The cell's number times its unit, or None if it holds none."""
        amount, own_unit = _amount_and_unit(cell)
        readings = _readings(amount)
        if not isinstance(cell.value, str):
            readings = {mark: value for mark, value in readings.items() if mark == "."}
        if len(set(readings.values())) > 1:
            mark = self._mark or (self._usual if "." in amount else None)
            if mark is None:
                one, other = readings.values()
                raise cell.error(f"may be {one} or {other}; write it without a thousands mark")
            readings = {mark: readings[mark]}
        if not readings:
            return None
        value = next(iter(readings.values())) * (own_unit or unit)
        if abs(value) >= UNLIMITED:
            raise cell.error("is too large; leave the cell empty for no limit")
        return int(value) if value == int(value) else float(value)

    def duration(self, cell: Cell, unit: int) -> Number:
        """A number in the unit, or in seconds what is written as hours and minutes."""
        value = self.number(cell, unit)
        if value is None:
            value = _span(cell).total_seconds()
        if value < 0:
            raise cell.error("should be 0 or more")
        return value


def names_its_unit(cell: Cell) -> bool:
    """As 0:30 and 5 min do."""
    timed = isinstance(cell.value, dt.time | dt.timedelta) or ":" in cell.text
    return timed or _amount_and_unit(cell)[1] is not None


def _span(cell: Cell) -> dt.timedelta:
    try:
        span = cell.value if isinstance(cell.value, dt.timedelta) else parse(cell.text)
    except ValueError:
        span = None
    if not isinstance(span, dt.timedelta):
        raise cell.error("should be a number, or a duration such as 5 min or 0:05:00")
    return span


def _amount_and_unit(cell: Cell) -> tuple[str, int | None]:
    text = unicodedata.normalize("NFKC", cell.text[:100]).casefold()
    text = text.replace("\N{MINUS SIGN}", "-").replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
    amount = text.rstrip("abcdefghijklmnopqrstuvwxyz")
    unit = UNITS.get(text[len(amount) :])
    return (amount.strip(), unit) if unit else (text, None)


def _readings(text: str) -> dict[str, Decimal]:
    """The value under each decimal mark that fits."""
    return {
        mark: Decimal(re.sub(f"[^-+e\\d{mark}]", "", text).replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }
