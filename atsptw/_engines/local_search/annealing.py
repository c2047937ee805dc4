"""Simulated annealing over all orders, with a penalty for each fault.

The temperature is not set but steered: it seeks the level at which a falling share of the moves
makes the order worse. So it needs no knowledge of the scale of the costs.
"""

import math
from typing import NamedTuple

import numpy as np

from atsptw._engines.local_search.construction import construct, guide_along
from atsptw._engines.local_search.moves import Exchange, keeps_precedences
from atsptw._engines.local_search.proposals import (
    DRAWS,
    KINDS,
    SHIFT,
    SWAP,
    TAKE_IN,
    Proposals,
    choose_anew,
    draw_move,
    field,
    in_whole_batches,
    new_proposals,
    passes_filter,
    random_bits,
)
from atsptw._engines.local_search.route import (
    STOP,
    Route,
    apply,
    estimate,
    lay_out,
    refresh,
    replay,
    total_score,
)
from atsptw._engines.local_search.side_score import Side, new_side, refresh_side, score_after
from atsptw._network.compiled import Flags, Floats, Ints, inlined, kernel
from atsptw._network.evaluation import cost_of
from atsptw._network.network import NEVER, Network, usual_difference
from atsptw._network.objective import typical_costs, with_skips_in_arcs
from atsptw._network.rules import SideRules
from atsptw._network.step import for_kernels
from atsptw._network.tasks import is_leader, leader_of, ordered_by_task

MOVES_PER_NODE = 50
MIN_MOVES, MAX_MOVES = 2000, 50_000
"""In one batch."""

EFFORT_PER_MOVE = 1e-7
EFFORT_PER_VISIT = 1e-8

HOT, COLD = 4e-2, 5e-4
"""The share of moves that go uphill, at the beginning of a cycle and at its end."""

FIRST_CYCLE = 100
LONGEST_CYCLE = 500_000
"""Moves per node. Each cycle is half as long again as the last."""

MELT = 1e6
"""While no order is feasible, each cycle begins from scratch, and they lengthen more slowly."""

QUENCH = 100
"""Slow cooling misses narrow valleys, so kicks follow it. Each gets so many moves per node."""

MAX_KICKS = 8
KEPT = 10
"""A kick that has lost more than so many temperatures is undone."""

STEERING = 0.005
"""By how much an uphill move lowers the temperature."""

PENALTY_STEP = 1.02
"""After each round of moves. It seeks the level at which half the rounds end feasible."""

CAPS = (1e9, 0.5, 0.35, 3.0, 0.5, 0.8)
"""On the penalties, in usual ones. A cycle that finds no better order hands over to the next cap.
Where feasible orders are rare, high penalties freeze the search long before it reaches one."""

TOLERANCES = -np.log((np.arange(DRAWS) + 0.5) / DRAWS)
THRESHOLDS = np.geomspace(0.2, 15, DRAWS)
"""Of the filter, in usual differences between two arcs."""

DRAWS_PER_MOVE = 8
"""What a move that passes the filter costs, against one that does not."""

PROGRESS = np.dtype(
    [
        ("temperature", "f8"),
        ("moves", "f8"),
        ("cycle", "f8"),
        ("best_score", "f8"),
        ("has_gained", "i8"),
        ("failures", "i8"),
    ]
)
"""A cooling takes `cycle` moves, of which `moves` are made. A cycle fails if it gains nothing."""


class State(NamedTuple):
    route: Route
    side: Side
    proposals: Proposals
    best: Ints
    """The cheapest feasible order met, or else the first; with the nodes left out at its end."""
    progress: np.ndarray
    usual_penalties: Floats
    tolerances: Floats
    """To draw from: the rise in score that is accepted at temperature 1."""
    thresholds: Floats


