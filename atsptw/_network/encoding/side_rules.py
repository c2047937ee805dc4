"""The side rules, in the network's form."""

import math
from collections.abc import Iterator

import numpy as np

from atsptw._model.instance import Instance, Job, is_closed, side_rule_field
from atsptw._model.loads import Cargo, Load
from atsptw._model.tasks import skip_costs, task_of_jobs
from atsptw._network.compiled import Ints
from atsptw._network.encoding.delays import TaskNodes, lags_of, rests_of
from atsptw._network.encoding.matrices import refuse_overflow
from atsptw._network.loads import Loads, no_loads
from atsptw._network.rules import NO_CLAIM, Choices, SideRules, may_delay


def nodes_of_tasks(instance: Instance, ids: list[str | None]) -> TaskNodes:
    """The home of a closed tour is processed at the source."""
    task_of, nodes = task_of_jobs(instance), TaskNodes()
    for node, job in enumerate(ids[:-1] if is_closed(instance) else ids):
        if job is not None:
            first = nodes[task_of[job]].start if task_of[job] in nodes else node
            nodes[task_of[job]] = slice(first, node + 1)
    return nodes


def side_rules_of(
    instance: Instance, jobs: list[Job | None], nodes: TaskNodes, processing: Ints, unit: int
) -> SideRules | None:
    """None if none of them can take an order away, or delay it."""
    if side_rule_field(instance) is None:
        return None
    processed = [*jobs[:-1], None] if is_closed(instance) else jobs
    loads, choices = _loads(instance, processed, nodes), _choices(processed, nodes)
    rests, lags = rests_of(instance, jobs, unit), lags_of(instance, nodes, len(jobs), unit)
    rules = SideRules(loads, choices, rests, lags, processing)
    may_bar = len(loads.capacity) or len(choices.before) or choices.claim_count
    return rules if may_bar or may_delay(rules) else None


def _choices(jobs: list[Job | None], nodes: TaskNodes) -> Choices:
    """Its precedences are still to be filled in."""
    leader, task_end = np.arange(len(jobs)), np.arange(len(jobs)) + 1
    for own in nodes.values():
        leader[own], task_end[own] = own.start, own.stop
    claimants: dict[str, list[int]] = {}
    for node, job in enumerate(jobs):
        if job and job.claims is not None:
            claimants.setdefault(job.claims, []).append(node)
    contested = [each for each in claimants.values() if leader[each[0]] != leader[each[-1]]]
    claim = np.full(len(jobs), NO_CLAIM)
    for number, each in enumerate(contested):
        claim[each] = number
    size = len(jobs) if (task_end - leader > 1).any() else 0
    return Choices(leader, task_end, np.zeros((size, size), dtype=bool), claim, len(contested))


def _loads(instance: Instance, jobs: list[Job | None], nodes: TaskNodes) -> Loads:
    size, optional, shipments = len(jobs), skip_costs(instance), instance.shipments
    columns = list(_binding_dimensions(instance, jobs))
    if any(each.to in optional for each in shipments):
        # One more dimension counts the shipments on board. The sink fills it, so none may be left.
        at_sink = [*[0] * (size - 1), len(shipments)]
        columns.append([len(shipments), *[0] * size, *at_sink, *[1] * len(shipments)])
    if not columns:
        return no_loads(size)
    table = np.array(columns, dtype=np.int64).T.copy()
    (capacity,), delivery, pickup, shipped = np.split(table, [1, 1 + size, 1 + 2 * size])
    sure = np.zeros_like(delivery)
    ends, amounts = [(size - 1, size)], [pickup[-1]]
    for task, own in nodes.items():
        if task not in optional:
            sure[own] = delivery[own].min(axis=0)
            ends.append((-1, own.start))
            amounts.append(sure[own.start])
        if own.stop < size:
            ends.append((own.start, size))
            amounts.append(pickup[own].min(axis=0))
    change, brought = pickup - sure, delivery - sure
    for each, amount in zip(shipments, shipped, strict=True):
        change[nodes[each.from_]] += amount
        change[nodes[each.to]] -= amount
        ends.append((nodes[each.from_].start, nodes[each.to].start))
        amounts.append(amount)
    has_amount = np.array(amounts).any(axis=1)
    return Loads(
        capacity=capacity,
        initial=sure[[own.start for own in nodes.values()]].sum(axis=0),
        change=change,
        brought=brought,
        has_brought=brought.max(axis=0) > 0,
        usual_amount=np.array([_usual(column) for column in table[1:].T]),
        ends=np.array(ends)[has_amount],
        amounts=np.array(amounts)[has_amount],
    )


def _binding_dimensions(instance: Instance, jobs: list[Job | None]) -> Iterator[Load]:
    """For each: the capacity, the deliveries, the pickups and the shipments, in a common unit."""
    cargo = Cargo(instance)
    if cargo.capacity is None:
        return
    listed = [job.delivery if job else None for job in jobs]
    listed += [job.pickup if job else None for job in jobs]
    listed += [each.amount for each in instance.shipments]
    for capacity, *amounts in zip(cargo.capacity, *map(cargo.counted, listed), strict=True):
        deliveries, pickups = amounts[: len(jobs)], amounts[len(jobs) : 2 * len(jobs)]
        if sum(amounts) - sum(map(min, deliveries, pickups)) > capacity:
            unit = math.gcd(*amounts)
            refuse_overflow("amounts", sum(amounts), unit, advice="use fewer decimals")
            yield [amount // unit for amount in (capacity, *amounts)]


def _usual(amounts: Ints) -> float:
    return float(np.median(amounts[amounts > 0]))
