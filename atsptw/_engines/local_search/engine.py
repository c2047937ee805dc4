"""The local search as one engine among the others."""

import functools
from collections.abc import Callable

from atsptw._engines.local_search.annealing import Annealing
from atsptw._engines.local_search.iterated import BATCH, Kicking
from atsptw._engines.search import Search
from atsptw._network.compiled import Flags, Floats, Ints
from atsptw._network.objective import is_priced

HALF_LIFE = 10
"""Fruitless kicks per node after which the local search asks for half as much time."""

FULL_SHARE = 0.3
"""Its claim on the time while it keeps finding better orders. Labelling's halves each claim 1."""

SHARE_PER_GAP = 10
"""Annealing gains from long runs, and has the more to gain the wider the gap is."""


class LocalSearch:
    """It can be paused, and offers what it finds to the search."""

    def __init__(self, search: Search, initial: Ints) -> None:
        self._search = search
        # Networks narrowed against the cutoff leave a local search too little room to move.
        network = search.network
        self._size = len(network.release)
        self._walker = (Annealing if is_priced(network) else Kicking)(network, search.options.seed)
        self._walker.follow(initial)
        self._followed = search.order
        self._fruitless = 0

    def is_spent(self, patience: float) -> bool:
        """Whether the work of `patience` kicks per node has brought no better order."""
        return self._fruitless >= patience * self._size

    def run(self, patience: float) -> None:
        while not self.is_spent(patience) and not self._search.stopped():
            self.step()

    def step(self) -> float:
        """Make one batch of moves, from the best order if another engine has found it."""
        search, best = self._search, self._search.order
        if best is not None and best is not self._followed:
            self._walker.follow(best)
            self._followed = best
        self._fruitless += BATCH
        if self._advance(self._walker.advance):
            self._fruitless, self._followed = 0, search.order
        is_at_a_loss = search.order is None and self.is_spent(patience=2)
        return self._walker.effort + (search.meanwhile() if is_at_a_loss else 0)

    def share(self) -> float:
        if (gap := self._search.standing().gap) is None:
            return 1
        least = min(SHARE_PER_GAP * gap, 2) if isinstance(self._walker, Annealing) else 0
        return max(0.02, least, FULL_SHARE / (1 + self._fruitless / (HALF_LIFE * self._size)))

    def improve(self, guide: Floats) -> None:
        """Follow the heaviest arcs of a fractional point, and search briefly from there."""
        if isinstance(self._walker, Kicking):
            self._advance(functools.partial(self._walker.detour, guide))

    def _advance(self, batch: Callable[[Flags], Ints]) -> bool:
        return self._search.offer(batch(self._search.stop_flag))