class Annealing:
    """One run on one network."""

    def __init__(self, network: Network, seed: int) -> None:
        allowed, size = network.duration < NEVER, int(is_leader(network).sum())
        self._given, self._ruled = network, network._replace(arcs=allowed)
        # A forbidden arc takes no time here, so that its penalty alone speaks against it.
        durations = np.where(allowed, network.duration, 0)
        own = ordered_by_task(with_skips_in_arcs(self._ruled))._replace(duration=durations)
        self._network, self._rules = for_kernels(own)
        self._moves = min(max(MOVES_PER_NODE * size, MIN_MOVES), MAX_MOVES)
        self.effort = 0.0
        cost = typical_costs(with_skips_in_arcs(network))
        cost_step = usual_difference(cost, network.arcs)
        usual = cost_step * np.array([1 / usual_difference(network.duration, network.arcs), 3, 1])
        stops = np.zeros(size, dtype=STOP)
        stops["start"] = network.release[0]
        shifts, work = np.zeros(4, dtype=np.int64), np.zeros(1, dtype=np.int64)
        leader = leader_of(network)
        self._state = State(
            Route(stops, np.zeros_like(leader), leader, usual.copy(), shifts, work),
            new_side(network, size),
            new_proposals(network, cost, seed),
            np.arange(size),
            np.array([(0.01 * cost_step, 0, FIRST_CYCLE * size, math.inf, 0, 0)], dtype=PROGRESS),
            usual,
            TOLERANCES,
            cost_step * THRESHOLDS,
        )

    def follow(self, order: Ints) -> None:
        """Begin with this order, which may lack nodes, or be infeasible.

        Once it has begun, that is only the order to return to: cooling is not disturbed.
        """
        network, state, score = self._given, self._state, math.inf
        route = state.route
        if (cost := cost_of(self._ruled, order)) < NEVER:
            score = cost + 0.5
            left_out = np.setdiff1d(route.leader, route.leader[order])
            ranks = self._network.before[:, left_out].sum(axis=0)
            order = np.concatenate([order, left_out[np.argsort(ranks, kind="stable")]])
        else:
            urgent = network._replace(deadline=np.minimum(network.deadline, network.due))
            order = construct(urgent, guide_along(order, len(route.leader)))
        if not route.stops["node"].any():
            route.stops["node"], route.position[route.leader[order]] = order, np.arange(len(order))
        state.best[:], state.progress["best_score"] = order, score

    def advance(self, stop: Flags) -> Ints:
        """Returns the best order so far."""
        _anneal(self._network, self._rules, self._state, self._moves, stop)
        work = self._state.route.work
        self.effort = self._moves * EFFORT_PER_MOVE + work[0] * EFFORT_PER_VISIT
        work[0] = 0
        return self.best_order()

    def best_order(self) -> Ints:
        return self._state.best[: self._state.best.argmax() + 1].copy()


