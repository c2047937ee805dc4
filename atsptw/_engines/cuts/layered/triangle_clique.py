"""Triangle clique constraints, (10) in Abeledo et al.

Two arcs among three jobs fit into one order only if one directly continues the other. So of a set
in which none does, at most one is taken. Arcs that continue each other form six chains, which go
round the triangle in either direction. The heaviest set is found on each by dynamic programming.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from atsptw._engines.cuts.layered.point import Cut, LayeredPoint
from atsptw._engines.cuts.point import ZERO
from atsptw._engines.cuts.rows import MIN_VIOLATION
from atsptw._network.compiled import Flags, Floats


def separate(point: LayeredPoint) -> Iterator[Cut]:
    support, size = point.support(), point.size
    triples = _heavy_triples(point.flattened().x)
    x = np.zeros((size, size, size))
    x[support.position, support.tail, support.head] = support.x
    # By position, chain and triple.
    rounds = triples[:, list(itertools.permutations(range(3)))].T
    position = np.arange(size)[:, None, None]
    tails, heads = rounds[np.arange(size) % 3], rounds[np.arange(1, size + 1) % 3]
    values = x[position, tails, heads]
    chosen = _heaviest_apart(values + ZERO)  # The little extra makes each set maximal.
    totals = (values * chosen).sum(axis=(0, 1))
    for triple in np.argsort(-totals, kind="stable")[: (totals > 1 + MIN_VIOLATION).sum()]:
        clique = np.zeros(x.shape, dtype=bool)
        clique[position[..., 0], tails[..., triple], heads[..., triple]] = chosen[..., triple]
        yield Cut(clique[point.position, point.tail, point.head], 1)


def _heavy_triples(x: Floats) -> np.ndarray:
    """The triples of jobs whose arcs add up to more than 1."""
    edges = (x + x.T)[1:-1, 1:-1]
    triples = {
        tuple(sorted((middle, one, other)))
        for middle, row in enumerate(edges)
        for one, other in itertools.combinations(np.flatnonzero(row > ZERO).tolist(), 2)
        if row[one] + row[other] + edges[one, other] > 1 + MIN_VIOLATION
    }
    return 1 + np.array(sorted(triples), dtype=np.int64).reshape(-1, 3)


def _heaviest_apart(values: Floats) -> Flags:
    """Along the first axis, the heaviest choice that has no two neighbours."""
    best = np.zeros((len(values) + 2, *values.shape[1:]))
    for index in reversed(range(len(values))):
        best[index] = np.maximum(best[index + 1], values[index] + best[index + 2])
    chosen = np.zeros(values.shape, dtype=bool)
    for index in range(len(values)):
        chosen[index] = (best[index] > best[index + 1]) & ~chosen[index - 1]
    return chosen
