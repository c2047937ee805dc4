"""From the state of a search to what users see."""

import math
from collections.abc import Callable

from atsptw._check import check_instance
from atsptw._decimals import Number
from atsptw._encoding import Encoding
from atsptw._instance import Instance
from atsptw._result import Conflict, Progress, Result, Stats, Status, Visit
from atsptw._search import Search, Standing

MAX_HISTORY = 50


def progress_of(encoding: Encoding, standing: Standing, seconds: float) -> Progress:
    seconds, objective, bound = _figures(encoding, standing, seconds)
    return Progress(
        seconds=seconds,
        objective=objective,
        bound=bound,
        gap=standing.gap,
        sequence=[] if standing.order is None else encoding.sequence(standing.order),
        nodes=standing.nodes,
    )


def result_of(
    instance: Instance,
    encoding: Encoding,
    search: Search,
    history: list[tuple[float, Standing]],
    elapsed: Callable[[], float],
) -> Result:
    standing = search.standing()
    status = _status(standing)
    last = progress_of(encoding, standing, elapsed())
    kept = history[:: -math.ceil(len(history) / MAX_HISTORY) or 1][::-1]
    root_bound = standing.bound if search.root_bound is None else search.root_bound
    return Result(
        status=status,
        objective=last.objective,
        bound=last.bound,
        gap=last.gap,
        sequence=last.sequence,
        schedule=[] if standing.order is None else _checked_schedule(instance, last),
        conflict=_conflict(instance) if status == "infeasible" else None,
        warnings=instance._warnings + encoding.warnings,
        stats=Stats(
            method=search.options.method,
            seconds=round(elapsed(), 6),
            nodes=standing.nodes,
            root_bound=None if status == "infeasible" else encoding.objective(root_bound),
            cuts=dict(search.cuts),
            history=[_figures(encoding, then, seconds) for seconds, then in kept],
        ),
    )


def _figures(
    encoding: Encoding, standing: Standing, seconds: float
) -> tuple[float, Number | None, Number | None]:
    """The seconds, the objective and the bound, as users see them."""
    objective = None if standing.order is None else encoding.objective(standing.cost)
    bound = None if _status(standing) == "infeasible" else encoding.objective(standing.bound)
    return round(seconds, 6), objective, bound


def _status(standing: Standing) -> Status:
    proved = standing.bound == standing.cost
    if standing.order is None:
        return "infeasible" if proved else "unknown"
    return "optimal" if proved else "feasible"


def _checked_schedule(instance: Instance, claim: Progress) -> list[Visit]:
    verdict = check_instance(instance, claim.sequence)
    if not verdict or verdict.objective != claim.objective:
        raise RuntimeError(
            f"the checker rejects the solver's sequence of cost {claim.objective}: "
            f"it finds cost {verdict.objective} and {verdict.violations}"
        )
    return verdict.schedule


def _conflict(instance: Instance) -> Conflict:
    return Conflict(
        message="No sequence keeps all deadlines and precedences with the arcs that are allowed.",
        deadlines=[str(job.id) for job in instance.jobs if (job.deadline, job.due) != (None, None)],
        precedences=instance.precedences,
        minimal=False,
    )
