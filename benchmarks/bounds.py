"""The gap that each relaxation leaves to the best known value, in per cent, and its time."""

import argparse
import json
import subprocess
import sys

from benchmarks.collection import Entry, entries
from benchmarks.outcome import print_table


def measure(entry: Entry, relaxation: str, limit: float) -> str:
    """In a process of its own, since an LP cannot be interrupted."""
    command = [sys.executable, "-m", "atsptw", "bound", entry.path, "--relaxation", relaxation]
    command += ["--objective", entry.objective]
    try:
        found = json.loads(subprocess.check_output(command, timeout=limit))
    except subprocess.TimeoutExpired:
        return f"over {limit:g} s"
    gap = max(100 * (1 - found["bound"] / entry.best_known), 0)
    return f"{gap:.2f}" + f" ({found['seconds']:.0f} s)" * (found["seconds"] >= 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="'atsp/ftv3*', ...")
    parser.add_argument("--relaxations", required=True, help="with commas")
    parser.add_argument("--objective", default="cost")
    parser.add_argument("--time-limit", type=float, default=900)
    options = parser.parse_args()
    files = entries(options.sets, options.objective)
    rows = (
        (f"`{name}`", *(measure(entry, name, options.time_limit) for entry in files))
        for name in options.relaxations.split(",")
    )
    print_table(("relaxation", *(entry.path.stem for entry in files)), rows)


if __name__ == "__main__":
    main()
