"""Generated crane plans with 10-minute windows, by size and load."""

import argparse
import statistics
import time
from functools import partial

import atsptw
from benchmarks.outcome import print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moves", type=int, nargs="+", default=[30, 200])
    parser.add_argument("--loads", type=float, nargs="+", default=[0.5, 0.7, 0.9])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--objective", default="cost")
    options = parser.parse_args()
    solve = partial(atsptw.solve, objective=options.objective, threads=2)
    solve(atsptw.generate_crane(120, load=0.9), time_limit=10)  # Loads the kernels.
    rows = []
    for moves in options.moves:
        for load in options.loads:
            seconds, proved = [], 0
            for seed in range(options.seeds):
                plan = atsptw.generate_crane(moves, seed, window=600, load=load)
                began = time.perf_counter()
                proved += solve(plan).status == "optimal"
                seconds.append(time.perf_counter() - began)
            times = (f"{figure(seconds):.2f} s" for figure in (statistics.median, max))
            rows.append((str(moves), f"{load:.0%}", f"{proved} of {options.seeds}", *times))
    print_table(("moves", "load", "proved", "median time", "slowest"), rows)


if __name__ == "__main__":
    main()
