"""Every family is valid, and cuts off something that subtours and tournaments leave."""

import functools
import itertools

import numpy as np
import pytest

import atsptw
from atsptw._engines.assignment.matching import best_matching
from atsptw._engines.branch_and_cut.lp import ArcModel
from atsptw._engines.branch_and_cut.thinning import thinned
from atsptw._engines.cuts.families import pi_sigma
from atsptw._engines.cuts.point import new_point
from atsptw._engines.cuts.rows import renumbered, stacked, violations
from atsptw._engines.cuts.separators import COMPLETE, SEPARATORS, separate
from atsptw._model.options import FAMILIES
from atsptw._network.encoding.encode import encode
from atsptw._network.network import adjacency
from atsptw._network.preprocess.fixed_point import preprocess
from atsptw._network.preprocess.paths import is_infeasible
from benchmarks.generated import windowed
from tests.awkward import awkward
from tests.enumeration import assert_agrees, feasible_orders

OF_TOURS = ("two-matching", "d-k", "odd-cat")


def cutting_points(network, rng, families=COMPLETE):
    """The LP's points under random costs, until `families` cut none off. The last comes last."""
    cost = rng.integers(0, 100, network.cost.shape)
    cost = np.minimum(cost, cost.T) if rng.random() < 0.5 else cost
    network, stop = network._replace(cost=cost), np.zeros(1, dtype=bool)
    if not (matching := best_matching(network, stop)):
        return
    model = ArcModel(network, network.arcs, matching, stop)
    while (x := model.solve().x) is not None:
        point = new_point(model.matrix_of(x))
        rows = stacked(*(separate(family, network, point) for family in families))
        yield point, len(rows.limit) == 0
        if len(rows.limit) == 0:
            return
        model.add_cuts(renumbered(rows, model.column_of_cell))


def trial_points(network, rng):
    """LP points, and mixtures of them, which reach rows that the LP seldom violates."""
    points = [point for _ in range(4) for point, _ in cutting_points(network, rng)]
    yield from points
    for _ in range(10 if points else 0):
        first, second = rng.choice(len(points), 2)
        share = rng.choice([0.1, 0.3, 0.5])
        yield new_point(share * points[first].x + (1 - share) * points[second].x)


def dense(rows, cells):
    matrix = np.zeros((len(rows.limit), cells))
    owner = np.repeat(np.arange(len(rows.limit)), np.diff(rows.first))
    np.add.at(matrix, (owner, rows.variable), rows.coefficient)
    assert np.count_nonzero(matrix) == len(rows.variable), "an arc stands twice in a row"
    return matrix


@pytest.mark.parametrize("triangle", [True, False])
def test_every_row_is_violated_and_holds_for_every_feasible_order(seeds, triangle):
    rng = np.random.default_rng(1)
    counts = dict.fromkeys(FAMILIES, 0)
    for seed in seeds(250):
        instance = awkward(seed, sizes=(7, 9), triangle=triangle)
        encoding = encode(instance)
        network = preprocess(encoding.network)
        if network is None or network.before[1:-1, 1:-1].sum() < 4:  # Too many orders to list.
            continue
        orders = feasible_orders(instance, encoding)
        cells = orders[:, :-1] * orders.shape[1] + orders[:, 1:]
        for point in trial_points(network, rng):
            for family in FAMILIES:
                rows = separate(family, network, point)
                assert (violations(rows, point.x.ravel()) > 0).all()
                left_sides = dense(rows, point.x.size)[:, cells].sum(axis=2)
                assert (left_sides <= rows.limit[:, None]).all(), (family, seed)
                counts[family] += len(rows.limit) * (len(orders) > 0)
    assert min(counts[family] for family in FAMILIES if family not in OF_TOURS) >= 10, counts


