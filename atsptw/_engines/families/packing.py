"""Orders for families of jobs that have to fit between breaks.

There any move shifts which job meets a break, so the local search is all but blind. But a good
order loses only a little time at each break. So search with pauses allowed and that much time set
aside, and then trade jobs within their families until the stretches are filled.
"""

import numpy as np

from atsptw._engines.catalogue import PACKING
from atsptw._engines.families.filling import EFFORT_PER_PAIR, shuffled
from atsptw._engines.families.merging import merged
from atsptw._engines.local_search.engine import LocalSearch
from atsptw._engines.search import Search
from atsptw._engines.threads import Steps, Task
from atsptw._network.calendar import FROM, working_times
from atsptw._network.families import Families, ends_of
from atsptw._network.features import features_of
from atsptw._network.network import NEVER, Network, in_working_time

SHARE, MAX_THREADS = 1.5, 2

FIRST_ALLOWANCE = 0.2
"""The time set aside for each break, in mean lengths of a job."""

MORE = 0.3
"""In the same unit: what is added before a due time that the packed order misses."""

KEPT_AFTER_A_MISS, KEPT = 0.97, 0.8
"""The share that stays set aside before the other due times."""

ATTEMPTS, PATIENCE, SHUFFLES = 200, 10, 4


def packing_tasks(search: Search, families: Families) -> list[Task]:
    """None where it does not suit the network."""
    suits = search.allows(PACKING, features_of(search.given)) and _has_to_pack(search.given)
    count = min(search.options.threads, MAX_THREADS) if suits else 0
    rngs = np.random.default_rng(search.options.seed).spawn(count)
    return [Task(PACKING, _steps(search, families, rng), lambda: SHARE) for rng in rngs]


def _has_to_pack(network: Network) -> bool:
    """Whether a job that cannot pause may meet a break before some deadline."""
    calendar, deadlines = network.calendar, network.deadline[network.deadline < NEVER]
    if calendar is None or not (len(calendar.breaks) and len(deadlines)):
        return False
    is_whole = (calendar.clear_before > 0) & (calendar.pausable_work == 0)
    return bool(is_whole.any() and calendar.breaks[0, FROM] < deadlines.max())


def _steps(search: Search, families: Families, rng: np.random.Generator) -> Steps:
    network = search.given
    assert network.calendar
    working, usual = in_working_time(network), families.length[1:-1].mean()
    dues, due_of = np.unique(ends_of(working, families), return_inverse=True)
    breaks = working_times(network.calendar, network.calendar.breaks[:, FROM])
    set_aside = FIRST_ALLOWANCE * usual * np.searchsorted(breaks, dues) * (dues < NEVER)
    for seed in rng.integers(2**31, size=ATTEMPTS).tolist():
        tighter = working._replace(deadline=working.deadline - set_aside[due_of].astype(np.int64))
        smaller, members = merged(tighter, families)
        part = Search(smaller, search.options.model_copy(update={"seed": seed}), lambda _: None)
        part.adopt(smaller)
        heuristic = LocalSearch(part, np.array([0, len(members) - 1]))
        while not (part.stopped() or heuristic.is_spent(PATIENCE)):
            yield heuristic.step()
        is_missed = np.zeros(len(dues), dtype=bool)
        if part.order is not None and part.cutoff < search.cutoff:
            order = np.concatenate([members[node] for node in part.order])
            order, is_late = shuffled(network, families, order, rng, SHUFFLES)
            is_missed[due_of[order[is_late]]] = True
            search.offer(order)
        kept = KEPT_AFTER_A_MISS if is_missed.any() else KEPT
        set_aside = np.where(is_missed, set_aside + MORE * usual, set_aside * kept)
        yield SHUFFLES * EFFORT_PER_PAIR * len(families.kind) ** 2
