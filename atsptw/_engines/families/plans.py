"""Search the plans of the relaxation by periods, from the last period back to the first.

The search chooses only each period's set. It keeps the *room* for every family that the period may
end in: the most that this period and the earlier ones may then cost. A first bound on that cost
comes from a table that forgets which families the next but one period visits. Where the search
finds the room too small, it remembers that.
"""

from typing import NamedTuple

import numpy as np

from atsptw._engines.families.periods import Periods, Plan, affordable
from atsptw._network.compiled import Flags, Floats, Ints, inlined, kernel

KEPT_PLANS = 24
MAX_TRIES = 200_000_000
SLOTS_PER_SET = 8
"""Of the failures that are remembered."""


class _Table(NamedTuple):
    """The sets of period p are first[p] up to first[p + 1], the most promising first."""

    first: Ints
    members: Ints
    reach: Floats
    """[set, last]: the least cost up to the period's end."""
    least_reach: Floats
    before: Floats
    """[period, last]: the least cost of the earlier periods."""
    least_before: Floats


class _Failures(NamedTuple):
    """A hash table in which a new entry replaces the old one."""

    period: Ints
    key: Ints
    """Each family's next visit, in four bits."""
    room: Floats
    """[slot, last]: this was too little."""


class _Stack(NamedTuple):
    """By period, what the later ones have chosen."""

    members: Ints
    next_visit: Ints
    """[period, family]"""
    room: Floats
    """[period, last]: -inf where the period cannot end so."""
    early_work: Floats
    """[period, group, bits]: what four families leave to earlier periods, if the set has those."""
    place: Ints
    """The next set to try."""
    found_before: Ints


