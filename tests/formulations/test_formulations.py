"""The compact models and the bounds, against enumeration."""

import mip
import numpy as np
import pytest

import atsptw
from atsptw import Instance, formulations
from atsptw._model.options import RELAXATIONS
from tests.awkward import awkward, with_objective, without_deadlines
from tests.enumeration import feasible_sequences

WITH_WINDOWS = ("big-m", "arc-time")
LAYERED = ("pq", "single-k", "all-k", "e-all-k")


def least(instance):
    return min(map(float, feasible_sequences(instance).values()), default=None)


def optimum(model):
    model.verbose, model.max_mip_gap, model.max_mip_gap_abs = 0, 0, 0
    model.preprocess = model.cuts = 0  # CBC's own reductions are not what is tested here.
    status = model.optimize(max_seconds=60)
    assert status.name in ("OPTIMAL", "INFEASIBLE", "INT_INFEASIBLE")
    return model.objective_value if status.name == "OPTIMAL" else None


def is_of_moderate_scale(instance):
    """A MIP solver cannot tell a millionth from nothing."""
    numbers = [v for row in instance.setup + (instance.cost or []) for v in row if v]
    return all(0.005 < abs(number) < 1e8 for number in numbers)


@pytest.mark.parametrize("name", formulations.FORMULATIONS)
def test_the_integer_optimum_is_that_of_enumeration(seeds, name):
    outcomes = set()
    for instance in filter(is_of_moderate_scale, (awkward(seed, (0, 6)) for seed in seeds(100))):
        instance = instance if name in WITH_WINDOWS else without_deadlines(instance)
        truth = least(instance)
        assert optimum(formulations.model(instance, name)) == pytest.approx(truth, abs=1e-5)
        outcomes.add(truth is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_no_bound_exceeds_the_optimum(seeds, relaxation, capfd):
    for seed in seeds(60):
        instance = awkward(seed, (0, 6))
        found, truth = atsptw.bound(instance, relaxation), least(instance)
        assert truth is None or found.bound <= truth + 1e-9 * abs(truth) + 1e-6
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", LAYERED)
@pytest.mark.parametrize("kind", ["latency", "position"])
def test_the_layered_models_also_hold_costs_by_position(seeds, name, kind):
    solved = 0
    for seed in seeds(40):
        instance = without_deadlines(with_objective(seed, kind, (0, 5)))
        if kind == "position" or len({job.release for job in instance.jobs}) == 1:
            found = optimum(formulations.model(instance, name))
            assert found == pytest.approx(least(instance), abs=1e-4)
            solved += found is not None
    assert solved > 10


def test_the_layered_bounds_rank_as_in_the_paper():
    setup = np.random.default_rng(1).integers(1, 100, (8, 8))
    instance = Instance(jobs=[{}] * 8, setup=setup + setup.T, start=0, end=0, objective="latency")
    bounds = {name: atsptw.bound(instance, name).bound for name in (*LAYERED, "pq-cuts")}
    assert bounds["pq"] - 1e-4 <= bounds["single-k"] <= bounds["all-k"] <= bounds["e-all-k"] + 1e-4
    assert bounds["pq"] < bounds["pq-cuts"] == pytest.approx(bounds["all-k"], rel=1e-4)


def test_the_bounds_rank_as_in_the_survey():
    for seed in range(4):
        rng = np.random.default_rng(seed)
        places = rng.integers(0, 100, (10, 2))
        setup = np.abs(places[:, None] - places).sum(axis=2) + rng.integers(0, 20, (10, 10))
        instance = Instance(jobs=[{}] * 10, setup=setup, start=0, end=0)
        bounds = {name: atsptw.bound(instance, name).bound for name in RELAXATIONS}
        for chain in (
            "assignment mtz dl sd",
            "mtz gg sd",
            "mtz gp sst",
            "gg dfj claus dfj sst",
            "assignment additive dfj",
            "arborescence dfj",
        ):
            assert np.diff([bounds[name] for name in chain.split()]).min() > -1e-4, chain
        assert bounds["assignment"] < bounds["mtz"] < bounds["dl"]


@pytest.mark.parametrize("to", ["lp", "mps"])
@pytest.mark.parametrize(
    ("file", "formulation"),
    [("tour.json", None), ("tour.json", "arc-time"), ("assembly.sop", None)],
)
def test_a_written_model_has_the_optimum(examples, tmp_path, capfd, to, file, formulation):
    instance, path = atsptw.read(examples / file), tmp_path / f"model.{to}"
    path.write_text(atsptw.convert(instance, to, formulation=formulation))
    assert capfd.readouterr() == ("", "")
    model = mip.Model(solver_name=mip.CBC)
    model.read(str(path))
    assert optimum(model) == pytest.approx(atsptw.solve(instance).objective)


def test_a_model_that_is_too_large_or_too_weak_is_refused(examples):
    with pytest.raises(atsptw.InputError, match="about 24,000,000 variables and rows for 200 jobs"):
        atsptw.bound(Instance(jobs=[{}] * 200, setup=np.ones((200, 200))), "sst")
    with pytest.raises(atsptw.InputError, match="mtz cannot hold deadlines"):
        atsptw.convert(atsptw.read(examples / "tour.json"), "lp", formulation="mtz")
    with pytest.raises(atsptw.InputError, match="did you mean 'big-m'"):
        atsptw.bound(Instance(jobs=[], setup=[]), "bigm")


def test_a_model_has_no_solution_until_it_is_solved(examples):
    model = formulations.model(atsptw.read(examples / "assembly.sop"), "dl")
    assert (model.status.name, model.num_solutions, model.objective_value) == ("LOADED", 0, None)
    assert {variable.x for variable in model.vars} | {row.slack for row in model.constrs} == {None}
    assert (model.optimize().name, model.objective_value) == ("OPTIMAL", 30)
