"""Replay generated shifts under each policy, beside the best schedule in hindsight."""

import argparse
from collections.abc import Iterator

import atsptw
from benchmarks.outcome import print_table

LOADS = (0.6, 0.8, 0.95, 1.1)
HEADER = (
    "moves",
    "load",
    "empty travel of `fifo` / `nearest` / `optimal` (min)",
    "saved",
    "hindsight / its bound",
    "lateness of the three (min)",
    "median / slowest decision (ms)",
)


def rows(sizes: list[int], seed: int, hindsight: float) -> Iterator[tuple[str, ...]]:
    for moves in sizes:
        for load in LOADS:
            plan = atsptw.generate_crane(moves, seed, load=load, shift=True)
            simulation = atsptw.simulate(plan, policy="fifo,nearest,optimal", hindsight=hindsight)
            fifo, _, optimal = replays = simulation.policies.values()
            best = simulation.hindsight
            yield (
                str(moves),
                f"{load:.0%}",
                _minutes(*(replay.empty_travel for replay in replays)),
                f"{1 - optimal.empty_travel / fifo.empty_travel:.0%}",
                _minutes(best.empty_travel, best.bound or 0) if best else "",
                _minutes(*(replay.lateness for replay in replays)),
                f"{1000 * optimal.median_decision:.0f} / {1000 * optimal.slowest_decision:.0f}",
            )


def _minutes(*seconds: float) -> str:
    return " / ".join(f"{each / 60:.1f}" for each in seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[200, 1000])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--hindsight", type=float, default=3)
    options = parser.parse_args()
    print_table(HEADER, rows(options.sizes, options.seed, options.hindsight))


if __name__ == "__main__":
    main()
