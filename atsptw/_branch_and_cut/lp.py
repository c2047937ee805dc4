"""The python-mip model: one variable per arc, the degree equations, and the cuts of the moment."""

import math
from typing import NamedTuple, TypeVar

import mip
import numpy as np
from mip.cbc import cbclib, ffi
from numpy.typing import NDArray

from atsptw._compiled import Flags, Floats, Ints
from atsptw._cuts.prices import ROUNDING
from atsptw._cuts.rows import NO_ROWS, Rows, add_weighted, renumbered, selected, stacked
from atsptw._network import Network, adjacency

_Scalar = TypeVar("_Scalar", bound=np.generic)

EFFORT_PER_SOLVE = 2e-4
EFFORT_PER_TERM = 4e-7

MAX_ITERATIONS = 1000
"""Pivots between two looks at the stop flag."""


class Duals(NamedTuple):
    """An order costs at least `bound` plus the reduced costs of its arcs, whatever the LP did."""

    bound: float
    reduced_costs: Floats
    """By column; infinite where the column is closed."""
    node_prices: Floats
    """Of entering and leaving each node."""
    cut_multipliers: Floats


class Solution(NamedTuple):
    """`x` is None if the LP was not solved to the end. The bound is infinite if it has no point."""

    x: Floats | None
    duals: Duals


