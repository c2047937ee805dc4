"""Many orders are equally good by time. The local search looks for a cheap one among them."""

import math
from collections.abc import Callable

import numpy as np

from atsptw._engines.methods import run_briefly
from atsptw._engines.search import Search, Standing
from atsptw._model.instance import Objective
from atsptw._model.options import Options
from atsptw._network.compiled import Ints
from atsptw._network.encoding.encode import Encoding
from atsptw._network.network import Network, between_ends, restricted, starts_of
from atsptw._network.objective import has_free_start
from atsptw._solving.timer import Timer

PATIENCE = 20

TIE_SHARE = 0.02
"""Of the time limit, which `tardiness` keeps for this: its proofs often take all that they get."""


def lessen_travel(
    objective: Objective, encoding: Encoding, search: Search, order: Ints, timer: Timer
) -> None:
    """For the objectives that leave the arc costs out."""
    if objective in ("makespan", "duration"):
        network, limits = encoding.travel, encoding.travel.deadline.copy()
        limits[-1] = starts_of(network, order)[-1]
        if has_free_start(encoding.network):
            outset = limits[-1] - search.cutoff + encoding.network.cost[0, -1]
            network = network._replace(release=np.maximum(network.release, outset))
        cheaper_orders(network, limits, order, search.options, timer, search.prefer)
    elif objective == "tardiness":
        network = restricted(encoding.travel, order)
        network = network._replace(before=network.before | between_ends(len(order)))
        limits = np.minimum(network.deadline, encoding.network.due[order])
        same = np.arange(len(order))
        cheaper_orders(
            network, limits, same, search.options, timer, lambda new: search.prefer(order[new])
        )


def cheaper_orders(
    network: Network,
    limits: Ints,
    order: Ints,
    options: Options,
    timer: Timer,
    keep: Callable[[Ints], object],
    seconds: float = math.inf,
) -> None:
    """Pass on orders in which no node starts after its limit, unless it does so in this one."""

    def report(standing: Standing) -> None:
        if standing.order is not None:
            keep(standing.order)

    deadline = limits.copy()
    deadline[order] = np.maximum(limits[order], starts_of(network, order))
    part = Search(
        network._replace(deadline=deadline), options.model_copy(update={"gap": 0}), report
    )
    timer.watch(part, seconds)
    run_briefly(part, order, PATIENCE)
