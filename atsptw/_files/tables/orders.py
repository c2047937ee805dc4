"""A warehouse's order list, as the moves of a crane plan."""

from typing import Any

from atsptw._files.tables.layout.columns import Column
from atsptw._files.tables.layout.rows import Parts
from atsptw._files.tables.layout.table import (
    Table,
    find_table,
    predecessors,
    row_ids,
    settle_unread,
)
from atsptw._files.tables.places import Place, PlaceReader, parts_of
from atsptw._files.tables.sheets.cells import Cell, Grid
from atsptw._files.tables.sheets.grid import read_grids
from atsptw._files.tables.values.bins import BinPattern
from atsptw._files.tables.values.prices import prices_of
from atsptw._files.tables.values.times import TimeReader
from atsptw._files.tables.vocabulary import ORDERS
from atsptw._model.crane.plan import CranePlan, resolve
from atsptw._model.errors import InputError, unknown
from atsptw._model.fields import MAX_JOBS, SECONDS
from atsptw._model.moments import timeline
from atsptw._model.table_options import TableOptions


def order_table(grids: list[Grid], plan: CranePlan, options: TableOptions) -> tuple[Table, Parts]:
    """The table, and what each row's bin codes say."""
    pattern = None if options.bin is None else BinPattern(options.bin)

    def parts(columns: dict[str, Column]) -> Parts:
        return lambda row: parts_of(row, columns, pattern, plan)

    table = find_table(grids, ORDERS, options, parts=parts)
    return table, parts(table.columns)


def parse_orders(
    data: bytes, plan: CranePlan, options: TableOptions
) -> tuple[CranePlan, list[str]]:
    """The plan with the table's rows as its moves, and an account of how they were read."""
    table, _ = order_table(read_grids(data, options.sheet), plan, options)
    pattern = None if options.bin is None else BinPattern(options.bin)
    places = PlaceReader(table, plan, pattern, options)
    for column in (column for columns in table.further for column in columns.values()):
        raise column.heading.cell.error(
            "is a further window, which only a crane plan in JSON can give"
        )
    settle_unread(table, ORDERS, options)
    ids = row_ids(table, MAX_JOBS - 2)
    now = None if plan.now == 0 else Cell(plan.now, 0, 0, option="`now` of the crane, or --now")
    if options.now is not None:
        now = Cell(options.now, 0, 0, option="--now")
    times, start = TimeReader(table, options, now).moments(SECONDS[options.unit or "s"])
    moments = {cell.name: moment for row in times for cell, moment in row.values()}
    timeline(({start[0].name: start[1]} if start else {}) | moments, start and start[0].name)
    moves = [
        {"id": move, "from": _spelt(origin, plan), "to": _spelt(target, plan), "after": earlier}
        | {field: moment for field, (_, moment) in own.items()}
        for move, (origin, target), own, earlier in zip(
            ids, places.read(), times, predecessors(table, ids), strict=True
        )
    ]
    moves = [move | own for move, own in zip(moves, prices_of(table, 1, 1), strict=True)]
    fields = {**dict(plan), "moves": moves, "table": None}
    if start and options.now is not None:
        fields["now"] = start[1]
    filled = with_ends(CranePlan.model_validate(fields), options)
    filled._warnings = table.warnings
    return filled, table.account()


def _spelt(place: Place, plan: CranePlan) -> Place:
    """A slot as its short code, where that reads back as the same slot."""
    try:
        return str(place) if resolve(str(place), plan.stations) == place else place
    except ValueError:
        return place


def with_ends(plan: CranePlan, options: TableOptions) -> CranePlan:
    """--start and --end name the first and the last move, or where the crane is and parks."""
    if options.start is None and options.end is None:
        return plan
    fields: dict[str, Any] = plan.model_dump()
    ids = [str(move.id) for move in plan.moves]
    for option, name, place in (("start", options.start, "position"), ("end", options.end, "park")):
        if name in ids:
            for move in fields["moves"]:
                if option == "start" and move["id"] != name:
                    move["after"].append(name)
                elif option == "end" and move["id"] == name:
                    move["after"] = [other for other in ids if other != name]
        elif name is not None:
            try:
                fields["crane"][place] = str(resolve(name, plan.stations))
            except ValueError:
                known = [*ids, *plan.stations]
                raise InputError(f"--{option}: {unknown('move or place', name, known)}") from None
    return CranePlan.model_validate(fields)
