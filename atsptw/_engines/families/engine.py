"""The relaxation by periods as one engine among the others."""

import math

import numpy as np

from atsptw._engines.families.filling import MOVES_PER_NODE, filled
from atsptw._engines.families.kinds import Families
from atsptw._engines.families.periods import periods_of, visits_of
from atsptw._engines.families.plans import KEPT_PLANS, Plans
from atsptw._engines.search import Search
from atsptw._engines.threads import Steps
from atsptw._network.network import in_working_time

WIDEN = 1.15
FIRST_MARGIN = 0.02
"""Above the table's bound, and as a share of it. The work grows steeply with the margin."""

EFFORT_PER_CELL = 5e-9
EFFORT_PER_TRY = 2e-8


def period_steps(search: Search, families: Families) -> Steps:
    """Raise a limit on the cost until some plans keep it, and try to give them their jobs."""
    network, most_bytes = search.given, search.options.memory_limit * 1e9 / 4
    if not (periods := periods_of(in_working_time(network), families, most_bytes)):
        return
    plans, paid = Plans(periods), sum(families.paid.tolist())
    rng = np.random.default_rng(search.options.seed)
    table_effort = EFFORT_PER_CELL * periods.paths.size * len(periods.spare)
    if plans.bound == math.inf:
        search.prove(math.inf)
        return
    margin = FIRST_MARGIN * plans.bound + 1
    while True:
        most = min(math.floor(plans.bound + margin), search.cutoff - 1 - paid)
        if not (found := plans.cheapest(float(most), search.stop_flag)):
            return
        search.prove(paid + int(found.costs.min(initial=most + 1)))
        yield table_effort + EFFORT_PER_TRY * found.tries
        for cost, plan in zip(found.costs, found.plans, strict=True):
            if paid + int(cost) < search.cutoff:
                visits = visits_of(periods, families, plan)
                search.offer(filled(network, families, periods.of_node, visits, rng))
                yield EFFORT_PER_CELL * MOVES_PER_NODE * len(families.kind) ** 2
        if len(found.costs) == KEPT_PLANS or paid + most + 1 >= search.cutoff:
            return
        margin = WIDEN * margin + 1
