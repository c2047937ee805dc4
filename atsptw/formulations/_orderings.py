"""Formulations in which d[i, j] says that i is somewhere before j.

Equations are cited from Roberti and Toth's survey.
"""

import mip

from atsptw.formulations._tour import Tour


def gp(tour: Tour) -> mip.Model:
    """Gouveia and Pires, (20) to (23). In (23), the survey prints x[k, i] for x[k, j]."""
    x, d = tour.x, _ordering(tour)
    tour.require(x[i, j] <= d[i, j] for i, j in tour.pairs())
    tour.require(x[i, j] + d[j, i] <= 1 for i, j in tour.pairs())
    for i, j, k in tour.triples():
        tour.require([x[j, i] + x[i, j] + d[k, i] - d[k, j] <= 1])
        tour.require([x[k, j] + x[i, k] + x[i, j] + d[k, i] - d[k, j] <= 1])
    return tour.model


def ssb(tour: Tour) -> mip.Model:
    """Sarin, Sherali and Bhootra, (32) to (35)."""
    x, d = tour.x, _ordering(tour)
    tour.require(x[i, j] <= d[i, j] for i, j in tour.pairs())
    tour.require(d[i, j] + d[j, i] == 1 for i, j in tour.pairs() if i < j)
    tour.require(x[0, j] + x[j, 0] <= 1 for j in tour.jobs if tour.n > 2)
    tour.require(x[i, j] + d[j, k] + x[k, j] + d[k, i] + x[i, k] <= 2 for i, j, k in tour.triples())
    return tour.model


def sst(tour: Tour) -> mip.Model:
    """Sherali, Sarin and Tsai, (33) and (36) to (41): t[i, k, j] is x[i, k] × d[k, j]."""
    x, d, t = tour.x, _ordering(tour), tour.variables("t", tour.triples())
    tour.require(d[i, j] + d[j, i] == 1 for i, j in tour.pairs() if i < j)
    tour.require(d[i, j] + x[j, i] + d[j, k] + d[k, i] <= 2 for i, j, k in tour.triples())
    tour.require(t[i, k, j] <= x[i, k] for i, k, j in tour.triples())
    for i, j in tour.pairs():
        others = [k for k in tour.jobs if k not in (i, j)]
        tour.require([x[0, i] <= d[i, j], x[i, 0] <= d[j, i]])
        tour.require([x[i, j] + mip.xsum(t[i, k, j] for k in others) == d[i, j]])
        tour.require([x[0, i] + mip.xsum(t[k, i, j] for k in others) == d[i, j]])
    return tour.model


def _ordering(tour: Tour) -> dict[tuple[int, ...], mip.Var]:
    d = tour.variables("d", tour.pairs())
    tour.require(d[a, b] == 1 for a, b in tour.precedences if a != b)
    return d
