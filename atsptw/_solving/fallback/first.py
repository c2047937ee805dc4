"""A sequence that takes no search, and no compiled code."""

import graphlib
import math

from atsptw._model.calendar import last_closing
from atsptw._model.instance import Instance, cost_matrices, hard_due, is_closed, job_indices


def by_urgency(instance: Instance) -> list[str] | None:
    """Of the jobs that must be done, always the most urgent that may come next; None if stuck."""
    indices, costs = job_indices(instance), cost_matrices(instance)
    urgency = {job: _urgency(instance, index) for job, index in indices.items()}
    graph = graphlib.TopologicalSorter(_needs(instance))
    try:
        graph.prepare()
    except graphlib.CycleError:
        return None
    sequence: list[str] = []

    def may_follow(job: str) -> bool:
        if not sequence:
            return instance.start in (None, job)
        tail, head = indices[sequence[-1]], indices[job]
        cost = costs[min(len(sequence), len(costs)) - 1]
        return None not in (instance.setup[tail][head], cost[tail][head])

    ready: list[str] = []
    while graph.is_active():
        if fresh := graph.get_ready():
            ready = sorted([*ready, *fresh], key=urgency.__getitem__)
        if (job := next(filter(may_follow, ready), None)) is None:
            return None
        ready.remove(job)
        sequence.append(job)
        graph.done(job)
    return sequence + sequence[:1] * is_closed(instance)


def _needs(instance: Instance) -> dict[str, list[str]]:
    """For each job that must be done, those that come before it."""
    earlier: dict[str, list[str]] = {str(job.id): [] for job in instance.jobs}
    for first, second in instance.precedences:
        earlier[second].append(first)
    needs: dict[str, list[str]] = {}
    waiting = [str(job.id) for job in instance.jobs if job.skip_cost is None]
    while waiting:
        if (job := waiting.pop()) not in needs:
            needs[job] = earlier[job]
            waiting += earlier[job]
    return needs


def _urgency(instance: Instance, index: int) -> tuple[bool, float, float, float, int]:
    job = instance.jobs[index]
    deadline, due, soft = (
        math.inf if limit is None else limit
        for limit in (last_closing(job), hard_due(instance, job), job.due)
    )
    return job.id == instance.end, min(deadline, due - job.processing), soft, job.release, index
