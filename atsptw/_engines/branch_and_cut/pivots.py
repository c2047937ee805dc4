"""Guess what a split adds to the bound, by a few dual simplex pivots on the tableau.

A trial in CBC would lose the node's basis, and takes far longer. Here a pivot changes no cell. It
is kept as a column times a row, which is added to whatever later pivots look at.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from atsptw._engines.branch_and_cut.tableau import (
    FREE,
    LEAST_PIVOT,
    NOTHING,
    Tableau,
    add_multiple,
)
from atsptw._network.compiled import Flags, Floats, Singles, inlined, kernel

_NOTHING, _FREE, _LEAST_PIVOT, _NO_SCORE = map(np.float32, (NOTHING, FREE, LEAST_PIVOT, np.inf))
"""Doubles would halve the width of the vector instructions."""


class _Trial(NamedTuple):
    """The tableau's rows are followed by one for the split."""

    demand: Singles
    values: Singles
    is_equation: Flags
    norms: Singles
    """Harris's estimates of the rows' squared lengths."""
    costs: Singles
    columns: Singles
    rows: Singles
    """By pivot."""
    scores: Singles
    score_bits: NDArray[np.int32]
    """The same memory."""


@kernel
def gains_of(tableau: Tableau, bundles: Flags, most: int) -> tuple[Floats, int]:
    """For each bundle of columns, what it costs to round its sum down, and up; at most 1.

    Also the number of pivots, of which a trial makes `most` at most.
    """
    height, width = tableau.cells.shape
    norms, gains, pivots = np.ones(height + 1, np.float32), np.zeros((len(bundles), 2)), 0
    transposed = np.empty((width, height), np.float32)
    for row in range(height):
        for column, cell in enumerate(tableau.cells[row]):
            norms[row] += cell * cell
            transposed[column, row] = cell
    columns, rows = np.empty((most, height + 1), np.float32), np.empty((most, width), np.float32)
    values, is_equation = np.empty(height + 1, np.float32), np.zeros(height + 1, np.bool_)
    scores = np.empty(max(height + 1, width), np.float32)
    bits = scores.view(np.int32)
    for index in range(len(bundles)):
        demand = np.zeros(width, np.float32)
        total = _sum_up(tableau, bundles[index], demand)
        for side in range(2):
            for column in range(width):
                demand[column] = -demand[column]
            for row in range(height):
                values[row], is_equation[row] = tableau.values[row], tableau.is_equation[row]
            values[height] = total % 1 - 1 if side else -(total % 1)
            own_norms, costs = norms.copy(), tableau.costs.copy()
            trial = _Trial(
                demand, values, is_equation, own_norms, costs, columns, rows, scores, bits
            )
            gains[index, side], made = _reoptimize(tableau.cells, transposed, trial)
            pivots += made
    return gains, pivots


@inlined
def _sum_up(tableau: Tableau, bundle: Flags, cells: Singles) -> float:
    """Write the bundle's sum as a row, and return its value."""
    total = 0.0
    for row, variable in enumerate(tableau.basic):
        if variable < len(bundle) and bundle[variable]:
            add_multiple(cells, tableau.cells[row], np.float32(1))
            total += tableau.values[row]
    for column, variable in enumerate(tableau.nonbasic):
        cells[column] += variable < len(bundle) and bundle[variable]
    return total


@inlined
def _reoptimize(cells: Singles, transposed: Singles, trial: _Trial) -> tuple[float, int]:
    gain = 0.0
    for pivot in range(len(trial.rows)):
        row = _leaving(trial)
        if row < 0:
            return gain, pivot
        across, down = trial.rows[pivot], trial.columns[pivot]
        _look_across(cells, trial, pivot, row)
        column = _entering(trial, across, np.float32(1 if trial.values[row] < 0 else -1))
        if column < 0:
            return 1.0, pivot
        _look_down(transposed, trial, pivot, column)
        scale = np.float32(-1) / across[column]
        gain += scale * trial.costs[column] * trial.values[row]
        if gain >= 1:
            return 1.0, pivot
        norm = max(trial.norms[row] * scale * scale, np.float32(1))
        for other in range(len(down)):
            trial.norms[other] = max(trial.norms[other], norm * down[other] * down[other])
        trial.norms[row] = norm
        down[row] += 1
        across[column] -= 1
        for index in range(len(across)):
            across[index] *= scale
        add_multiple(trial.values, down, scale * trial.values[row])
        add_multiple(trial.costs, across, trial.costs[column])
        if trial.is_equation[row]:
            trial.is_equation[row], trial.costs[column] = False, np.inf
    return gain, len(trial.rows)


@inlined
def _leaving(trial: _Trial) -> int:
    """The row that is furthest from its bound, for its length; -1 if all are within theirs."""
    for row in range(len(trial.values)):
        value = trial.values[row]
        excess = abs(value) if trial.is_equation[row] else -value
        trial.scores[row] = trial.norms[row] / (excess * excess) if excess > _NOTHING else _NO_SCORE
    return _least_score(trial, len(trial.values))


@inlined
def _entering(trial: _Trial, across: Singles, sign: np.float32) -> int:
    """The column that moves the row that way at the least cost; -1 if none does."""
    for column in range(len(across)):
        rate, cost = sign * across[column], max(trial.costs[column], _FREE)
        trial.scores[column] = cost / rate if rate > _LEAST_PIVOT else _NO_SCORE
    return _least_score(trial, len(across))


@inlined
def _least_score(trial: _Trial, count: int) -> int:
    """Positive floats are in the order of their bits, and only integers get a vector minimum."""
    least = 2**63 - 1
    for index in range(count):
        least = min(least, trial.score_bits[index] << 32 | index)
    index = least & 0xFFFFFFFF
    return index if count and trial.scores[index] < _NO_SCORE else -1


@inlined
def _look_across(cells: Singles, trial: _Trial, pivot: int, row: int) -> None:
    first = cells[row] if row < len(cells) else trial.demand
    for column in range(len(first)):
        trial.rows[pivot, column] = first[column]
    for earlier in range(pivot):
        if abs(trial.columns[earlier, row]) > FREE:
            add_multiple(trial.rows[pivot], trial.rows[earlier], trial.columns[earlier, row])


@inlined
def _look_down(transposed: Singles, trial: _Trial, pivot: int, column: int) -> None:
    for row in range(transposed.shape[1]):
        trial.columns[pivot, row] = transposed[column, row]
    trial.columns[pivot, -1] = trial.demand[column]
    for earlier in range(pivot):
        if abs(trial.rows[earlier, column]) > FREE:
            add_multiple(trial.columns[pivot], trial.columns[earlier], trial.rows[earlier, column])
