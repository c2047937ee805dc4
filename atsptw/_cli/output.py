"""Where a command's answer goes."""

import contextlib
import os
import shutil
import sys
from pathlib import Path
from typing import Literal

from atsptw._files.formats.json_files import dump
from atsptw._model.display import as_csv, printable
from atsptw._model.errors import InputError
from atsptw._model.result import Result

Format = Literal["json", "table", "csv"]


def check_writable(path: Path | None) -> None:
    """Refuse a hopeless path before the search, not after it."""
    if path is None:
        return
    if path.is_dir():
        raise InputError(f"{path}: is a folder")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")


def formatted(result: Result, format_: Format | None, path: Path | None) -> str:
    if format_ == "table":
        return f"{result}\n"
    if format_ == "json" or not (format_ or (path and path.suffix.lower() == ".csv")):
        return dump(result.model_dump())
    # The table has no place for these. The byte-order mark tells a spreadsheet that it is UTF-8.
    warn([*result.warnings, *[f"the status is {result.status}"] * (result.status != "optimal")])
    return "\ufeff" * bool(path) + as_csv(result.model_dump())


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"atsptw: warning: {printable(warning)}", file=sys.stderr)


def emit(text: str, path: Path | None = None) -> None:
    """Write UTF-8 to the file or to standard output, which also gets what the file refuses."""
    data = encoded(text)
    if path is None:
        print_bytes(data)
        return
    try:
        save(data, path)
    except InputError:
        print_bytes(data)
        raise


def save(data: bytes, path: Path) -> None:
    try:
        _replace(path, data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def encoded(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def print_bytes(data: bytes) -> bool:
    """Returns whether anyone still reads."""
    try:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    except BrokenPipeError:  # The reader has seen enough. Python would flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return False
    return True


def _replace(path: Path, data: bytes) -> None:
    """Write a file whole or not at all."""
    if path.exists() and not path.is_file():  # A device or a pipe must stay what it is.
        path.write_bytes(data)
        return
    path = path.resolve()
    draft = path.with_name(f".atsptw-{os.getpid()}.tmp")
    try:
        draft.write_bytes(data)
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
