"""Moments in cells: seconds, clock times, and dates in their usual spellings."""

import datetime as dt
import re
import unicodedata

from atsptw._files.tables.columns import Table, is_blank
from atsptw._files.tables.grid import Cell
from atsptw._files.tables.numbers import NumberReader
from atsptw._model.moments import Moment, clock_text, parse

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
SERIAL_DAYS = range(36526, 73051)
"""What spreadsheets count the days of this century as."""

_TIME = re.compile(
    r"(?<![\d:])(\d{1,3})(:\d\d(?::\d\d(?:[.,]\d+)?)?)?\s*(?:([ap])\.?m\.?)?\s*"
    r"(z|utc|[-+]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")


def read_moments(
    table: Table, columns: tuple[str, ...], numbers: NumberReader, unit: int = 1
) -> dict[Cell, Moment]:
    """The cells that hold a time. Dates come out in ISO 8601. May add to the table's warnings."""
    moments: dict[Cell, Moment] = {}
    spelt_out = []
    for column in columns:
        for cell in table.cells(column):
            if is_blank(cell):
                continue
            number = numbers.number(cell, table.units.get(column, unit))
            if number is not None:
                moments[cell] = number
            elif (plain := _unambiguous(cell)) is not None:
                moments[cell] = plain
            else:
                spelt_out.append(cell)
    moments |= _dates(spelt_out)
    _refuse_serial_numbers(moments)
    for cell, moment in moments.items():
        if isinstance(moment, str) and moment.endswith("T00:00:00") and not _is_typed_time(cell):
            table.warnings.append(f"dates such as {cell.name} were read as 00:00 on that day")
            break
    return moments


def _is_typed_time(cell: Cell) -> bool:
    return isinstance(cell.value, str) and ":" in cell.value


def _unambiguous(cell: Cell) -> str | None:
    if isinstance(cell.value, dt.timedelta):
        if not dt.timedelta(0) <= cell.value < dt.timedelta(hours=1000):
            raise cell.error("should be a time from 0:00 to 999:59")
        return clock_text(cell.value)
    try:
        moment = parse(cell.text)
    except ValueError:
        return None
    return clock_text(moment) if isinstance(moment, dt.timedelta) else moment.isoformat()


def _dates(cells: list[Cell]) -> dict[Cell, Moment]:
    """One date such as 25/03 settles whether the day comes first in all of them."""
    readings = {cell: (_reading(cell, True), _reading(cell, False)) for cell in cells}
    for cell, both in readings.items():
        if both == (None, None):
            raise cell.error("should be seconds, a clock time, or a date with its year")
    orders = [order for order in (0, 1) if all(both[order] for both in readings.values())]
    for cell, (day_first, month_first) in readings.items():
        if day_first != month_first and len(orders) != 1:
            raise cell.error(
                "may have the day or the month first, and the other dates do not settle it; "
                "write dates as 2026-04-03"
            )
    return {cell: str(both[orders[0]]) for cell, both in readings.items()}


def _reading(cell: Cell, day_first: bool) -> str | None:
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", cell.text[:100]).casefold())
    clock, time = "", _TIME.search(text)
    if time and (time[2] or time[3]):
        hour = int(time[1])
        if time[3] and not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (time[3] == "p") if time[3] else hour
        offset = {"z": "+00:00", "utc": "+00:00"}.get(time[4], time[4] or "")
        clock, text = f"{hour:02}{time[2] or ':00'}{offset}", text[: time.start()]
    try:
        if not text:
            parse(clock)
            return clock
        return dt.datetime.fromisoformat(f"{_day(text, day_first)}T{clock or '00:00'}").isoformat()
    except ValueError:
        return None


def _day(text: str, day_first: bool) -> dt.date:
    parts = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th|t)\b|\bat\b", " ", text))
    first, second, _ = parts
    if len(first) == 4 and first.isdigit():
        year, month, day = parts
    elif second.isalpha() or (first.isdigit() and (day_first or "." in text)):
        day, month, year = parts
    else:
        month, day, year = parts
    if len(year) not in (2, 4) or (len(year) == 2 and "-" in text and month.isdigit()):
        raise ValueError("the year could stand at either end")
    number = MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month[:9])
    return dt.date(int(year) + 2000 * (len(year) == 2), number, int(day[:9]))


def _refuse_serial_numbers(moments: dict[Cell, Moment]) -> None:
    """Date cells that lost their format hold days. As seconds they would all but coincide."""
    numbers = {cell: value for cell, value in moments.items() if not isinstance(value, str)}
    fine = [cell for cell, value in numbers.items() if round(value, 3) != value]
    if fine and max(numbers.values()) - min(numbers.values()) < 31:
        whole_days = {int(value) for value in numbers.values()}
        if whole_days == {0} or all(day in SERIAL_DAYS for day in whole_days):
            raise fine[0].error("looks like a spreadsheet's count of days; format it as a date")
