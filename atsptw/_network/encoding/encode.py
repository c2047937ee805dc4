"""The nodes, times and precedences of a network, and what they stand for."""

import functools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from atsptw._model.decimals import Number, from_millionths, is_rounded, to_millionths
from atsptw._model.instance import Instance, Job, hard_due, is_closed, job_indices, price_field
from atsptw._network.compiled import Flags, Ints
from atsptw._network.encoding.costs import costs_of, timed_objective
from atsptw._network.encoding.matrices import Decimals, by_node, decimals, refuse_overflow
from atsptw._network.encoding.prices import soft_limits, with_prices
from atsptw._network.network import MAX_TOTAL, NEVER, Network, between_ends, starts_of
from atsptw._network.objective import cost_of, with_costs


@dataclass(frozen=True)
class Encoding:
    """A network, and what its nodes and numbers stand for."""

    network: Network
    travel: Network
    """The same with the user's arc costs alone as its objective."""
    ids: list[str | None]
    """The job at each node. An open end has a source or sink that is no job."""
    time_unit: int
    """Millionths per unit of the network's time."""
    cost_unit: int | Fraction
    latest: list[int | None]
    """Each node's latest start in millionths, before it is rounded down to the unit."""
    processing: Ints
    warnings: list[str]

    @functools.cached_property
    def nodes(self) -> dict[str, int]:
        return _nodes(self.ids)

    def sequence(self, order: Ints) -> list[str]:
        return [job for node in order.tolist() if (job := self.ids[node]) is not None]

    def order(self, sequence: list[str]) -> Ints:
        """The nodes of a sequence from source to sink, without unknown jobs and repeats."""
        nodes = {job: node for node, job in enumerate(self.ids[1:-1], start=1)}
        inner = [nodes[job] for job in dict.fromkeys(sequence) if job in nodes]
        return np.array([0, *inner, len(self.ids) - 1])

    def time(self, time: int) -> Number:
        return from_millionths(int(time) * self.time_unit)

    def objective(self, cost: int) -> Number:
        return from_millionths(cost * self.cost_unit)

    def value(self, order: Ints) -> Number:
        return self.objective(cost_of(self.network, order))

    def deadlines(self, lateness: int) -> Ints:
        """The network's deadlines if each of the user's is so many millionths later."""
        return _deadlines(self.latest, lateness, self.time_unit)

    def lateness(self, order: Ints) -> dict[str, int]:
        """The jobs that are late in an order, and by how many millionths."""
        late: dict[str, int] = {}
        for node, start in zip(
            order.tolist(), starts_of(self.network, order).tolist(), strict=True
        ):
            job, latest = str(self.ids[node]), self.latest[node]
            if latest is not None and start * self.time_unit - latest > late.get(job, 0):
                late[job] = start * self.time_unit - latest
        return late


def encode(instance: Instance) -> Encoding:
    """Give open paths, fixed ends and closed tours one shape, in whole numbers."""
    rows = _rows_of_nodes(instance)
    jobs = [None if row < 0 else instance.jobs[row] for row in rows]
    ids = [job.id if job else None for job in jobs]
    setups = by_node(instance.setup, rows)
    arcs = ~(np.isnan(setups) | np.eye(len(rows), dtype=bool))
    arcs[:, 0] = arcs[-1, :] = False
    is_optional = np.array([bool(job and job.skip_cost is not None) for job in jobs])
    arcs[0, -1] &= is_optional[1:-1].all()

    costs = costs_of(instance, rows, setups, arcs)
    setup = decimals(setups, costs.arcs)
    soft = soft_limits(instance, jobs)
    release, latest, processing, time_unit = _times(instance, jobs, setup, soft)
    duration = setup.counted_in(time_unit) + processing[:, None]
    duration[~costs.arcs] = NEVER
    travel = Network(
        release=release,
        deadline=_deadlines(latest, 0, time_unit),
        duration=duration,
        cost=costs.cost,
        extra=costs.extra,
        weight=np.zeros_like(release),
        due=np.full_like(release, NEVER),
        late_price=np.zeros_like(release),
        arcs=costs.arcs,
        before=_precedences(instance, ids, is_optional),
        shortest=np.zeros(duration.shape, dtype=np.int64),
    )
    network = travel
    cost_unit: int | Fraction = costs.unit
    if instance.objective in ("makespan", "latency"):
        network, cost_unit = timed_objective(instance, travel, time_unit), time_unit
    elif price_field(instance):
        if instance.objective == "tardiness":
            network = with_costs(travel, np.zeros_like(travel.cost))
        skips = [to_millionths(job.skip_cost or 0) if job else 0 for job in jobs]
        network, cost_unit = with_prices(network, soft, skips, time_unit, costs.unit)
    return Encoding(
        network=network,
        travel=travel,
        ids=ids,
        time_unit=time_unit,
        cost_unit=cost_unit,
        latest=latest,
        processing=processing,
        warnings=_rounding_warnings(instance, setup.rounded, costs.rounded),
    )


