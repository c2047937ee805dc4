"""The cutting-plane loop: solve the LP, call the separators, add rows, and again."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from atsptw._assignment.matching import Matching
from atsptw._branch_and_cut.lp import ArcModel, Columns, Duals, Solution
from atsptw._branch_and_cut.pool import Pool
from atsptw._branch_and_cut.thinning import thinned
from atsptw._compiled import Flags, Floats, Ints
from atsptw._cuts import COMPLETE, most_violated
from atsptw._cuts.point import new_point
from atsptw._cuts.prices import Prices
from atsptw._cuts.rows import renumbered
from atsptw._network import order_along
from atsptw._options import Family, over_arcs
from atsptw._search import Search

INTEGRAL = 1e-6
TRIAL_PIVOTS = 40
EFFORT_PER_CELL = 2e-6
ROWS_PER_FAMILY = 50
"""In one round. More make the LP slow before they make it tight."""


class CutLimits(NamedTuple):
    """When to stop cutting a fractional point."""

    rounds: int
    min_gain: float
    """The share of the remaining gap that the last three rounds must have closed."""


class Planes(Protocol):
    """What bounds a node of the tree. Its rounds yield as they go, and end on their best."""

    @property
    def model(self) -> Columns: ...
    def effort(self) -> float: ...
    def root_rounds(self, limits: CutLimits) -> Iterator[Solution]: ...
    def rounds(self, limits: CutLimits) -> Iterator[Solution]: ...
    def trial_bound(self, columns: Flags) -> float | None: ...


class CuttingPlanes:
    """The model with its pool and separators."""

    def __init__(self, search: Search, matching: Matching) -> None:
        self._search = search
        self._families = over_arcs(search.options.cuts)
        self.model = ArcModel(search.network, matching, search.stop_flag)
        self._pool = Pool(self.model)
        self._cut_effort = 0.0
        search.cuts.update(dict.fromkeys(self._families, 0))

    def effort(self) -> float:
        return self.model.effort() + self._cut_effort

    def root_rounds(self, limits: CutLimits) -> Iterator[Solution]:
        """Cut, and delete the columns that reduced costs rule out, until neither helps."""
        search, model = self._search, self.model
        while True:
            for solution in self.rounds(limits):
                search.prove(solution.duals.bound)
                yield solution
            if not search.stopped():
                search.narrow(model.matrix_of(promising(solution.duals, search.cutoff)))
            network = search.network
            if search.stopped() or model.columns_of(network.arcs).mean() > 0.9:
                return
            self._pool.renumber(model.keep_columns(network))

    def rounds(self, limits: CutLimits) -> Iterator[Solution]:
        """Solve over the open columns. An integer point is cut until it is a feasible order."""
        search = self._search
        bounds: list[float] = []
        while True:
            self.model.lower_ceiling(search.cutoff)
            x, duals = solution = self.model.solve()
            bounds.append(duals.bound)
            yield solution
            if x is None or search.excludes(duals.bound) or search.stopped():
                return
            is_whole = not fractional_columns(x).size
            if (
                offer_columns(search, self.model, x > 0.5)
                if is_whole
                else has_done_enough(search, bounds, limits)
            ):
                return
            if not (
                self._add_cuts(x, self._families) or (is_whole and self._add_cuts(x, COMPLETE))
            ):
                return

    def prices(self, duals: Duals) -> Prices:
        """The multipliers of the model's last solution, over cells."""
        arcs = self.model.arcs
        cuts = renumbered(self.model.cuts, arcs.tail * len(duals.node_prices) + arcs.head)
        return Prices(duals.node_prices, cuts, duals.cut_multipliers).with_cuts()

    def trial_bound(self, columns: Flags) -> float | None:
        """What a few pivots prove with only these columns open."""
        self.model.open_only(columns)
        return self.model.solve(TRIAL_PIVOTS).duals.bound

    def _add_cuts(self, x: Floats, families: Iterable[Family]) -> bool:
        search, model = self._search, self.model
        point = new_point(model.matrix_of(x))
        network, found = search.network, {}
        self._cut_effort += EFFORT_PER_CELL * point.x.size
        for family in families:
            rows = most_violated(family, network, point, ROWS_PER_FAMILY)
            if len(rows.limit):
                found[family] = thinned(renumbered(rows, model.column_of_cell), model.arcs)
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


def offer_columns(search: Search, model: Columns, columns: Flags) -> bool:
    """Offer the search these arcs, at most one from each node, if they form an order."""
    arcs = model.arcs
    order = order_along(arcs.tail[columns], arcs.head[columns], len(arcs.first) - 1)
    return order is not None and search.offer(order)


def promising(duals: Duals, cutoff: int) -> Flags:
    """The columns that an order below the cutoff can use: reduced-cost fixing."""
    return duals.reduced_costs <= np.nextafter(cutoff - 1, np.inf) - duals.bound


def has_done_enough(search: Search, bounds: list[float], limits: CutLimits) -> bool:
    if len(bounds) > limits.rounds:
        return True
    if len(bounds) <= 3:
        return False
    gap = search.cutoff - bounds[-4]
    if search.order is None:
        gap = min(gap, abs(bounds[-4]) / 10)
    return bounds[-1] - bounds[-4] <= limits.min_gain * gap
