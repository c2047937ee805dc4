"""Swaps within a family and the relaxation by batches, against their definitions and a DP."""

import random

import numpy as np

import atsptw
from atsptw._engines.batches import graph
from atsptw._engines.batches.engine import Batching
from atsptw._engines.families.packing import packing_tasks
from atsptw._engines.labelling import proof
from atsptw._engines.search import Search
from atsptw._model.options import checked_options
from atsptw._network import features
from atsptw._network.encoding.encode import encode
from atsptw._network.families import families_of
from atsptw._network.swaps import times_in_order
from tests.engines.test_rules import search_just_above
from tests.subsets import least_cost, with_choices, with_loads


def priorities(seed, count=12, has_breaks=False):
    """Families with ties, releases, deadlines, prices and short cuts. Job 0 starts."""
    rng = random.Random(seed)
    kinds, scale = rng.randint(1, 4), rng.choice([1, 1, 7])
    change = [[rng.choice([0, 1, 3, 9]) * (a != b) for b in range(kinds)] for a in range(kinds)]
    families, jobs = [rng.randrange(kinds) for _ in range(count)], [{"processing": 1}]
    dues = [scale * rng.randrange(5, 6 * count) for _ in range(rng.choice([3, count]))]
    objective = rng.choice(["cost", "cost", "tardiness", "makespan"])
    for _ in families[1:]:
        job = {"processing": rng.randint(scale, 8 * scale), "due": rng.choice(dues)}
        if objective == "tardiness" or rng.random() < 0.85:
            job["late_cost"] = rng.choice([1, 1, 2, 5])
        else:
            job["due"] += 30 * scale
        if seed % 2 and rng.random() < 0.3:
            job["release"] = rng.randrange(job["due"] // 2)
        if seed % 3 == 0 and rng.random() < 0.2:
            job["skip_cost"] = rng.choice([2, 30])
        jobs.append(job)
    return atsptw.Instance(
        jobs=jobs,
        setup=[[scale * change[a][b] for b in families] for a in families],
        start=0,
        breaks=[(20 * scale, 23 * scale)] if has_breaks else [],
        objective=objective,
    )


def test_a_pair_is_in_order_wherever_its_swap_is_barred_or_dearer(seeds):
    for seed in seeds(30):
        network = encode(priorities(seed, 6)).network
        length, times = np.array([0, *random.Random(seed).choices(range(9), k=6)]), np.arange(300)
        tail, head = np.nonzero(~np.eye(5, dtype=bool)) + np.ones((2, 1), dtype=int)
        first, last = times_in_order(network, length, tail, head, 0 * tail, 0 * tail + 299)

        def late(node, starts, network=network):
            return network.late_price[node] * np.maximum(starts - network.due[node], 0)

        for a, b, begin, end in zip(tail, head, first, last, strict=True):
            kept = late(a, times) + late(b, times + length[a])
            swapped = late(b, times) + late(a, times + length[b])
            is_barred = (times < network.release[b]) | (times + length[b] > network.deadline[a])
            needed, allowed = times[is_barred | (kept < swapped)], (kept == swapped)
            assert all(begin <= time <= end for time in needed), seed
            assert begin > end or all(t in needed or allowed[t] for t in (begin, end)), seed


def test_batches_bound_the_dp_over_subsets(seeds, monkeypatch):
    """Half of them on a table so small that its times are rounded."""
    met = 0
    for seed in seeds(60):
        monkeypatch.setattr(graph, "MAX_WORK", 4e7 if seed % 4 < 2 else 2e4)
        instance = priorities(seed, has_breaks=seed % 5 == 0)
        instance = with_choices(instance, seed) if seed % 6 == 1 else instance
        encoding = encode(instance := with_loads(instance, seed) if seed % 6 == 2 else instance)
        if (least := least_cost(instance)) is None:
            continue
        options = checked_options(instance, atsptw.solve.__kwdefaults__)
        ceiling = int(least * 10**6 / encoding.cost_unit) + 1 + seed % 7 * 10
        search = Search(encoding.network, options, bool, ceiling)
        batching = Batching(search, families_of(search.given), lambda given=search.given: given)
        for _ in batching.steps(lambda first=batching.multipliers: first):
            assert encoding.objective(search.bound) <= least, seed
        met += encoding.objective(search.bound) == least > 0
    assert met > 10


def test_labels_and_timetables_lose_no_optimum_to_a_swap(seeds, monkeypatch, no_local_search):
    monkeypatch.setattr(proof, "FIRST_WIDTH", 2)
    for seed in seeds(80):
        monkeypatch.setattr(features, "MANY_SOFT", seed // 6 % 2)
        least = least_cost(instance := priorities(seed))
        result = atsptw.solve(instance, threads=1)
        assert (result.objective, result.bound) == (least, least), seed
        assert least is None or search_just_above(instance, least), seed


def test_packing_fills_the_stretches_between_breaks():
    """Each shift holds one job of 60 and one of 35. As listed, they would not fit."""
    lengths = [60, 60, 60, 35, 35, 35] * 2
    instance = atsptw.Instance(
        jobs=[{"processing": length, "due": 660} for length in lengths],
        setup=[[5 * (a // 6 != b // 6) for b in range(12)] for a in range(12)],
        breaks=[(100 + 110 * shift, 110 + 110 * shift) for shift in range(6)],
    )
    encoding = encode(instance)
    options = checked_options(instance, atsptw.solve.__kwdefaults__)
    search = Search(encoding.network, options, bool)
    task = packing_tasks(search, families_of(search.given))[0]
    next(effort for effort in task.steps if search.order is not None)
    assert encoding.objective(search.cutoff) == 5
