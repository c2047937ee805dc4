"""A simpler network whose best order costs no more. Solving it gives a bound, and orders to try."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from atsptw._network.compiled import Ints
from atsptw._network.network import NEVER, Network, between_ends, restricted

MAX_NODES = 1000
MAX_FAMILIES = 100


class Simpler(NamedTuple):
    network: Network
    reading: Callable[[Ints], Ints]
    """The order of the true network that one of its orders suggests."""


def by_families(network: Network) -> Simpler | None:
    """Jobs that follow each other with no setup and no cost, and are alike to all others, merged.

    With no releases, and with short cuts in place of the setups, some best order takes the jobs of
    one family and due time together, and a family's due times in turn: Monma and Potts.
    """
    size, inner = len(network.release), slice(1, -1)
    if size > MAX_NODES or np.count_nonzero(network.cost[inner, inner] == 0) < 2 * size:
        return None
    length = network.duration.min(axis=1) % NEVER
    is_arc = network.duration < NEVER
    matrices = np.where(is_arc, [network.duration - length[:, None], network.cost], NEVER)
    matrices[:, range(1, size - 1), range(1, size - 1)] = 0
    traits = np.hstack([*matrices, *matrices.transpose(0, 2, 1)])[inner]
    _, eldest, family = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    if len(eldest) > min(MAX_FAMILIES, size / 2) or matrices[1, inner, inner].min() < 0:
        return None
    nodes = np.r_[0, eldest + 1, size - 1]
    setup, cost = matrices[:, nodes[:, None], nodes]
    for via in range(1, len(nodes) - 1):
        for matrix in (setup, cost):
            is_way = (matrix[:, via, None] < NEVER) & (matrix[via] < NEVER)
            np.minimum(matrix, matrix[:, via, None] + matrix[via], out=matrix, where=is_way)
    ends = np.where(network.deadline < NEVER, network.deadline + length, NEVER)
    classes, class_of = np.unique(np.c_[family.ravel(), ends[inner]], axis=0, return_inverse=True)
    by_release = 1 + np.argsort(network.release[inner], kind="stable")
    class_of = class_of.ravel()[by_release - 1]
    members = [
        nodes[:1],
        *(by_release[class_of == index] for index in range(len(classes))),
        nodes[-1:],
    ]
    kinds = np.r_[0, classes[:, 0] + 1, len(nodes) - 1]
    merged = _merged(network, members, kinds, length, setup[np.ix_(kinds, kinds)])
    merged = merged._replace(cost=cost[np.ix_(kinds, kinds)] * merged.arcs)
    return Simpler(merged, lambda order: np.concatenate([members[node] for node in order]))


def _merged(
    network: Network, members: list[Ints], kinds: Ints, length: Ints, setup: Ints
) -> Network:
    firsts = np.array([nodes[0] for nodes in members])
    total = np.array([length[nodes].sum() for nodes in members])
    deadline = network.deadline[firsts]
    arcs = (setup < NEVER) & ~np.eye(len(kinds), dtype=bool)
    arcs[0, -1] = False
    return restricted(network, firsts)._replace(
        release=np.full(len(kinds), network.release[0]),
        deadline=np.where(deadline < NEVER, deadline + length[firsts] - total, NEVER),
        duration=np.where(arcs, setup + total[:, None], NEVER),
        arcs=arcs,
        shortest=np.zeros_like(setup),  # What preprocessing knew of the jobs does not hold here.
        before=between_ends(len(kinds)) | np.triu(kinds[:, None] == kinds, 1),
    )
