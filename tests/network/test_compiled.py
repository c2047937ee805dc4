"""The kernel cache, tried on a copy of its module with two tiny kernels of our own."""

import os
import shutil
import subprocess
import sys

import pytest

from atsptw._network import compiled

CALLER = """
from atsptw._network.compiled import kernel
from atsptw.callee import value

@kernel
def answer():
    return value()
"""
CALLEE = """
from atsptw._network.compiled import inlined

@inlined
def value():
    return {}
"""
PROGRAM = """
import logging, time
from atsptw._network.compiled import work_clock
from atsptw.caller import answer
logging.getLogger("atsptw").addHandler(logging.StreamHandler())
logging.getLogger("atsptw").setLevel(logging.INFO)
behind = time.perf_counter() - work_clock()
print(answer(), time.perf_counter() - work_clock() - behind > 1e-3)
"""


@pytest.fixture
def run(tmp_path):
    package = tmp_path / "atsptw"
    (package / "_network").mkdir(parents=True)
    shutil.copy(compiled.__file__, package / "_network")
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(CALLER)

    def run(value, **variables):
        (package / "callee.py").write_text(CALLEE.format(value))
        command = [sys.executable, "-B", "-c", PROGRAM]
        environment = {**os.environ, **variables}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        )
        return done.stdout.strip(), "Compiling" in done.stderr

    return run


def test_with_no_writable_folder_each_process_compiles_for_itself(run, tmp_path):
    blocked = tmp_path / "atsptw" / "__pycache__"
    blocked.touch()  # A file in a folder's place stops even the superuser.
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    assert run(1, **homes) == run(1, **homes) == ("1 True", True)


def test_compiling_is_announced_not_charged_and_redone_when_a_callee_changes(run):
    assert run(1) == ("1 True", True)
    assert run(1) == ("1 True", False)
    assert run(2) == ("2 True", True)
