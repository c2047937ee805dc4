"""The search of the merged network, on the threads of the main search."""

import math

import numpy as np

from atsptw._engines.families.kinds import Families
from atsptw._engines.families.merging import merged
from atsptw._engines.local_search.engine import LocalSearch
from atsptw._engines.search import Search, Standing
from atsptw._engines.threads import Steps, Task
from atsptw._network.compiled import Ints
from atsptw._network.network import in_working_time

LEAD = 0.5
"""While it may close this share of the gap, the main search's proofs wait for it."""


class Sideline:
    """It passes its bounds and orders on, and gets time by how much of the gap it may yet close."""

    def __init__(self, search: Search, heuristic: LocalSearch, families: Families) -> None:
        self._search, self._heuristic = search, heuristic
        network, self._members = merged(in_working_time(search.given), families)
        options = search.options.model_copy(update={"gap": 0})
        self.part = Search(network, options, self._pass_on)
        self._has_ended = False
        """Whether one of its engines has run into a limit."""
        self._last: Ints | None = None

    def promise(self) -> float:
        """The share of the gap that it may yet close."""
        search, part = self._search, self.part
        room = 0 if part.stopped() else max(min(part.cutoff, search.cutoff) - search.bound, 0)
        return room / max(search.cutoff - search.bound, 1)

    def beside(self, main: list[Task], own: list[Task]) -> list[Task]:
        return [*map(self._yielding, main), *map(self._adopted, own)]

    def _yielding(self, task: Task) -> Task:
        def share() -> float:
            return task.share() * (task.is_heuristic or self._has_ended or self.promise() < LEAD)

        return Task(task.steps, share)

    def _adopted(self, task: Task) -> Task:
        def steps() -> Steps:
            for effort in task.steps:
                self.part.cap(self._search.cutoff)
                yield effort
            self._has_ended |= not task.is_heuristic

        return Task(steps(), lambda: task.share() * min(self.promise() / LEAD, 1) ** 2)

    def _pass_on(self, standing: Standing) -> None:
        search, order = self._search, standing.order
        if order is not None and order is not self._last:
            self._last = order
            reading = np.concatenate([self._members[node] for node in order])
            if not search.offer(reading) and standing.cost < search.cutoff:
                self._heuristic.suggest(reading)
        search.prove(math.inf if standing.is_infeasible else standing.bound)
