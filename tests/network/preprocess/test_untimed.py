"""The preprocessing for instances with no deadlines."""

import numpy as np

from atsptw._network.encoding.encode import encode
from atsptw._network.preprocess.untimed import preprocess_untimed
from tests.awkward import awkward, without_deadlines
from tests.enumeration import feasible_orders


def test_no_order_is_lost_however_few_arcs_are_left(seeds):
    derived = 0
    for seed in seeds(400):
        instance, rng = without_deadlines(awkward(seed, sizes=(2, 6))), np.random.default_rng(seed)
        encoding = encode(instance)
        given, orders = encoding.network, feasible_orders(instance, encoding)
        arcs = given.arcs & (rng.random(given.arcs.shape) < rng.choice([0.1, 0.4, 1]))
        for order in orders[:1]:
            arcs[order[:-1], order[1:]] = True
        network = preprocess_untimed(given._replace(arcs=arcs))
        for order in orders[arcs[orders[:, :-1], orders[:, 1:]].all(axis=1)]:
            assert network.arcs[order[:-1], order[1:]].all()
            assert not np.tril(network.before[np.ix_(order, order)]).any()
            assert not np.triu(network.shortest[np.ix_(order, order)]).any()
            derived += not instance.precedences and network.before[1:-1, 1:-1].any()
    assert derived > 20
