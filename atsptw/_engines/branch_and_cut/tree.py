"""The branch-and-bound tree: best bound first, with dives that keep the LP's basis useful."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from atsptw._engines.branch_and_cut.branching import Branch, Brancher
from atsptw._engines.branch_and_cut.planes import (
    CutLimits,
    Planes,
    Solution,
    offer_columns,
    promising,
)
from atsptw._engines.local_search.engine import LocalSearch
from atsptw._engines.search import Search
from atsptw._engines.threads import Steps
from atsptw._network.compiled import Flags
from atsptw._network.preprocess.fixed_point import narrowed

ROOT_LIMITS = CutLimits(rounds=200, min_gain=0.005)
NODE_LIMITS = CutLimits(rounds=1, min_gain=0.05)
EDGE_LIMITS = CutLimits(rounds=5, min_gain=0.05)
"""Splits on edges leave more subtours behind."""

DIVE_SHARE = 0.5
"""A dive goes on while its bound is in this first part of the gap."""

HEURISTIC_INTERVAL = 10
"""Nodes between two local searches from the LP's point."""


class _Node(NamedTuple):
    bound: float
    number: int
    """Falls with each node made, so that of equal bounds the newest comes first."""
    packed_columns: bytes
    """The columns open in the parent."""
    branch: Branch


class Tree:
    """A node is the set of arcs that are still open in it."""

    def __init__(self, search: Search, heuristic: LocalSearch, planes: Planes) -> None:
        self._planes, self._model = planes, planes.model
        self._search = search
        self._heuristic = heuristic
        self.bound = -math.inf
        """What the LP and the tree prove on their own."""
        self._waiting: list[_Node] = []
        self._numbers = itertools.count(0, -1)
        self._effort = 0.0

    def steps(self) -> Steps:
        yield from self.root_steps()
        yield from self.branching_steps()

    def root_steps(self) -> Steps:
        for solution in self._planes.root_rounds(ROOT_LIMITS):
            self.root, self.bound = solution, solution.duals.bound
            yield self._new_effort()

    def branching_steps(self) -> Steps:
        search, root = self._search, self.root
        search.root_bound = search.bound
        if search.stopped():
            return
        self._brancher = Brancher(self._planes, search)
        fixed_at = search.cutoff
        node = self._expand(self._model.columns_of(search.network.arcs), root, root.duals.bound, ())
        while (node := self._next(node)) and not search.is_at_node_limit():
            yield self._new_effort()
            if search.cutoff < fixed_at:
                fixed_at = search.cutoff
                search.narrow(self._model.matrix_of(promising(root.duals, search.cutoff)))
            search.nodes += 1
            node = self._visit(node)

    def _new_effort(self) -> float:
        before, self._effort = self._effort, self._planes.effort()
        return self._effort - before

    def _next(self, child: _Node | None) -> _Node | None:
        """Report the tree's bound, and choose between the dive's next node and the best one."""
        search, waiting = self._search, self._waiting
        least = min([node.bound for node in (child, *waiting[:1]) if node], default=math.inf)
        self.bound = least
        search.prove(least)
        if search.stopped():
            return None
        if child is None:
            return heapq.heappop(waiting)
        if child.bound <= least + DIVE_SHARE * (search.cutoff - least):
            return child
        return heapq.heappushpop(waiting, child)

    def _visit(self, node: _Node) -> _Node | None:
        """Solve a node. Returns the child to dive into, and leaves the other one waiting."""
        count = len(self._model.open)
        inherited = np.unpackbits(np.frombuffer(node.packed_columns, np.uint8), count=count)
        columns = self._propagate(self._brancher.columns_after(inherited.view(bool), node.branch))
        if columns is None:
            self._brancher.learn(node.branch, math.inf)
            return None
        self._model.open_only(columns, node.branch.edges)
        *_, solution = self._planes.rounds(EDGE_LIMITS if self._brancher.has_twins else NODE_LIMITS)
        self._brancher.learn(node.branch, solution.duals.bound)
        return self._expand(
            columns, solution, max(node.bound, solution.duals.bound), node.branch.edges
        )

    def _propagate(self, columns: Flags) -> Flags | None:
        """Close the arcs that the windows rule out once only `columns` are open."""
        network = self._search.network
        arcs = self._model.matrix_of(columns) & network.arcs
        left = narrowed(network._replace(arcs=arcs), self._search.stopped)
        return None if left is None else self._model.columns_of(left.arcs)

    def _expand(
        self, columns: Flags, solution: Solution, bound: float, edges: tuple[int, ...]
    ) -> _Node | None:
        search = self._search
        due = search.nodes % HEURISTIC_INTERVAL == 0
        if due and solution.x is not None and not search.excludes(bound):
            self._heuristic.improve(self._model.matrix_of(solution.x))
        if search.excludes(bound):
            return None
        columns = columns & promising(solution.duals, search.cutoff)
        branches = self._brancher.split(columns, solution.x, bound, edges)
        if not branches:
            offer_columns(search, self._model, columns)
        packed = np.packbits(columns).tobytes()
        children = sorted(
            _Node(branch.bound, next(self._numbers), packed, branch)
            for branch in branches
            if not search.excludes(branch.bound)
        )
        for child in children[1:]:
            heapq.heappush(self._waiting, child)
        return children[0] if children else None
