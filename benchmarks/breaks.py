"""Put three breaks into each instance's best schedule, move its windows to match, and solve it."""

import argparse

import atsptw
from benchmarks.collection import entries
from benchmarks.outcome import SUMMARY_HEADER, Outcome, print_table, summary

SHARE = 0.03
"""Of the schedule's length, for each break."""


def with_breaks(instance: atsptw.Instance, best: atsptw.Result) -> atsptw.Instance:
    """Each break begins where a job of the best schedule did, a quarter of the jobs apart."""
    starts = [visit.start for visit in best.schedule]
    moments = [starts[len(starts) * quarter // 4] for quarter in (1, 2, 3)]
    length = max(round(SHARE * starts[-1]), 1)

    def moved(time: float) -> float:
        return time + length * sum(moment < time for moment in moments)

    jobs = [
        job.model_copy(update={"release": moved(job.release), "deadline": moved(job.deadline)})
        for job in instance.jobs
    ]
    breaks = [(moved(moment), moved(moment) + length) for moment in moments]
    return instance.model_copy(update={"jobs": jobs, "breaks": breaks})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--time-limit", type=float, default=10)
    options = parser.parse_args()
    runs = []
    for entry in entries(options.sets):
        instance = atsptw.read(entry.path)
        paused = with_breaks(instance, atsptw.solve(instance))
        result = atsptw.solve(paused, time_limit=options.time_limit, threads=2)
        outcome = Outcome(result.status, result.objective, result.bound, result.stats.seconds)
        runs.append((entry, outcome))
    print_table(SUMMARY_HEADER, [summary(runs, options.time_limit)])


if __name__ == "__main__":
    main()
