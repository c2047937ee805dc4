"""The front door: edge cases, numbers, limits and progress."""

import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import atsptw
from atsptw import Instance, Job
from benchmarks.generated import windowed
from tests.awkward import awkward
from tests.enumeration import assert_agrees, assert_sound


def test_no_jobs_is_optimal_at_zero():
    result = atsptw.solve(Instance(jobs=[], setup=[]))
    assert (result.status, result.objective, result.gap, result.sequence) == ("optimal", 0, 0, [])


def test_the_home_of_a_closed_tour_is_processed_once():
    result = atsptw.solve(Instance(jobs=[Job(processing=4, due=4)], setup=[[9]], start=0, end=0))
    assert [(visit.start, visit.finish) for visit in result.schedule] == [(0, 4), (4, 4)]


@pytest.mark.parametrize(
    "fields",
    [
        {"jobs": [{"release": 5, "deadline": 4}, {}]},
        {"precedences": [[0, 1], [1, 0]]},
        {"precedences": [[0, 0]]},
        {"jobs": [{"deadline": -1}, {}], "start": 0, "end": 1},
        {"precedences": [[1, 1]], "start": 0, "end": 1},
        {"precedences": [[1, 0]], "start": 0, "end": 0},
        {"cost": [[0, None], [None, 0]]},
    ],
)
def test_contradictions_are_infeasible_and_not_bad_input(fields):
    result = atsptw.solve(Instance(**{"jobs": [{}, {}], "setup": [[0, 1], [1, 0]], **fields}))
    assert (result.status, result.objective, result.bound) == ("infeasible", None, None)
    assert result.sequence == result.schedule == []
    assert result.conflict.message


@pytest.mark.parametrize(("deadline", "status"), [(0.3, "optimal"), (0.299999, "infeasible")])
def test_decimals_are_exact(deadline, status):
    jobs = [Job(processing=0.1), Job(deadline=deadline)]
    result = atsptw.solve(Instance(jobs=jobs, setup=[[0, 0.2], [0.2, 0]], start=0))
    assert (result.status, result.warnings) == (status, [])


def test_longer_decimals_are_rounded_with_a_warning():
    result = atsptw.solve(Instance(jobs=[{}, {}], setup=[[0, 1 / 3], [2 / 3, 0]]))
    assert result.objective == 0.333333
    assert result.warnings == ["setup: numbers were rounded to 6 decimal places"]


def test_whole_input_gives_whole_output():
    result = atsptw.solve(Instance(jobs=[{"release": 2.0}, {}], setup=[[0, 4.0], [6.0, 0]]))
    assert '"objective":4,"bound":4,' in result.model_dump_json()
    assert '"start":6,' in result.model_dump_json()


def test_numbers_that_could_overflow_are_refused():
    instance = Instance(jobs=[{}, {}], setup=[[0, 1e14], [0.000001, 0]])
    with pytest.raises(atsptw.InputError, match="use fewer decimals"):
        atsptw.solve(instance)


@pytest.mark.parametrize(
    "option",
    [
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"gap": -1},
        {"method": "x"},
        {"threads": 0},
        {"memory_limit": 1e300},
    ],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(atsptw.InputError, match=f"^{next(iter(option))}: "):
        atsptw.solve(Instance(jobs=[], setup=[]), **option)


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"gap": 0.5}])
def test_a_search_cut_short_claims_only_what_holds(limit):
    for seed in range(60):
        instance = awkward(seed, sizes=(6, 7))
        assert_sound(instance, atsptw.solve(instance, **limit))


def test_a_gap_ends_the_search_without_a_proof():
    result = atsptw.solve(windowed(60, 20), gap=1, threads=1)
    assert result.status == "feasible"
    assert 0 < result.gap <= 1


def test_progress_only_improves_and_ends_at_the_result():
    seen = []
    instance = windowed(25, 8)
    result = atsptw.solve(instance, on_progress=seen.append)
    found = [state for state in seen if state.sequence]
    assert [state.bound for state in seen] == sorted(state.bound for state in seen)
    assert [-state.objective for state in found] == sorted(-state.objective for state in found)
    assert all(atsptw.check(instance, s.sequence).objective == s.objective for s in found)
    assert (seen[-1].sequence, seen[-1].bound) == (result.sequence, result.bound)


def test_the_stop_event_ends_the_search():
    stop = threading.Event()
    result = atsptw.solve(
        windowed(300, 40),
        time_limit=None,
        stop=stop,
        on_progress=lambda state: state.sequence and stop.set(),
    )
    assert result.status == "feasible"


def test_an_error_in_on_progress_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        atsptw.solve(windowed(300, 40), time_limit=None, on_progress=lambda _: 1 / 0)


def test_one_thread_and_one_seed_give_one_sequence():
    for seed in range(10):
        instance = awkward(seed, sizes=(16, 16))
        assert len({tuple(atsptw.solve(instance, threads=1).sequence) for _ in range(3)}) == 1


def test_several_threads_may_solve_at_once():
    instances = [awkward(seed, sizes=(5, 7)) for seed in range(60)]
    with ThreadPoolExecutor(4) as executor:
        for instance, result in zip(instances, executor.map(atsptw.solve, instances), strict=True):
            assert_agrees(instance, result)
            assert result == atsptw.Result.model_validate_json(result.model_dump_json())


def test_importing_loads_neither_numba_nor_the_lp_solver():
    code = "import sys, atsptw._cli.app; print({'numba', 'mip'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_feasible_initial_sequence_is_the_first_one_reported():
    instance = windowed(40, 15)
    first = atsptw.solve(instance, method="heuristic", gap=1)
    result = atsptw.solve(instance, initial=first, time_limit=0)
    assert (result.objective <= first.objective, result.warnings) == (True, [])
    seen = []
    atsptw.solve(instance, initial=first.sequence, gap=1, on_progress=seen.append)
    assert seen[0].sequence == first.sequence


def test_any_initial_sequence_leads_to_the_optimum():
    for seed in range(60):
        instance = awkward(seed, sizes=(2, 6))
        ids = [job.id for job in instance.jobs]
        hint = random.Random(seed).choice([ids, ids[::-1], ids[1:], [*ids, "gone"], ids * 2])
        result = atsptw.solve(instance, initial=hint)
        assert_agrees(instance, result)
        hinted = any(warning.startswith("initial: ") for warning in result.warnings)
        assert hinted != atsptw.check(instance, hint).feasible
