"""Simulated annealing, for prices and rules that summaries of a stretch cannot follow.

The temperature is not set but steered: it seeks the level at which a falling share of the moves
makes the order worse. So it needs no knowledge of the scale of the costs.
"""

import math
from typing import NamedTuple

import numpy as np

from atsptw._engines.local_search.construction import construct, guide_along
from atsptw._engines.local_search.route import (
    STOP,
    Move,
    Route,
    apply,
    estimate,
    keeps_precedences,
    refresh,
    replay,
    total_price,
)
from atsptw._network.compiled import Flags, Floats, Ints, Words, inlined, kernel
from atsptw._network.network import NEVER, Network, is_feasible, usual_difference
from atsptw._network.objective import typical_costs

MOVES_PER_NODE = 400
MAX_MOVES = 100_000
"""In one batch."""

EFFORT_PER_MOVE = 5e-8

HOT, COLD = 2e-2, 2e-4
"""The share of moves that go uphill, at the beginning of a cycle and at its end."""

FIRST_CYCLE = 1000
LONGEST_CYCLE = 500_000
"""Moves per node. Each cycle is half as long again as the last."""

STEERING = 0.02
"""By how much an uphill move lowers the temperature."""

PENALTY_STEP = 1.05
"""After each round of moves. It seeks the level at which half the rounds end feasible."""

DRAWS = 1024
TEMPERATURE, PROGRESS, CYCLE, BEST_PRICE = range(4)


class State(NamedTuple):
    route: Route
    best: Ints
    """The cheapest feasible order met, or else the first; with the nodes left out at its end."""
    dials: Floats
    usual_penalties: Floats
    lengths: Ints
    """Two rows to draw from, of short stretches and of any. Small numbers are the most common."""
    tolerances: Floats
    """To draw from: the rise in price that is accepted at temperature 1."""
    random: Words


class Annealing:
    """One run on one network."""

    def __init__(self, network: Network, seed: int) -> None:
        allowed = network.duration < NEVER
        self._given = network
        self._network = network._replace(arcs=allowed, duration=network.duration * allowed)
        size = len(allowed)
        self._moves = min(MOVES_PER_NODE * size, MAX_MOVES)
        self.effort = self._moves * EFFORT_PER_MOVE
        cost_step = usual_difference(typical_costs(network), network.arcs)
        usual = cost_step * np.array([1 / usual_difference(network.duration, network.arcs), 3])
        stops = np.zeros(size, dtype=STOP)
        stops["start"] = network.release[0]
        shares = (np.arange(DRAWS) + 0.5) / DRAWS
        self._state = State(
            Route(stops, np.zeros(1, dtype=np.int64), usual.copy(), np.zeros(4, dtype=np.int64)),
            np.arange(size),
            np.array([0.01 * cost_step, 0, FIRST_CYCLE * size, math.inf]),
            usual,
            np.array([(1 + size / 2) ** (shares**3), size**shares]).astype(np.int64),
            -np.log(shares),
            np.random.default_rng(seed).integers(1, 2**63, size=1, dtype=np.uint64),
        )

    def follow(self, nodes: Ints) -> None:
        """Go on from these nodes, which may lack some, or be infeasible."""
        network, size = self._given, len(self._state.best)
        if is_feasible(network, nodes):
            topological = np.argsort(network.before.sum(axis=0), kind="stable")
            nodes = np.concatenate([nodes, topological[~np.isin(topological, nodes)]])
        else:
            urgent = network._replace(deadline=np.minimum(network.deadline, network.due))
            nodes = construct(urgent, guide_along(nodes, size))
        self._state.best[:] = self._state.route.stops["node"] = nodes
        self._state.dials[BEST_PRICE] = math.inf

    def advance(self, stop: Flags) -> Ints:
        """Returns the best order so far."""
        _anneal(self._network, self._state, self._moves, stop)
        return self._state.best[: self._state.best.argmax() + 1].copy()


