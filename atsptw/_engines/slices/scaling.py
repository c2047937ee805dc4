"""Good potentials by Sinkhorn's scaling, under a falling temperature.

A link carries exp(-reduced cost / temperature). Each node in turn is scaled so that one unit passes
it, and as much enters each of its states as leaves it. Nothing here proves anything.
"""

from typing import NamedTuple

import numpy as np

from atsptw._engines.slices.graph import Slices
from atsptw._network.compiled import Floats, Ints, inlined, kernel

CORE = 4
"""A link is scaled if it is within so many temperatures of the best at one of its states."""

BATCHES, SWEEPS = 8, 10
DAMPING = 0.2
TRICKLE, MAX_EXPONENT = 1e-30, 30
"""The least flow through a state, and the most on a link, so that no factor overflows."""

DRAWS = 32


class _Side(NamedTuple):
    """The links at one of their ends: those of state s are first[s] up to first[s + 1]."""

    first: Ints
    other: Ints
    flow: Floats


class Scaling:
    def __init__(self, slices: Slices) -> None:
        self._slices = self._core = slices
        self.leaving, self.entering = np.zeros((2, len(slices.node)))

    def cool(self, temperature: float) -> None:
        self._core = core = self._near_the_best(CORE * temperature)
        states = np.arange(len(core.node) + 1)
        first_state = np.searchsorted(core.node, np.arange(core.node[-1] + 2))
        sides = []
        for own, other in (core.tail, core.head), (core.head, core.tail):
            order = np.argsort(own, kind="stable")
            sides.append((np.searchsorted(own[order], states), other[order], order))
        for _ in range(BATCHES):
            self._pace(temperature)
            flows = self._flows(temperature)
            out, into = (_Side(first, other, flows[order]) for first, other, order in sides)
            leaving, entering = temperature * np.log(_scale(first_state, out, into, SWEEPS))
            self.leaving += leaving
            self.entering += entering

    def successors(self, temperature: float) -> Ints:
        """A row for each node but the sink, which has each successor as often as it is likely."""
        core, shares = self._core, (np.arange(DRAWS) + 0.5) / DRAWS
        sums = np.cumsum(np.r_[0, np.minimum(self._flows(temperature), 1)])
        ends = sums[np.searchsorted(core.node[core.tail], np.arange(core.node[-1] + 1))]
        links = np.searchsorted(sums[1:-1], ends[:-1, None] + np.diff(ends)[:, None] * shares)
        return core.node[core.head[links]]

    def _flows(self, temperature: float) -> Floats:
        return np.exp(np.minimum(-self._reduced(self._core) / temperature, MAX_EXPONENT))

    def _reduced(self, links: Slices) -> Floats:
        return links.cost - self.leaving[links.tail] - self.entering[links.head]

    def _near_the_best(self, margin: float) -> Slices:
        slices, reduced = self._slices, self._reduced(self._slices)
        is_kept = np.zeros(len(reduced), dtype=bool)
        for end in slices.tail, slices.head:
            least = np.full(len(slices.node), np.inf)
            np.minimum.at(least, end, reduced)
            is_kept |= reduced < (least + margin)[end]
        return slices._replace(
            tail=slices.tail[is_kept], head=slices.head[is_kept], cost=slices.cost[is_kept]
        )

    def _pace(self, temperature: float) -> None:
        """One unit passes from each slice to the later ones. Sweeps take long to find that out."""
        core, flows, count = self._core, self._flows(temperature), self._core.slice[-1] + 1
        left, entered = core.slice[core.tail], core.slice[core.head]
        flows *= left < entered
        passing = np.cumsum(np.bincount(left, flows, count) - np.bincount(entered, flows, count))
        steps = -DAMPING * temperature * np.log(np.maximum(passing, 1e-3))
        shift = (np.cumsum(steps) - steps)[core.slice]
        self.entering += shift
        self.leaving -= shift


@kernel
def _scale(first_state: Ints, out: _Side, into: _Side, sweeps: int) -> Floats:
    """Returns the factors by state, for leaving and for entering."""
    factors = np.ones((2, first_state[-1]))
    leaving, entering = factors[0], factors[1]
    for _ in range(sweeps):
        leaving[0] = 1 / _total(out, 0, entering)
        for node in range(1, len(first_state) - 2):
            passing = 0.0
            for state in range(first_state[node], first_state[node + 1]):
                supply, demand = _total(into, state, leaving), _total(out, state, entering)
                passing += np.sqrt(supply * demand)
                entering[state] = np.sqrt(demand / supply)
            for state in range(first_state[node], first_state[node + 1]):
                leaving[state] = 1 / (entering[state] * passing)
                entering[state] /= passing
        entering[-1] = 1 / _total(into, len(entering) - 1, leaving)
    return factors


@inlined
def _total(side: _Side, state: int, factors: Floats) -> float:
    total = TRICKLE
    for link in range(side.first[state], side.first[state + 1]):
        total += side.flow[link] * factors[side.other[link]]
    return total