class Plans:
    def __init__(self, periods: Periods) -> None:
        self._periods, self._table = periods, _table_of(periods)
        self.bound = float((self._table.before[-1] + periods.to_sink).min())
        self.tries = 0
        """In the last search for the cheapest, and at least 1."""
        slots, count = SLOTS_PER_SET * len(periods.paths), len(periods.to_sink)
        period, key = np.zeros((2, slots), dtype=np.int64)
        self._failures = _Failures(period, key, np.zeros((slots, count)))

    def cheapest(self, most: float, stop: Flags) -> list[Plan] | None:
        """Of those that cost at most so much, in order. None if that is too much work."""
        kept: list[Plan] = []
        self.tries = 1
        while True:
            sets, tries = _search(self._periods, self._table, self._failures, most, MAX_TRIES, stop)
            self.tries += tries
            if tries >= MAX_TRIES or stop[0]:
                return None
            found = [self._cheapest_with(each) for each in sets.tolist()]
            kept = sorted(kept + [plan for plan in found if plan not in kept])[:KEPT_PLANS]
            if len(found) < KEPT_PLANS:
                return kept
            # There may be cheaper ones. Halving the way to the cheapest keeps the searches few.
            most = min(kept[-1].cost, kept[0].cost + (most - kept[0].cost) // 2) - 1.0

    def _cheapest_with(self, sets: list[int]) -> Plan:
        """The first period may also end in a family that is not in its set."""
        periods, families = self._periods, np.arange(len(self._periods.to_sink))
        is_member = np.array(sets)[:, None] >> families & 1 > 0
        next_visit, budgets = np.full_like(families, len(sets)), np.empty(len(sets))
        for period in reversed(range(len(sets))):
            work = periods.early[period + 1, next_visit, families].sum()
            budgets[period] = affordable(periods, period, work)
            next_visit[is_member[period]] = period
        cost, firsts = periods.paths[sets[0] | 1 << families, families, -1], []
        for period in range(1, len(sets)):
            may_go_on = is_member[period] & (cost <= budgets[period - 1])
            ways = np.where(may_go_on, cost, np.inf) + periods.paths[sets[period], :, :-1]
            firsts.append(ways.argmin(axis=1))
            cost = ways.min(axis=1)
        cost = np.where(cost <= budgets[-1], cost + periods.to_sink, np.inf)
        last = [int(cost.argmin())]
        for first in reversed(firsts):
            last.insert(0, int(first[last[0]]))
        return Plan(int(cost.min()), [sets[0] | 1 << last[0], *sets[1:]], last)


def _table_of(periods: Periods) -> _Table:
    count = len(periods.to_sink)
    has = np.arange(1 << count)[:, None] >> np.arange(count) & 1 > 0
    before, members, reach = [np.full(count, np.inf)], [], []
    for period in range(len(periods.spare)):
        work = np.where(has, 0, periods.early[period, period + 1]).sum(axis=1)
        if period == 0:  # The later periods leave it no choice, so it lists no sets.
            before.append(periods.paths[work == 0, :, -1].min(axis=0))
            members.append(np.zeros(0, np.int64))
            reach.append(np.zeros((0, count)))
            continue
        budgets = np.asarray(affordable(periods, period - 1, work))
        # A period goes on in the family where the last one ended, at no cost.
        may_go_on = has & (before[-1] <= budgets[:, None])
        own = np.flatnonzero(may_go_on.any(axis=1))
        entering = np.where(may_go_on[own], before[-1], np.inf)
        ends = _ends(periods.paths, own, entering)
        order = np.argsort(ends.min(axis=1), kind="stable")
        members.append(own[order])
        reach.append(ends[order])
        before.append(ends.min(axis=0, initial=np.inf))
    all_reach = np.concatenate(reach)
    return _Table(
        np.cumsum([0, *map(len, members)]),
        np.concatenate(members),
        all_reach,
        all_reach.min(axis=1),
        np.array(before),
        np.min(before, axis=1),
    )


@kernel
def _ends(paths: Floats, sets: Ints, entering: Floats) -> Floats:
    """[set, last]: the least cost, given that of entering each set at each family."""
    ends = np.empty_like(entering)
    for index, members in enumerate(sets):
        for last in range(entering.shape[1]):
            least = np.inf
            for first in range(entering.shape[1] if members >> last & 1 else 0):
                least = min(least, entering[index, first] + paths[members, last, first])
            ends[index, last] = least
    return ends


@kernel
def _search(
    periods: Periods, table: _Table, failures: _Failures, most: float, max_tries: int, stop: Flags
) -> tuple[Ints, int]:
    """Depth first. Returns the sets of the first plans that cost at most so much, and the tries."""
    depth, count = len(periods.spare), len(periods.to_sink)
    members, place, found_before = np.zeros((3, depth), np.int64)
    next_visit, room = np.full((depth, count), depth), np.empty((depth, count))
    stack = _Stack(members, next_visit, room, np.zeros((depth, 4, 16)), place, found_before)
    plans, found, tries, period = np.empty((KEPT_PLANS, depth), np.int64), 0, 0, depth - 1
    for last in range(count):
        room[period, last] = min(most - periods.to_sink[last], affordable(periods, period, 0))
    _enter(periods, table, stack, period)
    while period < depth and found < KEPT_PLANS and tries < max_tries and not stop[0]:
        if period == 0:
            if _can_begin(periods, stack):
                for each in range(depth):
                    plans[found, each] = members[each]
                found += 1
            period += 1
            continue
        index, fits = _next_in_reach(periods, table, stack, period)
        tries += 1 + index - place[period]
        if not fits:
            if found == found_before[period]:
                _remember_failure(failures, stack, period)
            period += 1
            continue
        place[period] = index + 1
        if _take(periods, table, stack, period, index) and _is_news(failures, stack, period - 1):
            period -= 1
            found_before[period] = found
            _enter(periods, table, stack, period)
    return plans[:found], tries


@inlined
def _enter(periods: Periods, table: _Table, stack: _Stack, period: int) -> None:
    stack.place[period] = table.first[period]
    for family in range(len(periods.to_sink) if period else 0):
        work, bit = stack.early_work[period, family // 4], 1 << family % 4
        own = periods.early[period, stack.next_visit[period, family], family]
        for bits in range(bit):
            others = work[bits] if bit > 1 else 0.0
            work[bits], work[bits | bit] = others + own, others


@inlined
def _budget(periods: Periods, stack: _Stack, period: int, members: int) -> float:
    """The most that time lets the earlier periods cost, if this one has this set."""
    work = 0.0
    for group in range(4):
        work += stack.early_work[period, group, members >> 4 * group & 15]
    return affordable(periods, period - 1, work)


@inlined
def _next_in_reach(periods: Periods, table: _Table, stack: _Stack, period: int) -> tuple[int, bool]:
    """Where the look for a set that fits the room by the table ends, and whether one is there."""
    count, most = len(periods.to_sink), -np.inf
    for last in range(count):
        most = max(most, stack.room[period, last])
    for index in range(stack.place[period], table.first[period + 1]):
        if table.least_reach[index] > most:
            return index, False
        if _budget(periods, stack, period, table.members[index]) >= table.least_before[period]:
            for last in range(count):
                if table.reach[index, last] <= stack.room[period, last]:
                    return index, True
    return table.first[period + 1], False


@inlined
def _take(periods: Periods, table: _Table, stack: _Stack, period: int, index: int) -> bool:
    """Give the period this set. Returns whether the one before it has any room."""
    count, room = len(periods.to_sink), stack.room
    members = stack.members[period] = table.members[index]
    for family in range(count):
        visit = period if members >> family & 1 else stack.next_visit[period, family]
        stack.next_visit[period - 1, family], room[period - 1, family] = visit, -np.inf
    budget, has_room = _budget(periods, stack, period, members), False
    for last in range(count):
        if table.reach[index, last] <= room[period, last]:
            for first in range(count):
                left = room[period, last] - periods.paths[members, last, first]
                room[period - 1, first] = max(room[period - 1, first], left)
    for first in range(count):
        left = min(room[period - 1, first], budget)
        may_go_on = (members >> first & 1 > 0) & (left >= table.before[period, first])
        room[period - 1, first] = left if may_go_on else -np.inf
        has_room |= may_go_on
    return has_room


@inlined
def _can_begin(periods: Periods, stack: _Stack) -> bool:
    """The first period visits the families that have work left."""
    count, members = len(periods.to_sink), 0
    for family in range(count):
        members |= (periods.early[0, stack.next_visit[0, family], family] > 0) << family
    stack.members[0] = members
    for last in range(count):
        if periods.paths[members | 1 << last, last, count] <= stack.room[0, last]:
            return True
    return False


@inlined
def _is_news(failures: _Failures, stack: _Stack, period: int) -> bool:
    """Whether any room is left once that which has failed before is taken away."""
    if period == 0:
        return True
    key, slot = _key_and_slot(failures, stack, period)
    if failures.key[slot] != key or failures.period[slot] != period:
        return True
    is_news = False
    for last in range(stack.room.shape[1]):
        if stack.room[period, last] > failures.room[slot, last]:
            is_news = True
        else:
            stack.room[period, last] = -np.inf
    return is_news


@inlined
def _remember_failure(failures: _Failures, stack: _Stack, period: int) -> None:
    key, slot = _key_and_slot(failures, stack, period)
    is_known = failures.key[slot] == key and failures.period[slot] == period
    failures.key[slot], failures.period[slot] = key, period
    for last in range(stack.room.shape[1]):
        known = failures.room[slot, last] if is_known else -np.inf
        failures.room[slot, last] = max(known, stack.room[period, last])


@inlined
def _key_and_slot(failures: _Failures, stack: _Stack, period: int) -> tuple[int, int]:
    key = 0
    for family in range(stack.room.shape[1]):
        key = key << 4 | stack.next_visit[period, family]
    mixed = (key ^ key >> 32) + period
    return key, (mixed * 0x2545F4914F6CDD1D >> 32) % len(failures.key)
