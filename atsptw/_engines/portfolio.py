"""How the engines share the time under `auto`. `labelling` is the same without the two trees."""

import math

import numpy as np

from atsptw._engines.assignment.matching import Matching, best_matching
from atsptw._engines.assignment.tree import AssignmentTree
from atsptw._engines.branch_and_cut.cutting import CuttingPlanes
from atsptw._engines.branch_and_cut.planes import promising
from atsptw._engines.branch_and_cut.tree import Tree
from atsptw._engines.cuts.rows import NO_ROWS
from atsptw._engines.labelling.engine import Labelling
from atsptw._engines.load.footprints import shares_due_times
from atsptw._engines.local_search.construction import construct, guide_by_urgency
from atsptw._engines.local_search.engine import LocalSearch
from atsptw._engines.search import Search
from atsptw._engines.slices.engine import Slicing
from atsptw._engines.threads import Steps, Task
from atsptw._network.compiled import Flags
from atsptw._network.network import is_timed
from atsptw._network.objective import is_static
from atsptw._network.preprocess.fixed_point import narrowed

LP_DELAY = 3e-4
"""The effort per arc that labelling gets first where time matters: a few times the root LP's."""

BYTES_PER_LP_ARC = 1000
"""A generous measure of the LP with its cuts, which is left out if it exceeds the memory limit."""

FEW_ARCS = 4000
"""With more, labelling's first attempt may be long, and the other engines do not wait for it."""

FEW_NODES = 25
ORDERED_PAIRS = 0.1
"""With no deadlines, labelling pays only on so few nodes, or with this share of pairs in order."""

DENSE_PAIRS = 0.7
"""With this share, labelling does not wait for the LP, which is slow and weak there."""

LOOSE_NODES = 50
LOOSE_PAIRS = 0.05
"""With more nodes and a smaller share of pairs in order, deadlines bind little: the LP leads."""

ASSIGNMENT_GAP = 1.3
ASSIGNMENT_EFFORT = 5e-6
"""The assignment's tree goes on while its gap is at most so many times the best one, and up to this
effort per pair of nodes. Where it has not finished by then, the LP's tree is quicker."""

UNTIMED_HEURISTIC_SHARE = 0.3
"""With no windows to guide it, the local search can find a better order after a long time."""

TIED_HEURISTIC_SHARE = 3
"""Where no prices raise the assignment's bound, it is mostly met, and what lacks is the order."""


GOOD_PACE = 0.3
"""A tree that has closed less of its root's gap gets less time."""

MAX_TREE_THREADS = 4
HELPER_SHARE = 0.3
"""Of the first thread's claim, for each further one. They mostly wait for Python beyond a few."""


