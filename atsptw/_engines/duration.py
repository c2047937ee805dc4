"""Take least time from a free start: sweep over the starts, and ask the usual engines about each.

An order that starts between a and b and takes less than D is in time for a start at a, and ends
before b + D. If the engines find no such order, those starts are done with. If they find one that
is no better, b is lowered until that order is too late.
"""

import math

import numpy as np

from atsptw._engines.makespan import Engine
from atsptw._engines.search import Search, Standing
from atsptw._network.compiled import Ints
from atsptw._network.network import NEVER, Network, starts_of
from atsptw._network.objective import with_costs


def minimise_duration(search: Search, initial: Ints, quick: Engine, full: Engine) -> None:
    """The quick engine finds a good order. With that, the full one has little to sweep."""
    network = search.network
    _sweep(search, network, initial, quick)
    if not search.stopped() and _sweep(search, network, initial, full):
        search.prove(math.inf)


def _sweep(search: Search, network: Network, hint: Ints, engine: Engine) -> bool:
    """Returns whether every start is proved to give nothing better."""
    first, last = int(network.release[0]), int(min(network.deadline[0], network.release.max()))
    offset = int(network.cost[0, -1])
    begin, width, is_proved = first, last - first, True
    while begin <= last and not search.stopped():
        end, hint = min(begin + width, last), hint if search.order is None else search.order
        best = search.cutoff
        part = _ask(search, network, (begin, end), hint, engine, (begin, end) == (first, last))
        if part.order is None:
            is_proved &= part.standing().is_infeasible
            begin, width = end + 1, 2 * width + 1
        else:
            finish = int(starts_of(part.given, part.order)[-1])
            width = min(
                finish + offset - search.cutoff - begin,
                width if search.cutoff < best else width // 2,
            )
    return is_proved and begin > last


def _ask(
    search: Search,
    network: Network,
    starts: tuple[int, int],
    hint: Ints,
    engine: Engine,
    is_all: bool,
) -> Search:
    """Look for an order that may beat the cutoff from one of these starts."""
    offset, release, deadline = (
        int(network.cost[0, -1]),
        network.release.copy(),
        network.deadline.copy(),
    )
    release[0], deadline[-1] = starts[0], min(deadline[-1], starts[1] + search.cutoff - 1 - offset)
    durations = np.where(network.duration < NEVER, network.duration, 0)
    asked = with_costs(network, durations)._replace(release=release, deadline=deadline)

    def report(standing: Standing) -> None:
        if standing.order is not None:
            search.offer(standing.order)
        if is_all:
            search.prove(offset + standing.bound)

    options = search.options.model_copy(update={"gap": math.inf})
    part = Search(asked, options, report, search.cutoff - offset)
    with search.delegating(part):
        engine(part, hint)
    return part
