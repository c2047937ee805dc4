"""Theorem 3.6 of Ascheuer, Fischetti and Grötschel: dim = |A| - (|Q| + m + μ).

m counts the components of the feasibility graph of the one job with a window, and μ is 1 if that
job cannot come last.
"""

import numpy as np

from atsptw._model.findings import Dimension, FeasibilityGraph
from atsptw._model.instance import Instance
from atsptw._network.network import NEVER, Network
from atsptw._solving.solve import solve


def windowed_jobs(network: Network) -> list[int]:
    """The nodes whose window is active: it has a deadline, or opens later than another."""
    active = (network.deadline < NEVER) | (network.release > network.release[0])
    return [node for node in range(1, len(active) - 1) if active[node]]


def obstacle(instance: Instance, network: Network) -> str | None:
    """Which of the theorem's conditions the instance, as encoded, does not meet."""
    count = len(instance.jobs)
    if (windows := len(windowed_jobs(network))) > 1:
        return f"it allows one job with a time window, and there are {windows}"
    if instance.start is not None or instance.end is not None:
        return "it is for open paths, with no fixed start or end"
    if instance.precedences:
        return "it allows no precedences"
    if count < 4:
        return "it needs at least 4 jobs"
    if network.arcs[1:-1, 1:-1].sum() < count * (count - 1):
        return "it allows no forbidden arcs"
    duration = np.where(network.arcs, network.duration, 0)[1:-1, 1:-1]
    if any((duration[:, [via]] + duration[via] < duration).any() for via in range(count)):
        return "processing plus setup times break the triangle inequality"
    return None


def can_be_last(instance: Instance, job: str, time_limit: float | None) -> bool | None:
    """This is NP-complete (Theorem 3.7), so it takes a search, which may not finish."""
    free = np.zeros((len(instance.jobs), len(instance.jobs)), dtype=int).tolist()
    result = solve(
        instance.model_copy(update={"end": job, "cost": free, "objective": "cost"}),
        time_limit=time_limit,
    )
    return None if result.status == "unknown" else result.status != "infeasible"


def dimension(arcs: int, graph: FeasibilityGraph) -> Dimension:
    excluded = len(graph.cannot_precede)
    components = excluded + len(graph.components)
    upper = arcs - excluded - components
    if graph.can_be_last is None:
        return Dimension(
            value=None,
            statement=f"By Theorem 3.6 it is {upper} if {graph.job!r} can come last, and "
            f"{upper - 1} if not. The time limit was too short to tell which.",
        )
    mu = int(not graph.can_be_last)
    return Dimension(
        value=upper - mu,
        statement=f"By Theorem 3.6, |A| - (|Q| + m + μ) = {arcs} - ({excluded} + {components} "
        f"+ {mu}) = {upper - mu}.",
    )
