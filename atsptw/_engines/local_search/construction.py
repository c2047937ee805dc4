"""A first order, built from front to back."""

import numpy as np

from atsptw._network.compiled import Floats, Ints, inlined, kernel
from atsptw._network.network import Network, start_after


def guide_along(nodes: Ints, size: int) -> Floats:
    guide = np.zeros((size, size))
    guide[nodes[:-1], nodes[1:]] = 1
    return guide


@kernel
def construct(network: Network, guide: Floats) -> Ints:
    """An order that keeps the precedences and tries to keep the windows.

    Of the nodes that leave time for the most urgent one, each step takes that with the highest
    `guide[last, node]`, and then that which can start soonest.
    """
    size = len(network.release)
    waiting_for = np.zeros(size, np.int64)  # Predecessors not yet placed; -1 once placed.
    for first in range(size):
        for second in range(size):
            waiting_for[second] += network.before[first, second]
    order = np.zeros(size, np.int64)
    node, start = 0, network.release[0]
    for position in range(1, size):
        waiting_for[node] = -1
        for later in range(size):
            waiting_for[later] -= network.before[node, later]
        last, node = node, _choose(network, guide, waiting_for, node, start)
        if network.arcs[last, node]:
            start = start_after(network, last, start, node)
        start = min(max(start, network.release[node]), network.deadline[node])
        order[position] = node
    return order


@inlined
def _choose(network: Network, guide: Floats, waiting_for: Ints, last: int, now: int) -> int:
    urgent = -1
    for node in range(len(waiting_for)):
        ready = waiting_for[node] == 0
        if ready and (urgent < 0 or network.deadline[node] < network.deadline[urgent]):
            urgent = node
    chosen, weight, soonest = urgent, -1.0, 0
    for node in range(len(waiting_for)):
        if waiting_for[node] != 0 or not network.arcs[last, node]:
            continue
        start = start_after(network, last, now, node)
        if start > min(
            network.deadline[node], network.deadline[urgent] - network.shortest[node, urgent]
        ):
            continue
        if guide[last, node] > weight or (guide[last, node] == weight and start < soonest):
            chosen, weight, soonest = node, guide[last, node], start
    return chosen
