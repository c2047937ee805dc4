"""Rewrite cuts with fewer terms, by adding degree equations to them."""

import numpy as np

from atsptw._engines.cuts.rows import Rows
from atsptw._network.compiled import Floats, Ints, inlined, kernel
from atsptw._network.network import Adjacency


@kernel
def thinned(rows: Rows, arcs: Adjacency) -> Rows:
    """Where most arcs out of a node, or into it, have the coefficient -1, the others get 1."""
    first, limit = np.zeros(len(rows.first), np.int64), rows.limit.copy()
    variable, coefficient = np.empty_like(rows.variable), np.empty_like(rows.coefficient)
    dense = np.empty(len(arcs.tail))
    by_tail, by_head = np.empty((2, len(arcs.first) - 1), np.int64)
    for row in range(len(limit)):
        dense[:] = 0
        for entry in range(rows.first[row], rows.first[row + 1]):
            dense[rows.variable[entry]] = rows.coefficient[entry]
        if _savings(dense, arcs.tail, by_tail) >= _savings(dense, arcs.head, by_head):
            ends, savings = arcs.tail, by_tail
        else:
            ends, savings = arcs.head, by_head
        for saving in savings:
            limit[row] += saving > 0
        count = first[row]
        for column in range(len(dense)):
            value = dense[column] + (savings[ends[column]] > 0)
            if value != 0:
                variable[count], coefficient[count] = column, value
                count += 1
        first[row + 1] = count
    return Rows(first, variable[: first[-1]], coefficient[: first[-1]], limit)


@inlined
def _savings(dense: Floats, ends: Ints, savings: Ints) -> int:
    """The terms that each node's equation would save, and the sum of those that are positive."""
    for node in range(len(savings)):
        savings[node] = 0
    for column in range(len(dense)):
        savings[ends[column]] += (dense[column] == -1) - (dense[column] == 0)
    total = 0
    for node in range(len(savings)):
        total += max(savings[node], 0)
    return total
