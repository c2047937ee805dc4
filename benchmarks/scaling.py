"""Time and memory against the number of jobs, with windows of constant width."""

import argparse
import multiprocessing
import statistics
from concurrent.futures import ProcessPoolExecutor

import atsptw
from benchmarks.generated import windowed
from benchmarks.outcome import peak_megabytes, print_table

SEEDS = 3


def measure(jobs: int, width: float, seed: int) -> tuple[bool, float, float]:
    """Proved, seconds, and the megabytes that the instance and its solving add to the peak."""
    atsptw.solve(windowed(20, 10), threads=2)  # Loads the kernels.
    before = peak_megabytes()
    result = atsptw.solve(windowed(jobs, width, seed), threads=2, time_limit=120)
    return result.status == "optimal", result.stats.seconds, peak_megabytes() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--widths", type=float, nargs="+", default=[4, 8], help="in jobs' time")
    rows = []
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as process:
        for width in parser.parse_args().widths:
            for jobs in (200, 2000):
                runs = process.map(measure, [jobs] * SEEDS, [width] * SEEDS, range(SEEDS))
                proved, seconds, megabytes = zip(*runs, strict=True)
                rows.append(
                    (
                        f"{width:g}",
                        str(jobs),
                        f"{sum(proved)} of {SEEDS}",
                        f"{statistics.fmean(seconds):.3f} s",
                        f"{statistics.fmean(megabytes):.1f} MB",
                    )
                )
    print_table(("width", "jobs", "proved", "mean time", "mean memory"), rows)


if __name__ == "__main__":
    main()
