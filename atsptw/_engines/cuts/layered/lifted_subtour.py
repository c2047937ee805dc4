"""Lifted subtour constraints, (8) and (9) in Abeledo et al.

An order has to enter a set S while there are still |S| positions left, and to leave it for the last
time only after |S| positions:

    x(arcs into S whose tail's position is at most n - |S|) ≥ 1,
    x(arcs out of S whose tail's position is at least |S|) ≥ 1.

The sets are grown from each job, always by the job that is most strongly tied to them.
"""

from collections.abc import Iterator

import numpy as np

from atsptw._engines.cuts.layered.point import Cut, LayeredPoint
from atsptw._engines.cuts.rows import MIN_VIOLATION
from atsptw._network.compiled import Flags, Floats, Ints


def separate(point: LayeredPoint) -> Iterator[Cut]:
    """The best set of each size and each kind."""
    support, found = point.support(), []
    for count, sets in enumerate(_growing_sets(point.flattened().x), start=2):
        for entering in (True, False):
            flows = _crossing(support, sets, count, entering) @ support.x
            if flows.min() < 1 - MIN_VIOLATION:
                found.append((flows.min(), sets[flows.argmin()].copy(), count, entering))
    for _, members, count, entering in sorted(found, key=lambda each: each[0]):
        yield Cut(-_crossing(point, members, count, entering).astype(np.int8), -1)


def _crossing(point: LayeredPoint, sets: Flags, count: int, entering: bool) -> Flags:
    at_tail, at_head = sets[..., point.tail], sets[..., point.head]
    if entering:
        return at_head & ~at_tail & (point.position <= point.size - 2 - count)
    return at_tail & ~at_head & (point.position >= count)


def _growing_sets(x: Floats) -> Iterator[Flags]:
    """A row for each job's set, at each size from 2 on."""
    jobs: Ints = np.arange(1, len(x) - 1)
    both_ways, sets = x + x.T, np.eye(len(x), dtype=bool)[jobs]
    both_ways[:, [0, -1]] = -np.inf
    ties = both_ways[jobs]
    for _ in range(len(jobs) - 2):
        newest = np.where(sets, -np.inf, ties).argmax(axis=1)
        sets[jobs - 1, newest] = True
        ties += both_ways[newest]
        yield sets
