"""Where a command's answer goes."""

import contextlib
import os
import shutil
import sys
from pathlib import Path

from atsptw._errors import InputError


def check_writable(path: Path | None) -> None:
    """Refuse a hopeless path before the search, not after it."""
    if path is None:
        return
    if path.is_dir():
        raise InputError(f"--output {path}: is a folder")
    if not path.parent.is_dir():
        raise InputError(f"--output {path}: there is no folder {path.parent}")


def emit(text: str, path: Path | None = None) -> None:
    """Write UTF-8 to the file or to standard output, which also gets what the file refuses."""
    data = text.encode(errors="backslashreplace")
    if path is None:
        _print(data)
        return
    try:
        _replace(path, data)
    except OSError as error:
        _print(data)
        raise InputError(f"--output {path}: cannot be written: {error.strerror}") from None


def _print(data: bytes) -> None:
    try:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    except BrokenPipeError:  # The reader has seen enough. Python would flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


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
