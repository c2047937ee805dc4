"""Formulations that send flow along the tour. Equations are cited from Roberti and Toth."""

import itertools

import mip

from atsptw.formulations._positions import mtz
from atsptw.formulations._tour import Tour


def gg(tour: Tour) -> mip.Model:
    """Gavish and Graves, (11) and (12): each job adds one unit to a single flow."""
    g = tour.variables("g", itertools.product(tour.jobs, tour.nodes))
    carried = {i: mip.xsum(g[i, j] for j in tour.nodes) for i in tour.jobs}
    tour.require(carried[i] - mip.xsum(g[j, i] for j in tour.jobs) == 1 for i in tour.jobs)
    tour.require(g[i, j] <= (tour.n - 1) * tour.x[i, j] for i, j in g)
    tour.require(carried[a] + 1 <= carried[b] for a, b in tour.precedences if a != b)
    return tour.model


def claus(tour: Tour) -> mip.Model:
    """Claus, (13) to (16): one unit flows to each job. None needs to leave it, or to return."""
    for k in tour.jobs:
        arcs = [(i, j) for i, j in itertools.product(tour.nodes, tour.jobs) if i not in (j, k)]
        w = tour.variables(f"w_{k}", arcs)
        tour.require(w[arc] <= tour.x[arc] for arc in arcs)
        for node in tour.jobs:
            inflow = mip.xsum(w[i, node] for i in tour.nodes if (i, node) in w)
            outflow = mip.xsum(w[node, j] for j in tour.jobs if (node, j) in w)
            tour.require([inflow - outflow == int(node == k)])
    return mtz(tour) if tour.precedences else tour.model
