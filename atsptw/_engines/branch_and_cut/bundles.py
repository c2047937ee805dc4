"""What a node may be split on: the number of arcs that lead from one set of nodes to another.

Forbidding one arc seldom moves the bound, since a like one takes its place. A bundle has them all:
the ways out of a town, from one town to the next, or both ways along an edge.
"""

from typing import NamedTuple

import numpy as np

from atsptw._engines.branch_and_cut.planes import Split, fractional_columns
from atsptw._engines.cuts.point import Point
from atsptw._network.compiled import Flags, Floats, Ints, inlined, kernel
from atsptw._network.network import NEVER, Network
from atsptw._network.objective import typical_costs

MIN_FRACTION = 0.1
MAX_SLACK = 1.5
"""Of its subtour row, beyond which a set is grown no further."""

ALIKE = 0.3
"""Two bundles are alike if less than this share of their flow is in only one of them."""

SHORTLIST = 100
PER_KIND = 8
"""Of each kind, so many are compared for likeness, and so many are tried."""


class Bundles(NamedTuple):
    """[bundle, node]. Each has the arcs from its tails to its heads."""

    tails: Flags
    heads: Flags

    def over(self, tail: Ints, head: Ints) -> Flags:
        """[bundle, arc]."""
        return np.ascontiguousarray(self.tails[:, tail] & self.heads[:, head])

    def only(self, chosen: Ints) -> "Bundles":
        return Bundles(self.tails[chosen], self.heads[chosen])


class Clusters(NamedTuple):
    """Each node alone, and then ever larger sets of jobs that are near one another."""

    members: Flags
    parts: Ints
    """Of each larger set, the two that it is made of."""


def clusters_of(network: Network) -> Clusters:
    """By average linkage."""
    cost = np.where(network.duration < NEVER, network.cost, network.cost.max()).astype(float)
    size, distance = len(cost), np.minimum(cost, cost.T)[1:-1, 1:-1].copy()
    np.fill_diagonal(distance, np.inf)
    members, parts = [*np.eye(size, dtype=bool)], []
    latest, counts = np.arange(1, size - 1), np.ones(size - 2)
    for _ in range(size - 3):
        a, b = divmod(int(distance.argmin()), size - 2)
        merged = (distance[a] * counts[a] + distance[b] * counts[b]) / (counts[a] + counts[b])
        distance[a], distance[:, a], distance[b], distance[:, b] = merged, merged, np.inf, np.inf
        parts.append(latest[[a, b]])
        members.append(members[latest[a]] | members[latest[b]])
        latest[a], counts[a] = len(members) - 1, counts[a] + counts[b]
    return Clusters(np.array(members), np.array(parts, dtype=np.int64).reshape(-1, 2))


def lengths_of(network: Network) -> Floats:
    """Positive, and greater for an arc on which more depends."""
    cost = typical_costs(network)
    return 1e-3 + np.maximum(cost - cost[network.arcs].min(), 0)


def split_on_an_arc(point: Point, lengths: Floats) -> Split:
    return Split(*(nodes[0] for nodes in _single_arcs(point, lengths, 1)))


def _single_arcs(point: Point, lengths: Floats, count: int) -> Bundles:
    """Long arcs that are far from whole come first."""
    _, tail, head = point.support
    x, nodes = point.x[tail, head], np.arange(len(lengths))
    best = np.argsort(-_fraction(x) * lengths[tail, head], kind="stable")
    best = best[np.isin(best, fractional_columns(x))][:count]
    return Bundles(tail[best, None] == nodes, head[best, None] == nodes)


def promising_bundles(point: Point, lengths: Floats, clusters: Clusters) -> Bundles:
    """A few of each kind, of which no two are alike."""
    _, tail, head = point.support
    kinds = [
        _single_arcs(point, lengths, PER_KIND),
        _exits(clusters.members[len(lengths) :], point, lengths),
        _exits(_grown(point.x), point, lengths),
        _links(clusters, point, lengths),
    ]
    few = [kind.only(_unlike(kind.over(tail, head), point.x[tail, head])) for kind in kinds]
    return Bundles._make(map(np.vstack, zip(*few, strict=True)))


