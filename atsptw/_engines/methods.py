"""Which engines each method runs."""

import functools
import math
from collections.abc import Callable

import numpy as np

from atsptw._engines.assignment.matching import Matching, best_matching
from atsptw._engines.assignment.tree import AssignmentTree
from atsptw._engines.branch_and_cut.cutting import CuttingPlanes
from atsptw._engines.branch_and_cut.planes import Planes
from atsptw._engines.branch_and_cut.tree import Tree
from atsptw._engines.branch_and_price.planes import PricedPlanes
from atsptw._engines.duration import minimise_duration
from atsptw._engines.families.engine import period_steps
from atsptw._engines.families.kinds import Families, families_of
from atsptw._engines.families.sideline import Sideline
from atsptw._engines.load.overload import is_overloaded
from atsptw._engines.local_search.engine import ANNEALING_DELAY, LocalSearch
from atsptw._engines.makespan import minimise_makespan
from atsptw._engines.portfolio import Portfolio
from atsptw._engines.search import Search
from atsptw._engines.threads import Task, run_tasks
from atsptw._model.errors import InputError
from atsptw._model.options import Method
from atsptw._network.compiled import Ints
from atsptw._network.network import in_working_time, is_timed
from atsptw._network.objective import (
    charges_waiting,
    counts_only_the_end,
    has_free_start,
    is_static,
    typical_costs,
)
from atsptw._network.preprocess.twins import order_twins

HEAD_START = 1e-6
"""The effort per arc that the local search gets first, so that a large instance has a sequence."""

BISECTION_PATIENCE = 3
PERIODS_SHARE = 10


def run_method(search: Search, initial: Ints) -> None:
    """`initial` is an order to start from. It may lack nodes, or be infeasible."""
    if counts_only_the_end(search.network) or has_free_start(search.network):
        minimise = minimise_duration if has_free_start(search.network) else minimise_makespan
        if _prepare(search, initial):
            quick = functools.partial(run_briefly, patience=BISECTION_PATIENCE)
            minimise(search, initial, quick, run_method)
        return
    _refuse_unsuited(search)
    if _prepare(search, initial):
        _METHODS[search.options.method](search, LocalSearch(search, initial))


def run_briefly(search: Search, initial: Ints, patience: float) -> None:
    """Preprocessing and the local search, whatever the method."""
    if _prepare(search, initial):
        LocalSearch(search, initial).run(patience)


def _prepare(search: Search, initial: Ints) -> bool:
    """Returns whether anything is left to do."""
    search.offer(initial)
    if not search.stopped():
        search.adopt(order_twins(search.network))
    return not search.stopped()


def _refuse_unsuited(search: Search) -> None:
    method, network = search.options.method, search.network
    if method in ("branch-and-cut", "assignment") and not is_static(network):
        unsuited = "latency and no costs by position"
    elif method == "branch-and-price" and charges_waiting(network):
        unsuited = "latency where jobs are released late"
    else:
        return
    raise InputError(f"method: {method} takes no {unsuited}; choose auto or labelling")


def _heuristic(search: Search, heuristic: LocalSearch) -> None:
    heuristic.run(patience=2000)


def _in_the_tree(
    planes: Callable[[Search, Matching], Planes], search: Search, heuristic: LocalSearch
) -> None:
    heuristic.run(patience=10)
    if matching := _matching(search):
        tree = Tree(search, heuristic, planes(search, matching))
        run_tasks(search, [Task(tree.steps(), lambda: 1)])


def _assignment(search: Search, heuristic: LocalSearch) -> None:
    heuristic.step()
    if matching := _matching(search):
        tree = Task(AssignmentTree(search, matching).steps(), lambda: 1, is_last=True)
        run_tasks(search, [tree, Task(iter(heuristic.step, None), heuristic.share)])


def _side_by_side(search: Search, heuristic: LocalSearch) -> None:
    tasks = _portfolio(search, heuristic)
    if not (families := _families(search)):
        run_tasks(search, tasks)
        return
    sideline = Sideline(search, heuristic, families)
    part, hint = sideline.part, np.array([0, len(sideline.part.network.release) - 1])
    with search.delegating(part):
        part.cap(search.cutoff)
        part.meanwhile = float  # That is not for two threads.
        if _prepare(part, hint):
            tasks = sideline.beside(tasks, _portfolio(part, LocalSearch(part, hint)))
        run_tasks(search, [Task(period_steps(search, families), lambda: PERIODS_SHARE), *tasks])


def _families(search: Search) -> Families | None:
    given = search.given
    if search.stopped() or search.options.method != "auto" or not is_static(given):
        return None
    return families_of(in_working_time(given))


def _portfolio(search: Search, heuristic: LocalSearch) -> list[Task]:
    head_start = HEAD_START * int(search.network.arcs.sum()) * is_timed(search.network)
    spent = 0.0
    while spent <= head_start and not search.stopped():
        spent += heuristic.step()
        if search.order is not None:
            head_start = min(head_start, ANNEALING_DELAY)
    if not (matching := _matching(search)):
        return []
    heuristic.matching = matching
    return Portfolio(search, heuristic, matching).tasks()


def _matching(search: Search) -> Matching | None:
    """The assignment that every exact engine starts from; None if the search is over."""
    network, costs = search.network, typical_costs(search.network)
    if search.order is None and is_overloaded(network, search.stop_flag):
        search.prove(math.inf)
    matching = best_matching(network._replace(cost=costs), search.stop_flag)
    if matching is None and not search.stopped():
        search.prove(math.inf)
    elif matching and costs is network.cost:
        search.prove(matching.value)
    return None if search.stopped() else matching


_METHODS: dict[Method, Callable[[Search, LocalSearch], None]] = {
    "auto": _side_by_side,
    "branch-and-cut": functools.partial(_in_the_tree, CuttingPlanes),
    "branch-and-price": functools.partial(_in_the_tree, PricedPlanes),
    "labelling": _side_by_side,
    "heuristic": _heuristic,
    "assignment": _assignment,
}
