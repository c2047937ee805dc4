"""Turn multipliers into proof: an exact bound, an exact search, and arcs and times ruled out."""

import logging
import math
from collections.abc import Callable
from functools import partial

from atsptw._engines.catalogue import BACKWARD_SEARCH
from atsptw._engines.cuts.multipliers import Multipliers
from atsptw._engines.labelling.errors import StoppedError
from atsptw._engines.labelling.exact.backlog import NO_BACKLOG, backlog_of
from atsptw._engines.labelling.exact.budget import Budget, budget_for
from atsptw._engines.labelling.exact.closed_sets import NO_CLOSED_SETS, ClosedSets
from atsptw._engines.labelling.exact.extension import Guide, search_exactly
from atsptw._engines.labelling.exact.limits import seen_from_an_end
from atsptw._engines.labelling.exact.surplus import surplus_of
from atsptw._engines.labelling.relaxation.arcs import TimedArcs
from atsptw._engines.labelling.relaxation.completions import (
    NO_COMPLETIONS,
    Completions,
    least_weight,
)
from atsptw._engines.labelling.relaxation.passes import Passes
from atsptw._engines.labelling.relaxation.relaxation import BACKWARD, FORWARD, Relaxation, Weights
from atsptw._engines.labelling.relaxation.stages import links_per_state
from atsptw._engines.search import Search
from atsptw._engines.workload.footprints import Footprints
from atsptw._network.features import NO_FEATURE, Feature

FIRST_WIDTH = 200
WIDEN = 2.0
"""Labels per layer in the first exact search, and the factor from each attempt to the next."""

WIDEN_EARLY, RISING = 1.1, 0.15
"""The factor while the first multipliers still gain this share of the gap that they leave."""

WIDEN_ALONE = 2.5
"""The same while no order is known, or once the multipliers have stalled."""

TRAILING = 0.25
"""Of the width, for the direction that has proved less. It may yet be the first to finish."""

IDLE, RETRY = 0.97, 0.7
"""Once joining has left this share of the arcs, it waits until the gap is down to that share."""

THRIFTY_EFFORT = 0.7
"""Before so much, it never waits: the second search often ends an easy instance."""

MANY_LABELS = 1_000_000
"""After a pass with more, the other direction waits until the exact search is closing the gap."""

CLOSING = 0.75
LONG_SEARCHES = 0.3
"""After this effort, another thread may take one of two searches that are closing the gap."""

EFFORT_PER_LABEL = 7e-7
EFFORT_PER_LINK = 4e-8

_logger = logging.getLogger("atsptw")


