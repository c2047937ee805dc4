"""What an Instance accepts, and what its numbers mean."""

import sys
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import atsptw
from atsptw import Instance, Job
from atsptw._model.decimals import split, to_millionths


def test_ids_default_to_the_index_and_integers_become_text():
    instance = Instance(jobs=[Job(), Job(id=7)], setup=[[0, 1], [1, 0]], start=7)
    assert [job.id for job in instance.jobs] == ["0", "7"]
    assert instance.start == "7"


@pytest.mark.parametrize("dtype", [*np.typecodes["AllInteger"], *np.typecodes["Float"], object])
def test_numpy_input_equals_lists(dtype):
    jobs = [Job(release=np.array([3], dtype=dtype)[0]), Job()]
    given = Instance(jobs=jobs, setup=np.array([[0, 4], [5, 0]], dtype=dtype))
    assert given == Instance(jobs=[Job(release=3), Job()], setup=[[0, 4], [5, 0]])


def test_narrow_floats_mean_the_decimals_that_they_print_as():
    instance = Instance(jobs=[{}, {}], setup=np.array([[0, 123.4], [0.1, 0]], dtype=np.float32))
    assert instance.setup == [[0, 123.4], [0.1, 0]]
    assert Job(release=np.float32(123.4), deadline=Decimal("200.1")) == Job(
        release=123.4, deadline=200.1
    )


@pytest.mark.parametrize("huge", [10**15, sys.maxsize, 10**400, float("inf"), None])
def test_huge_values_mean_no_arc_and_no_deadline(huge):
    instance = Instance(jobs=[Job(deadline=huge, due=huge), Job()], setup=[[0, huge], [9, 0]])
    assert instance.jobs[0] == Job(id="0")
    assert atsptw.solve(instance).sequence == ["1", "0"]


@pytest.mark.parametrize("anything", [-1, float("nan"), None, 99])
def test_the_diagonal_is_ignored(anything):
    instance = Instance(jobs=[{}, {}], setup=[[anything, 2], [3, anything]], start=0, end=0)
    assert atsptw.solve(instance).objective == 5


def test_the_callers_lists_are_not_shared():
    setup = [[0, 1], [1, 0]]
    instance = Instance(jobs=[{}, {}], setup=setup)
    setup[0][1] = -5
    assert instance.setup[0][1] == 1


@settings(derandomize=True, max_examples=500)
@given(
    st.one_of(
        st.floats(-1e14, 1e14),
        st.decimals(-(10**5), 10**5, places=7).map(float),
        st.decimals(0, 10**13, places=2).map(float),
    )
)
def test_the_engines_and_the_checker_round_alike(value):
    units, millionths, _ = split(np.array([[value]]))
    assert int(units[0, 0]) * 10**6 + int(millionths[0, 0]) == to_millionths(value)
