"""A job list with its changeover table or its coordinates, as an Instance."""

from typing import Any

from atsptw._files.tables import vocabulary as known
from atsptw._files.tables.changeovers import Changeovers, is_for_the_list
from atsptw._files.tables.families import end_state, keys_of, refuse_unused_states
from atsptw._files.tables.layout.headings import is_blank, key_of
from atsptw._files.tables.layout.table import (
    Table,
    find_table,
    predecessors,
    row_ids,
    settle_unread,
)
from atsptw._files.tables.sheets.cells import Cell, Grid
from atsptw._files.tables.values.numbers import NumberReader
from atsptw._files.tables.values.prices import prices_of
from atsptw._files.tables.values.times import TimeReader
from atsptw._files.tables.values.units import Amounts, Units, settle_units, with_unit_of_row
from atsptw._files.tables.values.windows import by_window, joined, limits_by_window
from atsptw._model.coordinates import AXES, parse_speed
from atsptw._model.errors import InputError, located, shown
from atsptw._model.fields import MAX_JOBS, SECONDS
from atsptw._model.instance import Instance
from atsptw._model.moments import timeline
from atsptw._model.table_options import UNIT_NAMES, TableOptions

_Fields = dict[str, Any]


def parse_jobs(
    grids: list[Grid],
    origin: str,
    changeovers: Changeovers | None,
    setup_origin: str,
    options: TableOptions,
) -> tuple[Instance, list[str]]:
    """The instance, and an account of how it was read. With no changeovers, jobs have places."""
    with located(origin):
        table = _table(grids, changeovers, options)
        ids = row_ids(table, MAX_JOBS)
        fields, units = _timed_jobs(table, ids, changeovers, options)
        pairs = zip(ids, predecessors(table, ids), strict=True)
        fields["precedences"] = [(earlier, job) for job, listed in pairs for earlier in listed]
        keys = keys_of(table, ids, changeovers) if changeovers else []
    if changeovers:
        with located(setup_origin):
            _add_changeovers(fields, keys, changeovers, units, options)
        table.warnings += [f"changeovers: {note}" for note in changeovers.warnings]
        unit = changeovers.unit or units.of_bare
        table.remarks.append(
            f"changeovers {changeovers.layout}" + (f", in {UNIT_NAMES[unit]}" if unit else "")
        )
    with located(origin):
        if not changeovers:
            _add_places(fields, table, options)
        instance = Instance.model_validate({k: v for k, v in fields.items() if k != "now"})
    instance._warnings = table.warnings + instance._warnings
    deadline = table.columns.get("deadline")
    instance._may_mean_due = bool(
        deadline and deadline.heading.key == "deadline" and not deadline.is_mapped
    )
    return instance, table.account()


def for_the_jobs(options: TableOptions) -> TableOptions:
    """Without the columns of a changeover list."""
    own = [text for text in options.column if not is_for_the_list(text.rpartition("=")[2])]
    return options.model_copy(update={"column": own})


def _table(grids: list[Grid], changeovers: Changeovers | None, options: TableOptions) -> Table:
    options = for_the_jobs(options)
    table = find_table(grids, known.JOBS, options, changeovers.names if changeovers else ())
    if not changeovers and not any({*axes} <= table.columns.keys() for axes in AXES):
        raise InputError(
            "a table needs --crane for orders, or for jobs --setup or the columns x and y, "
            "or lat and lon"
        )
    for name in ("x", "y", "lat", "lon") if changeovers else ("family",):
        table.columns.pop(name, None)
    if "processing" not in table.columns:
        table.columns.pop("unit", None)
    else:
        cells = with_unit_of_row(table, "processing")
        table.rows = [
            [*row[: cell.column], cell, *row[cell.column + 1 :]]
            for row, cell in zip(table.rows, cells, strict=True)
        ]
    settle_unread(table, known.JOBS, options)
    return table


def _timed_jobs(
    table: Table, ids: list[str], changeovers: Changeovers | None, options: TableOptions
) -> tuple[_Fields, Units]:
    """Numbers stay as they are if all share one unit. Otherwise they become seconds."""
    now = None if options.now is None else Cell(options.now, 0, 0, option="--now")
    tables = by_window(table)
    readers, varying = [TimeReader(each, options, now) for each in tables], limits_by_window(tables)
    units = _units(table, readers, changeovers, options)
    read = [reader.moments(units.factor(None) if units.converts else None) for reader in readers]
    windows = [
        [
            {
                f: (f"{cell.name} ({f}{f' {at + 1}' * bool(at)})", moment)
                for f, (cell, moment) in row.items()
            }
            for row in rows
        ]
        for at, (rows, _) in enumerate(read)
    ]
    moments = dict(pair for rows in windows for row in rows for pair in row.values())
    times = timeline(({"--now": start[1]} if (start := read[0][1]) else {}) | moments, "--now")
    jobs: list[_Fields] = [{"id": job} for job in ids]
    _add_processing(
        jobs,
        table,
        readers[0].numbers,
        units,
        has_limits=any(row.keys() - {"release"} for row in windows[0]),
    )
    _add_pausable(jobs, table)
    setup_unit = changeovers.unit if changeovers else None
    prices = prices_of(table, setup_unit or units.of_bare, units.factor(setup_unit))
    jobs = [
        joined(
            job | own,
            [{f: times.seconds[place] for f, (place, _) in row.items()} for row in rows],
            varying,
        )
        for job, own, *rows in zip(jobs, prices, *windows, strict=True)
    ]
    free = times.seconds.get("--now")
    if times.origin and free is None:
        free = min((job["release"] for job in jobs if "release" in job), default=None)
        if free is None:
            raise InputError("no job has a release, so nothing says when work begins; give --now")
    if free is not None:
        jobs = [job | {"release": max(job.get("release", free), free)} for job in jobs]
    seconds = 1 if units.converts else units.of_bare
    unit = next((name for name in SECONDS if SECONDS[name] == seconds), None)
    if seconds and not times.origin:
        table.remarks.append(f"all times are in {UNIT_NAMES[seconds]}")
    return {"jobs": jobs, "origin": times.origin, "unit": unit, "now": free or 0}, units


