"""The releases, deadlines and due times of a table's rows, and when the resource is free."""

import datetime as dt
from typing import NamedTuple

from atsptw._files.tables import vocabulary as known
from atsptw._files.tables.layout.columns import TIMES, Column
from atsptw._files.tables.layout.headings import Heading, folded, is_blank
from atsptw._files.tables.layout.table import Table
from atsptw._files.tables.sheets.cells import Cell
from atsptw._files.tables.values import spellings
from atsptw._files.tables.values.dates import Written, ends_of, written_in, zone_of
from atsptw._files.tables.values.nights import Times, across_midnight
from atsptw._files.tables.values.numbers import NumberReader, has_a_unit, is_number, span_of
from atsptw._model.decimals import Number
from atsptw._model.errors import shown
from atsptw._model.moments import Moment, clock_text
from atsptw._model.table_options import TableOptions

WINDOWS = {"window": "due", "start window": "deadline"}
"""What the end of each limits."""
OPENINGS = ("release", "known")


class Amount(NamedTuple):
    """A time that is a plain number. Its unit is settled with those of the durations."""

    cell: Cell
    unit: int | None
    divisor: int = 1


class TimeReader:
    def __init__(self, table: Table, options: TableOptions, now: Cell | None) -> None:
        self._table, self._options = table, options
        self._columns = {f: c for f, c in table.columns.items() if f in (*TIMES, *WINDOWS)}
        headings = [h for c in self._columns.values() for h in (c.heading, c.clock) if h]
        cells = [cell for heading in headings for cell in table.under(heading)]
        self.numbers = NumberReader(
            [*table.cells("processing"), *cells], table.header.grid.separator
        )
        halves = [half for c in table.cells(*WINDOWS) for half in ends_of(c) or ()]
        spelt = [cell for cell in (*cells, *halves) if not is_number(cell)]
        self._order = spellings.order_of(spelt, headings, options.dates)
        self._plain = spellings.plain_numbers(table.cells(*TIMES), self.numbers)[1]
        zones = {next((word for word in h.remark if word in known.ZONES), None) for h in headings}
        self._uses_zones = len(zones) > 1
        self._rows: list[dict[str, tuple[Cell, Written | Amount]]] = [{} for _ in table.rows]
        for field, column in self._columns.items():
            self._read(field, column)
        self._now: tuple[Cell, Written | Amount] | None = None
        if now:
            self._now = (now, self._read_now(now))
        self._warn_of_clock_like_amounts()

    def amounts(self) -> list[Amount]:
        return [value for value in self._values() if isinstance(value, Amount)]

    def has_clock(self) -> bool:
        return not all(isinstance(value, Amount) for value in self._values())

    def moments(
        self, unit: int | None
    ) -> tuple[list[dict[str, tuple[Cell, Moment]]], tuple[Cell, Moment] | None]:
        """By row and field, and `now`. `unit` is that of bare numbers; None converts none."""
        rows = [{field: value for field, (_, value) in row.items()} for row in self._rows]
        now = self._now[1] if self._now else None
        clocks: list[Times] = [
            {field: value for field, value in row.items() if isinstance(value, dt.timedelta)}
            for row in rows
        ]
        if any(clocks):
            if isinstance(now, dt.datetime) and self._options.now:
                now = now - now.replace(hour=0, minute=0, second=0, microsecond=0)
            clock = now if isinstance(now, dt.timedelta) else None
            self._table.warnings += across_midnight(clocks, clock, self._options.now is not None)
        return [
            {f: (cell, self._moment(own.get(f, value), unit)) for f, (cell, value) in row.items()}
            for row, own in zip(self._rows, clocks, strict=True)
        ], (self._now[0], self._moment(now, unit)) if self._now and now is not None else None

    def _values(self) -> list[Written | Amount]:
        pairs = [*(pair for row in self._rows for pair in row.values()), *filter(None, [self._now])]
        return [value for _, value in pairs]

    def _moment(self, value: Written | Amount, unit: int | None) -> Moment:
        if isinstance(value, dt.timedelta):
            return clock_text(value)
        if not isinstance(value, Amount):
            return value.isoformat()
        seconds: Number = self.numbers.duration(value.cell, 1) if span_of(value.cell) else 0
        seconds = (
            seconds or self.numbers.number(value.cell, (value.unit or unit) if unit else 1) or 0
        )
        return seconds / value.divisor if value.divisor > 1 else seconds

    def _read(self, field: str, column: Column) -> None:
        heading, table = column.clock or column.heading, self._table
        cells = table.under(heading)
        parts = {field: cells}
        if field in WINDOWS:
            pairs = [_halves(cell) for cell in cells if not spellings.is_placeholder(cell)]
            parts = {"release": [a for a, _ in pairs], WINDOWS[field]: [b for _, b in pairs]}
        days = self._column(column.heading, table.under(column.heading)) if column.clock else {}
        for name, own in parts.items():
            if name != field and name in self._columns:
                raise heading.cell.error(
                    f'and another column both give the {name}; drop one with --column "…=ignore"'
                )
            if name == "release":
                own = [cell for cell in own if folded(str(cell.value)) not in known.AT_ONCE]
            values = self._column(heading, own, is_clock=column.clock is not None)
            if column.clock:
                values = _joined(days, values)
            self._enter(name, column.heading, values)

    def _column(
        self, heading: Heading, cells: list[Cell], is_clock: bool = False
    ) -> dict[int, tuple[Cell, Written | Amount]]:
        """By row. Cells that stand for "no date" are left out."""
        real = [cell for cell in cells if not spellings.is_placeholder(cell)]
        has_unit = self._options.unit is not None
        if is_clock:
            kind, doubt = spellings.spelling_of_clock(heading, real, self.numbers)
        else:
            kind, doubt = spellings.spelling_of(heading, real, self.numbers, has_unit, self._plain)
        if doubt:
            self._table.warnings.append(
                f"the numbers under {shown(heading.label)} were read as {doubt}; "
                "if they are amounts, --column with a unit says so"
            )
        read = {cell.row: (cell, self._cell(cell, heading, kind)) for cell in real}
        has_dates = any(isinstance(value, dt.date) for _, value in read.values())
        values = {
            row: (cell, value)
            for row, (cell, value) in read.items()
            if value is not None and not (has_dates and _is_no_date(cell, value))
        }
        if dropped := [cell for cell in cells if cell.row not in values]:
            self._table.warnings.append(
                f"{dropped[0].name}: {shown(str(dropped[0].value))} was read as no date"
            )
        return values

    def _cell(self, cell: Cell, heading: Heading, kind: str) -> Written | Amount | None:
        if is_number(cell):
            if kind in ("amounts", "epoch") or has_a_unit(cell):
                is_fine = kind == "epoch" and (self.numbers.number(cell) or 0) > 1e12
                return Amount(cell, 1 if kind == "epoch" else heading.unit, 1000 if is_fine else 1)
            written = spellings.read_spelt(cell, kind, self.numbers)
        elif (written := written_in(cell, self._order)) is None:
            if span_of(cell) is not None:
                return Amount(cell, 1)
            raise spellings.not_a_time(cell, self._options.dates)
        if isinstance(written, dt.timedelta) and not 0 <= written.total_seconds() < 3_600_000:
            raise cell.error("should be a time from 0:00 to 999:59")
        if isinstance(written, dt.datetime) and self._uses_zones and written.tzinfo is None:
            zone = next((word for word in heading.remark if word in known.ZONES), None)
            return written.replace(tzinfo=zone_of(zone))
        return written

    def _enter(
        self, field: str, heading: Heading, values: dict[int, tuple[Cell, Written | Amount]]
    ) -> None:
        """A date alone is the start of its day as a release, and otherwise the end."""
        stamps = [pair for pair in values.values() if isinstance(pair[1], dt.datetime)]
        at_midnight = [c for c, v in stamps if isinstance(v, dt.datetime) and v.time() == dt.time()]
        is_typed = any(isinstance(c.value, str) and not is_number(c) for c in at_midnight)
        is_typed |= any(isinstance(cell.value, dt.time) for cell in at_midnight)
        are_days = len(at_midnight) == len(stamps) and (not is_typed or heading.style == "date")
        if field not in OPENINGS and stamps and len(at_midnight) == len(stamps) and not are_days:
            self._table.warnings.append(
                f"all times under {shown(heading.label)} are 00:00, the start of their day; "
                f'for its end, give --column "{heading.label}={field} (date)"'
            )
        has_days = False
        for row, entry in zip(self._table.rows, self._rows, strict=True):
            if row[0].row not in values:
                continue
            cell, value = values[row[0].row]
            if isinstance(value, dt.date) and (are_days or not isinstance(value, dt.datetime)):
                value, has_days = _on_day(value, field not in OPENINGS), True
            earlier = entry.get("release", (cell, None))
            if earlier[0][1:3] == cell[1:3] and isinstance(earlier[1], dt.datetime):
                value = _after(earlier[1], value)
            entry[field] = (cell, value)
        if has_days:
            moment = "00:00 on that day" if field in OPENINGS else "the end of that day"
            self._table.warnings.append(f"dates under {shown(heading.label)} were read as {moment}")

    def _read_now(self, cell: Cell) -> Written | Amount:
        if is_number(cell) and self.amounts() == [] and any(self._rows):
            raise cell.error(
                "is a plain number, but the table's times are not; write it as they are"
            )
        units = {amount.unit for amount in self.amounts()}
        if is_number(cell):
            return Amount(cell, units.pop() if len(units) == 1 else None)
        spellings.order_of(
            [cell], [], self._options.dates or (self._order if any(self._rows) else None)
        )
        if (written := written_in(cell, self._order)) is None:
            raise spellings.not_a_time(cell, self._options.dates)
        is_day = isinstance(written, dt.date) and not isinstance(written, dt.datetime)
        return _on_day(written, False) if isinstance(written, dt.date) and is_day else written

    def _warn_of_clock_like_amounts(self) -> None:
        bare = [amount.cell for amount in self.amounts() if amount.unit is None]
        if spellings.may_be_clock_times(bare):
            self._table.warnings.append(
                f"times such as {bare[0].name} were read as plain numbers; "
                'if they are clock times, say so as in --column "due=due (hhmm)"'
            )


