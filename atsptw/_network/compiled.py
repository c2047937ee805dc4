"""How hot loops are compiled and cached, and how much time that takes."""

import functools
import hashlib
import logging
import re
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Words = NDArray[np.uint64]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_IMPORT = re.compile(rb"^from (atsptw[\w.]*) import", re.MULTILINE)
_logger = logging.getLogger("atsptw")


def kernel(function: _Function) -> _Function:
    """Compile a function on first use. It may allocate, and it releases the GIL."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    try:
        compiled.enable_caching()
    except RuntimeError:  # No folder is writable, so each process compiles for itself.
        return cast(_Function, compiled)
    # numba watches only the kernel's own file, and would miss a change in what the kernel calls.
    compiled._cache._cache_file._source_stamp = _source_digest(function.__module__)
    return cast(_Function, compiled)


def inlined(function: _Function) -> _Function:
    """Mark a helper that becomes part of each kernel that calls it.

    It may not allocate or return an array. In exchange it counts no references, which would
    otherwise cost more than the work of a small function.
    """
    register = register_jitable(_nrt=False, forceinline=True, error_model="numpy")
    return cast(_Function, register(function))


@functools.cache
def _source_digest(module: str) -> bytes:
    """A hash of a module and of all that it imports from this package, however indirectly."""
    path = Path(__file__).parents[2].joinpath(*module.split("."))
    source = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
    imported = [_source_digest(name.decode()) for name in _IMPORT.findall(source)]
    return hashlib.sha256(b"".join([source, *imported])).digest()


class _WorkClock(event.Listener):  # type: ignore[misc]
    """A clock that stands still while any thread compiles or loads a kernel."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._stopped_at = 0.0
        self._lost = 0.0

    def __call__(self) -> float:
        with self._lock:
            return (self._stopped_at if self._depth else time.perf_counter()) - self._lost

    def on_start(self, _: event.Event) -> None:
        with self._lock:
            if self._depth == 0:
                self._stopped_at = time.perf_counter()
            self._depth += 1

    def on_end(self, _: event.Event) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._lost += time.perf_counter() - self._stopped_at


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Explains, once, why a first run is slow."""

    _given = False

    def on_start(self, happening: event.Event) -> None:
        module = happening.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("atsptw.") and not self._given:
            self._given = True
            _logger.info(
                "Compiling the solver for this machine. "
                "This happens once and does not count against the time limit."
            )

    def on_end(self, _: event.Event) -> None:
        pass


work_clock = _WorkClock()
event.register("numba:compiler_lock", work_clock)
event.register("numba:compile", _CompileNotice())
