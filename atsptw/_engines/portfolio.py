"""How the engines share the time under `auto`. `labelling` is the same without the two trees."""

import enum
import math

import numpy as np

from atsptw._engines.assignment.matching import Matching
from atsptw._engines.assignment.tree import AssignmentTree
from atsptw._engines.batches.engine import Batching
from atsptw._engines.branch_and_cut.cutting import CuttingPlanes
from atsptw._engines.branch_and_cut.tree import Tree
from atsptw._engines.catalogue import (
    ASSIGNMENT_TREE,
    BATCHES,
    BRANCH_AND_CUT,
    CLOSED_SETS,
    FIRM_CHAINS,
    LABELLING,
    PRICE_CAPS,
    SLICES,
    WORKLOAD,
)
from atsptw._engines.cuts.rows import NO_ROWS
from atsptw._engines.labelling.ascent import first_multipliers
from atsptw._engines.labelling.engine import Labelling
from atsptw._engines.local_search.construction import construct, guide_by_urgency
from atsptw._engines.local_search.engine import LocalSearch
from atsptw._engines.price_caps import PriceCaps
from atsptw._engines.search import Search
from atsptw._engines.slices.engine import Slicing
from atsptw._engines.threads import Steps, Task, take_step
from atsptw._engines.workload.footprints import shares_due_times
from atsptw._network.families import families_of
from atsptw._network.features import has_arc_costs, is_led_by_lateness, is_priced
from atsptw._network.network import Network, is_timed
from atsptw._network.objective import is_led_by_the_clock
from atsptw._network.tasks import contracted, has_alternatives

LP_DELAY = 3e-4
"""The effort per arc that labelling gets first where time matters: a few times the root LP's."""

BYTES_PER_LP_ARC = 1000
"""A generous measure of the LP with its cuts, which is left out if it exceeds the memory limit."""

FEW_ARCS = 2000
"""With more, labelling's first attempt may be long, and the other engines do not wait for it."""

FEW_NODES = 25
ORDERED_PAIRS = 0.1
"""With no deadlines, labelling pays only on FEW_NODES, or with this share of pairs in order."""

DENSE_PAIRS = 0.7
"""With this share, labelling does not wait for the LP, which is slow and weak there."""

LOOSE_NODES = 50
LOOSE_PAIRS = 0.05
"""With more nodes and a smaller share of pairs in order, deadlines bind little: the LP leads."""

ASSIGNMENT_GAP = 1.3
"""The assignment's tree goes on while its gap is at most so many times the best one."""

ASSIGNMENT_EFFORT = 5e-6
"""If it has not finished after this effort per pair of nodes, the LP's tree is quicker."""

UNTIMED_HEURISTIC_SHARE = 0.3
"""With no windows to guide it, the local search can find a better order after a long time."""

RULED_HEURISTIC_SHARE = 2
"""With side rules as well, it needs more, since the LP's points seldom keep them."""

TIED_HEURISTIC_SHARE = 3
"""If the Lagrangian bound cannot beat the assignment bound, that bound is usually optimal. The time
is then best spent on finding an order that meets it."""

GOOD_PACE = 0.3
"""A tree that has closed less of its root's gap gets less time."""

MAX_TREE_THREADS = 4
HELPER_SHARE = 0.3
"""Each further thread on the tree has this share of the first one's claim. Python holds them up."""


class Lead(enum.Enum):
    """How much labelling can do for a network."""

    LABELLING = enum.auto()
    """Deadlines bind, so it goes first and the LP waits."""
    BOTH = enum.auto()
    LP = enum.auto()
    """It waits for the LP's multipliers."""
    LP_ALONE = enum.auto()
    """Neither windows nor precedences help it, so it gets next to no time."""


def lead_for(network: Network) -> Lead:
    inner = contracted(network).before[1:-1, 1:-1]
    ordered = 2 * inner.sum() / max(inner.size, 1)
    is_loose = len(inner) > LOOSE_NODES and ordered < LOOSE_PAIRS
    if is_timed(network):
        return Lead.LP if is_loose and not is_led_by_lateness(network) else Lead.LABELLING
    if ordered > DENSE_PAIRS or network.rules:
        return Lead.BOTH
    return Lead.LP if len(inner) < FEW_NODES or ordered > ORDERED_PAIRS else Lead.LP_ALONE


