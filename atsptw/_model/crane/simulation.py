"""What a replayed shift shows."""

from typing import Any, Literal, get_args

from atsptw._model.decimals import Number
from atsptw._model.display import aligned, printable
from atsptw._model.moments import Moment
from atsptw._model.result import Output, Visit

Policy = Literal["optimal", "fifo", "nearest"]
POLICIES: tuple[Policy, ...] = get_args(Policy)


class Replay(Output):
    """A shift under one policy. Spans of time are seconds."""

    sequence: list[str]
    schedule: list[Visit]
    """`arrival` is at the pick-up. There is no slack, as the rest was not known."""
    empty_travel: Number
    late_moves: int
    lateness: Number
    """In all."""
    finish: Moment
    """Of the last move, or of the trip to the parking place."""
    slowest_decision: float
    median_decision: float


class Hindsight(Output):
    """With all orders known from the start, and no move later than under the least late policy."""

    empty_travel: Number
    """The least that was found."""
    bound: Number | None
    """No such schedule has less."""


class Simulation(Output):
    """One shift under several policies."""

    policies: dict[Policy, Replay]
    hindsight: Hindsight | None = None
    warnings: list[str]

    def __str__(self) -> str:
        base = self.policies.get("fifo")
        rows = [["policy", "empty travel", "against fifo", "late moves", "lateness", "finish"]]
        for name, replay in self.policies.items():
            travel = replay.empty_travel
            change = f"{travel / base.empty_travel - 1:+.0%}" if base and base.empty_travel else ""
            late = [str(replay.late_moves), _minutes(replay.lateness)]
            finish = replay.finish if isinstance(replay.finish, str) else _minutes(replay.finish)
            rows.append([name, _minutes(travel), change * (replay is not base), *late, finish])
        lines = aligned(rows)
        if best := self.hindsight:
            proof = (
                "proved least"
                if best.bound == best.empty_travel
                else f"at least {_minutes(best.bound or 0)}"
            )
            lines += ["", f"in hindsight: {_minutes(best.empty_travel)} of empty travel, {proof}"]
        return "\n".join([*lines, *(printable(f"warning: {text}") for text in self.warnings)])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def _minutes(seconds: Number) -> str:
    return f"{seconds / 60:.1f} min"
