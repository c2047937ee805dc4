"""The bytes of a file or a stream, up to a limit."""

import contextlib
import io
import os
from pathlib import Path
from typing import BinaryIO, NamedTuple

from atsptw._model.errors import InputError

MAX_BYTES = 500_000_000
"""Two matrices for the most jobs, at ten characters an entry."""
TOO_LARGE = f"is larger than the limit of {MAX_BYTES // 10**6} MB"

FilePath = str | os.PathLike[str]


class Source(NamedTuple):
    data: bytes
    name: str
    """For messages."""


def load(path: FilePath) -> Source:
    try:
        with Path(path).open("rb") as file:
            return take(file, os.fspath(path))
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be read: {error.strerror}") from None


def take(file: BinaryIO, name: str) -> Source:
    """Read a file or a stream to its end, unless it is too large."""
    size, data = 0, io.BytesIO()
    with contextlib.suppress(OSError):  # A stream need not have a descriptor.
        size = os.fstat(file.fileno()).st_size
    while size <= MAX_BYTES and (chunk := file.read(1 << 20)):
        data.write(chunk)
        size = max(size, data.tell())
    if size > MAX_BYTES:
        raise InputError(f"{name}: {TOO_LARGE}")
    return Source(data.getvalue(), name)
