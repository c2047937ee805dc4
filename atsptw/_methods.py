"""Which engines each method runs."""

from collections.abc import Callable

from atsptw._branch_and_cut.tree import Tree
from atsptw._heuristics import Heuristic
from atsptw._options import Method
from atsptw._preprocess.twins import order_twins
from atsptw._search import Search


def _heuristic(search: Search) -> None:
    search.adopt(order_twins(search.network))
    Heuristic(search).run(patience=2000)


def _branch_and_cut(search: Search) -> None:
    search.adopt(order_twins(search.network))
    heuristic = Heuristic(search)
    heuristic.run(patience=10)
    if not search.stopped():
        Tree(search, heuristic).run()


METHODS: dict[Method, Callable[[Search], None]] = {
    "auto": _branch_and_cut,
    "branch-and-cut": _branch_and_cut,
    "heuristic": _heuristic,
}
