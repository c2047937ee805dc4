"""What `analyze` says, against enumeration."""

import random
from itertools import pairwise, permutations

import networkx
import numpy as np
import pytest

import atsptw
from tests.awkward import awkward
from tests.enumeration import feasible_sequences


def one_window(seed):
    """An instance that meets the conditions of Theorem 3.6."""
    rng = random.Random(seed)
    places = [(rng.randint(0, 9), rng.randint(0, 9)) for _ in range(rng.randint(4, 6))]
    jobs = [{"processing": rng.randint(0, 3)} for _ in places]
    release = rng.choice([0, 0, 5])
    deadline = rng.choice([None, *range(release, 40)])
    rng.choice(jobs).update(release=release, deadline=deadline)
    setup = [[abs(x - u) + 2 * max(y - v, 0) for u, v in places] for x, y in places]
    return atsptw.Instance(jobs=jobs, setup=setup)


def test_the_dimension_is_the_affine_rank_of_the_feasible_paths(seeds):
    kinds = set()
    for seed in seeds(200):
        instance = one_window(seed)
        arcs = list(permutations([job.id for job in instance.jobs], 2))
        used = [set(pairwise(sequence)) for sequence in feasible_sequences(instance)]
        points = np.array([[arc in path for arc in arcs] for path in used], dtype=float)
        analysis = atsptw.analyze(instance)
        assert analysis.dimension.value == np.linalg.matrix_rank(points - points[0])
        for graph in analysis.feasibility_graphs:
            kinds.add((bool(graph.cannot_precede), len(graph.components) > 1, graph.can_be_last))
    assert len(kinds) >= 5


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"jobs": [{"deadline": 50}, {"release": 1}, {}, {}]}, "there are 2"),
        ({"start": 0}, "open paths"),
        ({"precedences": [[0, 1]]}, "no precedences"),
        ({"jobs": [{}], "setup": [[0]]}, "at least 4"),
        ({"cost": [[0, None, 1, 1], *[[1] * 4] * 3]}, "no forbidden arcs"),
        ({"setup": [[0, 3, 1, 1], *[[1] * 4] * 3]}, "triangle inequality"),
    ],
)
def test_it_says_why_the_theorem_does_not_apply(change, reason):
    instance = atsptw.Instance(**{"jobs": [{}] * 4, "setup": [[1] * 4] * 4, **change})
    dimension = atsptw.analyze(instance).dimension
    assert dimension.value is None
    assert reason in dimension.statement


def test_all_that_it_says_holds_for_every_feasible_sequence(seeds):
    paths = split_graphs = 0
    for seed in seeds(300):
        instance = awkward(seed, sizes=(0, 6)) if seed % 3 else one_window(seed)
        analysis, sequences = atsptw.analyze(instance), feasible_sequences(instance)
        assert not (analysis.proved_infeasible and sequences)
        assert len({arc for each in sequences for arc in pairwise(each)}) <= analysis.arcs_after
        for sequence in list(sequences)[:50]:
            assert_holds(instance, analysis, sequence)
        paths += len(analysis.infeasible_paths) * bool(sequences)
        split_graphs += sum(len(graph.components) > 1 for graph in analysis.feasibility_graphs)
    assert min(paths, split_graphs) > 10


def assert_holds(instance, analysis, sequence):
    starts = {visit.job: visit.start for visit in atsptw.check(instance, sequence).schedule[::-1]}
    assert len(analysis.windows) == len(instance.jobs)
    for window in analysis.windows:
        assert window.release <= starts[window.job]
        assert window.deadline is None or starts[window.job] <= window.deadline
    assert all(sequence.index(a) < sequence.index(b) for a, b in analysis.precedences)
    assert not {sequence[at : at + 3] for at in range(len(sequence))} & {*analysis.infeasible_paths}
    free = [job for job in sequence if job not in (instance.start, instance.end)]
    for graph in analysis.feasibility_graphs:
        earlier = set(free[: free.index(graph.job)])
        assert not earlier & set(graph.cannot_precede)
        assert graph.can_be_last is not False or free[-1] != graph.job
        for group in graph.components:
            entering = sum(head in group for head in free[1:])
            to_job = sum(tail in group and head == graph.job for tail, head in pairwise(free))
            assert entering + to_job == len(group)


def test_the_networkx_graphs_match_the_lists():
    for seed in range(60):
        analysis = atsptw.analyze(awkward(seed, sizes=(4, 9)))
        precedences = analysis.precedence_graph()
        assert set(networkx.transitive_reduction(precedences).edges) == set(analysis.precedences)
        for listed in analysis.feasibility_graphs:
            parts = networkx.connected_components(analysis.feasibility_graph(listed.job))
            expected = [*listed.components, *([job] for job in listed.cannot_precede)]
            assert sorted(map(sorted, parts)) == sorted(map(sorted, expected))


def test_the_equations_are_spelt_out():
    jobs = [{"id": "v", "deadline": 5}, {"id": "a"}, {"id": "b"}, {"id": "c", "processing": 2}]
    analysis = atsptw.analyze(atsptw.Instance(jobs=jobs, setup=[[4] * 4] * 4))
    assert analysis.feasibility_graphs[0].equations == [
        "(3.1) x(Q : v) = 0",
        "(3.2) x(v : free jobs) = 1",
        "(3.3) x(free jobs : S1) + x(S1 : v) = 1",
        "(3.3) x(free jobs : S2) + x(S2 : v) = 1",
        "(3.3) x(free jobs : j) = 1 for each j in Q",
    ]
    assert analysis.dimension.value == 12 - (1 + 3 + 1)
