"""A machine's job list with its changeover table, as an Instance."""

import functools
from typing import Any

from atsptw._files.tables import columns
from atsptw._files.tables.changeovers import Changeovers
from atsptw._files.tables.columns import Table, find_table, is_blank, listed_ids, row_ids
from atsptw._files.tables.grid import Cell, read_grids
from atsptw._files.tables.numbers import NumberReader, names_its_unit
from atsptw._files.tables.times import read_moments
from atsptw._model.decimals import Number
from atsptw._model.errors import InputError, located, shown, unknown
from atsptw._model.instance import Instance
from atsptw._model.moments import timeline

VOCABULARY = {
    "id": columns.ID,
    "processing": "processingtime duration runtime time servicetime worktime",
    "release": columns.RELEASE,
    "deadline": "lateststart startby",
    "due": columns.DUE,
    "after": columns.AFTER,
    "family": "productfamily group setupgroup product type",
}
TIMES = ("release", "deadline", "due")
FORBIDDEN = ("x", "forbidden", "never", "inf")


def parse_jobs(data: bytes, origin: str, changeovers: Changeovers, setup_origin: str) -> Instance:
    """Numbers stay as they are if all share one unit. Otherwise they become seconds."""
    with located(origin):
        table = find_table(read_grids(data), VOCABULARY)
        numbers = NumberReader(table.cells("processing", *TIMES), table.grid.separator)
        table, changeovers, unit = _in_one_unit(table, changeovers, numbers)
        ids = dict.fromkeys(row_ids(table))
        jobs, start = _jobs(table, list(ids), numbers, unit)
        precedences = [
            (earlier, job)
            for job, row in zip(ids, table.rows, strict=True)
            for earlier in listed_ids(row.get("after"), ids)
        ]
        keys = _keys(table, list(ids), changeovers)
    with located(setup_origin):
        setup = _setup(keys, changeovers, changeovers.unit or unit)
    with located(origin):
        fields = {"jobs": jobs, "setup": setup, "precedences": precedences, "origin": start}
        instance = Instance.model_validate(fields)
    instance._warnings = table.warnings + [f"changeovers: {note}" for note in changeovers.warnings]
    return instance


def _in_one_unit(
    table: Table, changeovers: Changeovers, numbers: NumberReader
) -> tuple[Table, Changeovers, int]:
    """Also returns the unit of the numbers that name none."""
    named = {*table.units.values(), *filter(None, [changeovers.unit])}
    durations = table.cells("processing")
    has_clock = any(
        not is_blank(cell) and (names_its_unit(cell) or numbers.number(cell) is None)
        for cell in table.cells(*TIMES)
    )
    spelt_out = any(map(names_its_unit, [*durations, *changeovers.cells.values()]))
    if len(named) <= 1 and not has_clock and not spelt_out:
        return table._replace(units={}), changeovers._replace(unit=None), 1
    unit = table.units.get("processing") or changeovers.unit or 1
    bare = [] if "processing" in table.units else durations
    bare = bare + ([] if changeovers.unit else list(changeovers.cells.values()))
    if any(not names_its_unit(cell) and any(c in "123456789" for c in cell.text) for cell in bare):
        name = {1: "seconds", 60: "minutes", 3600: "hours", 86400: "days"}[unit]
        table.warnings.append(f"durations with no unit were read as {name}; name it in the header")
    return table, changeovers, unit


def _jobs(
    table: Table, ids: list[str], numbers: NumberReader, unit: int
) -> tuple[list[dict[str, Any]], str | None]:
    moments = read_moments(table, TIMES, numbers, unit)
    times = timeline({cell.name: moment for cell, moment in moments.items()})
    jobs = []
    for job, row in zip(ids, table.rows, strict=True):
        fields: dict[str, Any] = {"id": job}
        fields |= {
            time: times.seconds[row[time].name] for time in TIMES if row.get(time) in moments
        }
        if "processing" in row:
            if row["processing"].value == "":
                raise InputError(f"{row['processing'].name}: the processing time is missing")
            fields["processing"] = numbers.duration(
                row["processing"], table.units.get("processing", unit)
            )
        jobs.append(fields)
    if times.origin:
        releases = [job["release"] for job in jobs if "release" in job]
        if not releases:
            raise InputError("the times are clock times, so one job needs a release to begin from")
        jobs = [{"release": min(releases), **job} for job in jobs]
    return jobs, times.origin


def _keys(table: Table, ids: list[str], changeovers: Changeovers) -> list[str]:
    """Each job's name in the changeover table: its id if they are all there, else its family."""
    names = dict.fromkeys(name for pair in changeovers.cells for name in pair)
    families = [row["family"] for row in table.rows if "family" in row]
    if not families or (names.keys() >= set(ids) and any(f.text not in names for f in families)):
        if families:
            table.warnings.append("columns ignored: 'family', since the changeovers are by job")
        cells = [row.get("id", Cell(job, 0, 0)) for job, row in zip(ids, table.rows, strict=True)]
    else:
        cells = families
    folded: dict[str, list[str]] = {}
    for name in names:
        folded.setdefault(name.casefold(), []).append(name)
    keys = []
    for cell in cells:
        matches = [cell.text] if cell.text in names else folded.get(cell.text.casefold(), [])
        if len(matches) != 1:
            kind = "family" if cells is families else "job"
            raise InputError(f"{cell.name}: for the changeovers, {unknown(kind, cell.text, names)}")
        keys += matches
    return keys


def _setup(keys: list[str], changeovers: Changeovers, unit: int) -> list[list[Number | None]]:
    numbers = NumberReader(changeovers.cells.values(), changeovers.separator)

    @functools.cache
    def time(tail: str, head: str) -> Number | None:
        cell = changeovers.cells.get((tail, head))
        if tail == head and (cell is None or is_blank(cell) or keys.count(tail) == 1):
            return 0
        if cell is None or is_blank(cell):
            raise InputError(
                f"{cell.name + ': ' if cell else ''}the time from {shown(tail)} to {shown(head)} "
                "is missing; write 0 for none, or x to forbid it"
            )
        return None if cell.text.casefold() in FORBIDDEN else numbers.duration(cell, unit)

    return [[time(tail, head) for head in keys] for tail in keys]
