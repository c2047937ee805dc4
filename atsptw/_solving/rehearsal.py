"""Tiny runs that between them call every kernel, with the types that real runs pass.

`python -m atsptw._solving.rehearsal PART...` runs some of them, unless its input is closed first.
"""

import os
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from atsptw._engines.assignment.arborescence import additive_gain
from atsptw._engines.assignment.matching import best_matching, new_table
from atsptw._engines.assignment.patching import patched
from atsptw._engines.assignment.splitting import culprits, split
from atsptw._engines.batches.engine import Batching
from atsptw._engines.branch_and_cut.bundles import clusters_of, lengths_of, promising_bundles
from atsptw._engines.branch_and_cut.pivots import gains_of
from atsptw._engines.branch_and_cut.tableau import tableau_at
from atsptw._engines.branch_and_cut.thinning import thinned
from atsptw._engines.branch_and_price.master import coefficients
from atsptw._engines.cuts.layered.point import LayeredPoint
from atsptw._engines.cuts.layered.separators import separate_layered
from atsptw._engines.cuts.multipliers import Multipliers
from atsptw._engines.cuts.point import Point, new_point
from atsptw._engines.cuts.rows import NO_ROWS, Rows
from atsptw._engines.cuts.separators import most_violated
from atsptw._engines.families.engine import PeriodSearch
from atsptw._engines.labelling.engine import Labelling
from atsptw._engines.labelling.exact.surplus import surplus_of
from atsptw._engines.labelling.relaxation.arcs import timed_arcs
from atsptw._engines.local_search.annealing import Annealing
from atsptw._engines.local_search.rebuilding import Rebuilding
from atsptw._engines.local_search.splicing import Splicing
from atsptw._engines.search import Search
from atsptw._engines.slices.graph import slices_of
from atsptw._engines.slices.scaling import Scaling
from atsptw._model.instance import Instance, Job
from atsptw._model.options import FAMILIES, Family, checked_options
from atsptw._network.encoding.encode import encode
from atsptw._network.encoding.hours import last_starts
from atsptw._network.evaluation import starts_of
from atsptw._network.families import families_of
from atsptw._network.network import adjacency
from atsptw._network.preprocess.best_choices import keep_best_choices
from atsptw._network.preprocess.feasibility_graph import components, edges
from atsptw._network.preprocess.short_paths import short_infeasible_paths
from atsptw._network.preprocess.twins import order_twins
from atsptw._solving.shift import deciding
from atsptw._solving.solve import solve

JOBS = 9
_ROW = Rows(np.array([0, 2]), np.arange(2), np.ones(2), np.ones(1))


def rehearse() -> None:
    """Load all kernels into this process, and compile those that are not kept yet."""
    for part in PARTS.values():
        part()


