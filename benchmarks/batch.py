"""How soon `atsptw batch -` answers a line, and how many plans a batch solves in a second."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import atsptw
from benchmarks.cluster import local_cluster
from benchmarks.outcome import print_table

BATCH = [sys.executable, "-m", "atsptw", "batch", "--quiet"]
LINES, PLANS = 500, 1000


def plans(count: int, moves: int, **shape: float) -> list[str]:
    return [
        atsptw.generate_crane(moves, seed, **shape).model_dump_json() + "\n"
        for seed in range(count)
    ]


def round_trips(lines: list[str]) -> list[float]:
    """Milliseconds from writing each line to reading its answer."""
    times, pipe = [], subprocess.PIPE
    with subprocess.Popen([*BATCH, "-"], stdin=pipe, stdout=pipe, text=True, bufsize=1) as process:
        for line in lines:
            began = time.perf_counter()
            process.stdin.write(line)
            answer = process.stdout.readline()
            times.append(1000 * (time.perf_counter() - began))
            assert json.loads(answer)["status"] == "optimal"
    return times


def latencies() -> Iterator[tuple[str, ...]]:
    for window in (300, 600, 3600):
        first, *rest = round_trips(plans(LINES + 1, 20, window=window))
        times = (statistics.median(rest), statistics.quantiles(rest, n=100)[-1], max(rest), first)
        quick = f"{sum(time < 50 for time in rest)} of {LINES}"
        yield f"{window // 60} min", quick, *(f"{time:,.0f} ms" for time in times)


def plans_per_second(file: Path, *where: str) -> str:
    """Of the whole command, with its start-up."""
    began = time.perf_counter()
    answers = subprocess.check_output([*BATCH, file, *where], text=True)
    assert answers.count('"status": "optimal"') == PLANS
    return f"{PLANS / (time.perf_counter() - began):.0f}"


def throughputs(file: Path) -> Iterator[tuple[str, ...]]:
    for workers in (1, 2):
        here = plans_per_second(file, "--workers", str(workers))
        with local_cluster(workers) as cluster:
            on_dask = plans_per_second(file, "--scheduler", cluster.scheduler_address)
        yield str(workers), here, on_dask


def main() -> None:
    header = ("window", "under 50 ms", "median", "99th percentile", "slowest", "first line")
    print_table(header, latencies())
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "plans.jsonl")
        file.write_text("".join(plans(PLANS, 30)))
        print_table(("workers", "plans a second", "on Dask"), throughputs(file))


if __name__ == "__main__":
    main()
