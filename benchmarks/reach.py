"""How long the local search alone takes to reach each best known value, on one thread."""

import argparse
import threading

import atsptw
from benchmarks.collection import Entry, entries


def seconds_to_reach(entry: Entry, limit: float) -> float | None:
    stop, goal = threading.Event(), entry.best_known + entry.tolerance
    result = atsptw.solve(
        atsptw.read(entry.path),
        method="heuristic",
        objective=entry.objective,
        time_limit=limit,
        stop=stop,
        on_progress=lambda state: state.sequence and state.objective <= goal and stop.set(),
    )
    print(f"{entry.path.name:18} {result.objective} in {result.stats.seconds:.2f} s", flush=True)
    return result.stats.seconds if stop.is_set() else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help="tsp, 'sop/ft*', ...")
    parser.add_argument("--objective", default="cost")
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    files = entries(options.sets, options.objective)
    times = [seconds_to_reach(entry, options.time_limit) for entry in files]
    reached = [seconds for seconds in times if seconds is not None]
    print(
        f"Reached {len(reached)} of {len(times)}, the slowest in {max(reached, default=0):.1f} s."
    )


if __name__ == "__main__":
    main()
