"""When each cooling of the splices ends. One that the time limit cuts short would be wasted."""

import math
from collections.abc import Callable

LAST = 7
"""With less than so many times the last cooling's seconds left, two more would hardly fit."""

RESERVE = 0.05


class Coolings:
    """Each has twice the trials of the one before, but the last goes by the clock."""

    def __init__(self, first: int, longest: int, seconds_left: Callable[[], float]) -> None:
        self._trials, self._longest, self._seconds_left = first / 2, longest, seconds_left
        self._left_at_start = math.inf
        self._is_last = False
        self.progress = 1.0
        """From 0 at the start of a cooling to 1 at its end."""

    def begin(self) -> None:
        before, left = self._left_at_start, self._seconds_left()
        self._is_last = before < math.inf and 0 < left < LAST * (before - left)
        self._trials = min(2 * self._trials, self._longest)
        self._left_at_start, self.progress = left, 0.0

    def count(self, trials: int) -> None:
        if self._is_last:
            self.progress = (1 - self._seconds_left() / self._left_at_start) / (1 - RESERVE)
        else:
            self.progress += trials / self._trials
