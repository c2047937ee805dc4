"""Closed tours on uniform random matrices."""

import numpy as np

import atsptw
from benchmarks.outcome import print_table

SEEDS = 5


def solve(jobs: int, largest: int, seed: int) -> atsptw.Result:
    setup = np.random.default_rng(seed).integers(1, largest + 1, (jobs, jobs))
    return atsptw.solve(atsptw.Instance(jobs=[{}] * jobs, setup=setup, start=0, end=0), threads=2)


def main() -> None:
    rows = []
    for largest in (1000, 1_000_000):
        results = [solve(1000, largest, seed) for seed in range(SEEDS)]
        proved = sum(result.status == "optimal" for result in results)
        slowest = max(result.stats.seconds for result in results)
        rows.append(("1,000", f"1 to {largest:,}", f"{proved} of {SEEDS}", f"{slowest:.1f} s"))
    print_table(("jobs", "costs", "proved", "slowest"), rows)


if __name__ == "__main__":
    main()
