"""The relaxation by periods as one engine among the others."""

import math
from collections.abc import Callable

import numpy as np

from atsptw._engines.catalogue import PERIODS
from atsptw._engines.families.filling import EFFORT_PER_PAIR, filled
from atsptw._engines.families.periods import periods_of, visits_of
from atsptw._engines.families.plans import KEPT_PLANS, MAX_TRIES, Plans
from atsptw._engines.search import Search
from atsptw._engines.threads import Steps
from atsptw._network.families import Families
from atsptw._network.features import Feature, soft_nodes
from atsptw._network.network import Network, has_optional, in_working_time, required

SHARE = 10
WIDEN = 1.3
FIRST_MARGIN = 0.02
"""Above the table's bound, and as a share of it. The work grows steeply with the margin."""

MANY_TRIES = 5_000_000
"""After a longer round, tighter caps are worth a new table, and its growth foretells the next."""

EFFORT_PER_CELL = 5e-9
EFFORT_PER_TRY = 1e-8


class PeriodSearch:
    """It knows no prices, so it begins again whenever their caps have made more rules hard."""

    def __init__(self, search: Search, families: Families, capped: Callable[[], Network]) -> None:
        self._search, self._families, self._capped = search, families, capped
        self._solved: Network | None = None
        self._next_limit = -math.inf
        """On the cost. Under tighter caps the relaxation goes on from there."""

    def share(self) -> float:
        has_work = self._solved is None or self._has_news(self._solved)
        return SHARE if has_work and self._search.allows(PERIODS) else 0

    def steps(self) -> Steps:
        given = self._search.given
        if soft_nodes(given).any():  # The caps need a good order, and one on time often is.
            on_time = given._replace(deadline=np.minimum(given.deadline, given.due))
            yield from self._solve(on_time, is_relaxation=False)
        while True:
            self._solved, network = None, self._capped()
            yield from self._solve(network, is_relaxation=True)
            self._solved = network
            yield 0

    def _has_news(self, old: Network) -> bool:
        if (new := self._capped()) is old:
            return False
        return bool((new.deadline < old.deadline).any() or (required(new) > required(old)).any())

    def _solve(self, network: Network, is_relaxation: bool) -> Steps:
        """Raise a limit on the cost until some plans keep it, and try to give them their jobs."""
        search, families = self._search, self._families
        most_bytes = search.options.memory_limit * 1e9 / 4
        if not (periods := periods_of(in_working_time(network), families, most_bytes)):
            return
        plans = Plans(periods)
        paid = sum(np.where(required(network), families.paid, families.paid.clip(max=0)).tolist())
        rng = np.random.default_rng(search.options.seed)
        yield EFFORT_PER_CELL * periods.paths.size * len(periods.spare)
        if plans.bound == math.inf:
            if is_relaxation:
                search.prove(math.inf)
            return
        margin = max(FIRST_MARGIN * plans.bound + 1, self._next_limit - paid - plans.bound)
        tries = math.inf
        while True:
            most = min(math.floor(plans.bound + margin), search.cutoff - 1 - paid)
            if (found := plans.cheapest(float(most), search.stop_flag)) is None:
                return
            margin, growth, tries = WIDEN * margin + 1, plans.tries / tries, plans.tries
            if is_relaxation:
                least = found[0].cost if found else most + 1
                self._next_limit = paid + (least if found else plans.bound + margin)
                search.prove(paid + least, without=Feature.LATENESS | Feature.OPTIONAL_JOBS)
            yield EFFORT_PER_TRY * tries
            for plan in found:
                if paid + plan.cost < search.cutoff and not has_optional(network):
                    visits = visits_of(periods, families, plan)
                    search.offer(filled(network, families, periods.of_node, visits, rng))
                    yield EFFORT_PER_PAIR * len(families.kind) ** 2
            is_settled = len(found) == KEPT_PLANS or search.excludes(paid + most + 1)
            if is_relaxation:
                is_stale = (len(found) > 0 or tries > MANY_TRIES) and self._has_news(network)
            else:
                is_stale = len(found) > 0
            is_far = paid + plans.bound + margin < search.cutoff
            is_hopeless = is_far and tries > MANY_TRIES and growth * tries > MAX_TRIES
            if is_settled or is_stale or is_hopeless:
                return
