"""The cutting-plane loop: solve the LP, call the separators, add rows, and again."""

from collections.abc import Iterable, Iterator

from atsptw._engines.assignment.matching import Matching
from atsptw._engines.branch_and_cut.lp import ArcModel
from atsptw._engines.branch_and_cut.planes import (
    CutLimits,
    Duals,
    Solution,
    fractional_columns,
    has_done_enough,
    offer_columns,
    promising,
)
from atsptw._engines.branch_and_cut.pool import Pool
from atsptw._engines.branch_and_cut.thinning import thinned
from atsptw._engines.cuts.point import new_point
from atsptw._engines.cuts.prices import Prices
from atsptw._engines.cuts.rows import renumbered
from atsptw._engines.cuts.separators import COMPLETE, most_violated
from atsptw._engines.search import Search
from atsptw._model.options import Family, over_arcs
from atsptw._network.compiled import Flags, Floats

TRIAL_PIVOTS = 40
EFFORT_PER_CELL = 2e-6
ROWS_PER_FAMILY = 50
"""In one round. More make the LP slow before they make it tight."""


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
            if fractional_columns(x).size:
                if has_done_enough(search, bounds, limits) or not self._add_cuts(x, self._families):
                    return
            elif offer_columns(search, self.model, x > 0.5) or not self._cut_off_whole(x):
                return

    def prices(self, duals: Duals) -> Prices:
        """The multipliers of the model's last solution, over cells."""
        arcs = self.model.arcs
        cuts = renumbered(self.model.cuts, arcs.tail * len(duals.node_prices) + arcs.head)
        return Prices(duals.node_prices, cuts, duals.cut_multipliers).with_cuts()

    def trial_bound(self, columns: Flags, edges: tuple[int, ...]) -> float | None:
        """What a few pivots prove with only these columns open."""
        self.model.open_only(columns, edges)
        return self.model.solve(TRIAL_PIVOTS).duals.bound

    def _cut_off_whole(self, x: Floats) -> bool:
        """The chosen families go first, since tournaments along a long path are slow to find."""
        return self._add_cuts(x, self._families) or self._add_cuts(x, COMPLETE)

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
