"""The cuts over arcs at their positions."""

import itertools

import numpy as np
import pytest

from atsptw._engines.cuts.layered.point import LayeredPoint
from atsptw._engines.cuts.layered.separators import SEPARATORS, separate_layered
from atsptw._model.options import LAYERED_FAMILIES


def mixed_paths(rng, size):
    """A few paths that visit each job once on average, but repeat jobs and leave some out."""
    count = rng.integers(2, 4)
    while True:
        inner = rng.permutation(np.repeat(np.arange(1, size - 1), count)).reshape(count, -1)
        if (inner[:, 1:] != inner[:, :-1]).all():
            return np.column_stack([np.zeros(count, int), inner, np.full(count, size - 1)])


def variables(paths):
    size = paths.shape[1]
    return (np.arange(size - 1) * size + paths[:, :-1]) * size + paths[:, 1:]


@pytest.mark.parametrize("family", LAYERED_FAMILIES)
def test_every_row_is_violated_and_holds_for_every_order(seeds, family):
    rng, count = np.random.default_rng(0), 0
    for seed in seeds(200):
        size = 4 + seed % 5
        orders = [(0, *inner, size - 1) for inner in itertools.permutations(range(1, size - 1))]
        position, tail, head = np.indices((size - 1, size, size)).reshape(3, -1)
        paths = mixed_paths(rng, size)
        x = np.bincount(variables(paths).ravel(), minlength=len(tail)) / len(paths)
        rows = separate_layered(family, LayeredPoint(size, tail, head, position, x), 50)
        for begin, end, limit in zip(rows.first, rows.first[1:], rows.limit, strict=False):
            row = np.bincount(rows.variable[begin:end], rows.coefficient[begin:end], len(x))
            assert row[variables(np.array(orders))].sum(axis=1).max() <= limit < row @ x
            count += 1
    assert count > 50
    assert tuple(SEPARATORS) == LAYERED_FAMILIES
