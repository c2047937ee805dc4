"""The truth about small instances, from the definitions and with none of the solver's code."""

import functools
from decimal import Decimal

import numpy as np

from atsptw import Instance


def exact(number):
    return None if number is None else Decimal(repr(number))


def feasible_sequences(instance, only=None, lateness=0):
    """Every feasible sequence, or `only` that one, as a tuple of ids and with its cost."""
    jobs = instance.jobs
    closed = instance.start is not None and instance.start == instance.end
    setup = [[exact(value) for value in row] for row in instance.setup]
    given = instance.cost or instance.setup
    layers = given if jobs and isinstance(given[0][0], list) else [given] * len(jobs)
    cost = [[[exact(value) for value in row] for row in layer] for layer in layers]
    for matrix in (setup, *cost):
        for index in range(len(jobs)):
            matrix[index][index] = 0
    release = [exact(job.release) for job in jobs]
    processing = [exact(job.processing) for job in jobs]
    limits = [(exact(job.deadline), exact(job.due)) for job in jobs]
    required = [{a for a, b in instance.precedences if b == job.id} for job in jobs]
    found = {}

    def extend(path, ids, finish, total):
        returning = closed and len(path) == len(jobs)
        if len(path) == len(jobs) + closed:
            if instance.end is None or ids[-1] == instance.end:
                found[ids] = total
            return
        for job in path[:1] if returning else set(range(len(jobs))) - set(path):
            if only is not None and only[len(path) : len(path) + 1] != [jobs[job].id]:
                continue
            if path and None in (setup[path[-1]][job], cost[len(path) - 1][path[-1]][job]):
                continue
            if not path and instance.start not in (None, jobs[job].id):
                continue
            start = max(release[job], finish + setup[path[-1]][job]) if path else release[job]
            end = start if returning else start + processing[job]
            pairs = zip((start, end), limits[job], strict=True)
            if required[job] <= set(ids) and all(
                cap is None or at - lateness <= cap for at, cap in pairs
            ):
                step = cost[len(path) - 1][path[-1]][job] if path else 0
                value = {
                    "cost": total + step,
                    "makespan": end,
                    "latency": total + start - release[path[0]] if path else 0,
                }[instance.objective]
                extend([*path, job], (*ids, jobs[job].id), end, value)

    extend([], (), None, 0)
    return found


@functools.cache
def _least_cost(instance_json):
    """Several tests ask about the same instances."""
    instance = Instance.model_validate_json(instance_json)
    return min(feasible_sequences(instance).values(), default=None)


def feasible_orders(instance, encoding):
    """The feasible sequences as rows of the network's nodes."""
    size = len(encoding.ids)
    node_of = {job: node for node, job in enumerate(encoding.ids[1:-1], start=1)}
    orders = [
        [0, *(node_of[job] for job in sequence if job in node_of), size - 1]
        for sequence in feasible_sequences(instance)
    ]
    return np.array(orders, dtype=np.int64).reshape(-1, size)


def assert_agrees(instance, result):
    """The result is proved, and is what enumeration finds."""
    assert result.status in ("optimal", "infeasible")
    assert_sound(instance, result)


def assert_sound(instance, result):
    """The result claims nothing that enumeration denies."""
    least = _least_cost(instance.model_dump_json())
    if least is None:
        assert result.status in ("infeasible", "unknown")
        return
    assert result.status != "infeasible"
    if result.bound is not None:
        assert exact(result.stats.root_bound) <= exact(result.bound) <= least
    if result.status != "unknown":
        assert feasible_sequences(instance, result.sequence) == {
            tuple(result.sequence): exact(result.objective)
        }
        assert (result.status == "optimal") == (result.bound == result.objective)
