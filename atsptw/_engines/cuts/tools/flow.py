"""The one minimum-cut routine, on the support graph."""

from typing import NamedTuple

import numpy as np

from atsptw._engines.cuts.point import ZERO, Point
from atsptw._engines.cuts.rows import MIN_VIOLATION
from atsptw._network.compiled import Flags, Floats, Ints, inlined

UNIT = 1 - MIN_VIOLATION
"""A flow this large shows that no cut of "at least one arc" is violated."""


class Flow(NamedTuple):
    """The caller sets `capacity`, `origins` and `targets`; `min_cut` sets `reached`."""

    capacity: Floats
    origins: Flags
    targets: Flags
    reached: Flags
    sent: Floats
    via: Ints
    """The arc by which each node was reached."""
    queue: Ints


def new_flow(point: Point) -> Flow:
    support, size = point.support, len(point.x)
    origins, targets, reached = np.zeros((3, size), dtype=bool)
    via, queue = np.zeros((2, size), dtype=np.int64)
    capacity = point.x[support.tail, support.head]
    return Flow(capacity, origins, targets, reached, np.zeros_like(capacity), via, queue)


@inlined
def min_cut(point: Point, flow: Flow) -> float:
    """The least capacity that parts the origins from the targets, by Edmonds and Karp's method.

    If it is less than UNIT, `flow.reached` marks the origins' side of that cut.
    """
    for arc in range(len(flow.sent)):
        flow.sent[arc] = 0
    total = 0.0
    while total < UNIT:
        target = _reach_a_target(point, flow)
        if target < 0:
            break
        total += _augment(point, flow, target)
    return total


@inlined
def _reach_a_target(point: Point, flow: Flow) -> int:
    """Search the residual graph breadth first. Returns -1 if it leads to no target."""
    support = point.support
    queued = 0
    for node in range(len(flow.reached)):
        flow.reached[node] = False
        if flow.origins[node]:
            queued = _visit(flow, node, -1, queued)
    done = 0
    while done < queued:
        node = flow.queue[done]
        done += 1
        if flow.targets[node]:
            return node
        for arc in range(support.first[node], support.first[node + 1]):
            if flow.capacity[arc] - flow.sent[arc] > ZERO:
                queued = _visit(flow, support.head[arc], arc, queued)
        for slot in range(point.first_in[node], point.first_in[node + 1]):
            arc = point.arcs_in[slot]
            if flow.sent[arc] > ZERO:
                queued = _visit(flow, support.tail[arc], arc, queued)
    return -1


@inlined
def _visit(flow: Flow, node: int, arc: int, queued: int) -> int:
    if flow.reached[node]:
        return queued
    flow.reached[node], flow.via[node], flow.queue[queued] = True, arc, node
    return queued + 1


@inlined
def _augment(point: Point, flow: Flow, target: int) -> float:
    tail, head = point.support.tail, point.support.head
    amount, node = 1.0, target
    while flow.via[node] >= 0:
        arc = flow.via[node]
        forward = head[arc] == node
        amount = min(amount, flow.capacity[arc] - flow.sent[arc] if forward else flow.sent[arc])
        node = tail[arc] if forward else head[arc]
    node = target
    while flow.via[node] >= 0:
        arc = flow.via[node]
        forward = head[arc] == node
        flow.sent[arc] += amount if forward else -amount
        node = tail[arc] if forward else head[arc]
    return amount
