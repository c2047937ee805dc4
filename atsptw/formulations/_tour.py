"""What all formulations share: the arc variables, the degree equations and the objective."""

import itertools
from collections.abc import Iterable

import mip
import numpy as np

from atsptw._engines.branch_and_cut.simplex import silent_model
from atsptw._network.encoding.encode import Encoding
from atsptw._network.network import as_tour
from atsptw._network.preprocess.fixed_point import preprocess


class Tour:
    """A closed tour over n nodes. Node 0 stands for both ends, and the others are the `jobs`."""

    def __init__(self, encoding: Encoding, narrowed: bool) -> None:
        """With `narrowed`, preprocessing first removes arcs and tightens windows."""
        given = encoding.network
        network = preprocess(given) if narrowed else given
        self.encoding, self.network = encoding, network or given
        self.n = len(given.release) - 1
        self.nodes, self.jobs = range(self.n), range(1, self.n)
        self.precedences: list[list[int]] = (np.argwhere(given.before[1:-1, 1:-1]) + 1).tolist()
        self.arcs: list[tuple[int, int]] = [
            (tail, head) for tail, head in np.argwhere(as_tour(self.network.arcs)).tolist()
        ]
        self.model = _unsolved_model()
        self._row_numbers = itertools.count()
        self._zero = zero = self.model.add_var("zero", ub=0)
        self.x = dict.fromkeys(itertools.product(self.nodes, repeat=2), zero)
        """Each missing arc is the one variable that is fixed at zero."""
        costs = as_tour(given.cost)
        for i, j in self.arcs:
            cost = encoding.objective(int(costs[i, j]))
            self.x[i, j] = self.model.add_var(f"x_{i}_{j}", obj=cost, var_type=mip.BINARY)
        self.require(mip.xsum(self.x[i, j] for j in self.nodes) == 1 for i in self.nodes)
        self.require(mip.xsum(self.x[i, j] for i in self.nodes) == 1 for j in self.nodes)
        before = given.before
        if network is None or before[:, 0].any() or before[-1].any() or before.diagonal().any():
            self.require([zero >= 1])

    def pairs(self) -> Iterable[tuple[int, ...]]:
        return itertools.permutations(self.jobs, 2)

    def triples(self) -> Iterable[tuple[int, ...]]:
        return itertools.permutations(self.jobs, 3)

    def variables(
        self, name: str, keys: Iterable[tuple[int, ...]], lower: float = 0
    ) -> dict[tuple[int, ...], mip.Var]:
        return {key: self.model.add_var("_".join(map(str, (name, *key))), lower) for key in keys}

    def node_variables(self, name: str) -> dict[int, mip.Var]:
        """A free one for each job."""
        return {job: self.model.add_var(f"{name}_{job}", -mip.INF) for job in self.jobs}

    def total(self, terms: list[mip.Var]) -> mip.LinExpr:
        """Never empty, since CBC would skip a row with no terms."""
        return mip.xsum(terms or [self._zero])

    def require(self, rows: Iterable[mip.LinExpr]) -> None:
        for row in rows:
            self.model.add_constr(row, f"row_{next(self._row_numbers)}")


def _unsolved_model() -> mip.Model:
    """Silencing a model solves it. An LP with no point drops that solution; `reset` keeps some."""
    model = silent_model()
    variable = model.add_var(ub=1)
    constraint = model.add_constr(variable >= 2)
    model.optimize(relax=True)
    model.remove([constraint, variable])
    model._status = mip.OptimizationStatus.LOADED
    return model
