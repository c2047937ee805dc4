"""`solve_many` on threads, on processes, and on a real Dask cluster."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import atsptw
from benchmarks.generated import windowed
from tests.dask_cluster import kill_a_busy_worker

SPAWN = multiprocessing.get_context("spawn")


@pytest.fixture
def problems(examples):
    files = ["tour.json", "crane-10.json", "crane-infeasible.json", "courier.tw", "tour.json"]
    return [atsptw.read(examples / file) for file in files]


def assert_same_as_alone(problems, results, **options):
    alone = [atsptw.solve(problem, threads=1, **options) for problem in problems]
    assert [result.model_dump(exclude={"stats"}) for result in results] == [
        result.model_dump(exclude={"stats"}) for result in alone
    ]


def test_the_results_keep_the_order_and_the_options(problems):
    results = atsptw.solve_many(iter(problems), objective="latency")
    assert_same_as_alone(problems, results, objective="latency")
    assert atsptw.solve_many([]) == []


def test_processes_give_the_same_results_and_stay_open(problems):
    with ProcessPoolExecutor(1, SPAWN) as executor:
        assert_same_as_alone(problems, atsptw.solve_many(problems, executor=executor))
        assert executor.submit(abs, -1).result() == 1


def test_an_instance_that_is_refused_fails_alone(problems):
    latency = problems[0].model_copy(update={"objective": "latency"})
    results = atsptw.solve_many([latency, "a.json", problems[0]], method="assignment")
    assert [result.status for result in results] == ["error", "error", "optimal"]
    assert "takes no latency" in results[0].error


def test_a_broken_or_closed_executor_gives_failures(problems):
    with ProcessPoolExecutor(1, SPAWN) as executor:
        executor.submit(os._exit, 1)
        results = atsptw.solve_many(problems, executor=executor)
    assert all("BrokenProcessPool" in result.error for result in results)
    assert atsptw.solve_many(problems, executor=executor)[0].status == "error"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gap": -1}, "gap: should be greater"),
        ({"timelimit": 1}, "did you mean 'time_limit'"),
        ({"objective": "speed"}, "unknown objective"),
        ({"cuts": iter(["subtur"])}, "did you mean 'subtour'"),
    ],
)
def test_a_bad_option_is_refused_before_anything_is_solved(problems, options, message):
    with pytest.raises(atsptw.InputError, match=message):
        atsptw.solve_many(problems, **options)


def test_an_interruption_ends_the_searches():
    def interrupted():
        yield from [windowed(300, 300)] * 5
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        atsptw.solve_many(interrupted(), time_limit=None)


def test_dask_loses_nothing_with_a_worker(dask_client):
    instances = [windowed(25, 6, seed) for seed in range(40)]
    with ThreadPoolExecutor(1) as side:
        killed = side.submit(kill_a_busy_worker, dask_client)
        results = atsptw.solve_many(instances, executor=dask_client.get_executor())
    assert killed.result() not in dask_client.nthreads()
    assert_same_as_alone(instances, results)