def lp_share(lp_gap: float, labelling_gap: float, pace: float) -> float:
    """It follows the ratio of the gaps that the two bounds leave, and the tree's pace."""
    ratio = max(labelling_gap, 1) / max(lp_gap, 1)
    return min(max(ratio**4 * min(pace / GOOD_PACE, 1) ** 2, 0.03), 10)


class Portfolio:
    def __init__(self, search: Search, heuristic: LocalSearch, matching: Matching) -> None:
        self._search, self._heuristic, self._matching = search, heuristic, matching
        self.caps = PriceCaps(search, matching)
        self._cap_task = Task(PRICE_CAPS, self.caps.steps(), self.caps.share)
        if self.caps.share():
            take_step(search, self._cap_task)
        self._lead, self._first_arcs = lead_for(search.network), search.arc_count
        self._is_timed = is_timed(search.network)
        has_arcs_to_weigh = has_arc_costs(search.network) or not is_priced(search.network)
        is_misled = has_alternatives(search.network) or is_led_by_the_clock(search.network)
        self._suits_lp = has_arcs_to_weigh and not is_misled
        self._branches = search.options.method == "auto"
        self._tree: Tree | None = None
        self.families = families_of(search.given)
        self._labelling = Labelling(search, matching, self.families)
        self._slicing = Slicing(search, matching)
        self._batching = Batching(search, self.families, self.caps.capped)
        self._has_root = False
        self._root_cuts = NO_ROWS
        self._planes: dict[int, CuttingPlanes] = {}
        """By thread of the tree."""

    def tasks(self) -> list[Task]:
        """What settles easy instances is done at once, since more threads would get in its way."""
        search, labelling, tasks = self._search, self._labelling, []
        if search.stopped():
            return []
        if search.allows(FIRM_CHAINS):
            self._follow_chains()
        if self._branches and not self._is_timed and search.allows(ASSIGNMENT_TREE):
            with search.ledger.charging(ASSIGNMENT_TREE):
                tasks.append(self._assignment_task())
        if search.stopped():
            return []
        proofs = labelling.proof_steps()
        is_small = self._lead is Lead.LABELLING and self._first_arcs < FEW_ARCS
        if search.allows(LABELLING) and (is_small or len(search.network.release) < FEW_NODES):
            with search.ledger.charging(LABELLING):
                next(proofs, None)
            self._weigh_workload()
        else:
            proofs = self._after_weighing_workload(proofs)
        weight = self._labelling_weight
        return [
            *tasks,
            Task(SLICES, self._slice_steps(), lambda: self._slicing.has_work),
            Task(BATCHES, self._batch_steps(), lambda: self._batching.has_work),
            Task(LABELLING, labelling.spare_steps(), labelling.spare_share),
            Task(CLOSED_SETS, labelling.closed_set_steps(), labelling.closed_set_share),
            Task(LABELLING, proofs, lambda: weight() * labelling.proof_share()),
            Task(LABELLING, labelling.ascent_steps(), lambda: weight() * labelling.ascent_share()),
            Task(None, iter(self._heuristic.step, None), self._heuristic_share),
            self._heuristic.helper(self._heuristic_share),
            *map(self._lp_task, range(min(search.options.threads, MAX_TREE_THREADS))),
            self._cap_task,
        ]

    def _weigh_workload(self) -> None:
        if not self._search.stopped() and shares_due_times(self._search.given):
            with self._search.ledger.charging(WORKLOAD):
                self._labelling.weigh_workload()

    def _after_weighing_workload(self, steps: Steps) -> Steps:
        self._weigh_workload()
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

        return Task(ASSIGNMENT_TREE, steps, share)

    def _slice_steps(self) -> Steps:
        for effort in self._slicing.steps(self._heuristic.guide):
            self._labelling.suggest(self._slicing.bound, self._slicing.multipliers)
            yield effort

    def _batch_steps(self) -> Steps:
        batching = self._batching
        yield from batching.steps(lambda: first_multipliers(self._search, self._matching))
        self._labelling.suggest(batching.bound, batching.multipliers)

    def _waits_for_multipliers(self) -> bool:
        """Whether an engine is at work that finds them sooner than labelling or the LP."""
        return self._slicing.has_work or self._batching.has_work

    def _labelling_weight(self) -> float:
        if self._waits_for_multipliers() or not self._search.allows(LABELLING):
            return 0
        if self._lead in (Lead.LABELLING, Lead.BOTH):
            return 1
        if not self._has_root and self._has_lp():
            return 0  # Where windows bind little, its own multipliers are no match for the LP's.
        is_rival = (
            self._lead is Lead.LP_ALONE and self._branches and self._search.allows(BRANCH_AND_CUT)
        )
        return 0.02 if is_rival else 1

    def _heuristic_share(self) -> float:
        heuristic = self._heuristic
        if self._labelling.gave_up and heuristic.is_spent(patience=200 if self._is_timed else 2000):
            return 0
        if self._labelling.is_tied_with(self._matching.value):
            return TIED_HEURISTIC_SHARE
        if self._is_timed:
            return heuristic.share()
        by_rules = RULED_HEURISTIC_SHARE * heuristic.hope() if self._search.given.rules else 0
        return max(heuristic.share(), by_rules, UNTIMED_HEURISTIC_SHARE)

    def _lp_task(self, number: int) -> Task:
        def share() -> float:
            if self._tree is None or not self._has_root:
                return 0 if number else self._lp_share()
            if not self._tree.has_work_for(self._planes.get(number)):
                return 0
            return self._lp_share() * (HELPER_SHARE if number else 1)

        return Task(
            BRANCH_AND_CUT, self._helper_steps(number) if number else self._lp_steps(), share
        )

    def _lp_steps(self) -> Steps:
        search = self._search
        self._planes[0] = planes = CuttingPlanes(search, self._matching)
        self._tree = tree = Tree(search, planes)
        yield from tree.root_steps()
        self._labelling.suggest(tree.bound, planes.multipliers(tree.root.duals))
        self._root_cuts, self._has_root = planes.model.cuts, True
        if self._branches:
            yield from tree.branching_steps()

    def _follow_chains(self) -> None:
        """Try the assignment's chains in the order in which they fall due."""
        search, network = self._search, self.caps.capped()
        with search.ledger.charging(FIRM_CHAINS):
            if (guide := guide_by_urgency(network, self._matching)) is not None:
                search.offer(construct(network, guide))

    def _helper_steps(self, number: int) -> Steps:
        assert self._tree
        first = self._planes[0].model
        arcs = first.matrix_of(np.ones(len(first.open), dtype=bool))
        self._planes[number] = planes = CuttingPlanes(self._search, self._matching, arcs)
        planes.model.add_cuts(self._root_cuts)
        yield from self._tree.node_steps(planes)

    def _has_lp(self) -> bool:
        if not (self._suits_lp and self._search.allows(BRANCH_AND_CUT)):
            return False
        return self._search.arc_count * BYTES_PER_LP_ARC <= self._search.options.memory_limit * 1e9

    def _lp_share(self) -> float:
        cutoff, tree, labelling = self._search.cutoff, self._tree, self._labelling
        leads = self._lead is Lead.LABELLING and self._search.allows(LABELLING)
        if self._waits_for_multipliers() or not self._has_lp():
            return 0
        if leads and labelling.is_on_course(LP_DELAY * self._first_arcs):
            return 0
        bound = max(labelling.bound, self._slicing.bound, self._batching.bound)
        if tree is None or not math.isfinite(tree.bound + bound):
            return 1 if leads else 3
        pace = tree.pace() if self._has_root else 1
        return lp_share(cutoff - tree.bound, cutoff - max(labelling.reach, bound), pace)
