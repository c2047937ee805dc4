"""The admissible flow constraints that forbid returning to a job: Godinho et al.'s (Cut_k).

Let X be a set of nodes at positions, with no copy of job k. An order that goes from X to k has not
been at k before, so it entered X from elsewhere:

    x(arcs from X to a copy of k) ≤ x(arcs into X that come from no copy of k).

Separated exactly, by a minimum cut between the source and the copies of each job.
"""

from collections.abc import Iterator

import numpy as np

from atsptw._engines.cuts.layered.point import Cut, LayeredPoint
from atsptw._engines.cuts.point import Point, new_point
from atsptw._engines.cuts.tools.flow import UNIT, Flow, min_cut, new_flow
from atsptw._network.compiled import kernel


def separate(point: LayeredPoint) -> Iterator[Cut]:
    support, size = point.support(), point.size
    ends = [support.position * size + support.tail, (support.position + 1) * size + support.head]
    places, numbers = np.unique(np.concatenate(ends), return_inverse=True)
    tails, heads = numbers.reshape(2, -1)
    # The search runs backwards, which gives the smallest X.
    backwards = np.zeros((len(places), len(places)))
    backwards[heads, tails] = support.x
    graph = new_point(backwards)
    flow, found = new_flow(graph), []
    flow.targets[0] = True
    for job in range(1, size - 1):
        flow.origins[:] = places % size == job
        if (value := _min_cut(graph, flow)) < UNIT:
            found.append((value, job, places[flow.reached & ~flow.origins]))
    for _, job, members in sorted(found, key=lambda each: each[0]):
        inside = np.zeros((size, size), dtype=bool)
        inside.flat[members] = True
        leaves, enters = inside[point.position, point.tail], inside[point.position + 1, point.head]
        to_job, from_elsewhere = point.head == job, ~leaves & (point.tail != job)
        yield Cut((leaves & to_job).astype(np.int8) - (enters & from_elsewhere), 0)


@kernel
def _min_cut(graph: Point, flow: Flow) -> float:
    return min_cut(graph, flow)
