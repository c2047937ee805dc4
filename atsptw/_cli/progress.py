"""Notices and live progress, on standard error. Only a terminal gets the progress."""

import contextlib
import logging
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from atsptw._model.result import Progress
from atsptw._solving.compiling import compile

if TYPE_CHECKING:
    import rich.progress


@contextlib.contextmanager
def progress_line(quiet: bool) -> Iterator[Callable[[Progress], None] | None]:
    """Yields what to pass as `on_progress`."""
    if quiet or not sys.stderr.isatty():
        if not quiet:
            show_notices()
        yield None
        return
    with _display(with_bar=False) as display:
        show_notices()  # By now, what is written to sys.stderr appears above the line.
        task = display.add_task("starting")
        yield lambda state: display.update(task, description=describe(state))


@contextlib.contextmanager
def progress_bar(files: int | None, quiet: bool) -> Iterator[Callable[[float, Counter[str]], None]]:
    """Yields what to call with each answer's share of a file, and the statuses so far."""
    if quiet or not sys.stderr.isatty():
        yield lambda *_: None
        return
    with _display(with_bar=True) as display:
        task = display.add_task("starting", total=files)

        def advance(share: float, statuses: Counter[str]) -> None:
            counts = ", ".join(f"{count} {status}" for status, count in statuses.items())
            display.update(task, advance=share, description=counts)

        yield advance


@contextlib.contextmanager
def progress_count(what: str, quiet: bool) -> Iterator[Callable[[int, int], None] | None]:
    """Yields what to call with the steps that are done, and the number of all."""
    if quiet or not sys.stderr.isatty():
        if not quiet:
            show_notices()
        yield None
        return
    with _display(with_bar=True) as display:
        show_notices()
        task = display.add_task(what, total=None)
        yield lambda done, of: display.update(task, completed=done, total=of)


def compile_all(quiet: bool) -> Path:
    """With a bar on a terminal, and elsewhere a line for each part."""

    def print_line(done: int, parts: int) -> None:
        print(f"Compiling the solver: {done} of {parts} parts done", file=sys.stderr)

    if quiet or not sys.stderr.isatty():
        return compile(on_progress=None if quiet else print_line)
    with progress_count("compiling the solver", quiet) as on_progress:
        return compile(on_progress=on_progress)


def _display(with_bar: bool) -> "rich.progress.Progress":
    from rich import console, progress  # Here, so that a run in a pipe starts sooner.

    return progress.Progress(
        progress.BarColumn() if with_bar else progress.SpinnerColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}"),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )


def describe(state: Progress) -> str:
    best = "none yet" if state.objective is None else state.objective
    gap = "" if state.gap is None else f"  gap {state.gap:.2%}"
    return f"best {best}  bound {state.bound}{gap}"


def show_notices() -> None:
    logger = logging.getLogger("atsptw")
    logger.addHandler(logging.StreamHandler(sys.stderr))
    logger.setLevel(logging.INFO)
