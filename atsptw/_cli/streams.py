"""Standard streams that are closed, full or no longer read."""

import contextlib
import errno
import io
import os
import sys
from typing import Any, BinaryIO

from atsptw._model.errors import InputError


class _Forgiving(io.FileIO):
    def write(self, data: Any) -> int:
        with contextlib.suppress(OSError):
            return super().write(data) or 0
        return len(data)


def harden() -> None:
    """A notice that cannot be written must not cost the answer."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:  # Or the next file that is opened would get this number, and the notices.
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)
    if sys.stderr is None or not sys.stderr.isatty():
        raw = _Forgiving(2, "w", closefd=False)
        encoding = getattr(sys.stderr, "encoding", "utf-8")
        sys.stderr = io.TextIOWrapper(raw, encoding, "backslashreplace", write_through=True)


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise InputError("standard input: is closed")
    return sys.stdin.buffer


def check_standard_output() -> None:
    if sys.stdout is None:
        raise InputError("standard output: is closed; name a file with --output")


def prints_to_terminal() -> bool:
    return sys.stdout is not None and sys.stdout.isatty()


def print_bytes(data: bytes) -> bool:
    """Returns whether anyone still reads."""
    check_standard_output()
    try:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
    except OSError as error:
        drop_standard_output()
        # Windows tells of a closed pipe by EINVAL.
        if error.errno == errno.EPIPE or (error.errno == errno.EINVAL and sys.platform == "win32"):
            return False
        raise InputError(f"standard output: cannot be written: {error.strerror}") from None
    return True


def drop_standard_output() -> None:
    """Or Python would try again at exit, and print a traceback."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
