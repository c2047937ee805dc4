"""Solve sets of public instances, compare with the best known values, and print the times."""

import argparse
import sys
import time
from collections import defaultdict

import atsptw
from atsptw._compiled import work_clock
from benchmarks.collection import Entry, entries
from benchmarks.outcome import SUMMARY_HEADER, Outcome, print_table, summary


def measure(entry: Entry, method: str, limit: float, threads: int) -> Outcome:
    """Wall-clock time, from the instance as read to the checked result."""
    instance = atsptw.read(entry.path)
    began, work_began = time.perf_counter(), work_clock()
    result = atsptw.solve(instance, method=method, time_limit=limit, threads=threads)
    seconds = time.perf_counter() - began
    if seconds > work_clock() - work_began + 0.001:  # It had to load or compile a kernel.
        return measure(entry, method, limit, threads)
    return Outcome(result.status, result.objective, result.bound, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="AFG, 'Dumas/n20*', '*', ...")
    parser.add_argument("--solvers", default="auto", help="methods, separated by commas")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()

    runs = defaultdict(list)
    wrong = False
    for entry in entries(options.sets):
        for solver in options.solvers.split(","):
            outcome = measure(entry, solver, options.time_limit, options.threads)
            runs[entry.family, solver].append((entry, outcome))
            wrong |= outcome.contradicts(entry)
            print(
                f"{entry.path.name:18} {solver:15} {outcome.status:9} {outcome.seconds:7.3f} s  "
                f"bound {outcome.bound}, objective {outcome.objective}, known {entry.best_known:g}"
                + "  WRONG"
                * outcome.contradicts(entry),
                flush=True,
            )
    print()
    print_table(
        ("set", "solver", *SUMMARY_HEADER),
        [(*key, *summary(group, options.time_limit)) for key, group in runs.items()],
    )
    sys.exit(wrong)


if __name__ == "__main__":
    main()