class Proof:
    """Attempts alternate in direction, and each may keep more labels than the last."""

    def __init__(self, search: Search, most_bytes: float) -> None:
        """The passes and the exact search may each take `most_bytes`."""
        self.bound = -math.inf
        """The best Lagrangian bound of any attempt."""
        self.footprints: Footprints | None = None
        self._search = search
        self._passes = Passes(most_bytes, search.stop_flag)
        self._most_bytes = most_bytes
        self._width = FIRST_WIDTH
        self._direction = FORWARD
        self._search_effort = 0.0
        self._idle_gap = math.inf
        self.spare_searches: list[Callable[[], None]] = []
        """For any thread: the one that an attempt has not got round to, if there is one."""
        self._reach = [-math.inf, -math.inf]
        """By direction, what the last exact search proved."""

    @property
    def effort(self) -> float:
        return self._passes.effort + self._search_effort

    @property
    def reach(self) -> float:
        return max(self.bound, *self._reach)

    @property
    def is_at_limit(self) -> bool:
        return self._budget(self._width).per_layer < self._width

    def turn_round(self) -> None:
        self._direction = 1 - self._direction

    def attempt(self, relaxation: Relaxation, multipliers: Multipliers) -> tuple[float, TimedArcs]:
        """Search in both directions. Returns the Lagrangian bound, and the arcs that are left."""
        ahead = FORWARD if relaxation.is_tabled else self._direction
        behind = 1 - ahead
        multipliers = multipliers._replace(cuts=relaxation.over_arcs(multipliers.cuts))
        weights = relaxation.weigh(multipliers, self._search.cutoff)
        completions = self._passes.completions(relaxation, behind, weights.of_arcs)
        weight = self._least_total(relaxation, behind, weights, completions)
        bound = relaxation.base + weights.constant + weight
        gain, self.bound = bound - self.bound, max(self.bound, bound)
        _logger.debug(
            "bound %.2f, cutoff %d, arcs %d, labels %d",
            bound,
            self._search.cutoff,
            len(relaxation.costs),
            len(completions.labels),
        )
        self._prove(relaxation, weights, weight, relaxation.counts_lateness)
        search = partial(self._search_exactly, relaxation, ahead, weights, completions, self._width)
        self.spare_searches.append(search)
        if not (self._is_closing() and self._search_effort > LONG_SEARCHES):
            self.run_spare_search()
        left, gap = relaxation.arcs, self._search.cutoff - max(bound, relaxation.base)
        is_dear = relaxation.is_plain and len(completions.labels) > MANY_LABELS
        may_turn = not is_dear or self._is_closing()
        if may_turn and gap < self._idle_gap:
            left = self._join(relaxation, behind, weights, completions)
            if len(left.tail) > IDLE * len(relaxation.costs) and self.effort > THRIFTY_EFFORT:
                self._idle_gap = RETRY * gap
        self.run_spare_search()
        self._direction = behind if may_turn else ahead
        if self._search.order is None:
            widen = WIDEN_ALONE
        elif gain > RISING * gap and self.effort < THRIFTY_EFFORT:
            widen = WIDEN_EARLY
        else:
            widen = WIDEN
        self._width = math.ceil(widen * self._budget(self._width).per_layer)
        return bound, left

    def _least_total(
        self, relaxation: Relaxation, direction: int, weights: Weights, completions: Completions
    ) -> float:
        """Where the clock leads, only a forward pass knows when its paths end."""
        goal = relaxation.graphs[direction].goal
        weight = least_weight(completions, goal)
        if not relaxation.end_rate:
            return weight
        if weight >= relaxation.limit(weights, self._search.cutoff):
            return math.inf
        at_goal = completions.labels[completions.first[goal] : completions.first[goal + 1]]
        return float(relaxation.with_end(at_goal).min()) if direction == FORWARD else -math.inf

    def run_spare_search(self) -> None:
        try:
            spare = self.spare_searches.pop()
        except IndexError:
            return
        spare()

    def _is_closing(self) -> bool:
        """Whether the exact searches close a good part of the gap that the multipliers leave."""
        cutoff = self._search.cutoff
        return cutoff - self.reach < CLOSING * (cutoff - self.bound)

    def _join(
        self, relaxation: Relaxation, behind: int, weights: Weights, completions: Completions
    ) -> TimedArcs:
        """Pass and search the other way. Returns the arcs where both passes meet."""
        completions, left = self._passes.pruned(
            relaxation,
            1 - behind,
            weights.of_arcs,
            completions,
            relaxation.limit(weights, self._search.cutoff),
        )
        self._search_exactly(relaxation, behind, weights, completions, self._width)
        return left

    def deepen(self, relaxation: Relaxation, multipliers: Multipliers) -> None:
        """Search once more with known multipliers, mainly in the direction that has proved more."""
        ahead = FORWARD if self._reach[FORWARD] >= self._reach[BACKWARD] else BACKWARD
        multipliers = multipliers._replace(cuts=relaxation.over_arcs(multipliers.cuts))
        weights = relaxation.weigh(multipliers, self._search.cutoff)
        self._width = math.ceil(WIDEN_ALONE * self._budget(self._width).per_layer)
        for direction, share in (1 - ahead, TRAILING), (ahead, 1):
            completions = self._passes.completions(relaxation, 1 - direction, weights.of_arcs)
            width = math.ceil(share * self._width)
            self._search_exactly(relaxation, direction, weights, completions, width)

    def search_closed_sets(
        self, relaxation: Relaxation, sets: ClosedSets, weights: Weights, width: int
    ) -> None:
        self._search_exactly(relaxation, FORWARD, weights, NO_COMPLETIONS, width, sets)

    def _search_exactly(
        self,
        relaxation: Relaxation,
        direction: int,
        weights: Weights,
        completions: Completions,
        width: int,
        closed_sets: ClosedSets = NO_CLOSED_SETS,
    ) -> None:
        search, network, backwards = self._search, relaxation.network, direction == BACKWARD
        if backwards and (relaxation.is_tabled or not search.allows(BACKWARD_SEARCH)):
            return
        guide = Guide(
            relaxation.graphs[direction],
            relaxation.ng_sets[direction],
            weights.of_arcs,
            relaxation.costs,
            completions,
            backlog_of(network, self.footprints, backwards) if self.footprints else NO_BACKLOG,
            surplus_of(weights.multipliers, relaxation.arcs, network, backwards),
            relaxation.limit(weights, search.cutoff),
            relaxation.counts_time,
            closed_sets,
        )
        seen, limits = seen_from_an_end(network, backwards)
        if relaxation.end_rate:
            limits = limits._replace(urgency=0 * limits.urgency)
        outcome = search_exactly(seen, limits, guide, self._budget(width), search.stop_flag)
        links = links_per_state(guide.graph)
        self._search_effort += (EFFORT_PER_LABEL + EFFORT_PER_LINK * links) * outcome.labels
        _logger.debug("width %d, labels %d", width, outcome.labels)
        if len(outcome.path):
            search.offer(outcome.path if backwards else outcome.path[::-1].copy())
        # The offer fails if the path breaks a rule that this search ignores. It is a bound still.
        found = relaxation.base + outcome.cost
        dropped = outcome.least_dropped
        if relaxation.end_rate and dropped < math.inf:  # A label's weight then bounds no cost.
            dropped = -math.inf
        self._reach[direction] = min(relaxation.base + weights.constant + dropped, found)
        self._prove(
            relaxation, weights, dropped, relaxation.counts_lateness or not backwards, found
        )

    def _budget(self, width: int) -> Budget:
        return budget_for(width, self._search.network, self._most_bytes)

    def _prove(
        self,
        relaxation: Relaxation,
        weights: Weights,
        weight: float,
        counts_lateness: bool,
        at_most: float = math.inf,
    ) -> None:
        bound = weights.constant + weight
        bound = relaxation.base + math.ceil(bound) if math.isfinite(bound) else bound
        self._search.prove(min(bound, at_most), NO_FEATURE if counts_lateness else Feature.LATENESS)
        if self._search.stopped():
            raise StoppedError
