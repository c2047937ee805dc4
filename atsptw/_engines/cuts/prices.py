"""Lagrangian multipliers, in a form that does not depend on how an engine numbers its arcs."""

from typing import NamedTuple

import numpy as np

from atsptw._engines.cuts.rows import NO_ROWS, Rows, selected, stacked
from atsptw._network.compiled import Floats, Ints

ROUNDING = 1e-12
"""The error allowed for in a bound, relative to the sizes summed: thousands of times a double's."""


class Prices(NamedTuple):
    """A free price for visiting each node once, and a price of zero or more for each cut."""

    nodes: Floats
    cuts: Rows
    """Over cells of the flattened arc matrix."""
    of_cuts: Floats

    def with_cuts(self, *rows: Rows) -> "Prices":
        """Drop the cuts that have no price, and add these at none."""
        binding = np.flatnonzero(self.of_cuts > 0)
        cuts = stacked(selected(self.cuts, binding), *rows)
        of_cuts = np.zeros(len(cuts.limit))
        of_cuts[: len(binding)] = self.of_cuts[binding]
        return Prices(self.nodes, cuts, of_cuts)


def node_prices(nodes: Ints) -> Prices:
    """With no cuts."""
    return Prices(nodes.astype(float), NO_ROWS, np.zeros(0))
