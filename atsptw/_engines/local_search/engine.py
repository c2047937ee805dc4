"""The local search as one engine among the others."""

from collections.abc import Callable

import numpy as np

from atsptw._engines.assignment.matching import Matching, best_matching
from atsptw._engines.catalogue import ANNEALING, REBUILDING, SPLICING, Engine
from atsptw._engines.local_search.annealing import Annealing
from atsptw._engines.local_search.rebuilding import Rebuilding
from atsptw._engines.local_search.splicing import Splicing
from atsptw._engines.search import Search
from atsptw._engines.threads import Steps, Task, next_due, take_step
from atsptw._network.compiled import Ints
from atsptw._network.features import has_arc_costs, is_led_by_lateness
from atsptw._network.network import Network, is_timed
from atsptw._network.objective import least_costs

NODES_PER_BATCH = 20
"""Patience is counted in batches, for each so many nodes."""

HALF_LIFE = 10
"""Once this much patience is spent, the local search asks for half as much time."""

FULL_SHARE = 0.05
"""Its claim on the time while it keeps finding better orders. Labelling's halves each claim 1."""

SHARE_PER_GAP, MAX_SHARE = 20, 2
"""A wide gap gives it a larger claim."""

PATIENT_EFFORT = 0.2
"""That claim is halved once it has been fruitless for this much longer than it took to succeed."""

EASY_EFFORT = 0.1
"""Easy instances are settled within this effort, so until then it makes no larger claim."""

FALLBACK_SHARE = 0.25
"""Of its own effort, for the least late order, while it finds none that is on time."""

SPLICING_DELAY, REBUILDING_DELAY = 0.1, 0.01
"""Annealing gets this effort first, since the others take long to set up."""

WINNER, WINNER_PER_NODE = 2.5, 0.015
"""The walker that has gained most of late gets so many times the other's effort."""

SPLICES_PER_NODE = 0.012
"""Splicing gets so much even while it gains nothing. On long orders, only long coolings win."""

REBUILDING_CLAIM = 2

EFFORT_PER_STEP = 2e-4

FADING = 3
"""Gains fade with this power of a walker's own effort, since a cooling gains only at its end."""