def _units(
    table: Table, readers: list[TimeReader], changeovers: Changeovers | None, options: TableOptions
) -> Units:
    reader, groups, is_spelt = readers[0], [], any(each.has_clock() for each in readers)
    if column := table.columns.get("processing"):
        cells = [] if column.heading.style else table.cells("processing")
        groups.append(Amounts("durations", column.heading.unit, cells, reader.numbers))
        is_spelt |= bool(column.heading.style)
    if changeovers:
        cells = [] if changeovers.style else list(changeovers.cells.values())
        groups.append(Amounts("changeovers", changeovers.unit, cells, changeovers.numbers))
        is_spelt |= bool(changeovers.style)
    amounts = [amount for each in readers for amount in each.amounts()]
    for unit in dict.fromkeys(amount.unit for amount in amounts):
        cells = [amount.cell for amount in amounts if amount.unit == unit]
        groups.append(Amounts("times", unit, cells, reader.numbers))
    chosen = options.unit and SECONDS[options.unit]
    units = settle_units(groups, is_spelt, chosen, bool(amounts))
    table.warnings += units.warnings
    return units


def _add_processing(
    jobs: list[_Fields], table: Table, numbers: NumberReader, units: Units, has_limits: bool
) -> None:
    if (column := table.columns.get("processing")) is None:
        if has_limits and any(note.startswith("columns ignored") for note in table.warnings):
            table.warnings.append(
                "no column is the processing time, so jobs take none; "
                '--column "…=processing" names one'
            )
        return
    heading = column.heading
    for job, row in zip(jobs, table.rows, strict=True):
        if (cell := row[heading.cell.column]).value == "":
            raise InputError(f"{cell.name}: the processing time is missing")
        job["processing"] = numbers.duration(cell, units.factor(heading.unit), heading.style)
    for name, field in (("window", "start window"), ("due", "deadline")):
        window = table.columns.get(name)
        is_open = window and (
            name == "window" or window.heading.key.removesuffix("1") in known.WINDOW_ENDS
        )
        if window and is_open and not (window.is_mapped and name == "due"):
            label = (window.clock or window.heading).label
            table.warnings.append(
                f"jobs have to finish within {shown(label)}; if they need only start by then, "
                f'give --column "{label}={field}"'
            )


def _add_pausable(jobs: list[_Fields], table: Table) -> None:
    for job, row in zip(jobs, table.rows, strict=True):
        if (cell := table.at(row, "pausable")) and not is_blank(cell):
            if key_of(cell.text) not in known.YES | known.NO:
                raise cell.error("should be yes or no")
            job["pausable"] = key_of(cell.text) in known.YES


def _add_changeovers(
    fields: _Fields, keys: list[str], changeovers: Changeovers, units: Units, options: TableOptions
) -> None:
    """A state that the machine is in before or after is a job that takes no time."""
    jobs, places = fields["jobs"], {}
    ids = [job["id"] for job in jobs]
    for end, name in (("start", options.start), ("end", options.end)):
        if name is None or name in ids:
            fields[end] = name
            continue
        key = end_state(end, name, ids, changeovers)
        fields[end] = f"({end}: {key})"
        places[end] = len(jobs)
        jobs.append({"id": fields[end], "release": fields["now"]})
        keys.append(key)
    refuse_unused_states(changeovers, keys, options)
    unit = units.factor(changeovers.unit)
    fields["setup"] = changeovers.matrix(keys, unit, places.get("start"), places.get("end"))


def _add_places(fields: _Fields, table: Table, options: TableOptions) -> None:
    axes = next(axes for axes in AXES if {*axes} <= table.columns.keys())
    numbers = NumberReader(table.cells(*axes), table.header.grid.separator)
    for job, row in zip(fields["jobs"], table.rows, strict=True):
        for axis in axes:
            cell = row[table.columns[axis].heading.cell.column]
            job[axis] = None if is_blank(cell) else numbers.number(cell)
            if job[axis] is None:
                raise cell.error("should be a coordinate")
    if options.speed is None:
        raise InputError(
            "jobs with coordinates need --speed; 1 makes the times equal the distances"
        )
    speed, is_spelt = parse_speed(options.speed)
    fields["speed"] = options.speed if is_spelt else speed
    is_metric, unit = is_spelt or axes != AXES[0], UNIT_NAMES[SECONDS[fields["unit"] or "s"]]
    if not is_spelt and (is_metric or fields["unit"]):
        pace = f"{'metres' if is_metric else 'distance'} per {'second' if is_metric else unit[:-1]}"
        table.warnings.append(f'--speed was read as {pace}; it may name a unit, as in "30 km/h"')
    if is_metric and fields["unit"] is None and table.columns.keys() - {"id", *axes}:
        table.warnings.append("times with no unit were read as seconds; name it with --unit")
    fields |= {"start": options.start, "end": options.end}
