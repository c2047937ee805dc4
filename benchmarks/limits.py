"""How late an answer comes after the time limit or a signal, and what many solves leave behind."""

import itertools
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import get_args

import atsptw
from atsptw._model.options import Method
from benchmarks.generated import windowed
from benchmarks.outcome import peak_megabytes, print_table

LIMITS = (0, 0.3, 1.5)


def many_solves() -> None:
    instances, peaks = [windowed(10, 5, seed) for seed in range(20)], []
    for count in (500, 10_000):
        for step in range(count):
            method = "auto" if step % 3 else "branch-and-cut"
            atsptw.solve(instances[step % 20], method=method)
        peaks.append(peak_megabytes())
    print(f"10,000 solves raise the peak memory by {peaks[1] - peaks[0]:.1f} MB.")


def overruns() -> None:
    rows = []
    for jobs, width in ((300, 40), (2000, 8), (2000, 2000), (5000, 100)):
        instance, late = windowed(jobs, width), []
        for method, limit in itertools.product(get_args(Method), LIMITS):
            began = time.perf_counter()
            atsptw.solve(instance, method=method, time_limit=limit)
            late.append(time.perf_counter() - began - limit)
            for thread in set(threading.enumerate()) - {threading.current_thread()}:
                thread.join()
        rows.append((str(jobs), str(width), f"{max(late):.2f} s"))
    print_table(("jobs", "width", "most past the limit"), rows)


def signals() -> None:
    delays = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "large.json")
        file.write_text(atsptw.convert(windowed(2000, 100)))
        for wait, number in zip((2, 3, 4, 6), [signal.SIGINT, signal.SIGTERM] * 2, strict=True):
            command = [sys.executable, "-m", "atsptw", "solve", file]
            process = subprocess.Popen(command, stdout=subprocess.PIPE)
            time.sleep(wait)
            process.send_signal(number)
            began = time.perf_counter()
            atsptw.Result.model_validate_json(process.communicate()[0])
            delays.append(time.perf_counter() - began)
    print(f"On 2,000 jobs, the process ends with a result within {max(delays):.2f} s of a signal.")


def main() -> None:
    for method in get_args(Method):
        atsptw.solve(windowed(80, 25), method=method, time_limit=2)  # Loads the kernels.
    for measure in (many_solves, overruns, signals):
        measure()


if __name__ == "__main__":
    main()
