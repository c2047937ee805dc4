"""Turn prices into proof: an exact bound, an exact search, and arcs and times ruled out."""

import logging
import math
from collections.abc import Callable
from functools import partial

from atsptw._engines.cuts.prices import Prices
from atsptw._engines.labelling.errors import StoppedError
from atsptw._engines.labelling.exact.backlog import NO_BACKLOG, backlog_of
from atsptw._engines.labelling.exact.budget import Budget, budget_for
from atsptw._engines.labelling.exact.extension import Guide, search_exactly
from atsptw._engines.labelling.exact.rules import rules_of
from atsptw._engines.labelling.exact.surplus import surplus_of
from atsptw._engines.labelling.relaxation.arcs import TimedArcs
from atsptw._engines.labelling.relaxation.completions import Completions, least_weight
from atsptw._engines.labelling.relaxation.passes import Passes
from atsptw._engines.labelling.relaxation.relaxation import BACKWARD, FORWARD, Relaxation, Weights
from atsptw._engines.labelling.relaxation.stages import links_per_state
from atsptw._engines.load.footprints import Footprints
from atsptw._engines.search import Search
from atsptw._network.objective import charges_waiting, is_priced

FIRST_WIDTH = 80
WIDEN = 2.0
"""Labels per layer in the first exact search, and the factor from each attempt to the next."""

WIDEN_ALONE = 2.5
"""The same while no order is known, or once the prices have stalled."""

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
"""After this effort, the ascent's thread may take one of two searches that are closing the gap."""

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
        self._spare: list[Callable[[], None]] = []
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
        return self._budget().per_layer < self._width

    def turn_round(self) -> None:
        self._direction = 1 - self._direction

    def attempt(self, relaxation: Relaxation, prices: Prices) -> tuple[float, TimedArcs]:
        """Search in both directions. Returns the prices' bound, and what is left of the arcs."""
        ahead = FORWARD if relaxation.is_tabled else self._direction
        behind = 1 - ahead
        prices = prices._replace(cuts=relaxation.over_arcs(prices.cuts))
        weights = relaxation.weigh(prices, self._search.cutoff)
        completions = self._passes.completions(relaxation, behind, weights.of_arcs)
        weight = least_weight(completions, relaxation.graphs[behind].goal)
        bound = relaxation.base + weights.constant + weight
        self.bound = max(self.bound, bound)
        _logger.debug(
            "bound %.2f, cutoff %d, arcs %d, labels %d",
            bound,
            self._search.cutoff,
            len(relaxation.costs),
            len(completions.labels),
        )
        self._prove(relaxation, weights, weight)
        self._spare.append(partial(self._search_exactly, relaxation, ahead, weights, completions))
        if not (self._is_closing() and self._search_effort > LONG_SEARCHES):
            self.run_spare_search()
        left, gap = relaxation.arcs, self._search.cutoff - bound
        is_dear = relaxation.is_plain and len(completions.labels) > MANY_LABELS
        may_turn = not is_dear or self._is_closing()
        if may_turn and gap < self._idle_gap:
            left = self._join(relaxation, behind, weights, completions)
            if len(left.tail) > IDLE * len(relaxation.costs) and self.effort > THRIFTY_EFFORT:
                self._idle_gap = RETRY * gap
        self.run_spare_search()
        self._direction = behind if may_turn else ahead
        widen = WIDEN_ALONE if self._search.order is None else WIDEN
        self._width = math.ceil(widen * self._budget().per_layer)
        return bound, left

    def run_spare_search(self) -> None:
        """For any thread: the one that an attempt has not got round to, if there is one."""
        try:
            spare = self._spare.pop()
        except IndexError:
            return
        spare()

    def _is_closing(self) -> bool:
        """Whether the exact searches close a good part of the gap that the prices leave."""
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
        self._search_exactly(relaxation, behind, weights, completions)
        return left

    def deepen(self, relaxation: Relaxation, prices: Prices) -> None:
        """Search once more with known prices, mainly in the direction that has proved more."""
        ahead = FORWARD if self._reach[FORWARD] >= self._reach[BACKWARD] else BACKWARD
        prices = prices._replace(cuts=relaxation.over_arcs(prices.cuts))
        weights = relaxation.weigh(prices, self._search.cutoff)
        width = WIDEN_ALONE * self._budget().per_layer
        for direction, share in (1 - ahead, TRAILING), (ahead, 1):
            completions = self._passes.completions(relaxation, 1 - direction, weights.of_arcs)
            self._width = math.ceil(share * width)
            self._search_exactly(relaxation, direction, weights, completions)

    def _search_exactly(
        self, relaxation: Relaxation, direction: int, weights: Weights, completions: Completions
    ) -> None:
        network = relaxation.network
        if direction == BACKWARD and (charges_waiting(network) or is_priced(network)):
            return  # Only the way from the source tells who waits and who is late.
        guide = Guide(
            relaxation.graphs[direction],
            relaxation.recalls[direction],
            weights.of_arcs,
            relaxation.costs,
            completions,
            backlog_of(network, self.footprints, direction == BACKWARD)
            if self.footprints
            else NO_BACKLOG,
            surplus_of(weights.prices, relaxation.arcs, direction == BACKWARD),
            relaxation.limit(weights, self._search.cutoff),
        )
        rules = rules_of(network, relaxation.arcs, direction == BACKWARD)
        outcome = search_exactly(rules, guide, self._budget(), self._search.stop_flag)
        links = links_per_state(guide.graph)
        self._search_effort += (EFFORT_PER_LABEL + EFFORT_PER_LINK * links) * outcome.labels
        _logger.debug("width %d, labels %d", self._width, outcome.labels)
        if len(outcome.path):
            self._search.offer(outcome.path if direction == BACKWARD else outcome.path[::-1].copy())
        self._reach[direction] = relaxation.base + weights.constant + outcome.least_dropped
        self._prove(relaxation, weights, outcome.least_dropped)

    def _budget(self) -> Budget:
        return budget_for(self._width, len(self._search.network.release), self._most_bytes)

    def _prove(self, relaxation: Relaxation, weights: Weights, weight: float) -> None:
        bound = weights.constant + weight
        self._search.prove(relaxation.base + math.ceil(bound) if math.isfinite(bound) else bound)
        if self._search.stopped():
            raise StoppedError
