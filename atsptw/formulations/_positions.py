"""Formulations that number the jobs. Equations are cited from Roberti and Toth's survey."""

import mip

from atsptw.formulations._tour import Tour


def mtz(tour: Tour) -> mip.Model:
    """Miller, Tucker and Zemlin, (10)."""
    x, n, u = tour.x, tour.n, _positions(tour)
    tour.require(u[i] - u[j] + (n - 1) * x[i, j] <= n - 2 for i, j in tour.pairs())
    return tour.model


def dl(tour: Tour) -> mip.Model:
    """Desrochers and Laporte, (17) to (19)."""
    x, n, u = tour.x, tour.n, _positions(tour)
    tour.require(
        u[i] - u[j] + (n - 1) * x[i, j] + (n - 3) * x[j, i] <= n - 2 for i, j in tour.pairs()
    )
    for i in tour.jobs:
        entered = mip.xsum(x[j, i] for j in tour.jobs)
        left = mip.xsum(x[i, j] for j in tour.jobs)
        tour.require([u[i] >= 1 + (n - 3) * x[i, 0] + entered])
        tour.require([u[i] <= n - 1 - (n - 3) * x[0, i] - left])
    return tour.model


def sd(tour: Tour) -> mip.Model:
    """Sherali and Driscoll, (24) to (31): y is the position of an arc that is taken."""
    x, n, u, y = tour.x, tour.n, _positions(tour), tour.variables("y", tour.pairs())
    for i in tour.jobs:
        others = [j for j in tour.jobs if j != i]
        tour.require([mip.xsum(y[i, j] for j in others) + (n - 1) * x[i, 0] == u[i]])
        tour.require([mip.xsum(y[j, i] for j in others) + 1 == u[i]])
        tour.require([u[i] >= 2 - x[0, i] + (n - 3) * x[i, 0]])
        tour.require([u[i] <= n - 2 - (n - 3) * x[0, i] + x[i, 0]])
    for i, j in tour.pairs():
        tour.require([x[i, j] <= y[i, j], y[i, j] <= (n - 2) * x[i, j]])
        tour.require([u[j] + (n - 2) * x[i, j] + (n - 1) * x[j, i] - y[i, j] - y[j, i] <= n - 1])
        tour.require([y[i, j] + y[j, i] - u[j] - x[j, i] <= -1])
    return tour.model


def _positions(tour: Tour) -> dict[int, mip.Var]:
    u = tour.node_variables("u")
    tour.require(u[a] + 1 <= u[b] for a, b in tour.precedences if a != b)
    return u
