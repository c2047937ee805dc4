"""Break the symmetry between jobs that differ in nothing but their windows."""

import numpy as np

from atsptw._network.compiled import Flags, inlined, kernel
from atsptw._network.network import NEVER, Network, has_calendar, required


def order_twins(network: Network) -> Network:
    """Put each twin before those whose times are all no earlier, and whose lateness is no dearer.

    Swapping two twins that stand the other way round raises no cost and makes nothing late.
    So this loses feasible orders, but never all the best ones. It needs the network as encoded:
    the swap would not respect what preprocessing has derived from the windows.
    """
    if len(network.extra):
        return network
    before = network.before.copy()
    eligible, calendar = required(network), network.calendar
    if has_calendar(network):
        eligible &= (calendar.gaps == NEVER).all(axis=(1, 2))
    _add_twin_precedences(network, eligible, before)
    return network._replace(before=before)


@kernel
def _add_twin_precedences(network: Network, eligible: Flags, before: Flags) -> None:
    eldest = np.arange(len(before))
    for b in range(1, len(before) - 1):
        for a in range(1, b):
            if eldest[a] == a and eligible[a] and eligible[b] and _are_twins(network, a, b):
                eldest[b] = a
                break
        for a in range(1, b):
            if eldest[a] != eldest[b]:
                continue
            if _is_as_urgent(network, a, b):
                before[a, b] = True
            elif _is_as_urgent(network, b, a):
                before[b, a] = True


@inlined
def _is_as_urgent(network: Network, a: int, b: int) -> bool:
    return (
        network.release[a] <= network.release[b]
        and network.deadline[a] <= network.deadline[b]
        and network.due[a] <= network.due[b]
        and network.late_price[a] >= network.late_price[b]
    )


@inlined
def _are_twins(network: Network, a: int, b: int) -> bool:
    for rule in range(network.calendar.rules.shape[1] if len(network.calendar.rules) else 0):
        if network.calendar.rules[a, rule] != network.calendar.rules[b, rule]:
            return False
    for other in range(len(network.release)):
        if other in (a, b):
            continue
        if not (_alike(network, a, other, b, other) and _alike(network, other, a, other, b)):
            return False
    return _alike(network, a, b, b, a)


@inlined
def _alike(network: Network, tail: int, head: int, other_tail: int, other_head: int) -> bool:
    return (
        network.cost[tail, head] == network.cost[other_tail, other_head]
        and network.duration[tail, head] == network.duration[other_tail, other_head]
        and network.before[tail, head] == network.before[other_tail, other_head]
    )
