"""Simulated annealing, for prices and rules that summaries of a stretch cannot follow.

The temperature is not set but steered: it seeks the level at which a falling share of the moves
makes the order worse. So it needs no knowledge of the scale of the costs.
"""

import math
from typing import NamedTuple

import numpy as np

from atsptw._engines.local_search.construction import construct, guide_along
from atsptw._engines.local_search.exchanges import cheap_successors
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
from atsptw._network.network import NEVER, Network, has_optional, is_feasible, usual_difference
from atsptw._network.objective import cost_of, typical_costs

MOVES_PER_NODE = 200
MAX_MOVES = 50_000
"""In one batch."""

EFFORT_PER_MOVE = 1e-7
EFFORT_PER_VISIT = 1e-8

HOT, COLD = 4e-2, 5e-4
"""The share of moves that go uphill, at the beginning of a cycle and at its end."""

FIRST_CYCLE = 1000
LONGEST_CYCLE = 500_000
"""Moves per node. Each cycle is half as long again as the last."""

MELT = 1e6
"""While no order is feasible, each cycle begins from scratch, and they lengthen more slowly."""

QUENCH = 100
MAX_KICKS = 8
KEPT = 10
"""Cooling is followed by as long a time of kicks, since slow cooling misses narrow valleys: the
moves per node after each, its most moves, and the loss in temperatures that is not undone."""

STEERING = 0.005
"""By how much an uphill move lowers the temperature."""

PENALTY_STEP = 1.02
"""After each round of moves. It seeks the level at which half the rounds end feasible."""

CAPS = (1e9, 0.5, 0.35, 3.0, 0.5, 0.8)
"""On the penalties, in usual ones. A cycle that finds no better order hands over to the next cap.
Where feasible orders are rare, high penalties freeze the search long before it reaches one."""

REVERSE, TURNED_SHIFT, SHIFT, SWAP = 0, 1, 2, 4
GUIDED_SWAP, GUIDED_SHIFT, GUIDED_EXCHANGE, TAKE_IN, LEAVE_OUT = 7, 9, 11, 12, 15
"""Kinds of move, of 16. Each has the numbers up to the next. The last two need optional nodes."""

SIEVES = (0.2, 15)
"""The range of the filter, in usual differences between two arcs."""

DRAWS_PER_MOVE = 8
"""What a move that passes the filter costs, against one that does not."""

DRAWS = 1024
TEMPERATURE, PROGRESS, CYCLE, BEST_PRICE, HAS_GAINED, FAILURES = range(6)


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
    sieves: Floats
    guide: Ints
    successors: Ints
    has_optional: bool
    random: Words


class Annealing:
    """One run on one network."""

    def __init__(self, network: Network, seed: int) -> None:
        allowed = network.duration < NEVER
        self._given = network
        self._network = network._replace(arcs=allowed, duration=network.duration * allowed)
        size = len(allowed)
        self._moves = min(MOVES_PER_NODE * size, MAX_MOVES)
        self.effort = 0.0
        cost = typical_costs(network)
        cost_step = usual_difference(cost, network.arcs)
        usual = cost_step * np.array([1 / usual_difference(network.duration, network.arcs), 3])
        stops = np.zeros(size, dtype=STOP)
        stops["start"] = network.release[0]
        shares = (np.arange(DRAWS) + 0.5) / DRAWS
        self._state = State(
            Route(
                stops, np.arange(size), usual.copy(), np.zeros(4, np.int64), np.zeros(1, np.int64)
            ),
            np.arange(size),
            np.array([0.01 * cost_step, 0, FIRST_CYCLE * size, math.inf, 0, 0]),
            usual,
            np.array([(1 + size / 2) ** (shares**3), size**shares]).astype(np.int64),
            -np.log(shares),
            cost_step * np.geomspace(*SIEVES, DRAWS),
            cost,
            cheap_successors(network.arcs, cost),
            has_optional(network),
            np.random.default_rng(seed).integers(1, 2**63, size=1, dtype=np.uint64),
        )

    def follow(self, nodes: Ints) -> None:
        """Begin with these nodes, which may lack some, or be infeasible.

        Once it has begun, they are only the order to return to: cooling is not disturbed.
        """
        network, state, price = self._given, self._state, math.inf
        if is_feasible(network, nodes):
            price = cost_of(network, nodes) + 0.5
            topological = np.argsort(network.before.sum(axis=0), kind="stable")
            nodes = np.concatenate([nodes, topological[~np.isin(topological, nodes)]])
        else:
            urgent = network._replace(deadline=np.minimum(network.deadline, network.due))
            nodes = construct(urgent, guide_along(nodes, len(state.best)))
        if not state.route.stops["node"].any():
            state.route.stops["node"], state.route.position[:] = nodes, np.argsort(nodes)
        state.best[:], state.dials[BEST_PRICE] = nodes, price

    def advance(self, stop: Flags) -> Ints:
        """Returns the best order so far."""
        _anneal(self._network, self._state, self._moves, stop)
        work = self._state.route.work
        self.effort, work[0] = self._moves * EFFORT_PER_MOVE + work[0] * EFFORT_PER_VISIT, 0
        return self._state.best[: self._state.best.argmax() + 1].copy()


