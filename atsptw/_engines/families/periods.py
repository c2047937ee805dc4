"""A relaxation by periods, for few families and few due times.

A period ends at a due time, and has the jobs that end in it. A *plan* says which families each
period visits, and in which it ends; a table has the cheapest way to do that. Each job is done at
the last visit to its family that is in time. What is thereby done early must be released, and must
fit with the changeovers so far into the time that the due work leaves.

Here families are numbered from 0, and a set of them is a bit mask. All figures are whole numbers in
floats, which have an infinity.
"""

from typing import NamedTuple

import numpy as np

from atsptw._network.compiled import Floats, Ints, inlined, kernel
from atsptw._network.families import Families, ends_of
from atsptw._network.network import NEVER, Network, required

MAX_FAMILIES = 16
MAX_PERIODS = 12
MAX_FIGURE = 2**40


class Periods(NamedTuple):
    paths: Floats
    """[set, last, first]: the least cost of visiting a set after `first`. The source comes last."""
    to_sink: Floats
    early: Floats
    """[period, next, family]: the work that is due from this period on and before the next visit,
    so that earlier periods must do it. Infinite where they cannot."""
    spare: Floats
    """By period, what is left of the time up to its end after the work that is due by then."""
    cost_per_time: float
    """No changeover costs more for each unit of its time."""
    of_node: Ints


class Plan(NamedTuple):
    cost: int
    members: list[int]
    last: list[int]
    """By period, its set and the family that it ends in."""


def periods_of(network: Network, families: Families, most_bytes: float) -> Periods | None:
    """Optional jobs are left out, and serve only as short cuts."""
    count, inner = len(families.cost) - 2, np.flatnonzero(required(network))[1:-1]
    dues, of_job = np.unique(ends_of(network, families)[inner], return_inverse=True)
    figures = network.release, families.length, dues, families.setup, families.cost
    if (
        count > MAX_FAMILIES
        or not 0 < len(dues) <= MAX_PERIODS
        or 8 * count * (count + 1) << count > most_bytes
        or any(np.abs(each[each < NEVER]).max(initial=0) > MAX_FIGURE for each in figures)
    ):
        return None
    release, length, ends, setup, cost = (np.where(each < NEVER, each, np.inf) for each in figures)
    early = np.zeros((len(ends) + 1, len(ends) + 1, count))
    for period, begins in enumerate([-np.inf, *ends[:-1]]):
        work = np.where(release + length <= begins, length, np.inf)[inner]
        is_ahead = of_job >= period
        cells = of_job[is_ahead] + 1, families.kind[inner][is_ahead] - 1
        np.add.at(early[period], cells, work[is_ahead])
    spare = ends - release[0] - length[0] - np.cumsum(np.bincount(of_job, length[inner]))
    setup, costs = setup[:-1, 1:-1], cost[:-1, 1:-1]
    is_paid = (costs > 0) & (costs < np.inf)
    with np.errstate(divide="ignore"):
        cost_per_time = np.max(costs[is_paid] / setup[is_paid], initial=1 / MAX_FIGURE)
    paths = _cheapest_paths(np.roll(costs, -1, axis=0))
    of_node = np.r_[0, of_job, len(ends) - 1]
    return Periods(
        paths, cost[1:-1, -1].copy(), early.cumsum(axis=1), spare, cost_per_time, of_node
    )


@inlined
def affordable(periods: Periods, period: int, early_work: float) -> float:
    """The most that changeovers can cost up to a period's end. Half a unit is for rounding."""
    return (periods.spare[period] - early_work + 0.5) * periods.cost_per_time


def visits_of(periods: Periods, families: Families, plan: Plan) -> Ints:
    """The kind and the period of each visit, detours included."""
    between, first = families.cost[1:-1, 1:-1], len(periods.to_sink)
    visits = [(0, 0)]
    for period, (members, last) in enumerate(zip(plan.members, plan.last, strict=True)):
        way, paths, first = [last], periods.paths[:, :, first], last
        while members := members ^ 1 << way[-1]:
            way.append(int(np.argmin(paths[members] + between[:, way[-1]])))
        for family in reversed(way if period < len(plan.last) - 1 else [len(between), *way]):
            while (here := visits[-1][0]) != family + 1:
                visits.append((families.towards[here, family + 1], period))
    return np.array(visits)


@kernel
def _cheapest_paths(costs: Floats) -> Floats:
    """Held and Karp's table."""
    firsts, count = costs.shape
    paths = np.empty((1 << count, count, firsts))
    for members in range(1 << count):
        for last in range(count):
            others, least = members ^ 1 << last, paths[members, last]
            for first in range(firsts):
                least[first] = np.inf if others else costs[first, last]
            for previous in range(count if others < members else 0):
                if others >> previous & 1:
                    step = costs[previous, last]
                    for first in range(firsts):
                        least[first] = min(least[first], paths[others, previous, first] + step)
    return paths
