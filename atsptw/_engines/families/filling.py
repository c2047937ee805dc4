"""Share each family's jobs among its visits, so that they keep their windows."""

from typing import NamedTuple

import numpy as np

from atsptw._network.calendar import working_time
from atsptw._network.compiled import Flags, Floats, Ints, inlined, kernel
from atsptw._network.families import Families
from atsptw._network.network import MAX_TOTAL, Network, without_rules
from atsptw._network.step import start_after

MOVES_PER_NODE = 100
EFFORT_PER_PAIR = 5e-7
TEMPERATURE = 0.05
"""In mean lengths of a job."""

SOFT_WEIGHT = 1e-9
"""Of the price of lateness, so that it only tells apart orders that keep the deadlines alike."""


def filled(
    network: Network, families: Families, due: Ints, visits: Ints, rng: np.random.Generator
) -> Ints:
    """An order with these visits, each a kind and a period. `due` is each node's period."""
    kinds, when = visits.T
    visit_of = np.zeros(len(due), dtype=np.int64)
    for kind in range(len(families.cost)):
        nodes, own = np.flatnonzero(families.kind == kind), np.flatnonzero(kinds == kind)
        visit_of[nodes] = own[np.searchsorted(when[own], due[nodes], side="right") - 1]
        for empty in np.setdiff1d(own, visit_of[nodes]):  # A detour needs a job too.
            spare = nodes[np.bincount(visit_of)[visit_of[nodes]] > 1]
            if len(spare):
                visit_of[spare[np.abs(visit_of[spare] - empty).argmin()]] = empty
    return shuffled(network, families, np.lexsort((network.release, due, visit_of)), rng)[0]


def shuffled(
    network: Network, families: Families, order: Ints, rng: np.random.Generator, rounds: int = 1
) -> tuple[Ints, Flags]:
    """An order of all nodes with the same visits to families, and where it misses a deadline."""
    kinds = [np.flatnonzero(families.kind == kind) for kind in range(1, len(families.cost) - 1)]
    moves = rounds * MOVES_PER_NODE
    pairs = np.concatenate([rng.choice(own, (moves * len(own), 2)) for own in kinds])
    tolerances = TEMPERATURE * families.length.mean() * rng.exponential(size=len(pairs))
    pairs = pairs[rng.permutation(len(pairs))]
    order, late = _shuffled(without_rules(network), families.kind, order, pairs, tolerances)
    return order, np.diff(late, prepend=0) >= 1


class _Timed(NamedTuple):
    """By position."""

    order: Ints
    start: Ints
    lateness: Floats
    """Up to there."""


@kernel
def _shuffled(
    network: Network, kind: Ints, order: Ints, pairs: Ints, tolerances: Floats
) -> tuple[Ints, Floats]:
    """Anneal the lateness. A move puts a job in the place of another of its family, at no cost.

    Returns the least late order, with its lateness up to each position.
    """
    size = len(order)
    now = _Timed(order.copy(), np.full(size, network.release[0]), np.zeros(size))
    trial, place = _Timed(order.copy(), now.start.copy(), np.zeros(size)), np.empty(size, np.int64)
    _time(network, trial, 1, np.inf)
    _copy(trial, now, 0, place)
    best, least = order.copy(), now.lateness.copy()
    for move in range(len(pairs)):
        if least[-1] == 0:
            break
        here, there = place[pairs[move, 0]], place[pairs[move, 1]]
        first, step = min(here, there), 1 if here < there else -1
        if here == there or now.lateness[first - 1] == now.lateness[-1]:
            continue
        own = kind[now.order[here]]
        if move % 3 == 0 or kind[now.order[here - 1]] != own != kind[now.order[here + 1]]:
            trial.order[here] = now.order[there]
        else:
            for position in range(here, there, step):
                trial.order[position] = now.order[position + step]
        trial.order[there] = now.order[here]
        tolerance = tolerances[move] if now.lateness[-1] >= 1 else 0.0  # Prices only fall.
        if _time(network, trial, first, now.lateness[-1] + tolerance):
            _copy(trial, now, first, place)
        else:
            _copy(now, trial, first, place)
        if now.lateness[-1] < least[-1]:
            best, least = now.order.copy(), now.lateness.copy()
    return best, least


@inlined
def _copy(source: _Timed, target: _Timed, first: int, place: Ints) -> None:
    for position in range(first, len(place)):
        node = target.order[position] = source.order[position]
        target.start[position], place[node] = source.start[position], position
        target.lateness[position] = source.lateness[position]


@inlined
def _time(network: Network, timed: _Timed, first: int, limit: float) -> bool:
    """From a position on. Returns whether the lateness keeps the limit.

    A late job counts as starting on time, so that one delay is charged once. Breaks do not count,
    since a night would hide how little is missing.
    """
    order, calendar = timed.order, network.calendar
    start, total = timed.start[first - 1], timed.lateness[first - 1]
    for position in range(first, len(order)):
        node = order[position]
        start = min(start_after(network, order[position - 1], start, node), MAX_TOTAL)
        total += SOFT_WEIGHT * network.late_price[node] * max(start - network.due[node], 0)
        deadline = network.deadline[node]
        if start > deadline:
            total += max(working_time(calendar, start) - working_time(calendar, deadline), 1)
            start = deadline
        if total > limit:
            return False
        timed.start[position], timed.lateness[position] = start, total
    return True
