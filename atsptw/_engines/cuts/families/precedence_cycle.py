"""The precedence cycle breaking inequalities of Balas, Fischetti and Pulleyblank.

Let each of m disjoint sets have a node before one of the next, and the last before one of the
first. Then they cannot all be visited in one stretch:

    Σ x(A(S)) ≤ Σ |S| - m - 1.

The sets are the point's tight sets, and single nodes. A cut is violated if their subtour rows have
less than 1 of slack together, so it is a short cycle, which Dijkstra's method finds.
"""

from typing import NamedTuple

import numpy as np

from atsptw._engines.cuts.point import Point
from atsptw._engines.cuts.rows import MIN_VIOLATION
from atsptw._engines.cuts.tools.tight_sets import tight_sets
from atsptw._engines.cuts.tools.writer import Writer, add, finish, is_full
from atsptw._network.compiled import Flags, Floats, Ints, Words, inlined, kernel
from atsptw._network.network import Network
from atsptw._network.preprocess.precedences import pack

MAX_SIZE = 25
MAX_TRIES = 3_000_000
"""Of pairs of sets. With many sets, the search for each cycle ends sooner."""

PER_SET = 1e-3
"""It is added to each slack, so that the shorter of two equal cycles is found."""


class _Sets(NamedTuple):
    nodes: Words
    later: Words
    """The nodes that come after one of the set."""
    slack: Floats


class _Ways(NamedTuple):
    """From one set to the others."""

    slack: Floats
    previous: Ints
    is_settled: Flags
    passed: Words
    """One row: the nodes on the way to the set that was settled last."""


def separate(network: Network, point: Point, writer: Writer) -> None:
    size = len(point.x)
    sets = tight_sets(point, MAX_SIZE)
    members = np.zeros((size + len(sets.lengths), size), dtype=bool)
    np.fill_diagonal(members, True)
    row, place = np.nonzero(np.arange(MAX_SIZE) < sets.lengths[:, None])
    members[size + row, sets.nodes[row, place]] = True
    _separate(point, members, pack(members), pack(network.before), writer)


@kernel
def _separate(point: Point, members: Flags, nodes: Words, before: Words, writer: Writer) -> None:
    """Each tight set gets the cycle through earlier sets that has the least slack."""
    count, words = nodes.shape
    sets = _Sets(nodes, np.zeros_like(nodes), np.empty(count))
    for index in range(count):
        sets.slack[index] = max(_slack(point, members, index), 0) + PER_SET
        for node in range(len(before)):
            for word in range(words if members[index, node] else 0):
                sets.later[index, word] |= before[node, word]
    passed = np.empty((1, words), np.uint64)
    ways = _Ways(np.empty(count), np.empty(count, np.int64), np.empty(count, np.bool_), passed)
    for origin in range(len(before), count):
        if is_full(writer):
            return
        last, limit = _shortest_cycle(sets, ways, origin, 1 + 2 * MAX_TRIES // count**2), -1.0
        if last >= 0:
            while last >= 0:
                limit += _add_inner(writer, members, last) - 1
                last = ways.previous[last]
            finish(writer, limit)


@inlined
def _shortest_cycle(sets: _Sets, ways: _Ways, origin: int, most_settled: int) -> int:
    """Its last set, or -1. A set that leads back to the origin is never passed."""
    for index in range(origin):
        ways.slack[index], ways.is_settled[index] = np.inf, False
    ways.slack[origin], ways.previous[origin] = sets.slack[origin], -1
    newest, last, least = origin, -1, 1 - MIN_VIOLATION
    for _ in range(most_settled):
        _note_passed(sets, ways, newest)
        nearest, distance = -1, np.inf
        for other in range(origin):
            slack = ways.slack[newest] + sets.slack[other]
            if (
                slack < min(ways.slack[other], least)
                and _meet(sets.later, newest, sets.nodes, other)
                and not _meet(ways.passed, 0, sets.nodes, other)
            ):
                ways.slack[other], ways.previous[other] = slack, newest
                if _meet(sets.later, other, sets.nodes, origin):
                    last, least = other, slack
            if ways.slack[other] < distance and not ways.is_settled[other]:
                nearest, distance = other, ways.slack[other]
        if distance >= least:
            break
        newest, ways.is_settled[nearest] = nearest, True
    return last


@inlined
def _note_passed(sets: _Sets, ways: _Ways, last: int) -> None:
    for word in range(sets.nodes.shape[1]):
        index, ways.passed[0, word] = last, 0
        while index >= 0:
            ways.passed[0, word] |= sets.nodes[index, word]
            index = ways.previous[index]


@inlined
def _meet(ones: Words, one: int, others: Words, other: int) -> bool:
    meet = False
    for word in range(ones.shape[1]):
        meet |= ones[one, word] & others[other, word] != 0
    return meet


@inlined
def _slack(point: Point, members: Flags, index: int) -> float:
    slack = -1.0
    for tail in range(members.shape[1]):
        if members[index, tail]:
            slack += 1
            for arc in range(point.support.first[tail], point.support.first[tail + 1]):
                head = point.support.head[arc]
                slack -= point.x[tail, head] * members[index, head]
    return slack


@inlined
def _add_inner(writer: Writer, members: Flags, index: int) -> int:
    count = 0
    for tail in range(members.shape[1]):
        count += members[index, tail]
        for head in range(members.shape[1] if members[index, tail] else 0):
            if members[index, head]:
                add(writer, tail, head, 1.0)
    return count
