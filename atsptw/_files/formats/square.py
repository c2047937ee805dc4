"""A square matrix with nothing around it: a job for each row, with free ends."""

from typing import Any

from atsptw._model.instance import Instance

FORBIDDEN = -1


def instance_of(rows: list[list[Any]]) -> Instance:
    """The ids count from "0"."""
    setup = [[None if time == FORBIDDEN else time for time in row] for row in rows]
    instance = Instance.model_validate({"jobs": [{}] * len(rows), "setup": setup})
    if any(FORBIDDEN in row[:at] + row[at + 1 :] for at, row in enumerate(rows)):
        instance._warnings.append("-1 was read as a changeover that is forbidden")
    return instance
