"""The gap that each relaxation leaves to the best known value, in per cent, and its time."""

import argparse
import json
import statistics
import subprocess
import sys
from typing import NamedTuple

from benchmarks.collection import Entry, entries
from benchmarks.outcome import print_table

SUMMARY_HEADER = ("solved", "no gap", "mean gap", "largest gap", "total time")


class Gap(NamedTuple):
    per_cent: float
    seconds: float

    def __str__(self) -> str:
        return f"{self.per_cent:.2f}" + f" ({self.seconds:.0f} s)" * (self.seconds >= 2)


def measure(entry: Entry, relaxation: str, limit: float) -> Gap | None:
    """In a process of its own, since an LP cannot be interrupted."""
    command = [sys.executable, "-m", "atsptw", "bound", entry.path, "--relaxation", relaxation]
    command += ["--objective", entry.objective]
    try:
        found = json.loads(subprocess.check_output(command, timeout=limit))
    except subprocess.TimeoutExpired:
        return None
    return Gap(max(100 * (1 - found["bound"] / entry.best_known), 0), found["seconds"])


def summary(gaps: list[Gap | None]) -> tuple[str, ...]:
    if not any(gaps):
        return f"0 of {len(gaps)}", "", "", "", ""
    per_cents, times = zip(*filter(None, gaps), strict=True)
    return (
        f"{len(times)} of {len(gaps)}",
        str(sum(gap < 1e-4 for gap in per_cents)),
        f"{statistics.fmean(per_cents):.2f}",
        f"{max(per_cents):.2f}",
        f"{sum(times):.0f} s",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="'atsp/ftv3*', ...")
    parser.add_argument("--relaxations", required=True, help="with commas")
    parser.add_argument("--objective", default="cost")
    parser.add_argument("--time-limit", type=float, default=900)
    parser.add_argument("--summary", action="store_true", help="instead of a column for each file")
    options = parser.parse_args()
    files, late = entries(options.sets, options.objective), f"over {options.time_limit:g} s"

    def row(name: str) -> tuple[str, ...]:
        gaps = [measure(entry, name, options.time_limit) for entry in files]
        return f"`{name}`", *(summary(gaps) if options.summary else (str(g or late) for g in gaps))

    header = SUMMARY_HEADER if options.summary else [entry.path.stem for entry in files]
    print_table(("relaxation", *header), map(row, options.relaxations.split(",")))


if __name__ == "__main__":
    main()
