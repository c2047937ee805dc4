"""The local search as one engine among the others."""

import functools
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from atsptw._engines.assignment.matching import Matching, best_matching
from atsptw._engines.local_search.annealing import Annealing
from atsptw._engines.local_search.iterated import BATCH, Kicking
from atsptw._engines.local_search.splicing import Splicing
from atsptw._engines.search import Search
from atsptw._network.compiled import Flags, Floats, Ints
from atsptw._network.network import Network, has_calendar, is_timed
from atsptw._network.objective import is_priced, is_static

HALF_LIFE = 10
"""Fruitless kicks per node after which the local search asks for half as much time."""

FULL_SHARE = 0.3
"""Its claim on the time while it keeps finding better orders. Labelling's halves each claim 1."""

SHARE_PER_GAP = 20
MAX_SHARE = 2
PATIENT_EFFORT = 0.2
"""A wide gap gives it a larger claim. That is halved once it has been fruitless for as long as it
took to find its best order, and this much more."""

ANNEALING_DELAY = 0.1
"""The effort that kicks get alone. They settle easy instances, and annealing starts slowly."""

WINNER, WINNER_PER_NODE = 2.5, 0.015
"""The walker that has gained most of late gets so many times another's effort."""

SPLICES_PER_NODE = 0.012
"""Splicing gets so much even while it gains nothing. On long orders, only long coolings win."""

EFFORT_PER_STEP = 2e-4

FADING = 3
"""Gains fade with this power of a walker's own effort, since a cooling gains only at its end."""

Walker = Kicking | Annealing | Splicing


@dataclass(eq=False)
class _Turn:
    make: Callable[[], Walker]
    spent: float = 0.0
    needs_an_order: bool = False
    claim: float = 1.0
    gain: float = 0.0
    effort: float = 0.0
    followed: Ints | None = None

    @functools.cached_property
    def walker(self) -> Walker:
        return self.make()


class LocalSearch:
    """It can be paused, and offers what it finds to the search.

    Kicks and descent are best at routes, and splicing at long orders with some slack. Annealing
    gets through tight windows and chains of precedences, and it alone knows prices and calendars.
    """

    def __init__(self, search: Search, initial: Ints) -> None:
        self._search, self._initial = search, initial
        # Networks narrowed against the cutoff leave a local search too little room to move.
        network, seed = search.network, search.options.seed
        self._size = len(network.release)
        self.matching: Matching | None = None
        """If it is known, the splices need not find it."""
        self._turns = []
        anneals_only = is_priced(network) or has_calendar(network)
        if not anneals_only:
            self._turns.append(_Turn(lambda: Kicking(network, seed)))
        if anneals_only or is_timed(network) or network.before[1:-1, 1:-1].any():
            self._turns.append(_Turn(lambda: Annealing(network, seed), ANNEALING_DELAY))
        if not anneals_only and is_static(network):
            make = functools.partial(self._splicing, network)
            claim = max(SPLICES_PER_NODE * self._size, 1)
            self._turns.append(_Turn(make, ANNEALING_DELAY, needs_an_order=True, claim=claim))
        self._suggested: deque[Ints] = deque(maxlen=2)
        self._successors: list[Ints] = []
        self._fruitless, self._fruitless_effort = 0, 0.0

    def _splicing(self, network: Network) -> Splicing:
        search = self._search
        matching = self.matching or best_matching(network, search.stop_flag)
        return Splicing(search, network, matching)

    def is_spent(self, patience: float) -> bool:
        """Whether the work of `patience` kicks per node has brought no better order."""
        return self._fruitless >= patience * self._size

    def run(self, patience: float) -> None:
        while not self.is_spent(patience) and not self._search.stopped():
            self.step()

    def step(self) -> float:
        """Make one batch of moves, from the best order if that was found elsewhere."""
        search, turn, cutoff = self._search, self._next_turn(), self._search.cutoff
        walker, best = turn.walker, self._initial if search.order is None else search.order
        if best is not turn.followed:
            walker.follow(best)
            turn.followed = best
        elif self._suggested and isinstance(walker, Kicking):
            walker.follow(self._suggested.popleft())
        if self._successors and isinstance(walker, Splicing):
            walker.choose_from(self._successors.pop())
        has_improved = self._advance(walker.advance)
        effort = EFFORT_PER_STEP + walker.effort
        turn.effort += effort
        turn.gain *= (1 - effort / turn.effort) ** FADING
        if has_improved:
            self._fruitless, self._fruitless_effort, turn.followed = 0, 0.0, search.order
            turn.gain += 1 if best is self._initial else cutoff - search.cutoff
        else:
            self._fruitless += BATCH
            self._fruitless_effort += effort
        is_favoured = turn is max(self._turns, key=lambda each: each.gain)
        is_favoured &= turn.spent > ANNEALING_DELAY
        turn.spent += effort / (
            WINNER + WINNER_PER_NODE * self._size if is_favoured else turn.claim
        )
        is_at_a_loss = search.order is None and self.is_spent(patience=2)
        return effort + (search.meanwhile() if is_at_a_loss else 0)

    def _next_turn(self) -> _Turn:
        has_order = self._search.order is not None
        ready = (turn for turn in self._turns if has_order or not turn.needs_an_order)
        following = min(ready, key=lambda turn: turn.spent)
        for turn in self._turns:  # Waiting for an order earns no credit.
            turn.spent = max(turn.spent, following.spent)
        return following

    def share(self) -> float:
        if (gap := self._search.standing().gap) is None:
            return MAX_SHARE if self._fruitless_effort > ANNEALING_DELAY else 1
        effort = PATIENT_EFFORT + sum(turn.effort for turn in self._turns)
        hope = 1 - self._fruitless_effort / effort
        is_hard = self._turns[-1].spent > ANNEALING_DELAY
        by_gap = min(SHARE_PER_GAP * gap, MAX_SHARE) * is_hard * hope
        return max(0.02, by_gap, FULL_SHARE / (1 + self._fruitless / (HALF_LIFE * self._size)))

    def improve(self, guide: Floats) -> None:
        """Follow the heaviest arcs of a fractional point, and search briefly from there."""
        if isinstance(walker := self._turns[0].walker, Kicking):
            self._advance(functools.partial(walker.detour, guide))

    def suggest(self, order: Ints) -> None:
        """Have the kicks go on from an order that is cheap, but breaks a rule."""
        self._suggested.append(order)

    def guide(self, successors: Ints) -> None:
        """Have the splices try these, by node. Any thread may call it."""
        self._successors.append(successors)

    def _advance(self, batch: Callable[[Flags], Ints]) -> bool:
        return self._search.offer(batch(self._search.stop_flag))
