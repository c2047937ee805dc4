"""The local search as one engine among the others."""

import functools
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from atsptw._engines.local_search.annealing import Annealing
from atsptw._engines.local_search.iterated import BATCH, Kicking
from atsptw._engines.search import Search
from atsptw._network.compiled import Flags, Floats, Ints
from atsptw._network.network import has_calendar, is_timed
from atsptw._network.objective import is_priced

HALF_LIFE = 10
"""Fruitless kicks per node after which the local search asks for half as much time."""

FULL_SHARE = 0.3
"""Its claim on the time while it keeps finding better orders. Labelling's halves each claim 1."""

SHARE_PER_GAP = 20
MAX_SHARE = 2
PATIENT_EFFORT = 1.0
"""A wide gap gives it a larger claim, which is halved after so much fruitless effort."""

ANNEALING_DELAY = 0.1
"""The effort that kicks get alone. They settle easy instances, and annealing starts slowly."""

WINNER = 3
"""The walker that last found a better order gets so many times the other's effort."""


@dataclass(eq=False)
class _Turn:
    make: Callable[[], Kicking | Annealing]
    spent: float = 0.0
    followed: Ints | None = None

    @functools.cached_property
    def walker(self) -> Kicking | Annealing:
        return self.make()


class LocalSearch:
    """It can be paused, and offers what it finds to the search.

    Kicks and descent are best at routes. Annealing also swaps jobs that are far apart, which chains
    of precedences call for, and it alone knows prices and calendars.
    """

    def __init__(self, search: Search, initial: Ints) -> None:
        self._search, self._initial = search, initial
        # Networks narrowed against the cutoff leave a local search too little room to move.
        network, seed = search.network, search.options.seed
        self._size = len(network.release)
        kicks = _Turn(lambda: Kicking(network, seed))
        annealing = _Turn(lambda: Annealing(network, seed), ANNEALING_DELAY)
        is_plain = not (is_timed(network) or network.before[1:-1, 1:-1].any())
        anneals_only = is_priced(network) or has_calendar(network)
        self._turns = [annealing] if anneals_only else [kicks] if is_plain else [kicks, annealing]
        self._winner = self._turns[0]
        self._suggested: deque[Ints] = deque(maxlen=2)
        self._fruitless, self._fruitless_effort = 0, 0.0

    def is_spent(self, patience: float) -> bool:
        """Whether the work of `patience` kicks per node has brought no better order."""
        return self._fruitless >= patience * self._size

    def run(self, patience: float) -> None:
        while not self.is_spent(patience) and not self._search.stopped():
            self.step()

    def step(self) -> float:
        """Make one batch of moves, from the best order if that was found elsewhere."""
        search, turn = self._search, min(self._turns, key=lambda turn: turn.spent)
        walker, best = turn.walker, self._initial if search.order is None else search.order
        if best is not turn.followed:
            walker.follow(best)
            turn.followed = best
        elif self._suggested and isinstance(walker, Kicking):
            walker.follow(self._suggested.popleft())
        is_favoured = turn is self._winner and turn.spent > ANNEALING_DELAY
        turn.spent += walker.effort / (WINNER if is_favoured else 1)
        self._fruitless += BATCH
        self._fruitless_effort += walker.effort
        if self._advance(walker.advance):
            self._fruitless, self._fruitless_effort = 0, 0.0
            self._winner, turn.followed = turn, search.order
        is_at_a_loss = search.order is None and self.is_spent(patience=2)
        return walker.effort + (search.meanwhile() if is_at_a_loss else 0)

    def share(self) -> float:
        if (gap := self._search.standing().gap) is None:
            return 1
        by_gap = (
            min(SHARE_PER_GAP * gap, MAX_SHARE)
            * (self._turns[-1].spent > ANNEALING_DELAY)
            / (1 + self._fruitless_effort / PATIENT_EFFORT)
        )
        return max(0.02, by_gap, FULL_SHARE / (1 + self._fruitless / (HALF_LIFE * self._size)))

    def improve(self, guide: Floats) -> None:
        """Follow the heaviest arcs of a fractional point, and search briefly from there."""
        if isinstance(walker := self._turns[0].walker, Kicking):
            self._advance(functools.partial(walker.detour, guide))

    def suggest(self, order: Ints) -> None:
        """Have the kicks go on from an order that is cheap, but breaks a rule."""
        self._suggested.append(order)

    def _advance(self, batch: Callable[[Flags], Ints]) -> bool:
        return self._search.offer(batch(self._search.stop_flag))
