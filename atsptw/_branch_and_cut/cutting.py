"""The cutting-plane loop: solve the LP, call the separators, add rows, and again."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from atsptw._branch_and_cut.lp import ArcModel, Duals, Solution
from atsptw._branch_and_cut.pool import Pool, most_effective
from atsptw._compiled import Flags, Floats, Ints
from atsptw._cuts import COMPLETE, separate
from atsptw._cuts.point import new_point
from atsptw._cuts.rows import renumbered, selected, violations
from atsptw._options import Family
from atsptw._search import Search

INTEGRAL = 1e-6
ROWS_PER_FAMILY = 20
"""In one round. More make the LP slow before they make it tight."""


class Effort(NamedTuple):
    """When to stop cutting a fractional point."""

    rounds: int
    min_gain: float
    """The share of the remaining gap that the last three rounds must have closed."""


class CuttingPlanes:
    """The model with its pool and separators."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._families = search.options.cuts
        self.model = ArcModel(search.network, search.stop_flag)
        self._pool = Pool(self.model)
        search.cuts.update(dict.fromkeys(self._families, 0))

    def solve_root(self, effort: Effort) -> Solution:
        """Cut, and delete the columns that reduced costs rule out, until neither helps."""
        search, model = self._search, self.model
        while True:
            solution = self.solve(effort, at_root=True)
            if not search.stopped():
                search.narrow(model.matrix_of(self.promising(solution.duals)))
            if search.stopped() or model.columns_of(search.network.arcs).mean() > 0.9:
                return solution
            self._pool.renumber(model.keep_columns(search.network))

    def solve(self, effort: Effort, at_root: bool = False) -> Solution:
        """Solve over the open columns. An integer point is cut until it is a feasible order."""
        search = self._search
        bounds: list[float] = []
        while True:
            x, duals = solution = self.model.solve()
            bounds.append(duals.bound)
            if at_root:
                search.prove(duals.bound)
            if x is None or search.excludes(duals.bound) or search.stopped():
                return solution
            if fractional_columns(x).size:
                families = self._families
                if self._has_done_enough(bounds, effort):
                    return solution
            else:
                families = COMPLETE
                if self.offer(x > 0.5):
                    return solution
            if not self._add_cuts(x, families):
                return solution

    def offer(self, columns: Flags) -> bool:
        """Offer the search these arcs, at most one from each node, if they form an order."""
        arcs = self.model.arcs
        size = len(arcs.first) - 1
        successor = dict(zip(arcs.tail[columns].tolist(), arcs.head[columns].tolist(), strict=True))
        order = [0]
        while order[-1] in successor:
            order.append(successor.pop(order[-1]))
        return len(set(order)) == size and self._search.offer(np.array(order))

    def promising(self, duals: Duals) -> Flags:
        """The columns that an order below the cutoff can use: reduced-cost fixing."""
        return duals.reduced_costs <= np.nextafter(self._search.cutoff - 1, np.inf) - duals.bound

    def _has_done_enough(self, bounds: list[float], effort: Effort) -> bool:
        if len(bounds) > effort.rounds:
            return True
        if len(bounds) <= 3:
            return False
        gap = self._search.cutoff - bounds[-4]
        if self._search.order is None:
            gap = min(gap, abs(bounds[-4]) / 10)
        return bounds[-1] - bounds[-4] <= effort.min_gain * gap

    def _add_cuts(self, x: Floats, families: Iterable[Family]) -> bool:
        search, model = self._search, self.model
        point = new_point(model.matrix_of(x))
        found = {}
        for family in families:
            rows = renumbered(separate(family, search.network, point), model.column_of_cell)
            chosen = most_effective(rows, violations(rows, x), ROWS_PER_FAMILY)
            if len(chosen):
                found[family] = selected(rows, chosen)
        if not found:
            return False
        self._pool.age(x)
        self._pool.recall(x, ROWS_PER_FAMILY)
        for family, rows in found.items():
            self._pool.add(rows)
            search.cuts[family] += len(rows.limit)
        return True


def fractional_columns(x: Floats) -> Ints:
    return np.flatnonzero((x > INTEGRAL) & (x < 1 - INTEGRAL))
