"""OR-Tools brings its own CBC libraries. Both have to work in one process, in either order."""

import importlib.util
import subprocess
import sys

import pytest

OURS = """
import atsptw
from benchmarks.generated import windowed
result = atsptw.solve(windowed(30, 10), method="branch-and-cut", node_limit=3)
assert sum(result.stats.cuts.values()) > 0
"""
THEIRS = """
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model
solver = pywraplp.Solver.CreateSolver("CBC")
x = solver.IntVar(0, 5, "x")
solver.Add(2 * x <= 7)
solver.Maximize(x)
assert solver.Solve() == solver.OPTIMAL and x.solution_value() == 3
"""


@pytest.mark.skipif(not importlib.util.find_spec("ortools"), reason="needs the extra dev")
@pytest.mark.parametrize(
    "program", [OURS + THEIRS + OURS, THEIRS + OURS + THEIRS], ids=["we", "they"]
)
def test_whoever_comes_first(program, examples):
    done = subprocess.run([sys.executable, "-c", program], cwd=examples.parent, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