@kernel
def _anneal(network: Network, state: State, moves: int, stop: Flags) -> None:
    route, dials = state.route, state.dials
    round_ = 200 + 2 * len(state.best)
    for _ in range(1 + moves // round_):
        refresh(network, route, 1)
        _keep_if_best(state)
        if stop[0]:
            return
        uphill = 0
        for _ in range(round_):
            uphill += _try_move(network, state)
        share = HOT * (COLD / HOT) ** (dials[PROGRESS] / dials[CYCLE])
        change = math.exp(max(STEERING * (share * round_ - uphill), -0.5))
        dials[TEMPERATURE] = min(max(dials[TEMPERATURE] * change, 1e-2), 1e18)
        dials[PROGRESS] += round_
        if dials[PROGRESS] > dials[CYCLE]:
            dials[PROGRESS] = 0
            dials[CYCLE] = min(1.5 * dials[CYCLE], LONGEST_CYCLE * len(state.best))
        change = PENALTY_STEP if route.stops[route.last[0]].faults else 1 / PENALTY_STEP
        for which, usual in enumerate(state.usual_penalties):
            penalty = route.penalties[which] * change
            route.penalties[which] = min(max(penalty, usual / 10), usual * 1e9)


@inlined
def _try_move(network: Network, state: State) -> bool:
    """Returns whether it went uphill."""
    route, bits = state.route, _random_bits(state.random)
    move = _draw_move(state, bits)
    if move.a < 1:
        return False
    now = total_price(route)
    limit = now + state.dials[TEMPERATURE] * state.tolerances[bits >> 53]
    price = estimate(network, route, move)
    if price >= limit or replay(network, route, move, price, limit) >= limit:
        return False
    if not keeps_precedences(network, route, move):
        return False
    apply(network, route, move)
    _keep_if_best(state)
    return total_price(route) > now + 0.5


@inlined
def _draw_move(state: State, bits: int) -> Move:
    """One that does not fit into the order begins before position 1."""
    sink, size = state.route.last[0], len(state.best)
    kind, turn, place = bits & 15, bits >> 4 & 7, bits >> 7 & 0xFFFF
    short, long = state.lengths[0, bits >> 23 & DRAWS - 1], state.lengths[1, bits >> 33 & DRAWS - 1]
    draw = bits >> 43 & DRAWS - 1
    if kind >= 10 and sink < size - 1 and turn:  # Take a node in, perhaps instead of others.
        a, taken = 1 + (place * sink >> 16), sink + 1 + (bits >> 27 & 0xFFFFFF) % (size - 1 - sink)
        return Move(a, min(a + turn % 3, sink), taken, taken + 1, False, False)
    if kind == 15 and sink > 1:  # Leave a node out.
        a = 1 + (place * (sink - 1) >> 16)
        return Move(a, a + 1, sink + 1, sink + 1, False, False)
    if kind == 0:
        front, middle, back = long + 1, 0, 0
    elif kind % 3 == 0:
        front, middle, back = short, long, state.lengths[0, draw]
    else:
        front, middle, back = (short, 0, long) if kind % 3 == 1 else (long, 0, short)
    room = sink - front - middle - back
    a = 1 + (place * room >> 16) if room > 0 else 0
    c = a + front + middle
    return Move(a, a + front, c, c + back, kind == 0 or turn == 0, back > 0 and turn == 1)


@inlined
def _random_bits(random: Words) -> int:
    """63 of them, by Vigna's xorshift*."""
    word = random[0]
    word ^= word >> np.uint64(12)
    word ^= word << np.uint64(25)
    word ^= word >> np.uint64(27)
    random[0] = word
    return np.int64(word * np.uint64(0x2545F4914F6CDD1D) >> np.uint64(1))  # type: ignore[return-value]


@inlined
def _keep_if_best(state: State) -> None:
    route = state.route
    if total_price(route) < state.dials[BEST_PRICE] and not route.stops[route.last[0]].faults:
        state.dials[BEST_PRICE] = total_price(route)
        for position in range(len(state.best)):
            state.best[position] = route.stops[position].node
