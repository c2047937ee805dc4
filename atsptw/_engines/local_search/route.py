"""An order under annealing, with running totals from which most moves are turned down at once.

The nodes that are left out stand after the sink, so one kind of move also adds and drops them.
"""

from typing import NamedTuple

import numpy as np

from atsptw._network.compiled import Floats, Ints, inlined
from atsptw._network.network import NEVER, Network, start_after
from atsptw._network.objective import lateness_cost

STOP = np.dtype(
    [
        ("node", "i8"),
        ("start", "i8"),
        ("waited", "i8"),
        ("back_time", "i8"),
        ("faults", "i8"),
        ("arcs", "f8"),
        ("back_arcs", "f8"),
        ("visits", "f8"),
        ("slope", "f8"),
    ]
)
"""All but the first two are totals from the source. `back` is for the arcs turned round, and
`slope` is what a unit of delay would add to the price of the visits."""

LATE_JOB = 1e-4
"""The price of being late at all. It only settles ties."""


class Route(NamedTuple):
    """It always keeps the precedences. Missed deadlines and forbidden arcs have a penalty."""

    stops: np.ndarray
    position: Ints
    """By node."""
    penalties: Floats
    """Of a unit of time past a deadline, and of a forbidden arc."""
    shifts: Ints
    """Room for `estimate`: by how much each run of a move is later, at least."""
    work: Ints
    """A count of the visits priced."""


class Move(NamedTuple):
    """Exchange the positions [a, b) with [c, d), and perhaps reverse either."""

    a: int
    b: int
    c: int
    d: int
    reverse_front: bool
    reverse_back: bool


@inlined
def arc_price(network: Network, route: Route, tail: int, head: int) -> float:
    return network.cost[tail, head] + (0.0 if network.arcs[tail, head] else route.penalties[1])


@inlined
def _visit_price(network: Network, route: Route, node: int, start: int) -> float:
    price = float(lateness_cost(network.due, network.late_price, network.calendar, node, start))
    price += LATE_JOB * (price > 0) + network.weight[node] * float(start - network.release[0])
    return price + route.penalties[0] * max(start - network.deadline[node], 0)


@inlined
def _position_price(network: Network, route: Route, position: int, tail: int, head: int) -> float:
    extra = network.extra[position - 1, tail, head] if len(network.extra) else 0
    return route.penalties[1] if extra == NEVER else float(extra)


@inlined
def total_price(route: Route) -> float:
    return route.stops[route.position[-1]].arcs + route.stops[route.position[-1]].visits


@inlined
def refresh(network: Network, route: Route, begin: int) -> None:
    """Bring the totals up to date from this position on."""
    route.work[0] += len(route.stops) - begin
    for position in range(begin, len(route.stops)):
        old, stop = route.stops[position - 1], route.stops[position]
        tail, node = old.node, stop.node
        stop.start = start = start_after(network, tail, old.start, node)
        stop.waited = old.waited + start - old.start - network.duration[tail, node]
        stop.back_time = old.back_time + network.duration[node, tail]
        is_overdue = start > network.deadline[node]
        is_barred = len(network.extra) > 0 and network.extra[position - 1, tail, node] == NEVER
        stop.faults = old.faults + (is_overdue or is_barred or not network.arcs[tail, node])
        stop.arcs = old.arcs + arc_price(network, route, tail, node)
        stop.back_arcs = old.back_arcs + arc_price(network, route, node, tail)
        stop.visits = old.visits + _visit_price(network, route, node, start)
        stop.visits += _position_price(network, route, position, tail, node)
        rate = network.weight[node] + network.late_price[node] * (start > network.due[node])
        stop.slope = old.slope + rate + route.penalties[0] * is_overdue
        if node == len(route.stops) - 1:
            return


