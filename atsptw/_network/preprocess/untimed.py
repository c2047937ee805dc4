"""What precedences and forbidden arcs imply where no deadline makes time matter."""

import numpy as np

from atsptw._network.network import NEVER, Network, dead_ends
from atsptw._network.preprocess.precedences import close


def preprocess_untimed(network: Network) -> Network | None:
    """As `preprocess`, but it leaves the releases as they are, and so is many times quicker."""
    arcs, before = network.arcs.copy(), network.before.copy()
    while True:
        separated = close(before)
        arcs &= ~(separated | before.T)
        if before.diagonal().any() or dead_ends(arcs).any():
            return None
        # Two nodes that are sure to be neighbours stand alike to all others.
        known = np.count_nonzero(before)
        joined = np.flatnonzero(np.count_nonzero(arcs, axis=1) == 1)
        for tail, head in zip(joined.tolist(), arcs[joined].argmax(axis=1).tolist(), strict=True):
            before[tail, head] = False
            before[:, tail] |= before[:, head]
            before[head] |= before[tail]
            before[tail, head] = True
        if np.count_nonzero(before) == known:
            shortest = np.ascontiguousarray(before.T) * NEVER
            return network._replace(arcs=arcs, before=before, shortest=shortest)