def _search(
    within: int = 1,
    has_break: bool = False,
    objective: str = "cost",
    rules: dict[str, Any] | None = None,
    **job: int | None,
) -> Search:
    """Three clusters, so that the assignment proves nothing."""
    setup = [
        [9 * (a // 3 != b // 3) + within * (1 + a * b % 4) for b in range(JOBS)]
        for a in range(JOBS)
    ]
    jobs = [Job.model_validate({"deadline": 500} | job)] * JOBS
    breaks = [(3, 4)] if has_break else []
    instance = Instance.model_validate(
        {
            "jobs": jobs,
            "setup": setup,
            "breaks": breaks,
            "objective": objective,
        }
        | (rules or {})
    )
    options = checked_options(instance, (solve.__kwdefaults__ or {}) | {"threads": 1})
    return Search(encode(instance).network, options, lambda _: None)


def _closed_sets() -> None:
    search = _search(
        rules={"capacity": 1, "shipments": [_shipment(0), _shipment(2)]}, deadline=None
    )
    search.adopt(search.network)
    if matching := best_matching(search.network, search.stop_flag):
        labelling = Labelling(search, matching)
        next(labelling.proof_steps())
        search.stop_flag[0], search.cutoff = False, search.cutoff + 1
        next(labelling.closed_set_steps())


def _shipment(job: int) -> dict[str, int]:
    return {"from": job, "to": job + 1, "amount": 1}


def _splicing() -> None:
    search = _search()
    splicing = Splicing(search, search.network, np.arange(JOBS + 2), None)
    splicing.follow(np.arange(JOBS + 2))
    splicing.advance(search.stop_flag)


def _slices() -> None:
    network = _search().network
    Scaling(slices_of(network, network.cost, np.array([1]))).cool(1.0)


def _with_side_rules() -> Search:
    rules = {
        "capacity": JOBS,
        "rests": [{"duration": 1, "latest": 400}],
        "traffic": {"times": [5], "speeds": [[2]], "resolution": 1},
    }
    search = _search(rules=rules, delivery=1, pickup=2, skip_cost=99)
    search.adopt(search.network)
    search.offer(np.array([0, 1, JOBS + 1]))
    starts_of(search.network, np.array([0, 1, JOBS + 1]))
    return search


def _annealing(search: Search) -> None:
    for walker in (Annealing(search.network, seed=0), Rebuilding(search.network, seed=0)):
        walker.follow(np.arange(1))
        walker.advance(search.stop_flag)
    starts_of(search.network, np.arange(JOBS + 2))


def _timetable() -> None:
    _label(_search(due=5, late_cost=1))


def _periods(has_break: bool) -> None:
    two_due_times = [{"deadline": 400 + 100 * (job % 2)} for job in range(JOBS)]
    search = _search(within=0, has_break=has_break, rules={"jobs": two_due_times})
    if families := families_of(search.network):
        for effort in PeriodSearch(search, families, lambda: search.given).steps():
            if not effort:
                return


def _batches() -> None:
    search = _search(within=0, processing=1, due=5, late_cost=1)
    batching = Batching(search, families_of(search.network), lambda: search.given)
    next(batching.steps(lambda: batching.multipliers))


def _calendar() -> None:
    search = _search(has_break=True)
    search.adopt(search.network)
    if calendar := search.network.calendar:
        last_starts(calendar, search.network.deadline)
    _periods(has_break=True)
    # With no deadlines, relaxed paths count arcs, and only the exact search has the calendar.
    _label(_search(has_break=True, objective="latency", deadline=None))


def _preprocessing() -> None:
    search = _search()
    search.adopt(order_twins(search.network))
    everything = np.ones(JOBS + 2, dtype=bool)
    edges(search.network, 1)
    components(search.network, 0, 1, everything)
    short_infeasible_paths(search.network, everything)
    choice = Instance.model_validate(
        {"jobs": [{}, {}], "setup": [[0, 1], [1, 0]], "alternatives": [{"id": "a", "jobs": [0, 1]}]}
    )
    keep_best_choices(encode(choice).network)


def _assignment() -> None:
    search = _search()
    network, table = search.network, new_table(search.network, search.network.arcs)
    if matching := best_matching(network, search.stop_flag):
        patched(network, table.arcs, matching.tail_of, search.stop_flag)
        split(table, matching, culprits(network, matching.tail_of, table.taken), 1)
        additive_gain(table.arcs.tail, table.arcs.head, table.costs, JOBS + 2)


def _labelling() -> None:
    _label(_search())
    multipliers = Multipliers(np.zeros(JOBS + 2), _ROW, np.ones(1))
    surplus_of(multipliers, timed_arcs(_search().network), _search().network, backwards=False)


def _label(search: Search) -> None:
    search.adopt(search.network)
    if matching := best_matching(search.network, search.stop_flag):
        labelling = Labelling(search, matching)
        next(labelling.proof_steps())
        search.stop_flag[0], search.cutoff = False, search.cutoff + 1
        next(labelling.ascent_steps())


def _halves() -> Point:
    x = np.zeros((JOBS + 2, JOBS + 2))
    for step in (1, 2):
        order = np.array([0, *(1 + np.arange(JOBS) * step % JOBS), JOBS + 1])
        x[order[:-1], order[1:]] += 0.5
    return new_point(x)


def _cuts(families: tuple[Family, ...]) -> None:
    for family in families:
        most_violated(family, _search().network, _halves(), 1)


def _branching() -> None:
    network = _search().network
    promising_bundles(_halves(), lengths_of(network), clusters_of(network))
    tableau = tableau_at(_ROW, 1, np.array([1.0, 0, 0]), np.array([0, 1.0, 0]))
    gains_of(tableau, np.eye(2, dtype=bool), 1)


def _linear_programs() -> None:
    order = np.arange(JOBS + 2)
    thinned(NO_ROWS, adjacency(_search().network.arcs))
    coefficients(NO_ROWS, order[None])
    point = LayeredPoint(JOBS + 2, order[:-1], order[1:], order[:-1], np.ones(JOBS + 1))
    separate_layered("admissible-flow", point, 1)


PARTS: dict[str, Callable[[], None]] = {
    "annealing": lambda: _annealing(_search()),
    "preprocessing": _preprocessing,
    "assignment": _assignment,
    "cuts for windows": lambda: _cuts(FAMILIES[:8]),
    "labelling": _labelling,
    "cuts for tours": lambda: _cuts(FAMILIES[8:]),
    "labelling with a calendar": lambda: _label(_search(has_break=True)),
    "calendar": _calendar,
    "annealing with a calendar": lambda: _annealing(_search(has_break=True)),
    "labelling with side rules": lambda: _label(_with_side_rules()),
    "annealing with side rules": lambda: _annealing(_with_side_rules()),
    "closed sets": _closed_sets,
    "linear programs": _linear_programs,
    "timetable": _timetable,
    "branching": _branching,
    "splicing": _splicing,
    "families": partial(_periods, has_break=False),
    "batches": _batches,
    "slices": _slices,
    "dispatcher": deciding.rehearse,
}
"""In an order in which a part finds compiled what it shares with earlier ones."""


def _end_with_the_input() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_input, daemon=True).start()
    for name in sys.argv[1:]:
        PARTS[name]()
