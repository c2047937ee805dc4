"""The equations (3.3) of the feasibility graph, in Ascheuer, Fischetti and Grötschel.

The first job and the one just before a job v both come before v, so they lie in one component S
of v's feasibility graph. With a source, and the degree equations, (3.3) reads

    x(source : S) = x(S : v).

Only jobs that can be first or just before v matter to that argument, and leaving out the others
splits the graph further. Each equation is written as whichever inequality is violated.
(3.1) and (3.2) fix single arcs at zero, so they need no row: preprocessing removes those arcs,
that of (3.2) where it can tell without a search.
"""

import numpy as np

from atsptw._compiled import Ints, inlined, kernel
from atsptw._cuts.point import Point
from atsptw._cuts.writer import MIN_VIOLATION, Writer, add, finish
from atsptw._network import Network
from atsptw._preprocess.feasibility_graph import components


@kernel
def separate(network: Network, point: Point, writer: Writer) -> None:
    size = len(point.x)
    usable = np.empty(size, np.bool_)
    for job in range(1, size - 1):
        for node in range(size):
            usable[node] = network.arcs[0, node] or network.arcs[node, job]
        component = components(network, job, usable)
        surplus = np.zeros(size)
        for node in range(1, size - 1):
            if node != job:
                surplus[component[node]] += point.x[0, node] - point.x[node, job]
        for label in range(size):
            if abs(surplus[label]) > MIN_VIOLATION:
                _write(writer, component, label, job, 1.0 if surplus[label] > 0 else -1.0)


@inlined
def _write(writer: Writer, component: Ints, label: int, job: int, sign: float) -> None:
    for node in range(len(component)):
        if component[node] == label:
            add(writer, 0, node, sign)
            add(writer, node, job, -sign)
    finish(writer, 0.0)
