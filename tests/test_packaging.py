"""What starting costs, and what a missing extra says."""

import importlib.metadata
import subprocess
import sys

import pytest

from tests.cli.test_app import run

HEAVY = {"numba", "llvmlite", "mip", "networkx", "matplotlib", "openpyxl", "distributed"}
WITHOUT = (
    "import sys; sys.modules[sys.argv.pop(1)] = None; from atsptw._cli.app import main; main()"
)


@pytest.mark.parametrize("program", [["-c", "import atsptw"], ["-m", "atsptw", "--help"]])
def test_starting_loads_neither_the_compiler_nor_the_lp_solver(program):
    command = [sys.executable, "-X", "importtime", *program]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {row.rpartition("|")[2].strip() for row in listing.splitlines()}
    assert loaded & {*HEAVY, "pydantic"} == {"pydantic"}


def test_the_version_is_that_of_the_package():
    assert run("--version").stdout == f"atsptw {importlib.metadata.version('atsptw')}\n"


@pytest.mark.parametrize(
    ("module", "arguments", "extra"),
    [
        ("matplotlib", ["solve", "tour.json", "--plot", "x.svg"], "plot"),
        ("openpyxl", ["solve", "-", "--crane", "crane.json"], "excel"),
        ("distributed", ["batch", "tour.json", "--scheduler", "127.0.0.1:1"], "cluster"),
    ],
)
def test_a_missing_extra_says_how_to_install_it(examples, module, arguments, extra):
    command = [sys.executable, "-c", WITHOUT, module, *arguments]
    done = subprocess.run(command, cwd=examples, input=b"PK\x03\x04", capture_output=True)
    assert (done.returncode, done.stdout) == (2, b"")
    assert f'pip install ".[{extra}]"' in done.stderr.decode()
