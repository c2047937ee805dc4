"""pandas DataFrames as jobs and matrices, recognised without importing pandas."""

import contextlib
import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

from atsptw._model.errors import shown, unknown
from atsptw._model.moments import parse
from atsptw._model.python_times import Stamp


def is_frame(value: object) -> bool:
    return all(hasattr(value, name) for name in ("columns", "index", "iloc", "isna"))


def has_own_index(frame: Any) -> bool:
    """Unnamed whole numbers only count the rows."""
    return frame.index.name is not None or frame.index.dtype.kind not in "iu"


def without_frames(fields: Mapping[str, Any]) -> dict[str, Any]:
    """An instance's fields with lists in place of DataFrames. A matrix is matched by its labels."""
    fields = dict(fields)
    jobs = _records(fields["jobs"]) if is_frame(fields.get("jobs")) else fields.get("jobs")
    if not (isinstance(jobs, Sequence) and any(is_frame(fields.get(m)) for m in ("setup", "cost"))):
        return fields | ({} if jobs is None else {"jobs": jobs})
    try:
        fields["jobs"] = jobs = [dict(job) for job in jobs]
    except (TypeError, ValueError):
        raise ValueError("jobs: should be a list of jobs, or a DataFrame") from None
    families = [job.pop("family", None) for job in jobs]
    for name in filter(lambda name: is_frame(fields.get(name)), ("setup", "cost")):
        frame = fields[name]
        if (
            all(job.get("id") is None for job in jobs)
            and len(jobs) == len(frame)
            and not any(families)
        ):
            for job, label in zip(jobs, _labels(frame)[0], strict=True):
                job["id"] = label
        keys = [
            _label(job.get("id") if family is None else family)
            for job, family in zip(jobs, families, strict=True)
        ]
        fields[name] = _matrix(frame, keys, name)
    return fields


def _records(frame: Any) -> list[dict[str, Any]]:
    """A missing value leaves the field at its default, which for a limit is none."""
    names = [str(name).strip().lower() for name in frame.columns]
    if len({*names}) < len(names):
        raise ValueError("jobs: has two columns of one name")
    columns = {name: frame.iloc[:, at] for at, name in enumerate(names)}
    if "id" not in columns and has_own_index(frame):
        columns["id"] = frame.index.to_series()
    records: list[dict[str, Any]] = [{} for _ in range(len(frame))]
    for name, column in columns.items():
        values = {
            row: value
            for row, (value, is_missing) in enumerate(zip(column, column.isna(), strict=True))
            if not is_missing
        }
        if name in ("id", "processing") and len(values) < len(records):
            raise ValueError(f"jobs[{min({*range(len(records))} - {*values})}].{name}: is missing")
        are_days = all(
            isinstance(v, dt.datetime) and v.time() == dt.time() and not v.tzinfo
            for v in values.values()
        )
        for row, value in values.items():
            if name in ("release", "deadline", "due"):
                value = value.date() if are_days else _time(value)
            records[row][name] = _label(value) if name in ("id", "family") else value
    return records


def _time(value: object) -> object:
    """Text such as 08:30, as a CSV file leaves it."""
    with contextlib.suppress(ValueError):
        if isinstance(value, str):
            moment = parse(value)
            is_day = isinstance(moment, dt.datetime) and len(value) <= 10
            return moment.date() if isinstance(moment, dt.datetime) and is_day else Stamp(value)
    return value


def _label(value: object) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _labels(frame: Any) -> tuple[list[str], list[str]]:
    """Where only one side has names, the other has the same."""
    rows, columns = [*map(_label, frame.index)], [*map(_label, frame.columns)]
    counting = [*map(str, range(len(rows)))]
    if len(rows) == len(columns) and {*rows} != {*columns}:
        return (columns if rows == counting else rows), (rows if columns == counting else columns)
    return rows, columns


def _matrix(frame: Any, keys: list[str], name: str) -> Any:
    rows, columns = _labels(frame)
    is_unnamed = rows == columns == [*map(str, range(len(rows)))]
    if is_unnamed and not {*keys} <= {*rows}:
        return frame.to_numpy()
    places = []
    for side, labels in (("row", rows), ("column", columns)):
        place = {label: at for at, label in enumerate(labels)}
        if len(place) < len(labels):
            twice = next(label for at, label in enumerate(labels) if place[label] != at)
            raise ValueError(f"{name}: has two {side}s called {shown(twice)}")
        for key in keys:
            if key not in place:
                raise ValueError(f"{name}: {unknown(side, key, labels)}")
        places.append([place[key] for key in keys])
    return frame.to_numpy()[places[0]][:, places[1]]
