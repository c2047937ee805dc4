"""From the state of a search to what users see."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from atsptw._engines.search import Search, Standing
from atsptw._model.checker import check_instance
from atsptw._model.decimals import Number, from_millionths
from atsptw._model.errors import shown
from atsptw._model.instance import Instance, unit_of
from atsptw._model.options import Options
from atsptw._model.result import Conflict, Progress, Repair, Result, Stats, Status, Verdict
from atsptw._model.view import View
from atsptw._network.encoding.encode import Encoding
from atsptw._solving.explain.explanation import Explanation
from atsptw._solving.explain.repair import Repaired
from atsptw._solving.explain.wording import Wording

MAX_HISTORY = 50


@dataclass
class Record:
    """What a run has found so far. A result can be made from it while the engines still work."""

    view: View
    options: Options
    initial: list[str] | None = None
    """The user's sequence, if it is feasible."""
    warnings: list[str] = field(default_factory=list)
    begun: tuple[Encoding, Search] | None = None
    history: list[tuple[float, Standing]] = field(default_factory=list)
    explanation: Explanation | None = None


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


def result_of(record: Record, elapsed: Callable[[], float]) -> Result:
    if record.begun is None:
        return _before_the_search(record, elapsed)
    instance, (encoding, search) = record.view.instance, record.begun
    history, root_bound = list(record.history), search.root_bound
    standing = search.standing()
    if standing.order is None and record.initial is not None:
        return _before_the_search(record, elapsed)
    status = _status(standing)
    last = progress_of(encoding, standing, elapsed())
    kept = history[:: -math.ceil(len(history) / MAX_HISTORY) or 1][::-1]
    found = standing.order is not None
    return Result(
        status=status,
        objective=last.objective,
        bound=last.bound,
        gap=last.gap,
        sequence=last.sequence,
        schedule=_checked(instance, last.sequence, last.objective).schedule if found else [],
        conflict=_conflict(record, encoding) if status == "infeasible" else None,
        warnings=[
            *instance._warnings,
            *encoding.warnings,
            *record.warnings,
            *_if_due_is_meant(instance, last.sequence),
        ],
        minimises=instance.objective,
        unit=unit_of(instance),
        stats=Stats(
            method=record.options.method,
            seconds=round(elapsed(), 6),
            nodes=standing.nodes,
            root_bound=(
                last.bound
                if root_bound is None or last.bound is None
                else encoding.objective(root_bound)
            ),
            cuts=dict(search.cuts),
            history=[_figures(encoding, then, seconds) for seconds, then in kept],
        ),
    )


def _before_the_search(record: Record, elapsed: Callable[[], float]) -> Result:
    """A large instance can be stopped while its matrices are still being taken in."""
    instance, sequence = record.view.instance, record.initial
    verdict = None if sequence is None else check_instance(instance, sequence)
    return Result(
        status="feasible" if verdict else "unknown",
        objective=verdict.objective if verdict else None,
        bound=None,
        gap=None,
        sequence=sequence or [],
        schedule=verdict.schedule if verdict else [],
        conflict=None,
        warnings=instance._warnings + record.warnings,
        minimises=instance.objective,
        unit=unit_of(instance),
        stats=Stats(
            method=record.options.method,
            seconds=round(elapsed(), 6),
            nodes=0,
            root_bound=None,
            cuts={},
        ),
    )


def _if_due_is_meant(instance: Instance, sequence: list[str]) -> list[str]:
    if not (instance._may_mean_due and sequence):
        return []
    jobs = [job.model_copy(update={"due": job.deadline}) for job in instance.jobs]
    return [
        f"{shown(broken.job)} starts by its deadline, but finishes after it; "
        'if that column is the latest finish, give --column "deadline=due"'
        for broken in check_instance(
            instance.model_copy(update={"jobs": jobs}), sequence
        ).violations[:1]
    ]


def _figures(
    encoding: Encoding, standing: Standing, seconds: float
) -> tuple[float, Number | None, Number | None]:
    """The seconds, the objective and the bound, as users see them."""
    objective = None if standing.order is None else encoding.objective(standing.cost)
    bound = None if standing.is_infeasible else encoding.objective(standing.bound)
    return round(seconds, 6), objective, bound


def _status(standing: Standing) -> Status:
    if standing.order is None:
        return "infeasible" if standing.is_infeasible else "unknown"
    return "optimal" if standing.bound == standing.cost else "feasible"


def _checked(
    instance: Instance, sequence: list[str], objective: Number | None, lateness: int = 0
) -> Verdict:
    verdict = check_instance(instance, sequence, lateness)
    if not verdict or verdict.objective != objective:
        raise RuntimeError(
            f"the checker rejects the solver's sequence of cost {objective}: "
            f"it finds cost {verdict.objective} and {verdict.violations}"
        )
    return verdict


def _conflict(record: Record, encoding: Encoding) -> Conflict:
    instance = record.view.instance
    explanation = record.explanation or Explanation(encoding, instance.precedences)
    (rules, minimal), repaired = explanation.conflict, explanation.repaired
    return Conflict(
        message=Wording(record.view, encoding, explanation.shortest).message(rules, repaired),
        deadlines=rules.deadlines,
        precedences=rules.precedences,
        minimal=minimal,
        repair=repaired and _repair(instance, encoding, repaired),
    )


def _repair(instance: Instance, encoding: Encoding, repaired: Repaired) -> Repair:
    sequence, objective = encoding.sequence(repaired.order), encoding.value(repaired.order)
    lateness = encoding.lateness(repaired.order)
    late = sorted(lateness.items(), key=lambda entry: -entry[1])
    return Repair(
        lateness=from_millionths(repaired.lateness),
        proved=repaired.proved,
        sequence=sequence,
        objective=objective,
        cheapest=repaired.cheapest,
        late={job: from_millionths(amount) for job, amount in late},
        schedule=_checked(instance, sequence, objective, repaired.lateness).schedule,
    )
