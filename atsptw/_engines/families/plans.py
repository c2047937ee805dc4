"""Search the plans of the relaxation by periods, from the last period back to the first.

The bounds come from a table that forgets which families the next but one period visits.
"""

from typing import NamedTuple

import numpy as np

from atsptw._engines.families.periods import Periods, affordable
from atsptw._network.compiled import Flags, Floats, Ints, inlined, kernel

KEPT_PLANS = 24
MAX_TRIES = 200_000_000
MAX_STRETCHES = 1_000_000
"""For one period."""

STRETCH = np.dtype(
    [("bound", "f8"), ("cost", "f8"), ("first", "i2"), ("last", "i2"), ("members", "i4")]
)
"""One way through a period. `bound` adds the least cost of the earlier ones."""


class Found(NamedTuple):
    costs: Floats
    plans: Ints
    """[plan, period, (set, last)]: the cheapest ones, in order."""
    tries: int


class Plans:
    def __init__(self, periods: Periods) -> None:
        self._periods = periods
        self._allowed: list[Flags] = []
        """By period: [first, set]."""
        count = len(periods.to_sink)
        has = np.arange(1 << count) >> np.arange(count + 1)[:, None] & 1 > 0
        self._before = [np.append(np.full(count, np.inf), 0)]
        """By period, the least cost of the earlier ones for each family that they end in."""
        across = []
        for period, early in enumerate(periods.early):
            work = np.where(has[:-1], 0, early[period + 1, :, None]).sum(axis=0)
            # A period goes on in the family where the last one ended, at no cost.
            allowed = work[None] == 0
            if period:
                allowed = has & (self._before[-1][:, None] <= affordable(periods, period - 1, work))
            self._allowed.append(allowed)
            across.append(periods.paths.min(axis=1, where=allowed[..., None], initial=np.inf))
            self._before.append(np.append((self._before[-1] + across[-1].T).min(axis=1), np.inf))
        self._after = [periods.to_sink]
        """The same for the later ones."""
        for costs in across[:0:-1]:
            self._after.insert(0, (costs[:-1] + self._after[0]).min(axis=1))
        self.bound = float((self._before[-1][:-1] + periods.to_sink).min())

    def cheapest(self, most: float, stop: Flags) -> Found | None:
        """Of those that cost at most so much. None if that is too much work."""
        periods, count = self._periods, len(self._periods.to_sink)
        lists = [np.zeros(0, STRETCH)]  # The later periods leave the first one no choice.
        for period in range(1, len(periods.spare)):
            room = most - self._after[period] - self._before[period][:, None]
            is_cheap = (periods.paths <= room[:, None]) & self._allowed[period][..., None]
            if np.count_nonzero(is_cheap) > MAX_STRETCHES or stop[0]:
                return None
            lists.append(self._stretches(period, is_cheap))
        first = np.array([np.searchsorted(each["last"], np.arange(count + 1)) for each in lists])
        first += (np.cumsum(first[:, -1]) - first[:, -1])[:, None]
        costs, plans, tries = _search(periods, np.concatenate(lists), first, most, stop)
        order = np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]
        return Found(costs[order], plans[order], tries) if tries < MAX_TRIES else None

    def _stretches(self, period: int, chosen: Flags) -> np.ndarray:
        """Sorted by `last` and `bound`."""
        first, members, last = np.unravel_index(np.flatnonzero(chosen), chosen.shape)
        cost = self._periods.paths[first, members, last]
        fields = [self._before[period][first] + cost, cost, first, last, members]
        order = np.lexsort((fields[0], last))
        return np.asarray(np.rec.fromarrays([each[order] for each in fields], dtype=STRETCH))


class _Stack(NamedTuple):
    """By period, what the later ones have chosen."""

    plan: Ints
    next_visit: Ints
    """[period, family]"""
    spent: Floats
    budget: Floats
    """The most that time lets this period and the earlier ones cost."""
    place: Ints
    """The next stretch to try."""


@kernel
def _search(
    periods: Periods, stretches: np.ndarray, first: Ints, most: float, stop: Flags
) -> tuple[Floats, Ints, int]:
    depth, count = len(periods.spare), len(periods.to_sink)
    costs, plans = np.full(KEPT_PLANS, np.inf), np.zeros((KEPT_PLANS, depth, 2), np.int64)
    plan, place = np.zeros((depth, 2), np.int64), np.zeros(depth, np.int64)
    stack = _Stack(plan, np.full((depth, count), depth), np.zeros(depth), np.zeros(depth), place)
    tries, dearest = 0, 0
    for last in range(count):
        period = depth - 1
        plan[period, 1], place[period] = last, first[period, last]
        stack.spent[period], stack.budget[period] = (
            periods.to_sink[last],
            affordable(periods, period, 0),
        )
        while period < depth:
            tries += 1
            if stop[0] or tries == MAX_TRIES:
                return costs, plans, MAX_TRIES
            room = min(stack.budget[period], most - stack.spent[period])
            if period == 0:
                cost = _first_period(periods, stack)
                if cost <= room:
                    costs[dearest], plans[dearest] = cost + stack.spent[0], plan
                    dearest = int(costs.argmax())
                    most = min(most, costs[dearest] - 1)
                period += 1
            elif (
                place[period] == first[period, plan[period, 1] + 1]
                or stretches[place[period]].bound > room
            ):
                period += 1
            else:
                _take(periods, stack, period, stretches[place[period]])
                place[period] += 1
                period -= 1
                place[period] = first[period, plan[period, 1]]
    return costs, plans, tries


@inlined
def _take(periods: Periods, stack: _Stack, period: int, stretch: np.record) -> None:
    work = 0.0
    for family in range(len(periods.to_sink)):
        visit = period if stretch.members >> family & 1 else stack.next_visit[period, family]
        stack.next_visit[period - 1, family] = visit
        work += periods.early[period, visit, family]
    stack.plan[period, 0], stack.plan[period - 1, 1] = stretch.members, stretch.first
    stack.spent[period - 1] = stack.spent[period] + stretch.cost
    left = stack.budget[period] - stretch.cost
    stack.budget[period - 1] = min(left, affordable(periods, period - 1, work))


@inlined
def _first_period(periods: Periods, stack: _Stack) -> float:
    """It visits the families that have work left. Returns its cost."""
    count, last = len(periods.to_sink), stack.plan[0, 1]
    members = 1 << last
    for family in range(count):
        members |= (periods.early[0, stack.next_visit[0, family], family] > 0) << family
    stack.plan[0, 0] = members
    return periods.paths[count, members, last]
