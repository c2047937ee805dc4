"""The files in which numba keeps a kernel's machine code.

numba watches only the kernel's own source file, and reuses its file names, so a change in a callee
or a failed write would leave old code in use. It names the files after the function, though. With a
digest in that name, each version has files of its own.
"""

import contextlib
import functools
import hashlib
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba

_IMPORT = re.compile(rb"^from (atsptw[\w.]*) import", re.MULTILINE)


class Shelf:
    """The place of one kernel's files. Making it renames the function."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.name = f"{function.__module__}.{function.__name__}"
        self.folder: Path | None = None
        self._stem = f"{function.__module__.rpartition('.')[2]}.{function.__name__}."
        self._source = _source_digest(function.__module__).hex()[:16]
        self._version = f"{self._source}.{_machine_digest()}"
        function.__qualname__ = f"{function.__name__}.{self._version}"

    def open(self, folder: str) -> None:
        self.folder = Path(folder)

    def versions_kept(self) -> int:
        """One for each combination of argument types."""
        indexed = bool(self._files(f"{self._version}-*.nbi"))
        return indexed * len(self._files(f"{self._version}-*.nbc"))

    def discard(self) -> None:
        _delete(self._files(f"{self._version}-*.nb[ic]"))

    def discard_stale(self) -> None:
        """Those of other sources. Other machines that share the folder keep theirs."""
        _delete([file for file in self._files("*.nb[ic]") if self._source not in file.name])

    def _files(self, pattern: str) -> list[Path]:
        with contextlib.suppress(OSError):
            return list(self.folder.glob(self._stem + pattern)) if self.folder else []
        return []


def _delete(files: list[Path]) -> None:
    for file in files:
        with contextlib.suppress(OSError):
            file.unlink()


@functools.cache
def _source_digest(module: str) -> bytes:
    """A hash of a module and of all that it imports from this package, however indirectly."""
    path = Path(__file__).parents[2].joinpath(*module.split("."))
    source = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
    imported = [_source_digest(name.decode()) for name in _IMPORT.findall(source)]
    return hashlib.sha256(b"".join([source, *imported])).digest()


@functools.cache
def _machine_digest() -> str:
    features = ""
    with contextlib.suppress(RuntimeError):  # LLVM cannot tell them on every system.
        features = llvmlite.binding.get_host_cpu_features().flatten()
    chosen = (numba.config.CPU_NAME, numba.config.CPU_FEATURES)
    host = (llvmlite.binding.get_host_cpu_name(), features)
    facts = (numba.__version__, sys.version_info[:2], chosen, host)
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:8]
