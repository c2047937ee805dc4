"""The local search as one engine among the others."""

import numpy as np

from atsptw._engines.local_search.construction import construct
from atsptw._engines.local_search.descent import MAX_REACH
from atsptw._engines.local_search.iterated import Walk, iterate, new_walk, survey
from atsptw._engines.search import Search
from atsptw._network.compiled import Floats, Ints

BATCH = 40
"""Kicks between two looks at what the other engines have found."""

HALF_LIFE = 10
"""Fruitless kicks per node after which the local search asks for half as much time."""

FULL_SHARE = 0.3
"""Its claim on the time while it keeps finding better orders. Labelling's halves each claim 1."""

EFFORT_PER_PLACE = 1e-6
EFFORT_PER_NODE = 2e-8
"""Of a kick: for each place that a node is free to take, and for each node of the order."""


class LocalSearch:
    """An iterated local search that can be paused, and offers what it finds to the search."""

    def __init__(self, search: Search, initial: Ints) -> None:
        self._search = search
        # Networks narrowed against the cutoff leave a local search too little room to move.
        self._network = search.network
        self._terrain = survey(search.network)
        self._size = len(search.network.release)
        self._random = np.random.default_rng(search.options.seed)
        self._walk = self._walk_after(initial)
        self._followed = search.order
        self._fruitless = 0
        unordered = self._size - 2 * self._network.before.sum() / self._size
        self._kick_effort = (
            EFFORT_PER_PLACE * min(unordered, MAX_REACH) + EFFORT_PER_NODE * self._size
        )

    def is_spent(self, patience: float) -> bool:
        """Whether `patience` kicks per node have brought no better order."""
        return self._fruitless >= patience * self._size

    def run(self, patience: float) -> None:
        while not self.is_spent(patience) and not self._search.stopped():
            self.step()

    def step(self) -> float:
        """Make one batch of kicks, from the best order if another engine has found it."""
        best = self._search.order
        if best is not None and best is not self._followed:
            self._walk, self._followed = self._walk_after(best), best
        self._fruitless += BATCH
        if self._advance(self._walk):
            self._fruitless, self._followed = 0, self._search.order
        return BATCH * self._kick_effort

    def share(self) -> float:
        if self._search.order is None:
            return 1
        return max(0.02, FULL_SHARE / (1 + self._fruitless / (HALF_LIFE * self._size)))

    def improve(self, guide: Floats) -> None:
        """Follow the heaviest arcs of a fractional point, and search briefly from there."""
        self._advance(new_walk(self._terrain, construct(self._network, guide)))

    def _walk_after(self, nodes: Ints) -> Walk:
        guide = np.zeros(self._network.arcs.shape)
        guide[nodes[:-1], nodes[1:]] = 1
        return new_walk(self._terrain, construct(self._network, guide))

    def _advance(self, walk: Walk) -> bool:
        seed = int(self._random.integers(2**32))
        iterate(self._network, walk, BATCH, seed, self._search.stop_flag)
        return self._search.offer(walk.best)
