"""A smaller network whose best order costs no more.

With no releases, and with short cuts in place of the setups, some best order takes the jobs of one
family and due time together, and a family's due times in turn: Monma and Potts.
"""

import numpy as np

from atsptw._engines.families.kinds import Families
from atsptw._network.compiled import Ints
from atsptw._network.network import NEVER, Network, between_ends, restricted


def merged(network: Network, families: Families) -> tuple[Network, list[Ints]]:
    """Also returns the true nodes of each merged one, by release."""
    by_release = np.argsort(network.release, kind="stable")
    traits = np.c_[families.kind, families.ends][by_release]
    classes, class_of = np.unique(traits, axis=0, return_inverse=True)
    members = [by_release[class_of.ravel() == index] for index in range(len(classes))]
    kinds, ends = classes.T
    length, paid = (
        np.array([each[nodes].sum() for nodes in members])
        for each in (families.length, families.paid)
    )
    setup, cost = (matrix[np.ix_(kinds, kinds)] for matrix in (families.setup, families.cost))
    arcs = (setup < NEVER) & ~np.eye(len(kinds), dtype=bool)
    arcs[0, -1] = False
    smaller = restricted(network, np.array([nodes[0] for nodes in members]))._replace(
        release=np.full(len(kinds), network.release[0]),
        deadline=np.where(ends < NEVER, ends - length, NEVER),
        duration=np.where(arcs, setup + length[:, None], NEVER),
        cost=np.where(arcs, cost + paid[:, None], 0),
        arcs=arcs,
        shortest=np.zeros_like(setup),  # What preprocessing knew of the jobs does not hold here.
        before=between_ends(len(kinds)) | np.triu(kinds[:, None] == kinds, 1),
    )
    return smaller, members
