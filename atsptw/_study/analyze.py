"""The front door to what preprocessing and the paper's polyhedral results say of an instance."""

from atsptw._model.findings import Analysis
from atsptw._model.instance import refuse_extensions
from atsptw._model.view import Problem, View


def analyze(instance: Problem, *, time_limit: float | None = 10) -> Analysis:
    """What the windows imply: precedences, arcs left, feasibility graphs and the dimension.

    Args:
        time_limit: Seconds for the one search that Theorem 3.6 needs where it applies: whether
            the job with the window can come last.
    """
    from atsptw._study.implications import implications  # Here, so that importing loads no numba.

    problem = View(instance).instance
    refuse_extensions(problem, "`analyze`")
    return implications(problem, time_limit)
