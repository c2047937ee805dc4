"""The feasibility graph G_F of a job's window: section 3 in Ascheuer, Fischetti and Grötschel.

Its nodes are the other jobs. Two are joined if both can come before the job, in either order.
"""

import numpy as np

from atsptw._network.compiled import Flags, Ints, inlined, kernel
from atsptw._network.network import MAX_TOTAL, Network


@inlined
def fit_between(network: Network, origin: int, first: int, second: int, job: int) -> bool:
    """Whether the four nodes can come in this order, as far as their own windows tell."""
    start, last = network.release[origin], origin
    for node in (first, second, job):
        start, last = max(start + network.shortest[last, node], network.release[node]), node
        if start > min(network.deadline[node], MAX_TOTAL):
            return False
    return not (network.before[job, first] or network.before[second, origin])


@kernel
def edges(network: Network, job: int) -> Flags:
    """G_F as a symmetric matrix over the network's nodes."""
    size = len(network.release)
    joined = np.zeros((size, size), np.bool_)
    for a in range(1, size - 1):
        for b in range(1, size - 1):
            if job not in (a, b) and a != b and fit_between(network, 0, a, b, job):
                joined[a, b] = joined[b, a] = True
    return joined


@kernel
def components(network: Network, origin: int, job: int, usable: Flags) -> Ints:
    """Label each node with one node of its component, in G_F restricted to the usable nodes.

    Only what comes after `origin` counts. The paper's graph has the source there.
    """
    size = len(network.release)
    component = np.arange(size)
    # Nodes before `reached` have their number, and those from `done` on are yet to be scanned.
    queue = np.empty(size, np.int64)
    count = 0
    for node in range(1, size - 1):
        if usable[node] and node not in (origin, job) and not network.before[job, node]:
            queue[count] = node
            count += 1
    reached = 0
    for done in range(count):
        reached = max(reached, done + 1)
        node = queue[done]
        for slot in range(reached, count):
            other = queue[slot]
            if fit_between(network, origin, node, other, job) or fit_between(
                network, origin, other, node, job
            ):
                component[other] = component[node]
                queue[slot], queue[reached] = queue[reached], other
                reached += 1
    return component
