"""The one form of all objectives: costs of arcs, more by position, weights on starts, lateness."""

import numpy as np

from atsptw._network.calendar import FINISH_DUE, WORK, Calendar, after_work
from atsptw._network.compiled import Flags, Ints, inlined, kernel
from atsptw._network.network import (
    MAX_TOTAL,
    NEVER,
    NO_EXTRA,
    Network,
    has_calendar,
    has_optional,
    horizon,
    required,
    start_after,
    usual_difference,
)


def is_static(network: Network) -> bool:
    """Whether an order has all nodes and costs just what its arcs do, wherever they stand."""
    return not (is_layered(network) or is_priced(network))


def is_layered(network: Network) -> bool:
    """Whether an arc's position matters."""
    return bool(len(network.extra) or network.weight.any())


def is_priced(network: Network) -> bool:
    """Whether a node may be late, or left out."""
    return bool(network.late_price.any()) or has_optional(network)


@inlined
def lateness_cost(due: Ints, late_price: Ints, calendar: Calendar, node: int, start: int) -> int:
    late = start - due[node]
    if len(calendar.rules) and calendar.rules[node, FINISH_DUE] < NEVER:
        finish = after_work(calendar, start, calendar.rules[node, WORK])
        late = max(late, finish - calendar.rules[node, FINISH_DUE])
    return late_price[node] * max(late, 0)


def has_free_start(network: Network) -> bool:
    """Whether the source may start late, at a gain. That is written as a weight below zero."""
    return bool(network.weight[0] < 0)


def charges_waiting(network: Network) -> bool:
    """Whether some order costs more than `costs_at` tells."""
    may_wait = has_calendar(network) or (network.release > network.release[0]).any()
    return bool(network.weight.any() and may_wait)


def counts_only_the_end(network: Network) -> bool:
    """Whether the objective is the sink's start, plus a constant."""
    is_constant = np.ptp(network.cost[0]) == 0 and not network.cost[1:].any()
    return bool(network.weight[-1] and not network.weight[:-1].any() and is_constant)


def with_costs(network: Network, cost: Ints) -> Network:
    """The same feasible orders, which cost what their arcs do in this matrix."""
    barred = network.extra == NEVER
    extra = np.where(barred, NEVER, 0) if barred.any() else NO_EXTRA
    free, due = np.zeros_like(network.weight), np.full_like(network.due, NEVER)
    return network._replace(cost=cost, extra=extra, weight=free, due=due, late_price=free.copy())


def urgencies(network: Network) -> Ints:
    """By an arc's position: what a unit of its time costs, since it delays all that follows."""
    return np.append(np.cumsum(network.weight[:0:-1])[::-1], 0)


def costs_at(network: Network, tail: Ints, head: Ints, position: Ints) -> Ints:
    """What arcs cost at these positions, if nothing waits."""
    costs = network.cost[tail, head] + urgencies(network)[position] * network.duration[tail, head]
    return costs + network.extra[position, tail, head] if len(network.extra) else costs


def typical_costs(network: Network) -> Ints:
    """What each arc costs on average. It guides the engines, and bounds nothing."""
    urgency = (network.weight.sum() + network.late_price.sum()) // 2
    if not (urgency or len(network.extra)):
        return network.cost
    costs = network.cost + urgency * np.where(network.arcs, network.duration, 0)
    if len(network.extra):
        allowed = network.extra < NEVER
        totals = network.extra.sum(axis=0, where=allowed)
        costs += totals // np.maximum(allowed.sum(axis=0), 1)
    return costs


@kernel
def cost_of(network: Network, order: Ints) -> int:
    """The objective of a feasible order."""
    total, start = 0, network.release[0]
    waited, room = 0, network.deadline[0] - start
    for position in range(len(order) - 1):
        tail, head = order[position], order[position + 1]
        arrival, start = (
            start + network.duration[tail, head],
            min(start_after(network, tail, start, head), MAX_TOTAL),
        )
        waited += max(start - arrival, 0)
        room = min(room, waited + network.deadline[head] - start)
        total += network.cost[tail, head] + network.weight[head] * (start - network.release[0])
        total += lateness_cost(network.due, network.late_price, network.calendar, head, start)
        if len(network.extra):
            total += network.extra[position, tail, head]
    return total + network.weight[0] * max(min(waited, room), 0)


def cost_range(network: Network) -> tuple[int, int]:
    """No order costs less than the first number, or more than the second."""
    cost, arcs, is_sure = network.cost, network.arcs, required(network)

    def total(costs: Ints, has_arcs: Flags | np.bool_, or_nothing: np.ufunc) -> int:
        return sum(np.where(is_sure, costs, or_nothing(costs, 0))[has_arcs].tolist())

    least = max(
        total(cost.min(axis=axis, where=arcs, initial=MAX_TOTAL), arcs.any(axis=axis), np.minimum)
        for axis in (0, 1)
    )
    most = total(cost.max(axis=1, where=arcs, initial=-MAX_TOTAL), arcs.any(axis=1), np.maximum)
    if network.late_price.any():
        least += int(network.late_price @ (np.maximum(network.release - network.due, 0) * is_sure))
        most += int(network.late_price @ np.maximum(horizon(network) - network.due, 0))
    most += int(network.extra.max(axis=(1, 2), where=network.extra < NEVER, initial=0).sum())
    if network.weight.any():
        delays = np.maximum(network.release - network.release[0], 0)
        quickest = network.duration.min(axis=0, where=arcs, initial=NEVER)
        quickest = np.sort(np.where(quickest < NEVER, quickest, 0))[1:]
        least += int(
            max(
                network.weight @ delays * (not has_free_start(network)),
                urgencies(network)[:-1] @ quickest,
            )
        )
        most += int(network.weight[1:].sum() * (horizon(network) - network.release[0]))
    return least, most


def most_in_time(network: Network) -> int:
    """No feasible order costs more, since its arcs must fit before the sink's deadline."""
    if network.deadline[-1] == NEVER or not is_static(network):
        return NEVER
    surplus = (network.cost - network.duration).max(axis=1, where=network.arcs, initial=-MAX_TOTAL)
    return int(network.deadline[-1] - network.release[0]) + sum(surplus[:-1].tolist())


def usual_gap(network: Network) -> float:
    """Between a bound and a good order. The cutoff says little while no such order is known."""
    return len(network.arcs) * usual_difference(typical_costs(network), network.arcs)
