"""The point as one of the plain ATSP, on fewer nodes, and the way back for its inequalities.

An arc from the sink to the source closes every order to a tour. Nodes are merged into groups, and
an inequality over the groups is carried back by Balas and Fischetti's clique lifting. That is valid
for any groups, and loses no violation if each is a path that the point takes in full.
"""

from typing import NamedTuple

import numpy as np

from atsptw._engines.cuts.point import ZERO, Point, new_point
from atsptw._engines.cuts.tools.writer import Writer, add, finish
from atsptw._network.compiled import Floats, Ints, inlined, kernel


class Shrunk(NamedTuple):
    point: Point
    """Over the groups. The source and the sink are in group 0."""
    first: Ints
    members: Ints
    """Those of group g are members[first[g]:first[g + 1]]."""
    coefficients: Floats
    """Of the row that is being written, from group to group. The diagonal is for the lifting."""
    touched: Ints
    """The number of groups in that row, and then the groups."""


def shrink(point: Point, paths: bool) -> Shrunk:
    """Merge the two ends; with `paths`, also the nodes along arcs of value 1."""
    support = point.support
    values = point.x[support.tail, support.head]
    whole = (values > 1 - ZERO) & paths
    _, group = np.unique(
        _leaders(support.tail[whole], support.head[whole], len(point.x)), return_inverse=True
    )
    count = group.max() + 1
    x = np.zeros((count, count))
    np.add.at(x, (group[support.tail], group[support.head]), values)
    np.fill_diagonal(x, 0)
    members = np.argsort(group, kind="stable")
    first = np.searchsorted(group[members], np.arange(count + 1))
    return Shrunk(new_point(x), first, members, np.zeros_like(x), np.zeros(count + 1, np.int64))


@kernel
def _leaders(tails: Ints, heads: Ints, size: int) -> Ints:
    """The lowest node that these arcs, and that from the sink to the source, join each node to."""
    leader = np.arange(size)
    leader[-1] = 0
    for arc in range(len(tails)):
        one, other = leader[tails[arc]], leader[heads[arc]]
        for node in range(size):
            if leader[node] == max(one, other):
                leader[node] = min(one, other)
    return leader


@inlined
def put(shrunk: Shrunk, tail: int, head: int, coefficient: float) -> None:
    """Add a positive amount to the coefficient of an arc between two groups."""
    shrunk.coefficients[tail, head] += coefficient
    for group in (tail, head):
        if shrunk.coefficients[group, group] == 0:
            shrunk.coefficients[group, group] = 1
            shrunk.touched[0] += 1
            shrunk.touched[shrunk.touched[0]] = group


@inlined
def finish_lifted(shrunk: Shrunk, writer: Writer, limit: float) -> None:
    """Write the row over the original arcs. Its coefficients are rounded down first."""
    coefficients, count = shrunk.coefficients, shrunk.touched[0]
    for a in range(1, count + 1):
        for b in range(1, count + 1):
            tail, head = shrunk.touched[a], shrunk.touched[b]
            coefficients[tail, head] = np.floor(coefficients[tail, head]) if a != b else 0
    for a in range(1, count + 1):
        group = shrunk.touched[a]
        # The arc from the sink to the source is always taken, and has no variable.
        inner_arcs = shrunk.first[group + 1] - shrunk.first[group] - 1 - (group == 0)
        if inner_arcs > 0:
            coefficients[group, group] = _detour(shrunk, group)
            limit += inner_arcs * coefficients[group, group]
    for a in range(1, count + 1):
        for b in range(1, count + 1):
            _add_block(shrunk, writer, shrunk.touched[a], shrunk.touched[b])
    shrunk.touched[0] = 0
    finish(writer, limit)


@inlined
def _detour(shrunk: Shrunk, group: int) -> float:
    """The most that one more visit to the group can add to the left side.

    A visit between two to one other group is shared with that group: whichever of the two is
    lifted later makes up for it.
    """
    coefficients, most = shrunk.coefficients, 0.0
    for a in range(1, shrunk.touched[0] + 1):
        tail = shrunk.touched[a]
        most = max(most, coefficients[tail, group], coefficients[group, tail])
        for b in range(1, shrunk.touched[0] + 1 if coefficients[tail, group] > 0 else 0):
            head = shrunk.touched[b]
            if head != tail or coefficients[tail, tail] > 0:
                through = coefficients[tail, group] + coefficients[group, head]
                most = max(most, through - coefficients[tail, head])
    return most


@inlined
def _add_block(shrunk: Shrunk, writer: Writer, tails: int, heads: int) -> None:
    coefficient = shrunk.coefficients[tails, heads]
    shrunk.coefficients[tails, heads] = 0
    for a in range(shrunk.first[tails], shrunk.first[tails + 1] if coefficient > 0 else 0):
        for b in range(shrunk.first[heads], shrunk.first[heads + 1]):
            add(writer, shrunk.members[a], shrunk.members[b], coefficient)
