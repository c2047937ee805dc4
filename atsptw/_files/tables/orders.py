"""A warehouse's order list, as the moves of a crane plan."""

import re

from atsptw._files.tables import columns
from atsptw._files.tables.columns import find_table, is_blank, listed_ids, row_ids
from atsptw._files.tables.grid import Cell, read_grids
from atsptw._files.tables.numbers import NumberReader
from atsptw._files.tables.times import MONTHS, read_moments
from atsptw._model.crane.plan import CranePlan, Slot, resolve
from atsptw._model.errors import InputError
from atsptw._model.fields import MAX_JOBS
from atsptw._model.moments import timeline

ENDS = {
    "from": "from source origin src pick pickup",
    "to": "to destination dest dst target drop dropoff",
}
PARTS = {"bay": "bay column", "level": "level tier", "side": "side"}

VOCABULARY = {
    "id": columns.ID,
    "release": columns.RELEASE,
    "due": f"{columns.DUE} deadline",
    "after": columns.AFTER,
    **PARTS,
    **{
        end: " ".join(word + tail for word in words.split() for tail in ("", "location", "place"))
        for end, words in ENDS.items()
    },
    **{
        end + part: " ".join(f"{a}{b} {b}{a}" for a in words.split() for b in synonyms.split())
        for end, words in ENDS.items()
        for part, synonyms in PARTS.items()
    },
}

_DATE = re.compile(rf"(?i)\d+[-./]\d+[-./]\d+.*|\d{{5}}|(\d+\W+)?({'|'.join(MONTHS)})\w*(\W+\d+)*")


def parse_orders(data: bytes, plan: CranePlan) -> CranePlan:
    """The plan with the table's rows as its moves."""
    table = find_table(read_grids(data), VOCABULARY, MAX_JOBS - 2)
    ids = dict.fromkeys(row_ids(table))
    numbers = NumberReader(table.cells("release", "due"), table.grid.separator)
    moments = read_moments(table, ("release", "due"), numbers)
    now = {} if plan.now == 0 else {"`now` of the crane": plan.now}
    timeline(now | {cell.name: moment for cell, moment in moments.items()})
    moves = [
        {
            "id": move,
            **{end: _place(row, end, plan) for end in ENDS},
            **{time: moments.get(row[time]) for time in ("release", "due") if time in row},
            "after": listed_ids(row.get("after"), ids),
        }
        for move, row in zip(ids, table.rows, strict=True)
    ]
    filled = CranePlan.model_validate({**dict(plan), "moves": moves})
    filled._warnings = table.warnings
    return filled


def _place(row: dict[str, Cell], end: str, plan: CranePlan) -> str | Slot:
    """From the column `end`, or from its own bay and level, or from the row's only ones."""
    cell, apart = row.get(end), _slot(row, end)
    if cell is None or is_blank(cell) or _is_the_rack(cell, plan):
        other = row.get("to" if end == "from" else "from")
        is_other_known = other and not is_blank(other) and not _is_the_rack(other, plan)
        if slot := apart or (_slot(row, "") if is_other_known else None):
            return slot
        if cell is None:
            raise InputError(f"row {next(iter(row.values())).row + 1}: there is no column {end!r}")
        raise InputError(f"{cell.name}: the place to move {end} is missing")
    try:
        place = resolve(cell.text, plan.stations)
    except ValueError as error:
        if _DATE.fullmatch(cell.text[:100]):
            raise cell.error(
                "is a date, which a spreadsheet may have made from a slot such as 12-3; "
                "format the column as text and enter the slots again"
            ) from None
        raise InputError(f"{cell.name}: {error}") from None
    if apart and apart != place:
        raise cell.error(f"differs from the slot {apart} in the same row")
    return str(place)


def _is_the_rack(cell: Cell, plan: CranePlan) -> bool:
    name = cell.text.casefold()
    return name in ("rack", "slot") and name not in map(str.casefold, plan.stations)


def _slot(row: dict[str, Cell], prefix: str) -> Slot | None:
    cells = {part: row.get(prefix + part) for part in PARTS}
    given = {part: cell for part, cell in cells.items() if cell and not is_blank(cell)}
    side = given.pop("side", None)
    if not given:
        return None
    for cell in given.values():
        if len(given) == 1:
            raise cell.error("is only half of a slot, which needs a bay and a level")
        if not re.fullmatch(r"[0-9]{1,9}([.,]0)?", cell.text):
            raise cell.error("should be a whole number, 0 or more")
    bay, level = (int(re.split("[.,]", cell.text)[0]) for cell in given.values())
    return Slot(bay=bay, level=level, side=side.text if side else None)
