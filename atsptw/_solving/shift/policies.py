"""The rules by which a crane can pick its next move. Each sees only what it has been told."""

from collections.abc import Callable
from typing import Protocol

from atsptw._model.crane.plan import CranePlan, Move, Slot
from atsptw._model.crane.translation import ready_at
from atsptw._model.crane.travel import coordinates, trip_times
from atsptw._model.decimals import Number


class Chooser(Protocol):
    """Times are seconds. Moves are added as they become known, each after those in its `after`."""

    def add(self, move: Move) -> object: ...
    def next(self, now: Number, position: str | Slot | None) -> Move | None: ...


class Rule:
    """It picks among the moves that are released and whose predecessors are done."""

    def __init__(self, pick: Callable[[list[Move], str | Slot | None], Move]) -> None:
        self._pick = pick
        self._waiting: dict[str | None, Move] = {}

    def add(self, move: Move) -> None:
        self._waiting[move.id] = move

    def next(self, now: Number, position: str | Slot | None) -> Move | None:
        waiting = self._waiting
        free = [
            m
            for m in waiting.values()
            if ready_at(m, now) == now and waiting.keys().isdisjoint(m.after)
        ]
        return waiting.pop(self._pick(free, position).id) if free else None


def fifo() -> Rule:
    return Rule(lambda moves, _: min(moves, key=lambda move: float(move.known or 0)))


def nearest(site: CranePlan) -> Rule:
    def pick(moves: list[Move], position: str | Slot | None) -> Move:
        here = coordinates(site, [moves[0].from_ if position is None else position])
        trips = trip_times(site.crane, here, coordinates(site, [move.from_ for move in moves]))
        return moves[int(trips.argmin())]

    return Rule(pick)
