"""The time that each node keeps the resource busy, whatever its neighbours, and what follows."""

from typing import NamedTuple

import numpy as np

from atsptw._engines.assignment.matching import best_matching
from atsptw._network.compiled import Flags, Ints
from atsptw._network.network import MAX_TOTAL, NEVER, Network, required

MAX_NODES = 600
"""Beyond this, load is not looked at."""

SHARED = 0.7
"""Distinct due times per job, below which they count as shared."""

TIGHT = 0.6
"""Load matters once the jobs due by some time fill this share of it."""


class Footprints(NamedTuple):
    """A node is busy from `lead` before its start to `trail` after it. No two nodes overlap."""

    lead: Ints
    trail: Ints


def shares_due_times(network: Network) -> bool:
    """Whether many jobs have to be done by the same time. Then it is their load that tells."""
    limited = network.deadline < NEVER
    ends = network.deadline[limited] + network.duration[limited].min(axis=1)
    return len(set(ends.tolist())) < SHARED * len(ends)


def footprints_of(network: Network, stop: Flags) -> Footprints | None:
    """The duals of the assignment of least duration; None where load does not matter."""
    if len(network.release) > MAX_NODES or not (network.deadline < NEVER).any():
        return None
    duration = network.duration * network.arcs
    trail = duration.min(axis=1, where=network.arcs, initial=NEVER) % NEVER
    lead = (duration - trail[:, None]).min(axis=0, where=network.arcs, initial=NEVER) % NEVER
    ends, loads = _loads(network, Footprints(lead, trail))
    if not (loads > TIGHT * (ends - network.release[0]))[len(ends) // 8 :].any():
        return None
    matching = best_matching(network._replace(cost=duration), stop)
    if matching and (matching.entering + matching.leaving)[1:-1].min(initial=0) >= 0:
        return Footprints(matching.entering, matching.leaving)
    return Footprints(lead, trail)


def loaded_releases(network: Network, footprints: Footprints) -> Ints:
    """Edge finding: a node that does not fit among the jobs due by some time comes after them all.

    Its predecessors, which it would bring along, count too.
    """
    lead, trail = footprints
    ends, loads = _loads(network, footprints)
    begins, length = network.release[0] + trail[0], lead + trail
    own_end = np.where(
        required(network) & (network.deadline < NEVER), network.deadline + trail, NEVER
    )
    by_end = 1 + np.argsort(own_end[1:-1], kind="stable")
    # [k, node]: the node's predecessors that are not among the k + 1 jobs due first.
    brought = network.before[by_end] * length[by_end, None]
    brought = (brought.sum(axis=0) - np.cumsum(brought, axis=0))[: len(ends)]
    ready = begins + loads[:, None] + brought
    is_outside = np.argsort(np.r_[0, by_end, len(lead) - 1]) > np.arange(1, len(ends) + 1)[:, None]
    is_last = is_outside & (ready + length > ends[:, None])
    release = (ready + lead).max(axis=0, where=is_last, initial=-MAX_TOTAL)
    release[0] = release[-1] = -MAX_TOTAL
    return np.maximum(release, network.release)


def _loads(network: Network, footprints: Footprints) -> tuple[Ints, Ints]:
    """For the required jobs with a deadline, as they fall due: when, and the load up to there."""
    lead, trail = footprints
    jobs = 1 + np.flatnonzero((required(network) & (network.deadline < NEVER))[1:-1])
    ends = (network.deadline + trail)[jobs]
    return np.sort(ends), np.cumsum((lead + trail)[jobs[np.argsort(ends, kind="stable")]])
