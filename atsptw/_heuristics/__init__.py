"""Good orders, quickly and without proof."""

import numpy as np

from atsptw._compiled import Floats
from atsptw._heuristics.construction import construct
from atsptw._heuristics.iterated import Walk, iterate, new_walk
from atsptw._search import Search

BATCH = 100
"""Kicks between two looks at what the other engines have found."""


class Heuristic:
    """An iterated local search that can be paused, and offers what it finds to the search."""

    def __init__(self, search: Search) -> None:
        self._search = search
        # Networks narrowed against the cutoff leave a local search too little room to move.
        self._network = search.network
        self._random = np.random.default_rng(search.options.seed)
        self._walk: Walk | None = None

    def run(self, patience: float) -> None:
        """Search until `patience` kicks per node have brought no better order."""
        fruitless = 0
        while fruitless < patience * len(self._network.release) and not self._search.stopped():
            if self._walk is None:
                self._walk = self._walk_along(np.zeros(self._network.arcs.shape))
            fruitless = 0 if self._advance(self._walk, BATCH) else fruitless + BATCH

    def improve(self, guide: Floats) -> None:
        """Follow the heaviest arcs of a fractional point, and search briefly from there."""
        walk = self._walk_along(guide)
        if self._advance(walk, BATCH):
            self._walk = walk

    def _walk_along(self, guide: Floats) -> Walk:
        return new_walk(self._network, construct(self._network, guide))

    def _advance(self, walk: Walk, kicks: int) -> bool:
        seed = int(self._random.integers(2**32))
        iterate(self._network, walk, kicks, seed, self._search.stop_flag)
        return self._search.offer(walk.best)