@kernel
def _anneal(network: Network, state: State, moves: int, stop: Flags) -> None:
    """Each round has one kind of move, which keeps the processor's guesses right."""
    route, dials = state.route, state.dials
    round_ = 50 + len(state.best) // 2
    for _ in range(1 + moves // round_):
        refresh(network, route, 1)
        _keep_if_best(state)
        if stop[0]:
            return
        bits = _random_bits(state.random)
        kind, sieve = bits & 15, state.sieves[bits >> 53]
        work = uphill = 0
        while work < round_ * DRAWS_PER_MOVE:
            bits = _random_bits(state.random)
            move, work = _draw_move(state, kind, bits), work + 1
            if move.a > 0 and _passes(state, move, sieve):
                tolerance = dials[TEMPERATURE] * state.tolerances[bits >> 53]
                uphill += _try_move(network, state, move, tolerance)
                work += DRAWS_PER_MOVE
        _steer(state, round_, uphill)
        if dials[PROGRESS] > dials[CYCLE] and dials[PROGRESS] % (QUENCH * len(state.best)) < round_:
            _kick(network, state)


@inlined
def _kick(network: Network, state: State) -> None:
    """Make a few moves whatever they cost, from this order if it is nearly the best."""
    route, dials = state.route, state.dials
    if total_price(route) > dials[BEST_PRICE] + KEPT * dials[TEMPERATURE]:
        for position, node in enumerate(state.best):
            route.stops[position].node, route.position[node] = node, position
        refresh(network, route, 1)
    for _ in range(2 + _random_bits(state.random) % MAX_KICKS):
        bits = _random_bits(state.random)
        move = _draw_move(state, (SHIFT, SWAP, SWAP, TAKE_IN)[bits >> 61], bits)
        if move.a > 0 and keeps_precedences(network, route, move):
            apply(network, route, move)


@inlined
def _steer(state: State, moves: int, uphill: int) -> None:
    route, dials = state.route, state.dials
    if dials[PROGRESS] < dials[CYCLE]:
        share = HOT * (COLD / HOT) ** (dials[PROGRESS] / dials[CYCLE])
        change = math.exp(STEERING * (share * moves - uphill))
        dials[TEMPERATURE] = min(max(dials[TEMPERATURE] * change, 1e-2), 1e18)
    dials[PROGRESS] += moves
    if dials[PROGRESS] > 2 * dials[CYCLE]:
        dials[FAILURES] += 1 - dials[HAS_GAINED]
        dials[PROGRESS] = dials[HAS_GAINED] = 0
        is_trapped = dials[BEST_PRICE] == math.inf and dials[FAILURES] > 1
        dials[TEMPERATURE] *= MELT if is_trapped else 1
        growth = 1.3 if is_trapped else 1.5
        dials[CYCLE] = min(growth * dials[CYCLE], LONGEST_CYCLE * len(state.best))
    change = PENALTY_STEP if route.stops[route.position[-1]].faults else 1 / PENALTY_STEP
    cap = CAPS[int(dials[FAILURES]) % len(CAPS)]
    for which, usual in enumerate(state.usual_penalties):
        route.penalties[which] = min(max(route.penalties[which] * change, usual / 10), usual * cap)


@inlined
def _passes(state: State, move: Move, sieve: float) -> bool:
    """Subramanian and Farias's filter: good moves seldom bring in much dearer arcs."""
    stops, guide = state.route.stops, state.guide
    if move.d > state.route.position[-1] or move.reverse_front or move.reverse_back:
        return True
    before, after = stops[move.a - 1].node, stops[move.d].node
    a, b, c, d = stops[move.a].node, stops[move.b].node, stops[move.c].node, stops[move.d - 1].node
    front_end, middle_end = stops[move.b - 1].node, stops[move.c - 1].node
    change = guide[before, c] + guide[front_end, after] - guide[before, a] - guide[d, after]
    if move.b == move.c:
        return change + guide[d, a] - guide[front_end, c] <= sieve
    change += guide[d, b] + guide[middle_end, a] - guide[front_end, b] - guide[middle_end, c]
    return change <= sieve


@inlined
def _try_move(network: Network, state: State, move: Move, tolerance: float) -> bool:
    """Returns whether it went uphill."""
    route = state.route
    now = total_price(route)
    limit = now + tolerance
    price = estimate(network, route, move)
    if _favours_the_less_urgent(network, route, move) and abs(price - now) < 0.5:
        return False  # Drifting among equal orders would use up the slack of the jobs on time.
    if price >= limit or replay(network, route, move, price, limit) >= limit:
        return False
    if not keeps_precedences(network, route, move):
        return False
    apply(network, route, move)
    _keep_if_best(state)
    return total_price(route) > now + 0.5


@inlined
def _favours_the_less_urgent(network: Network, route: Route, move: Move) -> bool:
    later, sooner = route.stops[move.a].node, route.stops[move.d - 1].node
    return network.due[sooner] > network.due[later]


@inlined
def _draw_move(state: State, kind: int, bits: int) -> Move:
    """One that does not fit into the order begins before position 1."""
    sink, size = state.route.position[-1], len(state.best)
    turn, place, draw = bits & 7, bits >> 7 & 0xFFFF, bits >> 43 & DRAWS - 1
    short, long = state.lengths[0, bits >> 23 & DRAWS - 1], state.lengths[1, bits >> 33 & DRAWS - 1]
    if kind == LEAVE_OUT and state.has_optional:
        a = 1 + (place * (sink - 1) >> 16)
        return Move(a if a < sink else 0, a + 1, sink + 1, sink + 1, False, False)
    if kind >= TAKE_IN and sink < size - 1:  # Perhaps instead of one or two others.
        a, taken = 1 + (place * sink >> 16), sink + 1 + (bits >> 23 & 0xFFFFFF) % (size - 1 - sink)
        return Move(a, min(a + turn % 3, sink), taken, taken + 1, False, False)
    if kind >= GUIDED_SWAP:
        return _along_cheap_arcs(state, kind, place * sink >> 16, draw, short)
    if kind == REVERSE:
        front, middle, back = long + 1, 0, 0
    elif kind >= SWAP:
        front, middle, back = short, long, state.lengths[0, draw]
    else:
        front, middle, back = (short, 0, long) if turn & 1 else (long, 0, short)
    room = sink - front - middle - back
    a = 1 + (place * room >> 16) if room > 0 else 0
    c, is_turned = a + front + middle, kind == TURNED_SHIFT
    return Move(
        a,
        a + front,
        c,
        c + back,
        kind == REVERSE or (is_turned and turn & 1 == 1),
        is_turned and turn & 1 == 0,
    )


@inlined
def _along_cheap_arcs(state: State, kind: int, tail: int, draw: int, length: int) -> Move:
    """Give the node at `tail` a cheap successor: alone, with `length` nodes, or by a second arc."""
    route, count = state.route, state.successors.shape[1]
    one = tail + 1
    two = route.position[state.successors[route.stops[tail].node, (draw & 31) * count >> 5]]
    if kind < GUIDED_SHIFT:
        a, c = min(one, two), max(one, two)
        return Move(a if a < c < route.position[-1] else 0, a + 1, c, c + 1, False, False)
    three = route.position[state.successors[route.stops[two - 1].node, (draw >> 5) * count >> 5]]
    three = two + length if kind < GUIDED_EXCHANGE else three
    a, d = min(one, two, three), max(one, two, three)
    b = one + two + three - a - d
    is_cyclic = (one < two) + (two < three) + (three < one) == 2
    return Move(a if is_cyclic and d <= route.position[-1] else 0, b, b, d, False, False)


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
    if total_price(route) < state.dials[BEST_PRICE] and not route.stops[route.position[-1]].faults:
        state.dials[BEST_PRICE], state.dials[HAS_GAINED] = total_price(route), 1
        for position in range(len(state.best)):
            state.best[position] = route.stops[position].node
