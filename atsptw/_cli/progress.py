"""Notices and the live progress line, on standard error."""

import contextlib
import logging
import sys
from collections.abc import Callable, Iterator

from atsptw._result import Progress


@contextlib.contextmanager
def progress_line(quiet: bool) -> Iterator[Callable[[Progress], None] | None]:
    """Yields what to pass as `on_progress`. Only a terminal gets the line."""
    if quiet or not sys.stderr.isatty():
        if not quiet:
            show_notices()
        yield None
        return

    from rich import console, progress  # Here, so that a run in a pipe starts sooner.

    with progress.Progress(
        progress.SpinnerColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}"),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as display:
        show_notices()  # By now, what is written to sys.stderr appears above the line.
        task = display.add_task("starting")
        yield lambda state: display.update(task, description=describe(state))


def describe(state: Progress) -> str:
    best = "none yet" if state.objective is None else state.objective
    gap = "" if state.gap is None else f"  gap {state.gap:.2%}"
    return f"best {best}  bound {state.bound}{gap}"


def show_notices() -> None:
    logger = logging.getLogger("atsptw")
    logger.addHandler(logging.StreamHandler(sys.stderr))
    logger.setLevel(logging.INFO)
