"""The cut pool: rows that stay slack leave the LP, and come back when they are violated."""

import numpy as np

from atsptw._engines.branch_and_cut.lp import ArcModel
from atsptw._engines.cuts.rows import (
    MIN_VIOLATION,
    NO_ROWS,
    Rows,
    most_effective,
    renumbered,
    selected,
    stacked,
    violations,
)
from atsptw._network.compiled import Floats, Ints

MAX_AGE = 1
"""LP points in a row at which a cut may be slack. A small LP is a quick one."""

MAX_TERMS = 300_000
"""The pool forgets its oldest rows beyond this, so that scanning it stays cheaper than an LP."""


class Pool:
    """Decides which of the known cuts are in the model."""

    def __init__(self, model: ArcModel) -> None:
        self._model = model
        self._ages = np.zeros(0, dtype=np.int64)
        self._resting = NO_ROWS
        self._recalled = np.zeros(0, dtype=bool)

    def age(self, x: Floats) -> None:
        """Note which cuts are slack at the model's last point, and retire the old ones."""
        model, cuts = self._model, self._model.cuts
        is_cut = np.array([demand is None for demand in model.demand_of_cut], dtype=bool)
        holds = np.array([demand in model.demands for demand in model.demand_of_cut], dtype=bool)
        slack = (violations(cuts, x) < -MIN_VIOLATION) & ~holds
        self._ages = np.where(slack, np.pad(self._ages, (0, len(slack) - len(self._ages))) + 1, 0)
        old = self._ages > MAX_AGE
        if old.sum() > 10 + len(old) // 10:
            self._rest(selected(cuts, np.flatnonzero(old & is_cut)))
            self._model.keep_cuts(~old)
            self._ages = self._ages[~old]

    def recall(self, x: Floats, count: int) -> int:
        """Put up to `count` violated rows back into the model. Returns how many."""
        excess = np.where(self._recalled, 0, violations(self._resting, x))
        chosen = most_effective(self._resting, excess, count)
        if len(chosen):
            self._recalled[chosen] = True
            self._model.add_cuts(selected(self._resting, chosen))
        return len(chosen)

    def renumber(self, new_number: Ints) -> None:
        self._resting = renumbered(self._resting, new_number)

    def _rest(self, rows: Rows) -> None:
        recent = self._resting.first[:-1] > self._resting.first[-1] - MAX_TERMS
        self._resting = stacked(
            selected(self._resting, np.flatnonzero(recent & ~self._recalled)), rows
        )
        self._recalled = np.zeros(len(self._resting.limit), dtype=bool)
