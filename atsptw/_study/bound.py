"""The front door to the lower bounds of the literature."""

import math

from atsptw._model.decimals import MILLION, from_millionths
from atsptw._model.errors import InputError, unknown
from atsptw._model.instance import Objective, refuse_extensions
from atsptw._model.options import RELAXATIONS
from atsptw._model.result import Bound
from atsptw._model.view import Problem, View, with_objective


def bound(instance: Problem, relaxation: str, *, objective: Objective | None = None) -> Bound:
    """The optimum of a relaxation, which no sequence can beat. See docs/formulations.md."""
    if relaxation not in RELAXATIONS:
        raise InputError(unknown("relaxation", relaxation, RELAXATIONS))
    # Here, so that importing atsptw loads neither numba nor the LP solver.
    from atsptw._network.compiled import work_clock
    from atsptw._study.relaxations import relaxed_optimum

    began = work_clock()
    problem = View(with_objective(instance, objective)).instance
    refuse_extensions(problem, "the relaxations of `bound`")
    value = relaxed_optimum(problem, relaxation)
    return Bound(
        relaxation=relaxation,
        bound=from_millionths(round(value * MILLION)) if value < math.inf else None,
        seconds=round(work_clock() - began, 6),
    )
