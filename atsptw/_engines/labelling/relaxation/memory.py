"""What a relaxed path remembers: the ng-paths of Baldacci, Mingozzi and Roberti.

Each node has a few neighbours. A path remembers a visit for as long as it stays on nodes that have
the visited one as a neighbour, and may not return to what it remembers. A label's mask has one bit
for each neighbour of its node. The nodes of a task count as one, under the number of their leader.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from atsptw._engines.labelling.relaxation.arcs import TimedArcs
from atsptw._network.compiled import Flags, Ints, inlined, kernel
from atsptw._network.network import NEVER, Network, adjacency, required
from atsptw._network.objective import typical_costs
from atsptw._network.tasks import contracted, is_leader, leader_of, over_tasks

MAX_NEIGHBOURS = 10
FIRST_NEIGHBOURS = 2
MAX_CYCLE = 6
"""Arcs in the longest cycle that is worth forbidding."""

MIN_SIGHTINGS = 2
"""Paths of one round that must have a cycle. Each neighbour makes all later passes slower."""

NIBBLES = 3
BLOCKED = 1 << 15
"""In a carried mask: the arc leads to a node that is remembered."""


class NgSets(NamedTuple):
    """The neighbours, prepared for one direction."""

    neighbours: Ints
    counts: Ints
    carry: NDArray[np.uint16]
    """[arc, 16 × place + digit]: what each hexadecimal digit of a mask becomes along the arc."""
    reachable_until: Ints
    """[node, bit]: after this time the neighbour is out of reach, so it may count as visited."""


class Memory:
    """The neighbours of each node. They grow where cheap paths go round in circles."""

    def __init__(self, network: Network) -> None:
        size = len(network.release)
        self._neighbours = np.zeros((size, 4 * NIBBLES), dtype=np.int64)
        self._counts = np.zeros(size, dtype=np.int64)
        self._cycles: Counter[tuple[int, ...]] = Counter()
        self._leader, leaders = leader_of(network), np.flatnonzero(is_leader(network))
        network = contracted(network)
        _, tail, head = adjacency(network.arcs & network.arcs.T)
        round_trip = network.duration[tail, head] + network.duration[head, tail]
        cost = typical_costs(network)
        round_cost = cost[tail, head] + cost[head, tail]
        order = np.lexsort((round_cost, round_trip > 0, tail))
        rank = np.arange(len(order)) - np.searchsorted(tail, tail)
        # Nothing else stops a path on a cycle that takes no time.
        chosen = (rank < FIRST_NEIGHBOURS) | ((round_trip[order] == 0) & (rank < MAX_NEIGHBOURS))
        self._neighbours[leaders[tail[chosen]], rank[chosen]] = leaders[head[order][chosen]]
        np.add.at(self._counts, leaders[tail[chosen]], 1)

    def notice(self, path: Ints | list[int]) -> None:
        """Count the short cycles of a relaxed path."""
        tasks = self._leader[path].tolist()
        last_visit: dict[int, int] = {}
        for position, task in enumerate(tasks):
            if task in last_visit and position - last_visit[task] <= MAX_CYCLE:
                self._cycles[tuple(tasks[last_visit[task] : position])] += 1
            last_visit[task] = position

    def grow(self, min_sightings: int = MIN_SIGHTINGS) -> None:
        """Forbid the cycles that were noticed often enough, the commonest first, as room allows."""
        rows = zip(self._neighbours.tolist(), self._counts.tolist(), strict=True)
        known = [set(row[:count]) for row, count in rows]
        for (repeated, *between), count in self._cycles.most_common():
            if count < min_sightings:
                break
            lacking = {node for node in between if repeated not in known[node]}
            if all(len(known[node]) < MAX_NEIGHBOURS for node in lacking):
                for node in lacking:
                    self._neighbours[node, self._counts[node]] = repeated
                    self._counts[node] += 1
                    known[node].add(repeated)
        self._cycles.clear()

    def allows(self, paths: Ints) -> Flags:
        """For each path, whether it never returns to a node that it remembers."""
        size = len(self._counts)
        knows = np.eye(size, dtype=bool)
        node, slot = np.nonzero(np.arange(4 * NIBBLES) < self._counts[:, None])
        knows[node, self._neighbours[node, slot]] = True
        rows, remembered = np.arange(len(paths)), np.zeros((len(paths), size), dtype=bool)
        allowed = np.ones(len(paths), dtype=bool)
        for nodes in paths.T:
            allowed &= ~remembered[rows, nodes]
            remembered &= knows[nodes]
            remembered[rows, nodes] = True
        return allowed

    def ng_sets(self, clock: Network, arcs: TimedArcs) -> tuple[NgSets, NgSets]:
        """For the forward and the backward direction."""
        neighbours, counts = self._neighbours[self._leader], self._counts[self._leader]
        node = np.arange(len(counts))[:, None]
        ahead = over_tasks(clock, np.maximum, clock.deadline)[neighbours]
        ahead -= over_tasks(clock, np.minimum, clock.shortest.T)[neighbours, node]
        tail, head = self._leader[arcs.tail], self._leader[arcs.head]
        behind = -clock.release[neighbours] - clock.shortest[neighbours, node]
        # Out of reach from both sides, a node bars the path. That holds only if it is required.
        behind[~required(clock)[neighbours]] = NEVER
        return (
            NgSets(neighbours, counts, _carry(neighbours, counts, tail, head), ahead),
            NgSets(neighbours, counts, _carry(neighbours, counts, head, tail), behind),
        )


@kernel
def _carry(neighbours: Ints, counts: Ints, tails: Ints, heads: Ints) -> NDArray[np.uint16]:
    carry = np.zeros((len(tails), 16 * NIBBLES), np.uint16)
    for arc in range(len(tails)):
        tail, head = tails[arc], heads[arc]
        carry[arc, 0] = _bit(neighbours, counts, head, tail)
        for slot in range(counts[tail]):
            neighbour = neighbours[tail, slot]
            bit = BLOCKED if neighbour == head else _bit(neighbours, counts, head, neighbour)
            base, value = 16 * (slot >> 2), 1 << (slot & 3)
            for lower in range(value):
                carry[arc, base + value + lower] = carry[arc, base + lower] | bit
    return carry


@inlined
def _bit(neighbours: Ints, counts: Ints, node: int, other: int) -> int:
    for slot in range(counts[node]):
        if neighbours[node, slot] == other:
            return 1 << slot
    return 0


@inlined
def carried(ng_sets: NgSets, arc: int, mask: int) -> int:
    """The mask after an arc."""
    carry = ng_sets.carry
    return carry[arc, mask & 15] | carry[arc, 16 + (mask >> 4 & 15)] | carry[arc, 32 + (mask >> 8)]


@inlined
def out_of_reach(ng_sets: NgSets, node: int, time: int) -> int:
    mask = 0
    for slot in range(ng_sets.counts[node]):
        mask |= (time > ng_sets.reachable_until[node, slot]) << slot
    return mask
