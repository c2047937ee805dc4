"""The separators in someone else's python-mip model."""

from itertools import pairwise, permutations

import mip
import pytest

import atsptw
from atsptw import separation
from atsptw._engines.cuts.rows import NO_ROWS
from atsptw.separation import CutGenerator
from tests.awkward import awkward
from tests.enumeration import feasible_sequences


def arc_model(instance):
    ids = [job.id for job in instance.jobs]
    closed = instance.start is not None and instance.start == instance.end
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    arcs = {arc: model.add_var(f"x{arc}", var_type=mip.BINARY) for arc in permutations(ids, 2)}
    for job in ids:
        model += mip.xsum(x for (tail, _), x in arcs.items() if tail == job) <= 1
        model += mip.xsum(x for (_, head), x in arcs.items() if head == job) <= 1
    model += mip.xsum(arcs.values()) == len(ids) - 1 + closed
    return model, arcs


@pytest.mark.parametrize("rows_fit", [True, False])
def test_the_safe_loop_finds_the_optimum_under_a_side_constraint(seeds, rows_fit, monkeypatch):
    if not rows_fit:
        monkeypatch.setattr(separation, "separate", lambda *_: NO_ROWS)
    rounds = 0
    for seed in seeds(80):
        instance = awkward(seed, sizes=(3, 5 + rows_fit))
        model, arcs = arc_model(instance)
        weight = {arc: (7 * index + seed) % 11 for index, arc in enumerate(arcs)}
        model.objective = mip.xsum(weight[arc] * x for arc, x in arcs.items())
        model += mip.xsum(x for (tail, head), x in arcs.items() if tail > head) <= 2
        generator = CutGenerator(instance, arcs, cuts="all")
        while model.optimize() == mip.OptimizationStatus.OPTIMAL and generator.violated(model):
            generator.generate_constrs(model)
            rounds += 1
        values = [
            sum(weight[arc] for arc in pairwise(sequence))
            for sequence in feasible_sequences(instance)
            if sum(tail > head for tail, head in pairwise(sequence)) <= 2
        ]
        if values:
            assert model.objective_value == pytest.approx(min(values))
        else:
            assert "INFEASIBLE" in model.status.name
    assert rounds > 40


def test_an_unknown_job_and_an_unsolved_model_are_refused():
    instance = awkward(1, sizes=(4, 4))
    model, arcs = arc_model(instance)
    with pytest.raises(atsptw.InputError, match="unknown job 'k1'"):
        CutGenerator(instance, {("j0", "k1"): arcs["j0", "j1"]})
    with pytest.raises(atsptw.InputError, match="no solution"):
        CutGenerator(instance, arcs).violated(model)
