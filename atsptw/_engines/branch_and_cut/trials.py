"""Strong branching: try many bundles, and split on the one that raises the bound on both sides."""

import functools

import numpy as np

from atsptw._engines.branch_and_cut.bundles import (
    Clusters,
    clusters_of,
    lengths_of,
    promising_bundles,
    split_on_an_arc,
)
from atsptw._engines.branch_and_cut.lp import ArcModel
from atsptw._engines.branch_and_cut.pivots import gains_of
from atsptw._engines.branch_and_cut.planes import Duals, Split
from atsptw._engines.branch_and_cut.tableau import Tableau, tableau_at
from atsptw._engines.cuts.point import ZERO, new_point
from atsptw._engines.cuts.rows import Rows, renumbered, selected, stacked, violations
from atsptw._network.compiled import Flags, Floats, Ints
from atsptw._network.network import Network

MAX_NODES = 500
"""Beyond this, a tableau is too large, and the split is on a long arc."""

COLUMNS_PER_NODE = 6
"""In the tableau, besides those of the point."""

MAX_SLACK = 0.5
"""Of the cuts in the tableau."""

HEATS = ((25, 6), (100, 1))
"""The pivots of each trial, and how many bundles go on."""

LEAST_GAIN = 0.005
EFFORT_PER_CELL = 2e-9
EFFORT_PER_PAIR = 3e-7


class Trials:
    def __init__(self, network: Network, model: ArcModel) -> None:
        self.effort = 0.0
        self._network, self._model = network, model

    @functools.cached_property
    def _lengths(self) -> Floats:
        return lengths_of(self._network)

    @functools.cached_property
    def _clusters(self) -> Clusters:
        return clusters_of(self._network)

    def best_split(self, x: Floats, duals: Duals, columns: Flags, gap: float) -> Split:
        """For the model's last solution, which is fractional."""
        model = self._model
        point, (_, tail, head) = new_point(model.matrix_of(x)), model.arcs
        if model.size > MAX_NODES:
            return split_on_an_arc(point, self._lengths)
        bundles = promising_bundles(point, self._lengths, self._clusters)
        ranks = np.where(x > ZERO, -1, np.where(columns, duals.reduced_costs, np.inf))
        count = np.count_nonzero(ranks < 0) + COLUMNS_PER_NODE * model.size
        seen = np.argsort(ranks, kind="stable")[: min(count, np.isfinite(ranks).sum())]
        tableau = self._tableau(x, duals, seen, gap)
        for pivots, winners in HEATS:
            gains, work = gains_of(tableau, bundles.over(tail[seen], head[seen]), pivots)
            self.effort += (
                EFFORT_PER_CELL * work * sum(tableau.cells.shape) + EFFORT_PER_PAIR * model.size**2
            )
            best = np.argsort(-np.prod(gains + LEAST_GAIN, axis=1), kind="stable")[:winners]
            bundles, (down, up) = bundles.only(best), gains[best[0]]
        flow = x[bundles.over(tail, head)[0]].sum()
        return Split(bundles.tails[0], bundles.heads[0], int(flow), up < down)

    def _tableau(self, x: Floats, duals: Duals, seen: Ints, gap: float) -> Tableau:
        model, slack = self._model, -violations(self._model.cuts, x)
        near, places = np.flatnonzero(slack < MAX_SLACK), model.places(seen)
        ends = np.r_[model.arcs.tail[seen], model.size - 2 + model.arcs.head[seen]]
        by_end, equations = np.argsort(ends, kind="stable"), 2 * model.size - 2
        first = np.searchsorted(ends[by_end], np.arange(equations + 1))
        degrees = Rows(first, by_end % len(seen), np.ones(len(ends)), np.ones(equations))
        rows = stacked(degrees, renumbered(selected(model.cuts, near), places))
        values = np.r_[x[seen], np.zeros(equations), np.maximum(slack[near], 0)]
        costs = np.r_[duals.reduced_costs[seen], np.zeros(equations), duals.cut_multipliers[near]]
        return tableau_at(rows, equations, values, costs / gap)