class ArcModel:
    """Column c is the arc from `arcs.tail[c]` to `arcs.head[c]`.

    Rows, bounds and solutions go through python-mip's binding of CBC as whole arrays. Its objects
    for single terms would cost more time than the simplex method does.
    """

    def __init__(self, network: Network, stop_flag: Flags) -> None:
        self.cuts = NO_ROWS
        self.effort = 0.0
        self._stop_flag = stop_flag
        self._size = len(network.release)
        self._set_columns(network.arcs, network.cost)
        self._open = np.ones(len(self.cost), dtype=bool)
        self._model = _silent_model()
        self._cbc = self._model.solver._model

        # The simplex method's tolerances suit costs of moderate size.
        self._scale = max(1.0, float(np.median(np.abs(self.cost))) / 1000)
        for cost in np.clip(self.cost / self._scale, -1e9, 1e9).tolist():
            self._model.solver.add_var(cost, 0, 1)
        by_head = np.argsort(self.arcs.head, kind="stable")
        first_in = np.searchsorted(self.arcs.head[by_head], np.arange(1, self._size + 1))
        ones, limits = np.ones(len(self.cost)), np.ones(self._size - 1)
        self._add_rows(Rows(self.arcs.first[:-1], np.arange(len(ones)), ones, limits), b"=")
        self._add_rows(Rows(first_in, by_head, ones, limits), b"=")

    def add_cuts(self, rows: Rows) -> None:
        self._add_rows(rows, b"<")
        self.cuts = stacked(self.cuts, rows)

    def keep_cuts(self, kept: Flags) -> None:
        self._model.solver.remove_constrs((np.flatnonzero(~kept) + 2 * self._size - 2).tolist())
        self.cuts = selected(self.cuts, np.flatnonzero(kept))

    def keep_columns(self, network: Network) -> Ints:
        """Delete the columns that a narrowed network lacks. Returns each one's new number or -1."""
        kept = self.columns_of(network.arcs)
        self._model.solver.remove_vars(np.flatnonzero(~kept).tolist())
        new_number = np.where(kept, np.cumsum(kept) - 1, -1)
        self._set_columns(self.matrix_of(kept), network.cost)
        self._open = self._open[kept]
        self.cuts = renumbered(self.cuts, new_number)
        return new_number

    def open_only(self, columns: Flags) -> None:
        """Fix all other columns at zero."""
        changed = np.flatnonzero(columns != self._open)
        for column, upper in zip(changed.tolist(), columns[changed].tolist(), strict=True):
            cbclib.Cbc_setColUpper(self._cbc, column, upper)
        self._open = columns.copy()

    def columns_of(self, arcs: Flags) -> Flags:
        return arcs[self.arcs.tail, self.arcs.head]

    def matrix_of(self, values: NDArray[_Scalar]) -> NDArray[_Scalar]:
        matrix = np.zeros((self._size, self._size), dtype=values.dtype)
        matrix[self.arcs.tail, self.arcs.head] = values
        return matrix

    def solve(self, max_iterations: int | None = None) -> Solution:
        """Solve from the last basis, or just make the given number of pivots."""
        status = self._optimize(max_iterations)
        if status not in (mip.OptimizationStatus.OPTIMAL, mip.OptimizationStatus.TRUNCATED):
            # Nothing shows why there is no point, so the other simplex method has to agree.
            self._model.lp_reopt_method = mip.LP_Method.PRIMAL
            verdicts = {status, status := self._optimize(None)}
            self._model.lp_reopt_method = mip.LP_Method.AUTO
            if verdicts == {mip.OptimizationStatus.INFEASIBLE}:
                return Solution(None, self._duals(ffi.NULL)._replace(bound=math.inf))
        duals = self._duals(cbclib.Cbc_getRowPrice(self._cbc))
        if status != mip.OptimizationStatus.OPTIMAL:
            return Solution(None, duals)
        return Solution(_copied(cbclib.Cbc_getColSolution(self._cbc), len(self.cost)), duals)

    def _optimize(self, max_iterations: int | None) -> mip.OptimizationStatus:
        terms = len(self.cost) + len(self.cuts.variable)
        self._model.max_iter = max_iterations or MAX_ITERATIONS
        for _ in range(1 if max_iterations else 100):
            status = self._model.optimize(relax=True)
            self.effort += EFFORT_PER_SOLVE + EFFORT_PER_TERM * terms
            if status != mip.OptimizationStatus.TRUNCATED or self._stop_flag[0]:
                break
        return status

    def _duals(self, row_prices: object) -> Duals:
        """A Lagrangian bound from the true costs. It is valid for any prices, even wrong ones."""
        jobs = self._size - 1
        prices = _copied(row_prices, 2 * jobs + len(self.cuts.limit)) * self._scale
        entering, multipliers = prices[jobs : 2 * jobs], np.maximum(-prices[2 * jobs :], 0)
        weights = np.where(self._open, self.cost - entering[self.arcs.head - 1], math.inf)
        add_weighted(self.cuts, multipliers, weights)
        leaving = np.full(jobs, math.inf)
        np.minimum.at(leaving, self.arcs.tail, weights)
        if np.isinf(leaving).any():
            return Duals(math.inf, weights, np.zeros(self._size), multipliers)
        bound = entering.sum() + leaving.sum() - multipliers @ self.cuts.limit
        sizes = np.abs(entering).sum() + np.abs(leaving).sum() + 3 * jobs * multipliers.sum()
        reduced_costs = (weights - leaving[self.arcs.tail]) * (1 - ROUNDING)
        node_prices = np.append(0, entering) + np.append(leaving, 0)
        return Duals(float(bound - ROUNDING * sizes), reduced_costs, node_prices, multipliers)

    def _set_columns(self, arcs: Flags, cost: Ints) -> None:
        self.arcs = adjacency(arcs)
        self.cost = cost[arcs].astype(float)
        self.column_of_cell = np.where(arcs.ravel(), np.cumsum(arcs) - 1, -1)

    def _add_rows(self, rows: Rows, sense: bytes) -> None:
        columns = ffi.from_buffer("int[]", rows.variable.astype(np.intc))
        coefficients = ffi.from_buffer("double[]", rows.coefficient)
        first = rows.first.tolist()
        for begin, end, limit in zip(first, first[1:], rows.limit.tolist(), strict=False):
            terms = (end - begin, columns + begin, coefficients + begin)
            if begin == end:  # CBC skips a row with no terms, which would shift all later ones.
                terms = (1, [0], [0.0])
            cbclib.Cbc_addRow(self._cbc, b"", *terms, sense, limit)


def _silent_model() -> mip.Model:
    """An empty model that prints nothing.

    CBC ignores `verbose` in a model's first LP, unless that is solved by the barrier method with
    no crossover. So the first LP is a throwaway of that kind.
    """
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    model.lp_method = mip.LP_Method.BARRIERNOCROSS
    variable = model.add_var(ub=1)
    constraint = model.add_constr(variable <= 1)
    model.optimize(relax=True)
    model.remove([constraint, variable])
    cbclib.Cbc_storeNameIndexes(model.solver._model, b"\0")
    return model


def _copied(pointer: object, count: int) -> Floats:
    """An array of CBC's, with zero for whatever is missing or absurd."""
    if pointer == ffi.NULL:
        return np.zeros(count)
    values = np.frombuffer(ffi.buffer(pointer, 8 * count))
    return np.where(np.abs(values) < 1e30, values, 0)