@pytest.mark.parametrize("family", OF_TOURS)
def test_the_rows_of_plain_tours_hold_for_every_order(seeds, family):
    """The points are mixed from assignments that share some arcs, so that paths get shrunk."""
    rng, count = np.random.default_rng(5), 0
    for seed in seeds(900):
        size = 3 + seed % 7
        network = encode(
            atsptw.Instance(jobs=[{}] * (size - 2), setup=np.ones((size - 2,) * 2))
        ).network
        heads, x = 1 + rng.permutation(size - 1), np.zeros((size, size))
        moved = rng.permutation(size - 1)[rng.integers(0, 4) :]
        for _ in range(99):
            heads[moved] = rng.permutation(heads[moved])
            if network.arcs[np.arange(size - 1), heads].all() and x[0].sum() < 2 + seed % 2:
                x[np.arange(size - 1), heads] += 1
        rows = separate(family, network, new_point(x / max(x[0].sum(), 1)))
        left_sides = dense(rows, x.size)[:, cells_of_all_orders(size)].sum(axis=2)
        assert (left_sides <= rows.limit[:, None]).all(), seed
        count += len(rows.limit)
    assert count > 10


def shipments(pairs, jobs):
    instance = atsptw.Instance(
        jobs=[{}] * jobs,
        setup=np.ones((jobs, jobs)),
        precedences=[(2 * pair, 2 * pair + 1) for pair in range(pairs)],
    )
    return instance, encode(instance)


def mixed(orders):
    x = np.zeros((len(orders[0]) + 2,) * 2)
    for order in orders:
        x[[0, *order], [*order, len(x) - 1]] += 1 / len(orders)
    return new_point(x)


def test_a_precedence_cycle_through_three_sets_is_cut():
    """Each stretch has one pair's second job and the next pair's first, so none can go first."""
    network = preprocess(shipments(3, 6)[1].network)
    stretches = [(2, 3), (4, 5), (6, 1)]
    point = mixed([sum(each, ()) for each in itertools.permutations(stretches)])
    rows = separate("precedence-cycle", network, point)
    expected = np.zeros_like(point.x)
    for a, b in stretches:
        expected[a, b] = expected[b, a] = 1
    is_it = (dense(rows, point.x.size) == expected.ravel()).all(axis=1)
    assert rows.limit[is_it].tolist() == [2]


@pytest.mark.parametrize("family", ["precedence-cycle", "pi-sigma"])
def test_rows_for_pairs_among_free_jobs_hold_for_every_order(seeds, family):
    instance, encoding = shipments(3, 8)
    network, orders = preprocess(encoding.network), feasible_orders(instance, encoding)
    cells, count = orders[:, :-1] * orders.shape[1] + orders[:, 1:], 0
    for seed in seeds(60):
        rng = np.random.default_rng(seed)
        stretches = np.split(1 + rng.permutation(8), [2, 4, 6] if seed % 2 else [2, 5])
        turns = [rng.permutation(len(stretches)) for _ in range(4)]
        point = mixed([np.concatenate([stretches[at] for at in turn]) for turn in turns])
        rows = separate(family, network, point)
        left_sides = dense(rows, point.x.size)[:, cells].sum(axis=2)
        assert (left_sides <= rows.limit[:, None]).all(), seed
        count += len(rows.limit)
    assert count > 50


@functools.cache
def cells_of_all_orders(size):
    orders = np.array(
        [(0, *inner, size - 1) for inner in itertools.permutations(range(1, size - 1))]
    )
    return orders[:, :-1] * size + orders[:, 1:]


def test_thinning_changes_no_row_at_any_point():
    rng, saved = np.random.default_rng(6), 0
    for seed in range(10):
        network = preprocess(encode(windowed(14, 8, seed)).network)
        column_of_cell = np.where(network.arcs.ravel(), np.cumsum(network.arcs) - 1, -1)
        points = list(trial_points(network, rng))
        rows = renumbered(separate("pi-sigma", network, points[0]), column_of_cell)
        thin = thinned(rows, adjacency(network.arcs))
        for x in (point.x[network.arcs] for point in points):
            assert violations(thin, x) == pytest.approx(violations(rows, x), abs=1e-5)
        saved += len(rows.variable) - len(thin.variable)
    assert saved > 0


