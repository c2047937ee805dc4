"""Shortest durations over the arcs that are left. They stand in for the triangle inequality."""

import numpy as np

from atsptw._network.compiled import Ints, inlined, kernel
from atsptw._network.network import NEVER, Adjacency, Network

WORK = 30_000_000
"""Arcs scanned in one call. Up to about 300 jobs this finds every duration exactly."""

MAX_STEPS = 300
"""Nodes settled from each origin. The durations to nodes further off decide next to nothing."""

FEW_STEPS = 0.25
"""Steps for less than this share of an origin's arcs tell little more than the first two."""


@kernel
def raise_shortest(network: Network, arcs: Adjacency) -> bool:
    """Raise `network.shortest` by Dijkstra's algorithm. Returns whether anything rose."""
    size = len(network.release)
    steps = min(WORK // max(1, len(arcs.head)), MAX_STEPS)
    if steps * size < FEW_STEPS * len(arcs.head):
        steps = 2
    distance = np.empty(size, np.int64)
    frontier = np.empty(size, np.int64)
    least_in = np.full(size, NEVER)
    for arc in range(arcs.first[1], len(arcs.head)):
        tail, head = arcs.tail[arc], arcs.head[arc]
        least_in[head] = min(least_in[head], network.duration[tail, head])
    changed, after = False, network.before.T.copy()
    for origin in range(size):
        radius = _explore(network, arcs, origin, steps, distance, frontier)
        for node in range(size):
            # Any way not yet seen leaves the settled nodes, and then takes one more arc.
            least = min(distance[node], radius + least_in[node])
            least = NEVER if after[origin, node] else least
            if least > network.shortest[origin, node]:
                network.shortest[origin, node] = least
                changed = True
    return changed


@inlined
def _explore(
    network: Network, arcs: Adjacency, origin: int, steps: int, distance: Ints, frontier: Ints
) -> int:
    """Settle up to `steps` nodes. Returns a distance that no unsettled node can beat."""
    for node in range(len(distance)):
        distance[node] = NEVER
    distance[origin] = 0
    frontier[0] = origin
    waiting = 1
    while waiting > 0:
        nearest = 0
        for slot in range(1, waiting):
            if distance[frontier[slot]] < distance[frontier[nearest]]:
                nearest = slot
        tail = frontier[nearest]
        if steps == 0:
            return distance[tail]
        steps -= 1
        waiting -= 1
        frontier[nearest] = frontier[waiting]
        for arc in range(arcs.first[tail], arcs.first[tail + 1]):
            head = arcs.head[arc]
            trip = distance[tail] + network.duration[tail, head]
            if trip < distance[head] and not network.before[head, origin]:
                if distance[head] == NEVER:
                    frontier[waiting] = head
                    waiting += 1
                distance[head] = trip
    return NEVER
