"""Relaxed paths where lateness has a price: a table over states and times.

A label's cost then depends on its time, so none dominates, and a dense table is far quicker. As in
Tanaka and Araki's relaxation, a path never returns to a node at once: each cell keeps the best way
on, and the best with another next state. Time is counted in cells, and always rounded down.
"""

from typing import NamedTuple

import numpy as np

from atsptw._engines.labelling.relaxation.grid import Grid, Way
from atsptw._network.compiled import Flags, Floats, Ints, inlined, kernel
from atsptw._network.network import NEVER

BEST, SECOND, VIA = range(3)

_Choice = tuple[float, float, float]
"""The least weight, the least with another next state, and the next state of the former."""


class Timetable(NamedTuple):
    """[state, BEST | SECOND | VIA, cell]: the way to the goal from a visit then or later."""

    cells: Floats
    grid: Grid


@kernel
def fill(grid: Grid, way: Way, weights: Floats, cells: Floats, stop: Flags) -> None:
    """From the last cell back. A state goes as far ahead of the others as its links allow."""
    states, _, count = cells.shape
    cells[:] = np.inf
    done = np.full(states, count)
    onward = np.full((states, 3), np.inf)
    cells[way.goal] = onward[way.goal] = 0.0
    _settle(grid, way, cells, onward, way.goal, 0, count)
    done[way.goal] = done[way.origin] = 0
    while not stop[0]:
        state = int(np.argmax(done))
        end = done[state]
        if end == 0:
            state, end = way.origin, count
        begin = max(end - way.stride[state], 0)
        for link in way.links[way.first[state] : way.first[state + 1]]:
            low, high = max(begin, link.opens), min(end, link.closes + 1)
            _relax(cells, state, link, weights[link.arc], low, high)
        _settle(grid, way, cells, onward, state, begin, end)
        done[state] = begin
        if state == way.origin:
            return


@inlined
def _relax(cells: Floats, state: int, link: np.record, weight: float, low: int, high: int) -> None:
    """Unsigned indices and no branches let the compiler use vector instructions."""
    here, there, shift = np.uint64(state), np.uint64(link.state), np.uint64(link.step)
    back, via = float(state), float(link.state)
    for step in range(high - low):
        cell = np.uint64(low + step)
        later = cell + shift
        best, second = cells[there, BEST, later], cells[there, SECOND, later]
        new = weight + (second if cells[there, VIA, later] == back else best)
        old, old_via = cells[here, BEST, cell], cells[here, VIA, cell]
        cells[here, SECOND, cell] = min(cells[here, SECOND, cell], max(old, new))
        cells[here, VIA, cell] = via if new < old else old_via
        cells[here, BEST, cell] = min(old, new)


@inlined
def _settle(
    grid: Grid, way: Way, cells: Floats, onward: Floats, state: int, begin: int, end: int
) -> None:
    """Allow for waiting after the visit, add its lateness, and allow for waiting before it."""
    last = cells.shape[2] - 1
    leaving = (onward[state, BEST], onward[state, SECOND], onward[state, VIA])
    total = _choice(cells, state, end) if end <= last else (np.inf, np.inf, 0.0)
    for cell in range(end - 1, begin - 1, -1):
        leaving = _merged(leaving, _choice(cells, state, cell))
        late = lateness_in(grid, state, last - cell if way.is_mirrored else cell)
        total = _merged(total, (leaving[BEST] + late, leaving[SECOND] + late, leaving[VIA]))
        cells[state, BEST, cell], cells[state, SECOND, cell], cells[state, VIA, cell] = total
    onward[state, BEST], onward[state, SECOND], onward[state, VIA] = leaving


@inlined
def _choice(cells: Floats, state: int, cell: int) -> _Choice:
    return cells[state, BEST, cell], cells[state, SECOND, cell], cells[state, VIA, cell]


@inlined
def _merged(one: _Choice, other: _Choice) -> _Choice:
    if other[BEST] < one[BEST]:
        one, other = other, one
    rival = other[SECOND] if other[VIA] == one[VIA] else other[BEST]
    return one[BEST], min(one[SECOND], rival), one[VIA]


@inlined
def _avoiding(cells: Floats, state: int, cell: int, barred: int) -> float:
    return cells[state, SECOND if cells[state, VIA, cell] == barred else BEST, cell]


@inlined
def lateness_in(grid: Grid, state: int, cell: int) -> float:
    return grid.late_price[state] * max(grid.times[cell] - grid.due[state], 0)


@kernel
def cheapest_path(way: Way, weights: Floats, cells: Floats) -> Ints:
    """The states of the path that gives the origin its weight, which must be finite."""
    path = np.empty(cells.shape[2] + 2, np.int64)
    path[0], length, cell = way.origin, 1, 0
    while path[length - 1] != way.goal:
        state, previous = path[length - 1], path[max(length - 2, 0)]
        least, arrival = np.inf, 0
        for link in way.links[way.first[state] : way.first[state + 1]]:
            if cell <= link.closes and link.state != previous:
                later = max(cell, link.opens) + link.step
                weight = weights[link.arc] + _avoiding(cells, link.state, later, state)
                if weight < least:
                    least, arrival, path[length] = weight, later, link.state
        length, cell = length + 1, arrival
    return path[:length]


@kernel
def cells_in_use(
    way: Way, weights: Floats, ahead: Floats, behind: Floats, limit: float
) -> tuple[Ints, Ints]:
    """By arc, on paths below `limit`: the first cell of the head, and the last of the tail."""
    opens, closes = np.full(len(weights), NEVER), np.full(len(weights), -NEVER)
    last = ahead.shape[2] - 1
    for state in range(len(way.first) - 1):
        for link in way.links[way.first[state] : way.first[state + 1]]:
            for cell in range(link.opens, link.closes + 1):
                before = _avoiding(behind, state, last - cell, link.state)
                after = _avoiding(ahead, link.state, cell + link.step, state)
                if before + weights[link.arc] + after < limit:
                    opens[link.arc] = min(opens[link.arc], cell + link.step)
                    closes[link.arc] = max(closes[link.arc], cell)
    return opens, closes
