"""Random instances of any size that are sure to be feasible."""

import numpy as np

from atsptw import Instance, Job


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