def _exits(sets: Flags, point: Point, lengths: Floats) -> Bundles:
    _, tail, head = point.support
    x, crosses = point.x[tail, head], sets[:, tail] != sets[:, head]
    flow, doubts = (crosses & sets[:, tail]) @ x, x * (x < 0.999)
    doubtful, length = np.einsum("sa,ka->ks", crosses, [doubts, doubts * lengths[tail, head]])
    best = _shortlist(flow, length / np.maximum(doubtful, 1e-9))
    return Bundles(sets[best], ~sets[best])


def _links(clusters: Clusters, point: Point, lengths: Floats) -> Bundles:
    members, size = clusters.members, len(lengths)
    flow, length, shared = (
        _between(clusters.parts, each) for each in (point.x, point.x * lengths, np.eye(size))
    )
    first, second = np.nonzero((flow > MIN_FRACTION) & (flow < 1) & (shared == 0))
    flow, length = flow[first, second], length[first, second]
    sizes = members.sum(axis=1)[np.array([first, second])]
    # Of those with the same flow, the widest leaves the fewest ways round.
    best = _shortlist(flow, length / flow * np.log(2 + sizes.min(axis=0) + sizes.sum(axis=0) / 1e3))
    return Bundles(members[first[best]], members[second[best]])


def _shortlist(flow: Floats, length: Floats) -> Ints:
    best = np.argsort(-_fraction(flow) * length, kind="stable")
    return best[_fraction(flow[best]) > MIN_FRACTION][:SHORTLIST]


def _fraction(flow: Floats) -> Floats:
    return np.abs(flow - np.rint(flow))


@kernel
def _between(parts: Ints, matrix: Floats) -> Floats:
    """The sums of a matrix over all pairs of clusters."""
    size = len(matrix)
    sums = np.empty((size + len(parts), size + len(parts)))
    for row in range(len(sums)):
        for column in range(len(sums)):
            if row >= size:
                total = sums[parts[row - size, 0], column] + sums[parts[row - size, 1], column]
            elif column >= size:
                total = sums[row, parts[column - size, 0]] + sums[row, parts[column - size, 1]]
            else:
                total = matrix[row, column]
            sums[row, column] = total
    return sums


@kernel
def _grown(x: Floats) -> Flags:
    """From each job, by the job most strongly tied to it: sets that are left about 1.5 times."""
    size = len(x)
    sets, count = np.empty((4 * size, size), np.bool_), 0
    for seed in range(1, size - 1):
        ties, slack, newest = np.zeros(size), 0.0, seed
        while slack < MAX_SLACK and count < 4 * seed:
            for node in range(1, size - 1):
                ties[node] += x[newest, node] + x[node, newest]
            ties[newest] = -np.inf
            if abs(slack - 0.5) < 0.5 - 2 * MIN_FRACTION:
                for node in range(size):
                    sets[count, node] = ties[node] < 0
                count += 1
            newest = int(ties.argmax())
            slack += 1 - ties[newest] if ties[newest] > 0 else np.inf
    return sets[:count]


@kernel
def _unlike(bundles: Flags, x: Floats) -> Ints:
    chosen, count = np.empty(PER_KIND, np.int64), 0
    for bundle in range(len(bundles)):
        is_new = count < PER_KIND
        for other in chosen[:count]:
            is_new = is_new and not _are_alike(bundles, bundle, other, x)
        if is_new:
            chosen[count], count = bundle, count + 1
    return chosen[:count]


@inlined
def _are_alike(bundles: Flags, one: int, other: int, x: Floats) -> bool:
    either = apart = 0.0
    for arc in range(len(x)):
        either += x[arc] * (bundles[one, arc] | bundles[other, arc])
        apart += x[arc] * (bundles[one, arc] != bundles[other, arc])
    return apart < ALIKE * either
