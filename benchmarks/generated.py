"""Random instances of any size."""

import itertools

import numpy as np

from atsptw import Instance, Job, check, solve


def windowed(count: int, width: float, seed: int = 0) -> Instance:
    """A crane's closed tour. Each window is `width` jobs' time wide and holds a hidden schedule."""
    rng = np.random.default_rng(seed)
    pick, drop = rng.integers(0, [60, 25], size=(2, count, 2))
    setup = np.abs(drop[:, None] - pick[None]).max(axis=2)
    processing = 10 + np.abs(pick - drop).max(axis=1)
    hidden = np.concatenate([[0], 1 + rng.permutation(count - 1)])
    steps = processing[hidden[:-1]] + setup[hidden[:-1], hidden[1:]]
    start = np.zeros(count, dtype=int)
    start[hidden[1:]] = np.cumsum(steps)
    span = round(width * steps.mean())
    release = start - rng.integers(0, span + 1, count)
    jobs = [
        Job(processing=length, release=max(opens, 0), deadline=opens + span)
        for length, opens in zip(processing[1:], release[1:], strict=True)
    ]
    return Instance(jobs=[Job(processing=processing[0]), *jobs], setup=setup, start=0, end=0)


def tightened(instance: Instance, seed: int = 0) -> Instance:
    """Halve the windows of a few neighbours in time, one by one, until there is no schedule.

    No window becomes empty, so the conflict has to be searched for. Where the jobs lie too far
    apart for that to fail, the closed tour's deadline is lowered instead.
    """
    rng = np.random.default_rng(seed)
    jobs = list(instance.jobs)
    by_release = sorted(range(1, len(jobs)), key=lambda index: jobs[index].release)
    centre = rng.integers(len(by_release))
    result = solve(instance, gap=2)
    for step in itertools.count():
        index = rng.choice(by_release[max(centre - 3, 0) : centre + 4]) if step < 60 else 0
        job = jobs[index]
        deadline = (job.release + job.deadline) // 2 if index else result.schedule[-1].start - 10
        jobs[index] = job.model_copy(update={"deadline": deadline})
        instance = instance.model_copy(update={"jobs": list(jobs)})
        if not check(instance, result.sequence):
            result = solve(instance, gap=2, initial=result, time_limit=10)
            if not result.sequence:
                break
    return instance
