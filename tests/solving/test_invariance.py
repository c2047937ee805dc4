"""What may not change an answer. The instances are too large for enumeration."""

import random
from decimal import Decimal

import numpy as np
import pytest

import atsptw
from atsptw import Instance
from tests.awkward import awkward
from tests.enumeration import exact

TIMES = ("release", "deadline", "due")


def answer(fields, scale=1):
    """All that is the same for every best sequence."""
    result = atsptw.solve(Instance(**fields))
    assert result.status in ("optimal", "infeasible")
    if result.status == "optimal":
        return 0, exact(result.objective) * scale
    repair = result.conflict.repair
    return repair and (exact(repair.lateness) * scale, exact(repair.objective) * scale)


def changed(fields, names, change):
    def new(name, value):
        return value if name not in names or value is None else float(change(exact(value)))

    jobs = [{name: new(name, value) for name, value in job.items()} for job in fields["jobs"]]
    matrices = {
        name: [[new(name, value) for value in row] for row in fields[name]]
        for name in ("setup", "cost")
        if fields[name]
    }
    return {**fields, "jobs": jobs, **matrices}


@pytest.fixture
def cases(seeds):
    return [(awkward(seed, sizes=(4, 13)).model_dump(), random.Random(seed)) for seed in seeds(60)]


def test_renaming_and_reordering_jobs_changes_nothing(cases):
    for fields, rng in cases:
        order = rng.sample(range(len(fields["jobs"])), len(fields["jobs"]))
        names = {job["id"]: f"{rng.random()} é" for job in fields["jobs"]}
        other = {
            "jobs": [{**fields["jobs"][i], "id": names[fields["jobs"][i]["id"]]} for i in order],
            "precedences": [(names[a], names[b]) for a, b in fields["precedences"]],
            **{end: names.get(fields[end]) for end in ("start", "end")},
            **{
                name: fields[name] and [[fields[name][i][j] for j in order] for i in order]
                for name in ("setup", "cost")
            },
        }
        assert answer(other) == answer(fields)


def test_shifting_all_times_changes_nothing(cases):
    for fields, rng in cases:
        shift = Decimal(rng.choice(["-1700000000", "-0.5", "0.000001", "86400"]))
        assert answer(changed(fields, TIMES, shift.__add__)) == answer(fields)


def test_scaling_all_numbers_scales_the_answer(cases):
    for fields, rng in cases:
        if fields["jobs"][0]["release"] < 1e9:  # More digits than that would not fit a double.
            scale = rng.choice([3, 60, 1000])
            scaled = changed(
                fields, (*TIMES, "processing", "setup", "cost"), Decimal(scale).__mul__
            )
            assert answer(scaled) == answer(fields, scale)


def test_widening_a_window_never_makes_it_worse(cases):
    for fields, rng in cases:
        before, job = answer(fields), rng.choice(fields["jobs"])
        name = rng.choice(TIMES)
        if before is not None and job[name] is not None:
            job[name] = float(
                exact(job[name]) + rng.choice([1, 30]) * (1 - 2 * (name == "release"))
            )
            assert answer(fields) <= before


@pytest.mark.parametrize("method", ["auto", "branch-and-cut", "labelling"])
def test_costs_from_a_millionth_to_a_billion_in_one_matrix(method):
    """A billion on each arc out of one job, and on each into another, only shifts the optimum."""
    for seed in range(5):
        rng = np.random.default_rng(seed)
        small = (10 ** rng.uniform(-6, 3, (25, 25))).round(6)
        small[3, 7] = 1e8
        large = small.copy()
        large[3] += 8e8
        large[:, 7] += 1e8
        first, second = (
            atsptw.solve(
                Instance(jobs=[{}] * 25, setup=matrix, start=0, end=0), method=method, time_limit=20
            )
            for matrix in (small, large.round(6))
        )
        assert first.status == second.status == "optimal"
        assert exact(second.objective) == exact(first.objective) + 9 * 10**8


@pytest.mark.parametrize("method", ["auto", "branch-and-cut", "labelling"])
@pytest.mark.parametrize("setup", [0, 7])
def test_dozens_of_identical_jobs(method, setup):
    def solve(deadline):
        jobs = [{"deadline": deadline}] * 24
        return atsptw.solve(Instance(jobs=jobs, setup=np.full((24, 24), setup)), method=method)

    assert (solve(23 * setup).status, solve(None).objective) == ("optimal", 23 * setup)
    conflict = solve(23 * setup - 1).conflict
    assert (len(conflict.deadlines), conflict.minimal) == (24 if setup else 1, True)
    assert (conflict.repair.lateness, conflict.repair.proved) == (1, True)


def test_a_billion_for_no_arc_and_no_deadline_gives_the_same_sequence(cases):
    compared = 0
    for fields, _ in cases:
        if (truth := answer(fields)) and truth[0] == 0 and fields["jobs"][0]["release"] < 1e8:
            fields["cost"] = fields["cost"] or fields["setup"]
            fields["jobs"] = [
                {**job, "deadline": 1e9 if job["deadline"] is None else job["deadline"]}
                for job in fields["jobs"]
            ]
            fields["setup"] = [[1e9 if v is None else v for v in row] for row in fields["setup"]]
            compared += 1
            assert answer(fields) == truth
    assert compared > 10


def test_an_open_route_does_not_have_to_get_home():
    fields = {"jobs": [{"deadline": 5}, {}], "setup": [[0, 4], [100, 0]], "start": 0}
    assert atsptw.solve(Instance(**fields)).objective == 4
    assert atsptw.solve(Instance(**fields, end=0)).conflict.repair.lateness == 99
