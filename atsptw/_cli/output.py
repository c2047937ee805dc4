"""Where a command's answer goes."""

import contextlib
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal

from atsptw._cli.streams import check_standard_output, print_bytes, prints_to_terminal
from atsptw._files.formats.json_files import dump
from atsptw._files.plans.csv_file import as_csv
from atsptw._files.plans.handover import Handover, handover_of
from atsptw._files.plans.page import as_page
from atsptw._files.plans.replacing import can_hold_all, holds_all
from atsptw._files.plans.report import as_report
from atsptw._files.plans.workbook import as_workbook
from atsptw._files.reading import Parsed
from atsptw._files.saving import check_writable, is_plain_file, save
from atsptw._files.tables.sheets.workbook import spreadsheet_library
from atsptw._model.crane.simulation import Simulation
from atsptw._model.display import (
    Fields,
    as_text,
    compromises,
    measure_text,
    printable,
    rows_of,
    summary_of,
    table_lines,
)
from atsptw._model.errors import InputError
from atsptw._model.replanning import is_a_state
from atsptw._model.result import Result, Verdict, shown_order

Format = Literal["json", "table", "csv"]


def is_a_plan(path: Path | None) -> bool:
    return has_suffix(path, ".xlsx", ".html", ".htm")


def check_output(
    path: Path | None, inputs: Iterable[str | Path] = (), *, takes_plan: bool = False
) -> None:
    """Refuse a hopeless place, or one of the inputs, before the search and not after it."""
    if path is None:
        check_standard_output()
    elif has_suffix(path, ".xlsx"):
        if not takes_plan:
            raise InputError(
                f"{path}: only `solve`, `check` and `batch` write a workbook, and with no --format"
            )
        spreadsheet_library("writing a workbook")
    check_writable(path)
    if _is_among(path, inputs):
        raise _lost(path)


def replaces_its_table(
    path: Path | None, format_: Format | None, file: str, data: bytes, parsed: Parsed
) -> bool:
    """Refuses unless the plan has room for all that the file holds."""
    if not _is_among(path, [file]):
        return False
    is_workbook = has_suffix(path, ".xlsx")
    has_rows = is_workbook or _is_csv(format_, path)
    if not (has_rows and parsed.table and can_hold_all(parsed.table, data, is_workbook)):
        raise _lost(path)
    return True


def refuse_to_lose_rows(path: Path | None, parsed: Parsed, result: Result) -> None:
    """Only the search tells which rows are planned. Its result is printed, so as not to be lost."""
    handover = handover_for("", parsed, result)
    with _printing_on_failure(dump(result.model_dump())):
        if not (parsed.table and holds_all(handover, parsed.table, has_suffix(path, ".xlsx"))):
            raise _lost(path)


def _is_among(path: Path | None, inputs: Iterable[str | Path]) -> bool:
    files = (file for file in map(Path, inputs) if file.is_file())
    return path is not None and is_plain_file(path) and any(map(path.samefile, files))


def _lost(path: Path | None) -> InputError:
    return InputError(
        f"--output: {path} is also read, and some of it would be lost; name another file"
    )


def _is_csv(format_: Format | None, path: Path | None) -> bool:
    return format_ == "csv" or (format_ is None and has_suffix(path, ".csv"))


def handover_for(
    title: str, parsed: Parsed, result: Result, for_programs: bool = False
) -> Handover:
    details = [*summary_of(result.model_dump(), for_programs=for_programs), *parsed.account()]
    return handover_of(title, *parsed, shown_order(result), details, result.changes)


def notices_of(result: Result) -> list[str]:
    meanings = {
        "feasible": "the plan keeps every rule, but there may be a better one",
        "unknown": "no plan that is on time was found within the limit",
        "infeasible": result.conflict.message if result.conflict else "",
    }
    status = result.status
    verdict = [] if status == "optimal" else [f"the status is {status}: {meanings[status]}"]
    return [*result.warnings, *verdict, *compromises(result.model_dump())]


def emit_result(
    title: str,
    parsed: Parsed,
    result: Result,
    format_: Format | None,
    path: Path | None,
    quiet: bool,
) -> None:
    fields = result.model_dump()
    is_csv = _is_csv(format_, path)
    if is_csv or (path and not quiet):  # Nobody may look for these in the file.
        warn(notices_of(result))
    if format_ is None and path and is_a_plan(path):
        with _printing_on_failure(dump(fields)):
            _save_plan(fields, handover_for(title, parsed, result, has_suffix(path, ".xlsx")), path)
    elif format_ == "table":
        summary = handover_for(title, parsed, result).summary
        lines = [as_text(fields, summary), *map(printable, parsed.account())]
        emit("".join(f"{line}\n" for line in lines), path)
    elif is_csv:
        own = handover_for(title, parsed, result) if parsed.table else None
        is_shown = path is None and prints_to_terminal()
        # The byte-order mark tells a spreadsheet of UTF-8.
        emit(("\ufeff" if path else "") + as_csv(fields, own, printable if is_shown else str), path)
    else:
        emit(dump(fields), path)


def emit_verdict(
    title: str,
    parsed: Parsed,
    sequence: list[str],
    verdict: Verdict,
    as_table: bool,
    path: Path | None,
) -> None:
    if not (as_table or is_a_plan(path)):
        emit(dump(verdict.model_dump()), path)
        return
    lines = [f"breaks a rule: {violation.message}" for violation in verdict.violations]
    if any(is_a_state(each.job) for each in verdict.violations if each.rule == "unknown-job"):
        lines.append("give the same --start and --end as for the plan")
    handover = handover_of(title, *parsed, sequence, [])
    fields = verdict.model_dump() | {"fallback": None, "conflict": None, "unit": handover.unit}
    if not lines:
        name, value = parsed.problem.objective, verdict.objective or 0
        amount = value if handover.view.plan else measure_text(fields, name, value)
        lines = [f"keeps every rule: {name} {amount}"]
    handover.details = [*lines, *parsed.account()]
    if path and not as_table:
        _save_plan(fields, handover, path)
        warn([] if verdict else lines)
    else:
        lines = [*table_lines(fields), *map(printable, filter(None, [*lines, handover.summary]))]
        emit("".join(f"{line}\n" for line in lines), path)


def emit_simulation(
    title: str,
    simulation: Simulation,
    account: list[str],
    format_: Format | None,
    path: Path | None,
) -> None:
    if format_ == "table":
        emit("".join(f"{line}\n" for line in (simulation, *map(printable, account))), path)
    elif format_ is None and has_suffix(path, ".html", ".htm"):
        emit(as_report(title, simulation, account), path)
    else:
        emit(dump(simulation.model_dump()), path)


def _save_plan(fields: Fields, handover: Handover, path: Path) -> None:
    is_workbook = has_suffix(path, ".xlsx")
    save(
        as_workbook(rows_of(fields), handover) if is_workbook else encoded(as_page([handover])),
        path,
    )


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"atsptw: warning: {printable(warning)}", file=sys.stderr)


def emit(text: str, path: Path | None = None) -> None:
    """Write UTF-8 to the file or to standard output, which also gets what the file refuses."""
    if path is None:
        print_bytes(encoded(text))
        return
    with _printing_on_failure(text):
        save(encoded(text), path)


def encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


@contextlib.contextmanager
def _printing_on_failure(text: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        with contextlib.suppress(InputError):
            print_bytes(encoded(text))
        raise


def has_suffix(path: Path | None, *suffixes: str) -> bool:
    return path is not None and path.suffix.lower() in suffixes
