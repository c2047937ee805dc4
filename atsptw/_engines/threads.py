"""Share threads among engines that work in steps."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from atsptw._engines.search import Search

Steps = Iterator[float]
"""Each step yields its effort: about its seconds, but worked out from counts and not from a clock.

So on one thread, the engines take their turns in the same order in every run.
"""


@dataclass(eq=False)
class Task:
    steps: Steps
    share: Callable[[], float]
    """Its claim on the threads, relative to the others. Zero while it has nothing to do."""
    is_last: bool = False
    """Whether the search ends with it."""
    is_heuristic: bool = False
    spent: float = 0.0
    """Effort divided by share. The task that has spent least goes next."""


def run_tasks(search: Search, tasks: list[Task]) -> None:
    """Work until the search stops, or no task has anything left to do."""
    scheduler = _Scheduler(search, tasks)
    extra_threads = min(search.options.threads, len(tasks)) - 1
    with ThreadPoolExecutor(max(extra_threads, 1), "atsptw") as executor:
        others = [executor.submit(scheduler.work) for _ in range(extra_threads)]
        scheduler.work()
    for other in others:
        other.result()


class _Scheduler:
    def __init__(self, search: Search, tasks: list[Task]) -> None:
        self._search = search
        self._idle = list(tasks)
        self._busy: list[Task] = []
        self._change = threading.Condition()

    def work(self) -> None:
        try:
            while task := self._claim():
                share = task.share()
                effort = next(task.steps, None)
                with self._change:
                    self._busy.remove(task)
                    if effort is not None:
                        task.spent += effort / max(share, 1e-3)
                        self._idle.append(task)
                    elif task.is_last:
                        return
                    self._change.notify_all()
        finally:
            self._search.stop()
            with self._change:
                self._change.notify_all()

    def _claim(self) -> Task | None:
        with self._change:
            while not self._search.stopped():
                if ready := [task for task in self._idle if task.share() > 0]:
                    task = min(ready, key=lambda task: task.spent)
                    if len(ready) == 1:  # A thread that nobody else wants costs nothing.
                        task.spent = min(each.spent for each in (task, *self._busy))
                    for waiting in self._idle:  # Having nothing to do earns no credit.
                        waiting.spent = max(waiting.spent, task.spent)
                    self._idle.remove(task)
                    self._busy.append(task)
                    return task
                if not self._busy:
                    break
                self._change.wait()
        return None
