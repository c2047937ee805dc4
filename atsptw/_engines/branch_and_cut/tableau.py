"""A small dense tableau at the LP's optimum, in single precision. It guides, and proves nothing."""

from typing import NamedTuple

import numpy as np

from atsptw._engines.cuts.rows import Rows
from atsptw._network.compiled import Flags, Floats, Ints, Singles, inlined, kernel

NOTHING = 1e-4
LEAST_PIVOT = 1e-3
FREE = 1e-6
"""A cost below this is none."""

NUDGE = 1e-4
"""The most that is added to a cost. Pivots would stall on the many ties."""


class Tableau(NamedTuple):
    """Each basic variable is its value, plus its row of cells times the nonbasic variables.

    The variables are the LP's columns, and then the slacks of its rows. All are 0 or more.
    """

    cells: Singles
    basic: Ints
    nonbasic: Ints
    values: Singles
    is_equation: Flags
    """By row: whether its basic variable has to be 0."""
    costs: Singles
    """Of the nonbasic variables."""


def tableau_at(rows: Rows, equations: int, values: Floats, costs: Floats) -> Tableau:
    """At an optimal point, given each variable's value, and its reduced cost over the gap."""
    count = len(rows.limit)
    columns = len(values) - count
    cells = np.zeros((count, columns), dtype=np.float32)
    cells[np.repeat(np.arange(count), np.diff(rows.first)), rows.variable] = -rows.coefficient
    basic, nonbasic = columns + np.arange(count), np.arange(columns)
    is_fixed = np.repeat([False, True, False], [columns, equations, count - equations])
    _find_basis(cells, basic, nonbasic, values, np.where(is_fixed, -1, costs))
    cells, nonbasic = np.compress(~is_fixed[nonbasic], cells, axis=1), nonbasic[~is_fixed[nonbasic]]
    nudged = costs[nonbasic] + FREE + NUDGE * (np.arange(len(nonbasic)) * 0.618 % 1)
    return Tableau(
        cells, basic, nonbasic, values[basic].astype("f4"), is_fixed[basic], nudged.astype("f4")
    )


@kernel
def _find_basis(cells: Singles, basic: Ints, nonbasic: Ints, values: Floats, costs: Floats) -> None:
    """CBC does not tell its own. What is positive has to be basic, and what has a cost may not.

    An equation's slack has a negative cost here. It may stay, but never comes back.
    """
    for column in range(len(nonbasic)):
        best, size = -1, LEAST_PIVOT
        for row in range(len(basic) if values[column] > NOTHING else 0):
            if abs(cells[row, column]) > size and values[basic[row]] <= NOTHING:
                best, size = row, abs(cells[row, column])
        if best >= 0:
            _exchange(cells, basic, nonbasic, best, column)
    for row in range(len(basic)):
        best, size = -1, LEAST_PIVOT
        for column in range(len(nonbasic) if costs[basic[row]] > FREE else 0):
            if abs(cells[row, column]) > size and 0 <= costs[nonbasic[column]] <= FREE:
                best, size = column, abs(cells[row, column])
        if best >= 0:
            _exchange(cells, basic, nonbasic, row, best)


@inlined
def _exchange(cells: Singles, basic: Ints, nonbasic: Ints, row: int, column: int) -> None:
    basic[row], nonbasic[column] = nonbasic[column], basic[row]
    scale, cells[row, column] = np.float32(-1) / cells[row, column], -1
    for index in range(len(nonbasic)):
        cells[row, index] *= scale
    for other in range(len(basic)):
        factor = cells[other, column]
        if other != row and abs(factor) > FREE:
            cells[other, column] = 0
            add_multiple(cells[other], cells[row], factor)


@inlined
def add_multiple(target: Singles, source: Singles, factor: np.float32) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]