def _rows_of_nodes(instance: Instance) -> list[int]:
    """The job of each node, as its index in the instance, or -1 for an open end."""
    indices = job_indices(instance)
    first = -1 if instance.start is None else indices[instance.start]
    last = -1 if instance.end is None else indices[instance.end]
    return [first, *(row for row in indices.values() if row not in (first, last)), last]


def _times(
    instance: Instance, jobs: list[Job | None], setup: Decimals, soft: dict[int, tuple[int, int]]
) -> tuple[Ints, list[int | None], Ints, int]:
    """Releases, latest starts in millionths, processing times, and the network's unit of time."""
    processing = [to_millionths(job.processing) if job else 0 for job in jobs]
    if is_closed(instance):
        processing[-1] = 0
    earliest = min((to_millionths(job.release) for job in jobs if job), default=0)
    release = [to_millionths(job.release) if job else earliest for job in jobs]
    unit = math.gcd(setup.resolution(), *processing, *release, *(time for time, _ in soft.values()))
    horizon = max(map(abs, release)) + sum(processing) + setup.longest_path()
    refuse_overflow("setup, processing and release times", horizon, unit)

    lengths = np.array([length // unit for length in processing], dtype=np.int64)
    return (
        np.array([time // unit for time in release], dtype=np.int64),
        [
            _latest_start(instance, job, length)
            for job, length in zip(jobs, processing, strict=True)
        ],
        lengths,
        unit,
    )


def _deadlines(latest: list[int | None], lateness: int, unit: int) -> Ints:
    """Starts are multiples of the unit, so a deadline between two may be rounded down."""
    times = (NEVER if time is None else (time + lateness) // unit for time in latest)
    return np.array([max(time, -MAX_TOTAL) if time < MAX_TOTAL else NEVER for time in times])


def _latest_start(instance: Instance, job: Job | None, processing: int) -> int | None:
    limits = []
    if job and job.deadline is not None:
        limits.append(to_millionths(job.deadline))
    if job and (due := hard_due(instance, job)) is not None:
        limits.append(to_millionths(due) - processing)
    return min(limits, default=None)


def _nodes(ids: list[str | None]) -> dict[str, int]:
    """The home of a closed tour is processed at the source, so that node has the last word."""
    return {job: node for node, job in reversed(list(enumerate(ids))) if job is not None}


def _precedences(instance: Instance, ids: list[str | None], is_optional: Flags) -> Flags:
    before, nodes = between_ends(len(ids)), _nodes(ids)
    before[is_optional, -1] = False
    for first, second in instance.precedences:
        before[nodes[first], nodes[second]] = True
    return before


def _rounding_warnings(instance: Instance, setup: bool, cost: bool) -> list[str]:
    fields = {"setup": setup, "cost": cost}
    for field in ("processing", "release", "deadline", "due", "late_cost", "skip_cost"):
        fields[field] = any(is_rounded(getattr(job, field) or 0) for job in instance.jobs)
    return [
        f"{field}: numbers were rounded to 6 decimal places"
        for field, rounded in fields.items()
        if rounded
    ]
