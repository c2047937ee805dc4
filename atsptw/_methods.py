"""Which engines each method runs."""

import math
from collections.abc import Callable

from atsptw._assignment.matching import Matching, best_matching
from atsptw._assignment.tree import AssignmentTree
from atsptw._branch_and_cut.tree import Tree
from atsptw._compiled import Ints
from atsptw._heuristics import Heuristic
from atsptw._network import is_timed
from atsptw._options import Method
from atsptw._portfolio import Portfolio
from atsptw._preprocess.twins import order_twins
from atsptw._scheduler import Task, run_tasks
from atsptw._search import Search

HEAD_START = 1e-6
"""The effort per arc that the local search gets first, so that a large instance has a sequence."""


def run_method(search: Search, initial: Ints) -> None:
    """`initial` is an order to start from. It may lack nodes, or be infeasible."""
    if len(initial) == len(search.network.release):
        search.offer(initial)
    if not search.stopped():
        search.adopt(order_twins(search.network))
    if not search.stopped():
        _METHODS[search.options.method](search, Heuristic(search, initial))


def _heuristic(search: Search, heuristic: Heuristic) -> None:
    heuristic.run(patience=2000)


def _branch_and_cut(search: Search, heuristic: Heuristic) -> None:
    heuristic.run(patience=10)
    if matching := _matching(search):
        run_tasks(search, [Task(Tree(search, heuristic, matching).steps(), lambda: 1)])


def _assignment(search: Search, heuristic: Heuristic) -> None:
    heuristic.step()
    if matching := _matching(search):
        tree = Task(AssignmentTree(search, matching).steps(), lambda: 1, is_last=True)
        run_tasks(search, [tree, Task(iter(heuristic.step, None), heuristic.share)])


def _side_by_side(search: Search, heuristic: Heuristic) -> None:
    head_start = HEAD_START * int(search.network.arcs.sum()) * is_timed(search.network)
    while head_start >= 0 and not search.stopped():
        head_start -= heuristic.step()
    if matching := _matching(search):
        Portfolio(search, heuristic, matching).run()


def _matching(search: Search) -> Matching | None:
    """The assignment that every exact engine starts from; None if the search is over."""
    matching = best_matching(search.network, search.stop_flag)
    if not search.stopped():
        search.prove(math.inf if matching is None else matching.value)
    return None if search.stopped() else matching


_METHODS: dict[Method, Callable[[Search, Heuristic], None]] = {
    "auto": _side_by_side,
    "branch-and-cut": _branch_and_cut,
    "labelling": _side_by_side,
    "heuristic": _heuristic,
    "assignment": _assignment,
}