class Portfolio:
    """Where deadlines bind, labelling leads. Elsewhere the assignment and the LP lead."""

    def __init__(self, search: Search, heuristic: LocalSearch, matching: Matching) -> None:
        network = search.network
        self._search, self._heuristic, self._matching = search, heuristic, matching
        self._is_static = is_static(network)
        self._branches = search.options.method == "auto" and self._is_static
        self._is_timed = is_timed(network)
        self._first_arcs = search.arc_count
        inner = network.before[1:-1, 1:-1]
        ordered = 2 * inner.sum() / max(inner.size, 1)
        is_narrow = len(inner) < FEW_NODES or ordered > ORDERED_PAIRS
        is_loose = len(inner) > LOOSE_NODES and ordered < LOOSE_PAIRS
        self._is_dense = ordered > DENSE_PAIRS
        self._labelling_leads = self._is_timed and not is_loose
        self._suits_labelling = self._is_timed or is_narrow or not self._branches
        self._tree: Tree | None = None
        self._labelling, self._slicing = Labelling(search, matching), Slicing(search, matching)
        self._has_chains = self._has_root = False
        self._root_cuts = NO_ROWS
        self._planes: dict[int, CuttingPlanes] = {}
        """By thread of the tree."""

    def tasks(self) -> list[Task]:
        """What settles easy instances is done at once, since more threads would get in its way."""
        tasks, self._has_chains = [], self._follow_chains(self._matching)
        if self._branches and not self._is_timed:
            tasks.append(self._assignment_task())
        if self._search.stopped():
            return []
        if self._slicing.has_work:
            tasks.append(Task(self._slice_steps(), lambda: 1))
        labelling = self._labelling
        proofs = labelling.proof_steps()
        is_small = self._labelling_leads and self._first_arcs < FEW_ARCS
        if is_small or len(self._matching.tail_of) < FEW_NODES:
            next(proofs, None)
            self._weigh_load()
        else:
            proofs = self._after_weighing_load(proofs)
        return [
            *tasks,
            Task(proofs, lambda: self._labelling_weight() * labelling.proof_share()),
            Task(
                labelling.ascent_steps(),
                lambda: self._labelling_weight() * labelling.ascent_share(),
            ),
            Task(iter(self._heuristic.step, None), self._heuristic_share, is_heuristic=True),
            *map(self._lp_task, range(min(self._search.options.threads, MAX_TREE_THREADS))),
        ]

    def _weigh_load(self) -> None:
        if not self._search.stopped() and shares_due_times(self._search.given):
            self._labelling.weigh_load()

    def _after_weighing_load(self, steps: Steps) -> Steps:
        self._weigh_load()
        yield from steps

    def _assignment_task(self) -> Task:
        """Its root is solved at once, since the patched order rules out most arcs."""
        search, matching = self._search, self._matching
        tree = AssignmentTree(search, matching)
        steps = tree.steps()
        next(steps, None)
        if not search.stopped():
            search.narrow(matching.promising(search.network, search.cutoff))

        def share() -> float:
            is_tight = search.cutoff - tree.bound <= ASSIGNMENT_GAP * (search.cutoff - search.bound)
            has_credit = tree.effort < ASSIGNMENT_EFFORT * search.network.arcs.size
            return float(is_tight and (has_credit or not self._has_lp()))

        return Task(steps, share)

    def _slice_steps(self) -> Steps:
        for effort in self._slicing.steps(self._heuristic.guide):
            self._labelling.suggest(self._slicing.bound, self._slicing.prices)
            yield effort

    def _labelling_weight(self) -> float:
        if self._slicing.has_work:
            return 0
        if self._labelling_leads or self._is_dense:
            return 1
        if not self._has_root and self._has_lp():
            return 0  # Where windows bind little, its own prices are no match for the LP's.
        return 1 if self._suits_labelling else 0.02

    def _heuristic_share(self) -> float:
        heuristic = self._heuristic
        if self._labelling.gave_up and heuristic.is_spent(patience=200 if self._is_timed else 2000):
            return 0
        if self._labelling.is_tied_with(self._matching.value):
            return TIED_HEURISTIC_SHARE
        return max(heuristic.share(), 0 if self._is_timed else UNTIMED_HEURISTIC_SHARE)

    def _lp_task(self, number: int) -> Task:
        def share() -> float:
            if self._tree is None or not self._has_root:
                return self._lp_share() * (number == 0)
            has_work = self._tree.has_work_for(self._planes.get(number))
            return self._lp_share() * has_work * (HELPER_SHARE if number else 1)

        return Task(self._helper_steps(number) if number else self._lp_steps(), share)

    def _lp_steps(self) -> Steps:
        search = self._search
        self._planes[0] = planes = CuttingPlanes(search, self._matching)
        self._tree = tree = Tree(search, self._heuristic, planes)
        yield from tree.root_steps()
        self._labelling.suggest(tree.bound, planes.prices(tree.root.duals))
        self._root_cuts, self._has_root = planes.model.cuts, True
        if self._branches:
            if self._has_chains:
                self._try_to_meet(
                    planes.model.matrix_of(promising(tree.root.duals, search.bound + 1))
                )
            yield from tree.branching_steps()

    def _try_to_meet(self, arcs: Flags) -> None:
        """On the few arcs that can meet the bound, the windows rule out more of the late chains."""
        search = self._search
        network = narrowed(search.network._replace(arcs=arcs), search.stopped)
        if network and (matching := best_matching(network, search.stop_flag)):
            self._follow_chains(matching)

    def _follow_chains(self, matching: Matching) -> bool:
        """Returns whether the assignment has chains that can be taken as they fall due."""
        search = self._search
        if (guide := guide_by_urgency(search.given, matching)) is not None:
            search.offer(construct(search.given, guide))
        return guide is not None

    def _helper_steps(self, number: int) -> Steps:
        assert self._tree
        first = self._planes[0].model
        arcs = first.matrix_of(np.ones(len(first.open), dtype=bool))
        self._planes[number] = planes = CuttingPlanes(self._search, self._matching, arcs)
        planes.model.add_cuts(self._root_cuts)
        yield from self._tree.node_steps(planes)

    def _has_lp(self) -> bool:
        if not self._is_static:  # Its variables know no positions.
            return False
        return self._search.arc_count * BYTES_PER_LP_ARC <= self._search.options.memory_limit * 1e9

    def _lp_share(self) -> float:
        """It follows the ratio of the gaps that the two bounds leave, and the tree's pace."""
        cutoff, tree, labelling = self._search.cutoff, self._tree, self._labelling
        if self._slicing.has_work or not self._has_lp():
            return 0
        if self._labelling_leads and labelling.is_on_course(LP_DELAY * self._first_arcs):
            return 0
        bound = max(labelling.bound, self._slicing.bound)
        if tree is None or not math.isfinite(tree.bound + bound):
            return 1 if self._labelling_leads else 3
        ratio = max(cutoff - max(labelling.reach, bound), 1) / max(cutoff - tree.bound, 1)
        pace = min(tree.pace() / GOOD_PACE, 1) if self._has_root else 1
        return min(max(ratio**4 * pace**2, 0.03), 10)
