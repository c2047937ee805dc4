"""Read a problem or a sequence. A format is recognised by its content, never by its extension."""

import re
from typing import Any

from pydantic import BaseModel

from atsptw._files.formats import json_files, tsplib, tsptw
from atsptw._files.sources import FilePath, Source, load
from atsptw._files.tables.changeovers import parse_changeovers
from atsptw._files.tables.columns import ID, find_table
from atsptw._files.tables.grid import is_workbook, read_grids
from atsptw._files.tables.jobs import parse_jobs
from atsptw._files.tables.orders import parse_orders
from atsptw._files.text import decode
from atsptw._model.crane.plan import CranePlan
from atsptw._model.display import FORMULA_SIGNS
from atsptw._model.errors import InputError, located, unknown
from atsptw._model.fields import MAX_JOBS
from atsptw._model.instance import Instance
from atsptw._model.result import Result
from atsptw._model.view import Problem

Companion = CranePlan | Source | None
"""What a table needs beside it: a crane for orders, or the changeover table for jobs."""


def read(
    path: FilePath, *, crane: FilePath | CranePlan | None = None, setup: FilePath | None = None
) -> Problem:
    """Read an instance, a crane plan, or a table in CSV or XLSX. Raises `InputError`.

    Args:
        crane: For a table of orders: a crane plan without moves, or its file.
        setup: For a table of jobs: the file of the changeover table.
    """
    return parse_problem(load(path), load_companion(crane, setup))


def schema(name: str) -> dict[str, Any]:
    """The JSON Schema of `instance`, `result` or `crane`."""
    if name not in SCHEMAS:
        raise InputError(unknown("schema", name, SCHEMAS))
    return SCHEMAS[name].model_json_schema()


def load_companion(crane: FilePath | CranePlan | None, setup: FilePath | None) -> Companion:
    if crane is not None and setup is not None:
        raise InputError("give either a crane or a changeover table, not both")
    if crane is None:
        return None if setup is None else load(setup)
    plan = crane if isinstance(crane, CranePlan) else read(crane)
    if not isinstance(plan, CranePlan) or plan.moves:
        raise InputError("crane: should be a crane plan without moves")
    return plan


def parse_problem(source: Source, companion: Companion = None) -> Problem:
    if isinstance(companion, CranePlan):
        with located(source.name):
            return parse_orders(source.data, companion)
    if companion is not None:
        with located(companion.name):
            changeovers = parse_changeovers(companion.data)
        return parse_jobs(*source, changeovers, companion.name)
    with located(source.name):
        if is_workbook(source.data):
            raise InputError("is a workbook, which needs --crane for orders or --setup for jobs")
        text = decode(source.data)
        if _is_json(text):
            return json_files.parse_problem(text)
        return (tsplib if tsplib.is_tsplib(text) else tsptw).parse_instance(text)


def parse_sequence(source: Source) -> list[str]:
    """From a saved result, as JSON or as a table."""
    with located(source.name):
        if not is_workbook(source.data) and _is_json(text := decode(source.data)):
            return json_files.parse_sequence(text)
        table = find_table(read_grids(source.data), {"id": ID}, MAX_JOBS + 1)
        ids = [cell.text for cell in table.cells("id")]
        return [job.removeprefix("'") if job[1:].startswith(FORMULA_SIGNS) else job for job in ids]


def _is_json(text: str) -> bool:
    return re.match(r"\s*[{[]", text) is not None


SCHEMAS: dict[str, type[BaseModel]] = {"instance": Instance, "result": Result, "crane": CranePlan}
