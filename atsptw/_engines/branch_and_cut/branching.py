"""Reliability branching, after Achterberg, Koch and Martin.

An arc's effect on the bound is measured by trial pivots at first, and predicted from the
measurements (its pseudo-costs) once there are enough of them.
"""

from typing import NamedTuple

import numpy as np

from atsptw._engines.branch_and_cut.planes import Planes, fractional_columns
from atsptw._engines.search import Search
from atsptw._network.compiled import Flags, Floats

RELIABLE = 2
"""Measurements in each direction after which an arc is no longer tried."""

MAX_TRIALS = 20
MAX_EDGE_TRIALS = 6


class Branch(NamedTuple):
    """One side of a split: the arc `column` is taken, or it is not."""

    column: int
    taken: bool
    distance: float
    """How far this moves the column from its value in the parent."""
    parent_bound: float
    bound: float
    edges: tuple[int, ...]
    """The columns of which an order takes either the arc or its twin."""
    is_edge: bool = False
    """Whether the split is on the arc and its twin together."""


class Brancher:
    """Chooses the arc to split on."""

    def __init__(self, planes: Planes, search: Search) -> None:
        self._planes, self._model = planes, planes.model
        self._search = search
        self._twins = planes.model.twins()
        self.has_twins = bool((self._twins >= 0).any())
        self._gains = np.zeros((2, len(planes.model.open)))
        self._counts = np.zeros((2, len(planes.model.open)))

    def split(
        self, columns: Flags, x: Floats | None, bound: float, edges: tuple[int, ...]
    ) -> list[Branch]:
        """Two branches that share out the orders over `columns`; none if nothing is left open."""
        if x is None or not len(candidates := fractional_columns(x)):
            return self._split_blindly(columns, x, bound, edges)
        both_ways = np.where(
            self._twins < 0, x, (x + x[self._twins]) * (self._twins > np.arange(len(x)))
        )
        if by_edges := bool(len(fractional_columns(both_ways))):
            x, candidates = both_ways, fractional_columns(both_ways)
        predicted = self._pseudo_costs()[:, candidates] * [x[candidates], 1 - x[candidates]]
        scores = _score(*predicted)
        best_score, best = -1.0, []
        for rank in np.argsort(-scores, kind="stable")[
            : MAX_EDGE_TRIALS if by_edges and self.has_twins else MAX_TRIALS
        ]:
            column, score = int(candidates[rank]), scores[rank]
            is_edge = by_edges and bool(self._twins[column] >= 0)
            branches = [
                Branch(column, False, x[column], bound, bound, edges, is_edge),
                Branch(
                    column, True, 1 - x[column], bound, bound, edges + (column,) * is_edge, is_edge
                ),
            ]
            if self._counts[:, column].min() < RELIABLE and not self._search.stopped():
                branches = [self._tried(columns, branch) for branch in branches]
                if any(self._search.excludes(branch.bound) for branch in branches):
                    return branches
                score = _score(*np.array([branch.bound - bound for branch in branches]))
            if score > best_score:
                best_score, best = score, branches
        return best

    def columns_after(self, columns: Flags, branch: Branch) -> Flags:
        """Taking an arc closes all others out of its tail and into its head."""
        tail, head = self._model.arcs.tail, self._model.arcs.head
        column = branch.column
        left = columns.copy()
        if branch.is_edge:
            left[[column, self._twins[column]]] &= branch.taken
            return left
        if branch.taken:
            left &= (tail != tail[column]) & (head != head[column])
        left[column] = branch.taken and columns[column]
        return left

    def learn(self, branch: Branch, bound: float) -> None:
        """Record the bound that a branch turned out to have."""
        if branch.distance > 0:
            gain = max(0.0, min(bound, self._search.cutoff) - branch.parent_bound)
            self._gains[int(branch.taken), branch.column] += gain / max(branch.distance, 0.05)
            self._counts[int(branch.taken), branch.column] += 1

    def _pseudo_costs(self) -> Floats:
        average = (self._gains.sum(axis=1) + 1) / (self._counts.sum(axis=1) + 1)
        return np.where(
            self._counts > 0, self._gains / np.maximum(self._counts, 1), average[:, None]
        )

    def _tried(self, columns: Flags, branch: Branch) -> Branch:
        bound = self._planes.trial_bound(self.columns_after(columns, branch), branch.edges)
        if bound is None:
            return branch
        self.learn(branch, bound)
        return branch._replace(bound=max(branch.bound, bound))

    def _split_blindly(
        self, columns: Flags, x: Floats | None, bound: float, edges: tuple[int, ...]
    ) -> list[Branch]:
        """Split where the LP failed, or where rounding keeps it from proving its integer point."""
        tail = self._model.arcs.tail
        free = np.flatnonzero(columns & (np.bincount(tail, weights=columns)[tail] > 1))
        if not len(free):
            return []
        column = int(free[0] if x is None else free[np.argmax(x[free])])
        return [Branch(column, taken, 0.0, bound, bound, edges) for taken in (False, True)]


def _score(without: Floats, taken: Floats) -> Floats:
    """The product rule: it favours an arc that raises the bound on both sides."""
    return np.maximum(without, 1e-3) * np.maximum(taken, 1e-3)
