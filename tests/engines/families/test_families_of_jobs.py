"""Merged families and the relaxation by periods, against enumeration and a DP over subsets."""

import itertools
import random

import numpy as np
import pytest

import atsptw
from atsptw._engines import portfolio
from atsptw._engines.families import plans
from atsptw._engines.families.engine import PeriodSearch
from atsptw._engines.families.merging import merged
from atsptw._engines.methods import run_method
from atsptw._engines.search import Search
from atsptw._model.options import checked_options
from atsptw._network.encoding.encode import encode
from atsptw._network.families import families_of
from atsptw._network.preprocess.fixed_point import preprocess
from tests.enumeration import assert_agrees, feasible_sequences
from tests.subsets import least_cost, middling


def days(seed, count, kinds, plain=False, **fields):
    """Orders that are due at the end of a day. Job 0 starts. `plain`: no releases, no detours."""
    rng = random.Random(seed)
    steps = [5, 7, 9] if plain else [0, 1, 3, 9, 20]
    change = [[rng.choice(steps) * (a != b) for b in range(kinds)] for a in range(kinds)]
    orders = [(0, 0), *sorted((rng.randrange(4), rng.randrange(kinds)) for _ in range(count - 1))]
    jobs, now, evening = [{"processing": 1}], 1, {}
    for (_, last), (day, family) in itertools.pairwise(orders):
        jobs.append({"processing": rng.choice([1 if plain else 0, 2, 5, 9])})
        now += change[last][family] + jobs[-1]["processing"]
        evening[day] = max(now + rng.randint(-3, 8), 0)
    for job, (day, _) in zip(jobs[1:], orders[1:], strict=True):
        if day < 3 or seed % 2:
            job["due"] = evening[day]
        if not plain and day and rng.random() < 0.3:
            job["release"] = max(evening.get(rng.randrange(day), 0) - rng.randint(0, 5), 0)
    setup = [[change[a][b] for _, b in orders] for _, a in orders]
    if fields.pop("has_costs", False):
        price = [[rng.randint(-3, 9) for _ in range(kinds)] for _ in range(kinds)]
        fields["cost"] = [[-3 if a == b else price[a][b] for _, b in orders] for _, a in orders]
    return atsptw.Instance(**{"jobs": jobs, "setup": setup, "start": 0} | fields)


@pytest.fixture
def periods_first(monkeypatch):
    """Labelling's first attempt would settle so small an instance."""
    monkeypatch.setattr(portfolio, "FEW_NODES", 0)
    monkeypatch.setattr(portfolio, "FEW_ARCS", 0)


def search_of(network, instance):
    return Search(network, checked_options(instance, atsptw.solve.__kwdefaults__), bool)


def by_periods(instance):
    """The bound and the best value that this engine reaches alone; None for no schedule."""
    encoding = encode(instance)
    search = search_of(encoding.network, instance)
    if families := families_of(encoding.network):
        periods = PeriodSearch(search, families, lambda: search.given)
        steps = periods.steps()
        while periods.share():
            next(steps)
    bound = None if search.standing().is_infeasible else encoding.objective(search.bound)
    return bound, None if search.order is None else encoding.objective(search.cutoff)


def test_merged_families_cost_no_more(seeds):
    tried = 0
    for seed in seeds(40):
        instance = middling(seed, (12, 14))
        encoding, least = encode(instance), least_cost(instance)
        # A search for the makespan hands over a network that is preprocessed already.
        network = least is not None and (
            preprocess(encoding.network) if seed % 2 else encoding.network
        )
        if network and (families := families_of(network)):
            tried += 1
            smaller, members = merged(network, families)
            search = search_of(smaller, instance)
            run_method(search, np.array([0, len(members) - 1]))
            assert encoding.objective(search.cutoff) <= least
            assert sorted(np.concatenate(members)) == [*range(len(encoding.ids))]
    assert tried > 5


def test_periods_bound_the_dp_over_subsets(seeds):
    met = refuted = 0
    for seed in seeds(100):
        least = least_cost(instance := days(seed, 13, 3 + seed % 3))
        bound, _ = by_periods(instance)
        assert least is None or bound <= least, seed
        met += least is not None and bound == least
        refuted += bound is None
    assert met > 20
    assert refuted > 5


def test_periods_are_exact_without_releases_and_detours(seeds):
    for seed in seeds(60):
        least = least_cost(instance := days(seed, 13, 3 + seed % 3, plain=True))
        assert by_periods(instance) == (least, least), seed


@pytest.mark.parametrize("slots_per_set", [1, plans.SLOTS_PER_SET])
def test_periods_agree_with_labelling_on_many_families(seeds, monkeypatch, slots_per_set):
    monkeypatch.setattr(plans, "SLOTS_PER_SET", slots_per_set)
    for seed in seeds(6):
        instance = days(seed, 26, 10, plain=True)
        least = atsptw.solve(instance, method="labelling").objective
        assert by_periods(instance) == (least, least), seed


def test_periods_claim_nothing_once_the_work_is_too_much(monkeypatch):
    instance = next(
        each for seed in itertools.count() if by_periods(each := days(seed, 13, 5, plain=True))[1]
    )
    least = least_cost(instance)
    monkeypatch.setattr(plans, "MAX_TRIES", 1)
    bound, best = by_periods(instance)
    assert bound < least
    assert best is None


def test_tours_costs_prices_breaks_and_makespan_agree_with_enumeration(
    seeds, periods_first, no_local_search
):
    feasible = found = 0
    for seed in seeds(150):
        rng = random.Random(seed)
        fields = {
            "has_costs": rng.random() < 0.4,
            "end": rng.choice([None, None, 0]),
            "breaks": rng.choice([[], [], [(6, 8)]]),
        }
        instance = days(seed, 8, 2, **fields)
        least = min(feasible_sequences(instance).values(), default=None)
        bound, best = by_periods(instance)
        assert least is None or bound <= least, seed
        feasible, found = feasible + (least is not None), found + (best is not None)
        jobs = list(instance.jobs)
        for price in ("late_cost", "skip_cost") if seed % 2 else ():
            at = rng.randrange(1, len(jobs))
            jobs[at] = jobs[at].model_copy(update={price: rng.choice([1, 4, 100])})
        objective = "makespan" if seed % 3 == 0 else "cost"
        instance = instance.model_copy(update={"objective": objective, "jobs": jobs})
        assert_agrees(instance, atsptw.solve(instance, threads=1 + seed % 2))
    assert found > 0.8 * feasible > 20
