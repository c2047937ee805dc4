"""Write a file whole or not at all."""

import contextlib
import errno
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from atsptw._model.errors import InputError

MAX_LINKS = 40
_DESCRIPTORS = re.compile(r"/dev/fd|/proc/\d+(/task/\d+)?/fd")


def check_writable(path: Path | None) -> None:
    """Refuse a hopeless path before the search, not after it."""
    if path is None:
        return
    with _writing(path):
        if path.is_dir():
            raise InputError(f"{path}: is a folder")
        if not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}")
        # Renaming asks only the folder's leave, and the superuser needs none.
        if is_plain_file(path) and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
            raise InputError(f"{path}: is read-only")


def is_plain_file(path: Path) -> bool:
    """Not a device, a pipe, or a name such as /dev/stdout for a file that is open already."""
    return path.is_file() and _descriptor(path) is None


def save(data: bytes, path: Path) -> None:
    check_writable(path)
    with _writing(path):
        if (descriptor := _descriptor(path)) is not None:  # Opening it anew would empty it.
            with open(descriptor, "wb", closefd=False) as stream:
                stream.write(data)
        elif path.exists() and not path.is_file():  # A device or a pipe must stay what it is.
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _descriptor(path: Path) -> int | None:
    for _ in range(MAX_LINKS):
        if path.name.isdecimal() and _DESCRIPTORS.fullmatch(os.path.realpath(path.parent)):
            return int(path.name)
        if not path.is_symlink():
            return None
        path = path.parent / path.readlink()
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".atsptw-{secrets.token_hex(8)}.tmp")
    try:
        draft.write_bytes(data)
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
