"""Finish soonest: move the sink's deadline, and ask the usual engines for an order in time."""

import math
from collections.abc import Callable

import numpy as np

from atsptw._engines.search import Search, Standing
from atsptw._network.compiled import Ints
from atsptw._network.network import NEVER, Network
from atsptw._network.objective import with_costs

Engine = Callable[[Search, Ints], None]


def minimise_makespan(search: Search, initial: Ints, quick: Engine, full: Engine) -> None:
    """Bisect with the quick engine. Then the full one beats the best order, or proves it."""
    while not search.stopped():
        floor = search.bound
        while search.order is not None and floor < search.cutoff and not search.stopped():
            middle = (floor + search.cutoff - 1) // 2
            _attempt(search, search.order, middle, quick)
            floor = max(search.bound, floor if search.cutoff <= middle else middle + 1)
        best = search.cutoff
        if not search.stopped():
            _attempt(search, initial if search.order is None else search.order, best - 1, full)
        if search.cutoff == best:
            return


def _attempt(search: Search, hint: Ints, target: int, engine: Engine) -> None:
    """Look for an order that costs at most `target`. The durations alone bound what it can cost."""
    network = search.network
    offset = _offset(network)
    durations = with_costs(network, np.where(network.duration < NEVER, network.duration, 0))
    before_all = offset + int(network.release[0])

    def report(standing: Standing) -> None:
        if standing.order is not None:
            search.offer(standing.order)
        search.prove(before_all + standing.bound)

    options = search.options.model_copy(update={"gap": math.inf})
    part = Search(_ending_by(durations, target - offset), options, report, target + 1 - before_all)
    with search.delegating(part):
        engine(part, hint)
    standing = part.standing()
    search.prove(target + 1 if standing.is_infeasible else before_all + standing.bound)


def _offset(network: Network) -> int:
    """An order's cost less the start of its sink."""
    return int(network.cost[0, -1] - network.release[0])


def _ending_by(network: Network, time: int) -> Network:
    deadline = network.deadline.copy()
    deadline[-1] = min(deadline[-1], time)
    return network._replace(deadline=deadline)