@kernel
def _anneal(
    network: Network, rules: SideRules | None, state: State, moves: int, stop: Flags
) -> None:
    """Each round has one kind of move, which keeps the processor's guesses right."""
    route, proposals, progress = state.route, state.proposals, state.progress[0]
    round_ = 50 + len(state.best) // 2
    for _ in range(1 + moves // round_):
        refresh(network, route, 1)
        refresh_side(network, rules, route, state.side, 0)
        keep_if_best(state)
        if stop[0]:
            return
        bits = random_bits(proposals)
        kind, threshold = bits % KINDS, state.thresholds[field(bits, 53, DRAWS)]
        work = uphill = 0
        while work < round_ * DRAWS_PER_MOVE:
            bits = random_bits(proposals)
            move = in_whole_batches(proposals, route, draw_move(proposals, route, kind, bits))
            work += 1
            if move.a == 0:
                continue
            front, back = route.stops[move.a].node, route.stops[move.d - 1].node
            is_new = choose_anew(rules, proposals, route, move)
            if is_new or (
                (move.b < move.d or move.reverse_front)
                and passes_filter(proposals, route, move, threshold)
            ):
                now, work = score_of(state), work + DRAWS_PER_MOVE
                tolerance = progress.temperature * state.tolerances[field(bits, 53, DRAWS)]
                if _try_move(network, rules, state, move, tolerance):
                    uphill += score_of(state) > now + 0.5
                elif is_new:
                    route.stops[move.a].node, route.stops[move.d - 1].node = front, back
                    state.side.order[move.a], state.side.order[move.d - 1] = front, back
        _steer(state, round_, uphill)
        if progress.moves > progress.cycle and progress.moves % (QUENCH * len(state.best)) < round_:
            _kick(network, state)


@inlined
def score_of(state: State) -> float:
    return total_score(state.route) + state.side.standing[0].score


@inlined
def has_faults(state: State) -> bool:
    route = state.route
    return route.stops[route.position[-1]].faults > 0 or state.side.standing[0].has_faults


@inlined
def _kick(network: Network, state: State) -> None:
    """Make a few moves whatever they cost, from this order if it is nearly the best."""
    route, progress = state.route, state.progress[0]
    if score_of(state) > progress.best_score + KEPT * progress.temperature:
        lay_out(network, route, state.best, len(state.best))
    for _ in range(2 + random_bits(state.proposals) % MAX_KICKS):
        bits = random_bits(state.proposals)
        kind = (SHIFT, SWAP, SWAP, TAKE_IN)[field(bits, 61, 4)]
        move = draw_move(state.proposals, route, kind, bits)
        if move.a > 0 and keeps_precedences(network.before, route.stops, move):
            apply(network, route, move)


@inlined
def _steer(state: State, moves: int, uphill: int) -> None:
    progress = state.progress[0]
    if progress.moves < progress.cycle:
        share = HOT * (COLD / HOT) ** (progress.moves / progress.cycle)
        change = math.exp(STEERING * (share * moves - uphill))
        progress.temperature = min(max(progress.temperature * change, 1e-2), 1e18)
    progress.moves += moves
    if progress.moves > 2 * progress.cycle:
        progress.failures += 0 if progress.has_gained else 1
        progress.moves = progress.has_gained = 0
        is_trapped = progress.best_score == math.inf and progress.failures > 1
        progress.temperature *= MELT if is_trapped else 1
        growth = 1.3 if is_trapped else 1.5
        progress.cycle = min(growth * progress.cycle, LONGEST_CYCLE * len(state.best))
    steer_penalties(state)


@inlined
def steer_penalties(state: State) -> None:
    route, progress = state.route, state.progress[0]
    change = PENALTY_STEP if has_faults(state) else 1 / PENALTY_STEP
    cap = CAPS[progress.failures % len(CAPS)]
    for which, usual in enumerate(state.usual_penalties):
        route.penalties[which] = min(max(route.penalties[which] * change, usual / 10), usual * cap)


@inlined
def _try_move(
    network: Network, rules: SideRules | None, state: State, move: Exchange, tolerance: float
) -> bool:
    """Returns whether it was made. Each test takes longer than the one before."""
    route = state.route
    limit = score_of(state) + tolerance
    score = estimate(network, route, move)
    if _favours_the_less_urgent(network, route, move) and abs(score - total_score(route)) < 0.5:
        return False  # Drifting among equal orders would use up the slack of the jobs on time.
    if score >= limit:
        return False
    score = replay(network, route, move, score, limit)
    if score >= limit or not keeps_precedences(network.before, route.stops, move):
        return False
    if score_after(network, rules, route, state.side, move, score, limit) >= limit:
        return False
    apply(network, route, move)
    refresh_side(network, rules, route, state.side, move.a)
    keep_if_best(state)
    return True


@inlined
def _favours_the_less_urgent(network: Network, route: Route, move: Exchange) -> bool:
    later, sooner = route.stops[move.a].node, route.stops[move.d - 1].node
    return network.due[sooner] > network.due[later]


@inlined
def keep_if_best(state: State) -> None:
    route, progress = state.route, state.progress[0]
    if score_of(state) < progress.best_score and not has_faults(state):
        progress.best_score, progress.has_gained = score_of(state), 1
        for position in range(len(state.best)):
            state.best[position] = route.stops[position].node
