"""A user's costs and objective, in the network's form."""

from typing import NamedTuple

import numpy as np

from atsptw._model.decimals import to_millionths
from atsptw._model.instance import Instance, cost_matrices, is_closed, job_indices
from atsptw._network.calendar import FINISH_DUE, WORK
from atsptw._network.compiled import Flags, Floats, Ints
from atsptw._network.encoding.matrices import Decimals, by_node, decimals, refuse_overflow
from atsptw._network.network import NEVER, NO_EXTRA, Network, has_calendar, horizon
from atsptw._network.objective import charges_waiting, with_costs


class Costs(NamedTuple):
    arcs: Flags
    """Those that the costs allow somewhere."""
    cost: Ints
    extra: Ints
    unit: int
    """In millionths: the costs' greatest common divisor, to which bounds may be rounded up."""
    rounded: bool


def costs_of(instance: Instance, rows: list[int], setups: Floats, arcs: Flags) -> Costs:
    """`arcs` are those that the setups allow."""
    matrices = cost_matrices(instance)
    if len(matrices) == 1:
        costs = setups if matrices[0] is instance.setup else by_node(matrices[0], rows)
        arcs = arcs & ~np.isnan(costs)
        given = decimals(costs, arcs)
        cost, unit = _whole(given)
        return Costs(arcs, cost, NO_EXTRA, unit, given.rounded and costs is not setups)

    size = len(rows)
    layers = np.zeros((size - 1, size, size))
    for layer, matrix in enumerate(matrices, start=instance.start is None):
        layers[layer] = by_node(matrix, rows)
    position, node = np.arange(size - 1)[:, None, None], np.arange(size)
    fitting = ((position == 0) == (node[:, None] == 0)) & (
        (position == size - 2) == (node == size - 1)
    )
    allowed = arcs & fitting & ~np.isnan(layers)
    given = decimals(layers, allowed)
    whole, unit = _whole(given)
    arcs = allowed.any(axis=0)
    cost = np.where(arcs, whole.min(axis=0, where=allowed, initial=NEVER), 0)
    extra = np.where(allowed, whole - cost, NEVER * (arcs & fitting))
    return Costs(arcs, cost, extra if extra.any() else NO_EXTRA, unit, given.rounded)


def timed_objective(instance: Instance, network: Network, unit: int) -> Network:
    """The network with makespan, duration or latency as its objective, in the unit of time."""
    network = with_costs(network, np.zeros_like(network.cost))
    cost, weight, delays = network.cost, network.weight, network.release - network.release[0]
    durations = np.where(network.arcs, network.duration, 0)
    if instance.objective == "latency":
        weight[1:], weight[-1] = 1, instance.end is not None
        span = horizon(network) - int(network.release.min())
        refuse_overflow("starts of all jobs", 2 * len(weight) * span * unit, unit)
        if instance.start is None:  # Then the clock starts with the first job.
            cost[0] = -weight.sum() * delays
        return network
    is_free = instance.objective == "duration" and bool((delays > 0).any())
    cost[0] = 0 if instance.objective == "duration" else network.release[0]
    weight[0], weight[-1] = -is_free, 1
    if has_calendar(network) and network.calendar.rules[-1, WORK]:
        return _until_the_pausing_end(network)
    if instance.end is not None and not is_closed(instance):
        cost[0] += (
            to_millionths(instance.jobs[job_indices(instance)[instance.end]].processing) // unit
        )
    return network if charges_waiting(network) else with_costs(network, cost + durations)


def _until_the_pausing_end(network: Network) -> Network:
    """Its finish is no fixed time after its start, so it is priced as lateness from the outset."""
    outset, rules = network.release.min(), network.calendar.rules.copy()
    rules[-1, FINISH_DUE] = network.cost[0] = outset
    network.due[-1], network.late_price[-1], network.weight[-1] = outset - rules[-1, WORK], 1, 0
    return network._replace(calendar=network.calendar._replace(rules=rules))


def _whole(cost: Decimals) -> tuple[Ints, int]:
    unit = cost.resolution()
    refuse_overflow("costs", cost.longest_path(), unit)
    whole = cost.counted_in(unit)
    if np.gcd.reduce(whole.ravel()[:10_000]) == 1:  # Nearly always, and it spares a whole pass.
        return whole, unit
    divisor = int(np.gcd.reduce(whole, axis=None)) or 1
    return whole // divisor, unit * divisor
