"""Where a command's answer goes."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from atsptw._cli.streams import check_standard_output, print_bytes, prints_to_terminal
from atsptw._files.formats.json_files import dump
from atsptw._files.saving import check_writable, save
from atsptw._files.tables.schedules import as_csv, as_workbook
from atsptw._files.tables.sheets.workbook import spreadsheet_library
from atsptw._model.display import compromises, printable
from atsptw._model.errors import InputError
from atsptw._model.result import Result

Format = Literal["json", "table", "csv"]


def check_output(path: Path | None, takes_workbook: bool = False) -> None:
    """Refuse a hopeless place before the search, not after it."""
    if path is None:
        check_standard_output()
    elif _has_suffix(path, ".xlsx"):
        if not takes_workbook:
            raise InputError(f"{path}: only `solve` writes a workbook, and with no --format")
        spreadsheet_library("writing a workbook")
    check_writable(path)


def emit_result(
    result: Result, account: list[str], format_: Format | None, path: Path | None
) -> None:
    fields = result.model_dump()
    if path and _has_suffix(path, ".xlsx"):
        with _printing_on_failure(dump(fields)):
            save(as_workbook(fields), path)
    elif format_ == "table":
        emit("".join(f"{line}\n" for line in (result, *map(printable, account))), path)
    elif format_ == "csv" or (format_ is None and _has_suffix(path, ".csv")):
        # The table has no place for these. The byte-order mark tells a spreadsheet of UTF-8.
        warn([*result.warnings, *[f"the status is {result.status}"] * (result.status != "optimal")])
        warn([*compromises(fields)])
        is_shown = path is None and prints_to_terminal()
        emit("\ufeff" * bool(path) + as_csv(fields, printable if is_shown else str), path)
    else:
        emit(dump(fields), path)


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


def _has_suffix(path: Path | None, suffix: str) -> bool:
    return path is not None and path.suffix.lower() == suffix