@inlined
def _run(route: Route, move: Move, index: int) -> tuple[int, int]:
    """The first and last old position of one of the four stretches that follow a - 1."""
    sink = route.position[-1]
    if index == 0:
        return (move.d - 1, move.c) if move.reverse_back else (move.c, move.d - 1)
    if index == 1:
        return move.b, min(move.c - 1, sink)
    if index == 2:
        return (move.b - 1, move.a) if move.reverse_front else (move.a, move.b - 1)
    return move.d, sink


@inlined
def _is_empty(route: Route, move: Move, index: int) -> bool:
    if index < 2:
        return move.b == move.c if index else move.c == move.d
    return move.c > route.position[-1] or (index == 2 and move.a == move.b)


@inlined
def estimate(network: Network, route: Route, move: Move) -> float:
    """About the least that the price can be after a move: lateness is convex in a delay."""
    stop = route.stops[move.a - 1]
    price, tail, time = stop.arcs + stop.visits, stop.node, stop.start
    for index in range(4):
        if _is_empty(route, move, index):
            continue
        first, last = _run(route, move, index)
        one, other = route.stops[first], route.stops[last]
        time = start_after(network, tail, time, one.node)
        price += arc_price(network, route, tail, one.node)
        price += _visit_price(network, route, one.node, time)
        if first < last:
            shift = time - one.start
            shift = min(shift, max(shift - other.waited + one.waited, 0))
            price += other.arcs - one.arcs + other.visits - one.visits
            price += shift * (other.slope - one.slope)
            route.shifts[index], time = shift, other.start + shift
        elif first > last:
            price += one.back_arcs - other.back_arcs
            time += one.back_time - other.back_time
        tail = other.node
    return price


@inlined
def replay(network: Network, route: Route, move: Move, price: float, limit: float) -> float:
    """Correct the `price` that `estimate` has just given, visit by visit, up to `limit`."""
    stops, position = route.stops, move.a
    tail, time = stops[position - 1].node, stops[position - 1].start
    for index in range(4):
        if _is_empty(route, move, index):
            continue
        first, last = _run(route, move, index)
        for step in range(abs(last - first) + 1):
            old = first + step if first < last else first - step
            stop = stops[old]
            time = start_after(network, tail, time, stop.node)
            price += _position_price(network, route, position, tail, stop.node)
            if step:
                price += _visit_price(network, route, stop.node, time)
            if step and first < last:
                price -= stop.visits - stops[old - 1].visits
                price -= route.shifts[index] * (stop.slope - stops[old - 1].slope)
            route.work[0] += 1
            if price >= limit:
                return price
            if index == 3 and time == stop.start:
                return price - route.shifts[index] * (stops[last].slope - stop.slope)
            tail, position = stop.node, position + 1
    return price


@inlined
def keeps_precedences(network: Network, route: Route, move: Move) -> bool:
    a, b, c, d = move.a, move.b, move.c, move.d
    return not (
        _precedes(network, route, a, b, a if move.reverse_front else b, d)
        or _precedes(network, route, b, d if move.reverse_back else c, c, d)
    )


@inlined
def _precedes(network: Network, route: Route, begin: int, end: int, first: int, stop: int) -> bool:
    """Whether a node at [begin, end) has to come before one at [first, stop)."""
    for front in range(begin, end):
        for back in range(max(first, front + 1), stop):
            if network.before[route.stops[front].node, route.stops[back].node]:
                return True
    return False


@inlined
def apply(network: Network, route: Route, move: Move) -> None:
    if not move.reverse_front:
        _reverse(route, move.a, move.b)
    _reverse(route, move.b, move.c)
    if not move.reverse_back:
        _reverse(route, move.c, move.d)
    _reverse(route, move.a, move.d)
    refresh(network, route, move.a)


@inlined
def _reverse(route: Route, begin: int, end: int) -> None:
    for step in range((end - begin) // 2):
        one, other = route.stops[begin + step], route.stops[end - 1 - step]
        one.node, other.node = other.node, one.node
        route.position[one.node], route.position[other.node] = begin + step, end - 1 - step
