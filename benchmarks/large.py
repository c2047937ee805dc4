"""The sequence and the gap at 2,000 jobs, beside PyVRP's sequence."""

import math
import tempfile
from pathlib import Path

import atsptw
from benchmarks.collection import Entry
from benchmarks.generated import windowed
from benchmarks.outcome import peak_megabytes, print_table
from benchmarks.peers import measure_peer
from benchmarks.run import measure

JOBS, SECONDS = 2000, 10


def main() -> None:
    atsptw.solve(windowed(150, 60), time_limit=3)  # Loads the kernels.
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        entry = Entry(Path(folder, "large.json"), math.nan, "cost")
        for width in (8, 100, 2000):
            entry.path.write_text(atsptw.convert(windowed(JOBS, width)))
            ours, peer = (
                measure(entry, "auto", SECONDS, 2),
                measure_peer(entry, "pyvrp", SECONDS, 1),
            )
            cells = width, ours.objective, ours.bound, f"{ours.gap:.1%}", peer.objective
            rows.append([*map(str, cells)])
    print_table(("width", "atsptw", "its bound", "gap", "PyVRP"), rows)
    print(f"\nPeak memory, without PyVRP: {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
