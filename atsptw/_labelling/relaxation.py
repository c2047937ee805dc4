"""One round's relaxation: the arcs that are left, their graphs and memories, and their weights."""

from typing import NamedTuple

import numpy as np

from atsptw._compiled import Floats, Ints
from atsptw._cuts.prices import ROUNDING, Prices
from atsptw._cuts.rows import Rows, add_weighted, renumbered
from atsptw._labelling.arcs import TimedArcs
from atsptw._labelling.errors import TooLargeError
from atsptw._labelling.memory import Memory
from atsptw._labelling.stages import build_graphs
from atsptw._network import NEVER, Network

FORWARD, BACKWARD = 0, 1


class Weights(NamedTuple):
    """An order below the cutoff costs at least `base` + `constant` + the weights of its arcs."""

    of_arcs: Floats
    constant: float


class Relaxation:
    """It never changes, so that several threads may run passes on it."""

    def __init__(
        self,
        network: Network,
        entering: Ints,
        clock: Network,
        arcs: TimedArcs,
        chain: Ints,
        memory: Memory,
        most_bytes: float,
    ) -> None:
        """`entering` is a part of each node's price that is known as a whole number."""
        self.network, self.arcs = network, arcs
        self.size = len(network.release)
        self.counts_time = clock.duration is network.duration
        graphs = build_graphs(clock, arcs, chain, most_bytes)
        if graphs is None:
            raise TooLargeError(self.counts_time)
        self.graphs = graphs
        self.recalls = memory.recalls(clock, arcs)
        self.usual_step = _usual_step(clock, arcs)
        self._cells = arcs.tail * self.size + arcs.head

        # What every order pays stays a whole number, out of reach of rounding.
        costs = network.cost[arcs.tail, arcs.head] - entering[arcs.head]
        tails, first = np.unique(arcs.tail, return_index=True)
        least_out = np.zeros(self.size, dtype=np.int64)
        least_out[tails] = np.minimum.reduceat(costs, first)
        self._paid = least_out + entering
        self.base = sum(self._paid.tolist())
        self.costs = costs - least_out[arcs.tail]

    def arcs_along(self, nodes: Ints) -> Ints:
        return np.searchsorted(self._cells, nodes[:-1] * self.size + nodes[1:])

    def over_arcs(self, cuts: Rows) -> Rows:
        """Rows over cells, as rows over this relaxation's arcs."""
        if len(cuts.limit) == 0:
            return cuts
        arc_of_cell = np.full(self.size**2, -1)
        arc_of_cell[self._cells] = np.arange(len(self._cells))
        return renumbered(cuts, arc_of_cell)

    def weigh(self, prices: Prices, cutoff: int) -> Weights:
        """The cuts of `prices` are over this relaxation's arcs."""
        nodes = prices.nodes - self._paid
        nodes[0] = nodes[-1] = 0  # Every relaxed path has each of them once.
        weights = self.costs - nodes[self.arcs.head]
        add_weighted(prices.cuts, prices.of_cuts, weights)
        sizes = np.abs(nodes).sum() + 3 * self.size * prices.of_cuts.sum() + abs(cutoff - self.base)
        constant = nodes.sum() - prices.of_cuts @ prices.cuts.limit - ROUNDING * sizes
        return Weights(weights, float(constant))


def _usual_step(clock: Network, arcs: TimedArcs) -> int:
    """How long the shortest arc out of a node usually takes, of those that take time at all."""
    durations = clock.duration[arcs.tail, arcs.head]
    shortest = np.full(len(clock.release), NEVER)
    np.minimum.at(shortest, arcs.tail, np.where(durations > 0, durations, NEVER))
    shortest = np.sort(shortest[shortest < NEVER])
    return int(shortest[len(shortest) // 2]) if len(shortest) else 1