class LocalSearch:
    """It can be paused, and offers what it finds to the search.

    Annealing finds the first order, gets through tight windows and precedences, and weighs prices.
    Splicing is best at long orders with some slack, and rebuilding with choices and loads.
    """

    def __init__(self, search: Search, initial: Ints) -> None:
        self._search, self._initial = search, initial
        # Networks narrowed against the cutoff leave a local search too little room to move.
        self._network, self._size = search.network, len(search.network.release)
        self.matching: Matching | None = None
        """If it is known, splicing need not find it."""
        self._successors: list[Ints] = []
        self._tasks: list[Task] = []
        self._gains: dict[Engine, float] = {}
        self._effort = self._fruitless_effort = self._fallback_effort = 0.0
        self._fruitless_batches = 0
        self._add(ANNEALING, claim=1, delay=0)
        if has_arc_costs(search.network) and not is_led_by_lateness(search.network):
            self._add(SPLICING, claim=max(SPLICES_PER_NODE * self._size, 1), delay=SPLICING_DELAY)
        if search.given.rules or _is_ruled_by_precedences(search.given):
            self._add(REBUILDING, claim=REBUILDING_CLAIM, delay=REBUILDING_DELAY)

    def is_spent(self, patience: float) -> bool:
        return self._fruitless_batches * NODES_PER_BATCH >= patience * self._size

    def run(self, patience: float) -> None:
        while not self.is_spent(patience) and not self._search.stopped():
            self.step()

    def step(self) -> float:
        """One batch of moves, by the walker whose turn it is."""
        search, effort = self._search, EFFORT_PER_STEP
        self._fruitless_batches += 1
        if ready := [task for task in self._tasks if task.share() > 0]:
            effort = take_step(search, next_due(ready, self._tasks)) or 0
        self._effort += effort
        self._fruitless_effort = self._fruitless_effort + effort if self._fruitless_batches else 0
        if ready and search.seek_fallback and self._owes_the_fallback():
            with search.ledger.charging(ANNEALING):
                own = search.seek_fallback()
            effort, self._fallback_effort = effort + own, self._fallback_effort + own
        return effort

    def _owes_the_fallback(self) -> bool:
        is_stuck = self._search.order is None and self.is_spent(patience=2)
        allowed = PATIENT_EFFORT + FALLBACK_SHARE * self._effort
        return is_stuck and self._fallback_effort <= allowed

    def helper(self, own_share: Callable[[], float]) -> Task:
        """For another thread: a second annealing, while the first is slow to find any order."""
        search = self._search

        def steps() -> Steps:
            walker = Annealing(self._network, search.options.seed + 1)
            walker.follow(self._initial)
            while True:
                search.offer(walker.advance(search.stop_flag))
                yield EFFORT_PER_STEP + walker.effort

        def share() -> float:
            is_stuck = search.order is None and self._effort > PATIENT_EFFORT
            return own_share() if is_stuck and search.options.threads > 1 else 0

        return Task(ANNEALING, steps(), share if search.allows(ANNEALING) else lambda: 0)

    def share(self) -> float:
        if (gap := self._search.standing().gap) is None:
            return MAX_SHARE if self._fruitless_effort > EASY_EFFORT else 1
        is_hard = self._effort > EASY_EFFORT
        by_gap = min(SHARE_PER_GAP * gap, MAX_SHARE) * self.hope() if is_hard else 0
        half_lives = self._fruitless_batches * NODES_PER_BATCH / (HALF_LIFE * self._size)
        return max(0.02, by_gap, FULL_SHARE / (1 + half_lives))

    def hope(self) -> float:
        """From 1 just after a better order, falling towards 0."""
        return 1 - self._fruitless_effort / (PATIENT_EFFORT + self._effort)

    def guide(self, successors: Ints) -> None:
        """Have splicing try these, by node. Any thread may call it."""
        self._successors.append(successors)

    def _add(self, engine: Engine, claim: float, delay: float) -> None:
        def share() -> float:
            if engine is SPLICING and self._search.order is None:
                return 0
            is_winner = engine is max(self._gains, key=self._gains.__getitem__)
            is_favoured = is_winner and self._effort > EASY_EFFORT
            return WINNER + WINNER_PER_NODE * self._size if is_favoured else claim

        if self._search.allows(engine):
            self._tasks.append(Task(engine, self._batches(engine), share, spent=delay))
            self._gains[engine] = 0.0

    def _batches(self, engine: Engine) -> Steps:
        """A walker goes on from the best order, if that was found elsewhere."""
        search, followed, total = self._search, None, 0.0
        walker: Annealing | Splicing | None = None
        while True:
            cutoff, order = search.cutoff, search.order
            best = self._initial if order is None else order
            if walker is None or best is not followed:
                walker, followed = self._walker_for(engine, best, walker), best
                walker.follow(best)
            if self._successors and isinstance(walker, Splicing):
                walker.choose_from(self._successors.pop())
            found = walker.advance(search.stop_flag)
            effort = EFFORT_PER_STEP + walker.effort
            total += effort
            self._gains[engine] *= (1 - effort / total) ** FADING
            if search.offer(found):
                followed, self._fruitless_batches = search.order, 0
                self._gains[engine] += 1 if order is None else cutoff - search.cutoff
            yield effort

    def _walker_for(
        self, engine: Engine, order: Ints, last: Annealing | Splicing | None
    ) -> Annealing | Splicing:
        """Splicing keeps to one set of nodes, so an order with others needs a new walker."""
        search, network, nodes = self._search, self._network, np.sort(order)
        if engine is ANNEALING:
            return last or Annealing(network, search.options.seed)
        if engine is REBUILDING:
            return last or Rebuilding(network, search.options.seed)
        if isinstance(last, Splicing) and np.array_equal(nodes, np.sort(last.nodes)):
            return last
        costs = least_costs(network)
        matching = self.matching or best_matching(network._replace(cost=costs), search.stop_flag)
        return Splicing(search, network, nodes, matching)


def _is_ruled_by_precedences(network: Network) -> bool:
    return not is_timed(network) and bool(network.before[1:-1, 1:-1].any())
