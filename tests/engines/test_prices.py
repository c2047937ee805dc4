"""Soft due times and optional jobs, against enumeration and a DP over subsets."""

import random

import pytest

import atsptw
from atsptw._engines.labelling import engine, proof
from atsptw._engines.labelling.relaxation import grid
from atsptw._engines.local_search.engine import LocalSearch
from atsptw._engines.methods import run_method
from atsptw._engines.search import Search
from atsptw._model.options import checked_options
from atsptw._network.encoding.encode import encode
from tests.awkward import with_prices
from tests.enumeration import assert_agrees, assert_fallback_agrees, assert_sound
from tests.subsets import least_cost, middling


def test_agrees_with_enumeration(seeds, monkeypatch):
    """Mostly with no local search and a narrow beam, and now and then on a coarse timetable."""
    advance = LocalSearch._advance
    for seed in seeds(400):
        monkeypatch.setattr(LocalSearch, "_advance", (lambda *_: False) if seed % 3 else advance)
        monkeypatch.setattr(proof, "FIRST_WIDTH", 1 if seed % 4 else 80)
        monkeypatch.setattr(grid, "MAX_CELLS", 10_000 if seed % 5 else 100)
        instance = with_prices(seed)
        result = atsptw.solve(instance, threads=1 + seed % 2)
        assert_agrees(instance, result)
        if result.status == "infeasible":
            assert_fallback_agrees(instance, result)


def test_the_heuristic_finds_nearly_every_optimum(seeds):
    missed = 0
    for seed in seeds(40):
        instance = with_prices(seed, sizes=(4, 7))
        result = atsptw.solve(instance, method="heuristic", threads=1, time_limit=0.05)
        assert_sound(instance, result)
        missed += result.objective != atsptw.solve(instance).objective
    assert missed <= len(seeds(40)) // 10


def search_just_above(instance, least):
    """A bound that prunes too much loses the optimum if nothing dearer is looked for."""
    encoding = encode(instance)
    options = checked_options(instance, atsptw.solve.__kwdefaults__ | {"threads": 1})
    ceiling = int(least * 10**6 / encoding.cost_unit) + 1
    search = Search(encoding.network, options, lambda _: None, ceiling)
    run_method(search, encoding.order([]))
    return search.order is not None and encoding.value(search.order) == least


def test_agrees_with_a_dp_over_subsets(seeds, monkeypatch):
    monkeypatch.setattr(LocalSearch, "_advance", lambda *_: False)
    monkeypatch.setattr(proof, "FIRST_WIDTH", 4)
    monkeypatch.setattr(proof, "MANY_LABELS", 0)
    monkeypatch.setattr(engine, "MANY_LINKS", 0)
    for seed in seeds(16):
        soft, optional = random.Random(seed).choice(
            [(0.5, 0), (1, 0), (0, 0.6), (0.5, 0.5), (1, 1)]
        )
        instance = middling(seed, soft=soft, optional=optional)
        least = least_cost(instance)
        result = atsptw.solve(instance, threads=1)
        assert (result.objective, result.bound) == (least, least)
        assert least is None or search_just_above(instance, least)


EXAMPLE = {
    "jobs": [
        {"id": "A", "processing": 12, "due": 10, "late_cost": 3},
        {"id": "B", "processing": 9, "deadline": 5, "skip_cost": 50},
    ],
    "setup": [[0, 4], [5, 0]],
}


def test_a_job_is_left_out_if_it_costs_others_more_than_its_price():
    result = atsptw.solve(atsptw.Instance(**EXAMPLE | {"objective": "cost"}))
    assert (result.sequence, result.skipped, result.objective) == (["B", "A"], [], 53)
    assert result.costs.model_dump() == {"arcs": 5, "late": 48, "skipped": 0}
    assert [visit.late for visit in result.schedule] == [0, 16]
    jobs = [EXAMPLE["jobs"][0], EXAMPLE["jobs"][1] | {"skip_cost": 40}]
    cheaper = atsptw.Instance(**EXAMPLE | {"jobs": jobs})
    result = atsptw.solve(cheaper)
    assert (result.sequence, result.skipped, result.objective) == (["A"], ["B"], 46)
    assert atsptw.check(cheaper, ["A"]).objective == 46
    assert "left out: B" in str(result)


def test_a_closed_tour_that_skips_everything_uses_no_arc():
    jobs = [{"id": "home"}, {"id": "far", "skip_cost": 3}]
    instance = atsptw.Instance(jobs=jobs, setup=[[7, 9], [9, 0]], start="home", end="home")
    result = atsptw.solve(instance)
    assert (result.sequence, result.objective) == (["home", "home"], 3)


def test_tardiness_takes_little_travel_among_equals():
    places = [0, 9, 1, 8, 2, 7, 3]
    setup = [[abs(a - b) for b in places] for a in places]
    instance = atsptw.Instance(jobs=[{"due": 100}] * 7, setup=setup, objective="tardiness")
    result = atsptw.solve(instance)
    assert (result.status, result.objective, result.costs.arcs) == ("optimal", 0, 9)


@pytest.mark.parametrize(
    "use",
    [
        lambda instance: atsptw.solve(instance, objective="makespan"),
        lambda instance: atsptw.solve(instance, objective="latency"),
        lambda instance: atsptw.solve(instance, method="branch-and-cut"),
        lambda instance: atsptw.solve(instance, method="branch-and-price"),
        lambda instance: atsptw.solve(instance, method="assignment"),
        lambda instance: atsptw.bound(instance, "assignment"),
        atsptw.analyze,
    ],
)
def test_what_knows_no_prices_refuses_them_by_name(use):
    with pytest.raises(atsptw.InputError, match=r"jobs\[0\].late_cost"):
        use(atsptw.Instance(**EXAMPLE))
