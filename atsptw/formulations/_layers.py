"""Formulations over the layered graph, from Godinho, Gouveia and Pesneau.

z[i, j, h] says that arc (i, j) comes after h others.
"""

from collections import defaultdict
from collections.abc import Iterable

import mip

from atsptw._engines.labelling.relaxation.arcs import layered_arcs, position_clock
from atsptw._network.objective import costs_at
from atsptw.formulations._tour import Tour

Variables = dict[tuple[int, ...], mip.Var]


def pq(tour: Tour) -> mip.Model:
    """Picard and Queyranne, (PQ1) to (PQ4)."""
    layered(tour)
    return tour.model


def single_k(tour: Tour) -> mip.Model:
    """PQ, with paths that pass the first job just once."""
    z = layered(tour)
    for k in tour.jobs[:1]:
        _path_to(tour, z, k)
    return tour.model


def all_k(tour: Tour) -> mip.Model:
    z = layered(tour)
    for k in tour.jobs:
        _path_to(tour, z, k)
    return tour.model


def e_all_k(tour: Tour) -> mip.Model:
    """All-k with (LO2): of two jobs, just one is on the path to the other."""
    z, passes = layered(tour), defaultdict(list)
    for k in tour.jobs:
        for (_, j, _), variable in _path_to(tour, z, k).items():
            passes[j, k].append(variable)
    tour.require(tour.total(passes[j, k] + passes[k, j]) == 1 for j, k in tour.pairs() if j < k)
    return tour.model


def layered(tour: Tour) -> Variables:
    """The end of the tour is node n here. The arc variables are the sums of these."""
    network = tour.network
    arcs = layered_arcs(network, position_clock(network), most=mip.INF)
    assert arcs is not None
    keys = zip(arcs.tail.tolist(), arcs.head.tolist(), arcs.position.tolist(), strict=True)
    z = tour.variables("z", keys)
    costs = (
        costs_at(network, arcs.tail, arcs.head, arcs.position) - network.cost[arcs.tail, arcs.head]
    )
    copies, positions = defaultdict(list), defaultdict(list)
    for ((i, j, h), variable), cost in zip(z.items(), costs.tolist(), strict=True):
        variable.obj = tour.encoding.objective(cost)
        copies[i, j % tour.n].append(variable)
        positions[i].append(h * variable)
    tour.require(tour.total(copies[arc]) == tour.x[arc] for arc in tour.arcs)
    tour.require(_conservation(tour, z, ends=(0, tour.n)))
    tour.require(
        tour.total(positions[a]) + 1 <= tour.total(positions[b]) for a, b in tour.precedences
    )
    return z


def _path_to(tour: Tour, z: Variables, k: int) -> Variables:
    """The part of the tour before k, as in Proposition 4.1: (H2P2) and (H2P9) to (H2P12)."""
    first = {(i, j, h): z[i, j, h] for i, j, h in z if (i == 0 or j == k) and j < tour.n}
    own = tour.variables(f"z_{k}", (arc for arc in z if not {0, k, tour.n} & {*arc[:2]}))
    tour.require(own[arc] <= z[arc] for arc in own)
    tour.require(_conservation(tour, first | own, ends=(0, k)))
    return first | own


def _conservation(tour: Tour, flow: Variables, ends: tuple[int, int]) -> Iterable[mip.LinExpr]:
    into, out_of = defaultdict(list), defaultdict(list)
    for (i, j, h), variable in flow.items():
        out_of[i, h].append(variable)
        into[j, h + 1].append(variable)
    for place in sorted(into.keys() | out_of.keys()):
        if place[0] not in ends:
            yield tour.total(into[place]) == tour.total(out_of[place])
