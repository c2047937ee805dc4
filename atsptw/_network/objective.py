"""The one form of all objectives: the costs of arcs, more by position, and weights on starts."""

import numpy as np

from atsptw._network.compiled import Ints, kernel
from atsptw._network.network import MAX_TOTAL, NEVER, NO_EXTRA, Network, start_after


def is_static(network: Network) -> bool:
    """Whether an order costs just what its arcs do, wherever they stand."""
    return not (len(network.extra) or network.weight.any())


def charges_waiting(network: Network) -> bool:
    """Whether some order costs more than `costs_at` tells."""
    return bool(network.weight.any() and (network.release > network.release[0]).any())


def counts_only_the_end(network: Network) -> bool:
    """Whether the objective is the sink's start, plus a constant."""
    is_constant = np.ptp(network.cost[0]) == 0 and not network.cost[1:].any()
    return bool(network.weight[-1] and not network.weight[:-1].any() and is_constant)


def with_costs(network: Network, cost: Ints) -> Network:
    """The same feasible orders, which cost what their arcs do in this matrix."""
    barred = network.extra == NEVER
    extra = np.where(barred, NEVER, 0) if barred.any() else NO_EXTRA
    return network._replace(cost=cost, extra=extra, weight=np.zeros_like(network.weight))


def urgencies(network: Network) -> Ints:
    """By an arc's position: what a unit of its time costs, since it delays all that follows."""
    return np.append(np.cumsum(network.weight[:0:-1])[::-1], 0)


def costs_at(network: Network, tail: Ints, head: Ints, position: Ints) -> Ints:
    """What arcs cost at these positions, if nothing waits."""
    costs = network.cost[tail, head] + urgencies(network)[position] * network.duration[tail, head]
    return costs + network.extra[position, tail, head] if len(network.extra) else costs


def typical_costs(network: Network) -> Ints:
    """What each arc costs on average. It guides the engines, and bounds nothing."""
    if is_static(network):
        return network.cost
    costs = network.cost + network.weight.sum() // 2 * np.where(network.arcs, network.duration, 0)
    if len(network.extra):
        allowed = network.extra < NEVER
        totals = network.extra.sum(axis=0, where=allowed)
        costs += totals // np.maximum(allowed.sum(axis=0), 1)
    return costs


@kernel
def cost_of(network: Network, order: Ints) -> int:
    """The objective of a feasible order."""
    total, start = 0, network.release[0]
    for position in range(len(order) - 1):
        tail, head = order[position], order[position + 1]
        start = min(start_after(network, tail, start, head), MAX_TOTAL)
        total += network.cost[tail, head] + network.weight[head] * (start - network.release[0])
        if len(network.extra):
            total += network.extra[position, tail, head]
    return total


def cost_range(network: Network) -> tuple[int, int]:
    """No order costs less than the first number, or more than the second."""
    cost, arcs = network.cost, network.arcs
    least_out = cost.min(axis=1, where=arcs, initial=MAX_TOTAL)[arcs.any(axis=1)]
    least_in = cost.min(axis=0, where=arcs, initial=MAX_TOTAL)[arcs.any(axis=0)]
    most_out = cost.max(axis=1, where=arcs, initial=-MAX_TOTAL)[arcs.any(axis=1)]
    least, most = max(sum(least_out.tolist()), sum(least_in.tolist())), int(most_out.sum())
    most += int(network.extra.max(axis=(1, 2), where=network.extra < NEVER, initial=0).sum())
    if network.weight.any():
        delays = np.maximum(network.release - network.release[0], 0)
        quickest = network.duration.min(axis=0, where=arcs, initial=NEVER)
        quickest = np.sort(np.where(quickest < NEVER, quickest, 0))[1:]
        least += int(max(network.weight @ delays, urgencies(network)[:-1] @ quickest))
        slowest = network.duration.max(axis=1, where=arcs, initial=0).sum()
        most += int(network.weight.sum() * (delays.max() + slowest))
    return least, most
