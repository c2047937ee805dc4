"""The Hungarian method."""

import itertools

import numpy as np

from atsptw._engines.assignment.matching import best_matching
from atsptw._network.encoding.encode import encode
from tests.awkward import awkward


def test_the_prices_add_up_to_the_best_assignment(seeds):
    for seed in seeds(200):
        network = encode(awkward(seed, sizes=(2, 5))).network
        tails = np.arange(len(network.arcs) - 1)
        costs = [
            network.cost[tails, heads].sum()
            for heads in itertools.permutations(tails + 1)
            if network.arcs[tails, heads].all()
        ]
        matching = best_matching(network, np.zeros(1, dtype=bool))
        assert (matching and matching.value) == min(costs, default=None)
        assert matching is None or (matching.reduced_costs(network)[network.arcs] >= 0).all()
