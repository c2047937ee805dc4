"""The bytes of a file or a stream, up to a limit."""

import contextlib
import gzip
import io
import os
import zlib
from pathlib import Path
from typing import BinaryIO, NamedTuple, cast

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
        raise _unreadable(os.fspath(path), error) from None


def take(file: BinaryIO, name: str, is_unpacked: bool = False) -> Source:
    """Read a file or a stream to its end and unpack gzip, unless either is too large."""
    size, data = 0, io.BytesIO()
    with contextlib.suppress(OSError):  # A stream need not have a descriptor.
        size = os.fstat(file.fileno()).st_size
    try:
        while size <= MAX_BYTES and (chunk := file.read(1 << 20)):
            data.write(chunk)
            size = max(size, data.tell())
    except OSError as error:
        raise _unreadable(name, error) from None
    if size > MAX_BYTES:
        raise InputError(f"{name}: {TOO_LARGE}" + " once it is unpacked" * is_unpacked)
    if bytes(data.getbuffer()[:2]) != b"\x1f\x8b":
        return Source(data.getvalue(), name)
    if is_unpacked:
        raise InputError(f"{name}: is packed twice")
    data.seek(0)
    try:
        return take(cast(BinaryIO, gzip.GzipFile(fileobj=data)), name, is_unpacked=True)
    except (EOFError, zlib.error) as error:
        raise InputError(f"{name}: is a damaged gzip file: {error}") from None


def _unreadable(name: str, error: OSError) -> InputError:
    return InputError(f"{name}: cannot be read: {error.strerror or error}")