def _halves(cell: Cell) -> tuple[Cell, Cell]:
    if is_blank(cell) or not (halves := ends_of(cell)):
        raise cell.error("should be a window, such as 08:00-10:00")
    if (
        all(is_number(half) and len(half.text) <= 2 for half in halves)
        and cell.text[0] == "0" != halves[0].text
    ):
        return halves[0]._replace(value=f"{halves[0].text}:00"), halves[1]._replace(
            value=f"{halves[1].text}:00"
        )
    return halves


def _joined(
    days: dict[int, tuple[Cell, Written | Amount]],
    clocks: dict[int, tuple[Cell, Written | Amount]],
) -> dict[int, tuple[Cell, Written | Amount]]:
    """Each date with its time of day, if it has one."""
    joined: dict[int, tuple[Cell, Written | Amount]] = {}
    for row, (cell, clock) in clocks.items():
        if not isinstance(clock, dt.timedelta):
            raise cell.error("should be a time of day")
        if clock and row not in days:
            raise cell.error("has no date beside it")
    for row, (cell, day) in days.items():
        if not isinstance(day, dt.date):
            raise cell.error("should be a date")
        own, time = clocks.get(row, (cell, None))
        if isinstance(time, dt.timedelta):
            joined[row] = (
                own._replace(value=f"{cell.value} {own.value}"),
                _on_day(day, False) + time,
            )
        else:
            joined[row] = (cell, dt.date(day.year, day.month, day.day))
    return joined


def _is_no_date(cell: Cell, value: Written | Amount) -> bool:
    """Among dates."""
    if isinstance(value, Amount):
        return not cell.text.strip("0.,")
    return not value or spellings.is_placeholder(cell, value)


def _on_day(day: dt.date, at_end: bool) -> dt.datetime:
    start = dt.datetime.combine(day, dt.time(), getattr(day, "tzinfo", None))
    return start + dt.timedelta(days=at_end)


def _after(opening: dt.datetime, closing: Written | Amount) -> Written | Amount:
    """The end of a window that gives its date only once, and may run past midnight."""
    if isinstance(closing, dt.timedelta):
        closing = _on_day(opening, False) + closing
    if isinstance(closing, dt.datetime) and closing.date() == opening.date():
        return closing + dt.timedelta(days=closing.time() < opening.time())
    return closing
