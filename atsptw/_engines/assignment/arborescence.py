"""Arborescence bounds, and Fischetti and Toth's way of adding one to another."""

import numpy as np

from atsptw._engines.assignment.matching import NONE, UNREACHED
from atsptw._network.compiled import Ints, inlined, kernel


def additive_gain(tails: Ints, heads: Ints, reduced_costs: Ints, size: int) -> int:
    """What an order pays at least on these arcs: by an arborescence, then an anti-arborescence."""
    left = reduced_costs.copy()
    outward = arborescence(tails, heads, left, size, 0)
    return outward + arborescence(heads, tails, left, size, size - 1)


@kernel
def arborescence(tails: Ints, heads: Ints, costs: Ints, size: int, root: int) -> int:
    """The cost of the cheapest one, by Edmonds's method; UNREACHED if there is none.

    Each set of nodes without the root has to be entered, so the cheapest arc into it is paid and
    taken off all the others. That leaves reduced costs in `costs`.
    """
    group = np.arange(size)
    least, parent, mark = np.empty((3, size), np.int64)
    total, merged = 0, True
    while merged:
        for node in range(size):
            least[node], parent[node], mark[node] = UNREACHED, NONE, NONE
        for arc in range(len(costs)):
            tail, head = group[tails[arc]], group[heads[arc]]
            if tail != head and costs[arc] < least[head]:
                least[head], parent[head] = costs[arc], tail
        least[root], parent[root] = 0, NONE
        for node in range(size):
            if group[node] == node:
                if least[node] == UNREACHED:
                    return UNREACHED
                total += least[node]
        for arc in range(len(costs)):
            if group[tails[arc]] != group[heads[arc]]:
                costs[arc] -= least[group[heads[arc]]]
        merged = _merge_cycles(group, parent, mark)
    return total


@inlined
def _merge_cycles(group: Ints, parent: Ints, mark: Ints) -> bool:
    """A group is named by one of its nodes. Returns whether the parents had a cycle."""
    merged = False
    for start in range(len(group)):
        node = start
        while node != NONE and mark[node] == NONE:
            mark[node], node = start, parent[node]
        if node != NONE and mark[node] == start:
            merged, member = True, parent[node]
            while member != node:
                group[member], member = node, parent[member]
    for node in range(len(group)):
        group[node] = group[group[node]]
    return merged
