"""Split a node in two: some bundle of arcs is taken at most k times, or more often."""

from typing import NamedTuple

import numpy as np

from atsptw._engines.branch_and_cut.planes import (
    Columns,
    Demand,
    Planes,
    Solution,
    Split,
    fractional_columns,
)
from atsptw._network.compiled import Flags, Floats


class Branch(NamedTuple):
    columns: Flags
    demands: tuple[Demand, ...]


def branches_of(planes: Planes, parent: Branch, solution: Solution) -> list[Branch]:
    """They share out the parent's orders, the more promising first. None if nothing is open."""
    model, x = planes.model, solution.x
    if x is not None and len(fractional_columns(x)):
        split: Split | None = planes.split(x, solution.duals, parent.columns)
    else:
        split = _blind_split(model, parent.columns, x)
    if split is None:
        return []
    sides = [_at_most(model, parent, split), _more(model, parent, split)]
    return sides[::-1] if split.leans_up else sides


def _at_most(model: Columns, parent: Branch, split: Split) -> Branch:
    inside = split.tails[model.arcs.tail] & split.heads[model.arcs.head]
    if split.most == 0:
        return parent._replace(columns=parent.columns & ~inside)
    return parent._replace(demands=(*parent.demands, Demand.of(inside, 1, split.most)))


def _more(model: Columns, parent: Branch, split: Split) -> Branch:
    """With one tail, or one head, that is the same as closing its other arcs."""
    ends = split.tails[model.arcs.tail], split.heads[model.arcs.head]
    inside = ends[0] & ends[1]
    alone = [at for at, nodes in zip(ends, split[:2], strict=True) if nodes.sum() == 1]
    if alone and split.most == 0:
        return parent._replace(columns=parent.columns & (inside | ~np.any(alone, axis=0)))
    return parent._replace(demands=(*parent.demands, Demand.of(inside, -1, split.most + 1)))


def _blind_split(model: Columns, columns: Flags, x: Floats | None) -> Split | None:
    """Where the LP failed, or where rounding keeps it from proving its integer point."""
    _, tail, head = model.arcs
    free = np.flatnonzero(columns & (np.bincount(tail, weights=columns)[tail] > 1))
    if not len(free):
        return None
    column, nodes = free[0] if x is None else free[np.argmax(x[free])], np.arange(model.size)
    return Split(nodes == tail[column], nodes == head[column])
