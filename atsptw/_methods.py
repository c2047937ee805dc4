"""Which engines each method runs, and how they share the time."""

import math
from collections.abc import Callable

import numpy as np

from atsptw._assignment.matching import Matching, best_matching
from atsptw._branch_and_cut.tree import Tree
from atsptw._compiled import Ints
from atsptw._heuristics import Heuristic
from atsptw._labelling import Labelling
from atsptw._options import Method
from atsptw._preprocess.twins import order_twins
from atsptw._scheduler import Steps, Task, run_tasks
from atsptw._search import Search

HEAD_START = 1e-6
"""The effort per arc that the local search gets first, so that a large instance has a sequence."""

LP_DELAY = 3e-4
"""The effort per arc that labelling gets first where time matters: a few times the root LP's."""

BYTES_PER_LP_ARC = 10_000
"""A generous measure of the LP with its cuts, which is left out if it exceeds the memory limit."""


def run_method(search: Search, initial: Ints) -> None:
    """`initial` is an order to start from. It may lack nodes, or be infeasible."""
    if len(initial) == len(search.network.release):
        search.offer(initial)
    search.adopt(order_twins(search.network))
    if not search.stopped():
        _METHODS[search.options.method](search, Heuristic(search, initial))


def _heuristic(search: Search, heuristic: Heuristic) -> None:
    heuristic.run(patience=2000)


def _branch_and_cut(search: Search, heuristic: Heuristic) -> None:
    heuristic.run(patience=10)
    if matching := _matching(search):
        run_tasks(search, [Task(Tree(search, heuristic, matching).steps(), lambda: 1)])


def _side_by_side(search: Search, heuristic: Heuristic) -> None:
    """Labelling, the local search and the root cuts; under `auto`, the tree as well."""
    first_arcs = int(search.network.arcs.sum())
    head_start = HEAD_START * first_arcs
    while head_start > 0 and not search.stopped():
        head_start -= heuristic.step()
    if not (matching := _matching(search)):
        return
    labelling, tree = Labelling(search, matching), Tree(search, heuristic, matching)

    def heuristic_share() -> float:
        return 0 if labelling.gave_up and heuristic.is_spent(patience=200) else heuristic.share()

    def lp_steps() -> Steps:
        yield from tree.root_steps()
        labelling.suggest(*tree.root_prices())
        if search.options.method == "auto":
            yield from tree.branching_steps()

    def lp_share() -> float:
        """It follows the ratio of the gaps that the two bounds leave."""
        if (
            np.count_nonzero(search.network.arcs) * BYTES_PER_LP_ARC
            > search.options.memory_limit * 1e9
        ):
            return 0
        if labelling.is_on_course(LP_DELAY * first_arcs):
            return 0
        if not math.isfinite(tree.bound + labelling.bound):
            return 1
        ratio = max(search.cutoff - labelling.bound, 1) / max(search.cutoff - tree.bound, 1)
        return min(max(ratio**4, 0.03), 10)

    proofs = labelling.proof_steps()
    next(proofs, None)  # This settles easy instances, and more threads would only get in its way.
    run_tasks(
        search,
        [
            Task(proofs, labelling.proof_share),
            Task(labelling.ascent_steps(), labelling.ascent_share),
            Task(iter(heuristic.step, None), heuristic_share),
            Task(lp_steps(), lp_share),
        ],
    )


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
}
