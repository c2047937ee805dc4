"""First prices for the nodes: the duals of the assignment relaxation."""

import numpy as np

from atsptw._compiled import Flags, Floats, Ints, inlined, kernel
from atsptw._network import Adjacency, Network, adjacency

NONE = -1


def assignment_prices(network: Network, stop: Flags) -> Floats:
    """For each node, the price of leaving it plus the price of entering it."""
    return _solve(adjacency(network.arcs), network.cost[network.arcs].astype(float), stop)


@kernel
def _solve(arcs: Adjacency, costs: Floats, stop: Flags) -> Floats:
    """The Hungarian method: a shortest augmenting path from each tail in turn."""
    size = len(arcs.first) - 1
    leaving, entering, distance = np.zeros(size), np.zeros(size), np.empty(size)
    tail_of, via = np.full(size, NONE), np.full(size, NONE)
    # Heads in the order reached. Those before `done` are settled.
    reached = np.empty(size, np.int64)
    for root in range(size - 1):
        if stop[0]:
            break
        for head in range(size):
            distance[head] = np.inf
        head, tail, length, done, count = NONE, root, 0.0, 0, 0
        while tail != NONE:
            for arc in range(arcs.first[tail], arcs.first[tail + 1]):
                other = arcs.head[arc]
                reduced = costs[arc] - leaving[tail] - entering[other]
                through = length + (reduced if tail == root else max(reduced, 0.0))
                if through < distance[other]:
                    if distance[other] == np.inf:
                        reached[count] = other
                        count += 1
                    distance[other], via[other] = through, head
            if done == count:
                return leaving + entering  # There is no assignment, and any prices are valid.
            head = _settle_nearest(reached, done, count, distance, tail_of)
            tail, length, done = tail_of[head], distance[head], done + 1
        leaving[root] += length
        for other in reached[: done - 1]:
            leaving[tail_of[other]] += length - distance[other]
            entering[other] -= length - distance[other]
        while head != NONE:
            tail_of[head] = root if via[head] == NONE else tail_of[via[head]]
            head = via[head]
    return leaving + entering


@inlined
def _settle_nearest(reached: Ints, done: int, count: int, distance: Floats, tail_of: Ints) -> int:
    """Of equally near heads a free one is best, since it ends the path."""
    nearest = done
    for slot in range(done + 1, count):
        gain = distance[reached[nearest]] - distance[reached[slot]]
        if gain > 0 or (gain == 0 and tail_of[reached[slot]] == NONE):
            nearest = slot
    reached[done], reached[nearest] = reached[nearest], reached[done]
    return reached[done]
