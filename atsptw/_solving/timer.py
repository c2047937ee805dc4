"""The time that a run has, for all the searches that it makes."""

import math

from atsptw._engines.search import Search
from atsptw._network.compiled import work_clock


class Timer:
    """The working thread says which search it is on, and the supervising one calls `poll`."""

    def __init__(self, limit: float, spent: float = 0.0) -> None:
        self.limit = limit
        self.is_over = False
        self._began = work_clock() - spent
        self._watched: tuple[Search, float] | None = None

    def elapsed(self) -> float:
        return work_clock() - self._began

    def watch(self, search: Search, seconds: float = math.inf) -> None:
        """Have the search stopped after so many seconds, or when the run is over."""
        self._watched = (search, self.elapsed() + seconds)
        search.ends_at = self._began + min(self._watched[1], self.limit)
        self.poll()

    def end(self) -> None:
        self.is_over = True
        self.poll()

    def poll(self) -> None:
        elapsed = self.elapsed()
        if elapsed >= self.limit:
            self.is_over = True
        watched = self._watched
        if watched and (self.is_over or elapsed >= watched[1]):
            watched[0].stop()