@pytest.mark.parametrize("family", [family for family in FAMILIES if family not in COMPLETE])
def test_it_cuts_off_a_point_that_subtours_and_tournaments_leave(family):
    rng = np.random.default_rng(2)
    networks = (preprocess(encode(windowed(14, 5, seed)).network) for seed in range(500))
    assert any(
        len(separate(family, network, point).limit) > 0
        for network in networks
        for point, left in cutting_points(network, rng)
        if left
    )


@pytest.mark.parametrize(("family", "other"), [COMPLETE, COMPLETE[::-1]])
def test_neither_basic_family_does_the_work_of_the_other(family, other):
    rng = np.random.default_rng(3)
    networks = (preprocess(encode(windowed(14, 5, seed)).network) for seed in range(100))
    assert any(
        len(separate(family, network, point).limit) > 0 and (point.x % 1 > 0.01).any()
        for network in networks
        for point, left in cutting_points(network, rng, [other])
        if left
    )


def test_no_violated_subtour_or_tournament_is_missed():
    rng = np.random.default_rng(4)
    checked = 0
    for seed in range(25):
        network = preprocess(encode(windowed(7, 4, seed)).network)
        for point in trial_points(network, rng):
            subtour, tournament = violated_by_brute_force(network, point)
            assert subtour == (len(separate("subtour", network, point).limit) > 0)
            if not subtour:
                assert tournament == (len(separate("tournament", network, point).limit) > 0)
                checked += tournament
    assert checked > 10


def violated_by_brute_force(network, point):
    size = len(point.x)
    sets = (np.flatnonzero(bits >> np.arange(size) & 1) for bits in range(1, 2**size))
    subtour = any(point.x[np.ix_(s, s)].sum() > len(s) - 1 + 1e-3 for s in sets)
    paths, tournament = [[node] for node in range(size)], False
    for path in paths:
        paths += [[*path, n] for n in np.flatnonzero(point.x[path[-1]] > 1e-6) if n not in path]
        if np.triu(point.x[np.ix_(path, path)]).sum() > len(path) - 2 + 1e-3:
            inside = np.isin(np.arange(size), path)
            tournament |= is_infeasible(network, path, len(path), inside, network.duration)
    return subtour, tournament


@pytest.mark.parametrize("cuts", ["none", "all", *FAMILIES])
def test_every_choice_of_cuts_gives_the_optimum(seeds, cuts):
    for seed in seeds(40):
        instance = awkward(seed, sizes=(5, 7))
        assert_agrees(instance, atsptw.solve(instance, method="branch-and-cut", cuts=cuts))


def test_only_the_chosen_families_and_the_basic_ones_are_counted():
    result = atsptw.solve(
        windowed(30, 10), method="branch-and-cut", cuts=["pi-sigma"], node_limit=3
    )
    assert result.stats.cuts["pi-sigma"] > 0
    assert result.stats.cuts.keys() <= {"pi-sigma", *COMPLETE}


def test_every_name_has_a_separator_and_others_are_refused():
    assert tuple(SEPARATORS) == FAMILIES
    with pytest.raises(atsptw.InputError, match="did you mean 'subtour'"):
        atsptw.solve(windowed(3, 1), cuts="subtours,v-lifted")


def test_a_sample_of_pairs_and_sets_finds_fewer_pi_sigma_rows(monkeypatch):
    network = preprocess(encode(windowed(40, 6)).network)
    points = [point for point, _ in cutting_points(network, np.random.default_rng(0))]

    def count():
        return sum(len(separate("pi-sigma", network, point).limit) for point in points)

    everything = count()
    monkeypatch.setattr(pi_sigma, "MAX_CELLS", 10 * network.arcs.size)
    assert 0 < count() < everything
