"""The live plan of one crane."""

import graphlib
import heapq
import itertools
import math
import time
from collections.abc import Mapping
from typing import Any

from pydantic import TypeAdapter, ValidationError

from atsptw._model.crane.plan import MOVE_TIMES, CranePlan, Move, Place, Slot, When, resolve
from atsptw._model.crane.translation import instance_of, place_in_queue, precedences_of, ready_at
from atsptw._model.decimals import Number
from atsptw._model.errors import InputError, first_problem, shown, unknown
from atsptw._model.fields import MAX_JOBS, checked_price
from atsptw._model.instance import Instance, job_indices
from atsptw._model.moments import Stopwatch
from atsptw._model.settling import changed_fields

HORIZON = 60
"""The most urgent moves, which a decision plans."""

LATE_COST = 10
"""In seconds of empty travel for each second late, where a move has no price of its own."""

PATIENCE = 1800
MAX_DOUBLINGS = 12
"""Seconds after which a move with no due time counts as late. A late move's price doubles for each
such time by which it is older than others, so that none is put off for ever."""

SHORT_WAIT = 15
"""Seconds for which the crane may stand at a pick-up, rather than do another move first."""

_WHEN: TypeAdapter[Number | str] = TypeAdapter(When)
_PLACE: TypeAdapter[str | Slot | None] = TypeAdapter(Place | None)


class Dispatcher:
    """Tells a crane which move to start, while orders come and go. It is for one thread.

    Args:
        site: The crane, its rack, stations and breaks. Any moves in it are added.
        time_limit: Seconds for one decision. Most take far less.
    """

    def __init__(self, site: CranePlan, *, time_limit: float = 0.2) -> None:
        if not isinstance(site, CranePlan):
            raise InputError("site: should be a CranePlan; `read` loads a file")
        self._time_limit = (
            math.inf if time_limit == math.inf else checked_price(time_limit, "time_limit")
        )
        self._stopwatch = Stopwatch()
        breaks = changed_fields(site, ("breaks",), "", self._stopwatch.seconds)["breaks"]
        self._breaks: list[tuple[Number, Number]] = sorted(breaks)
        crane = site.crane.model_copy(update={"park": None})
        self._site = site.model_copy(
            update={"moves": [], "crane": crane, "objective": "cost", "breaks": []}
        )
        self._given: dict[str, Move] = {}
        self._timed: dict[str, Move] = {}
        """The same in seconds. One that has no time of its own is known from the next decision."""
        self._plan: list[str] = []
        self._numbers = itertools.count()
        self._rehearse()
        for move in site.moves:
            self.add(move)

    @property
    def waiting(self) -> list[Move]:
        """The moves not yet started or cancelled: the last plan's, and then the others."""
        return [self._given[name] for name in dict.fromkeys([*self._plan, *self._given])]

    def add(self, move: Move | Mapping[str, Any]) -> Move:
        """Returns the move, which gets an id if it has none. Raises `InputError`.

        An id in its `after` that is not waiting counts as done.
        """
        try:
            given = Move.model_validate(move)
        except ValidationError as error:
            raise first_problem(error) from None
        if given.id is None:
            fresh = (str(number) for number in self._numbers if str(number) not in self._given)
            given = given.model_copy(update={"id": next(fresh)})
        name = str(given.id)
        self._refuse_unsuited(given)
        stopwatch = self._stopwatch.copy()
        timed = given.model_copy(
            update=changed_fields(given, MOVE_TIMES, f"{shown(name)}: ", stopwatch.seconds)
        )
        self._refuse_cycle(timed)
        self._given[name], self._timed[name], self._stopwatch = given, timed, stopwatch
        return given

    def cancel(self, id: str | int) -> None:
        """Drop a move that is waiting. Raises `InputError` if there is none with this id."""
        if (name := str(id)) not in self._given:
            raise InputError(f"cancel: {unknown('waiting move', name, self._given)}")
        del self._given[name], self._timed[name]
        self._plan = [other for other in self._plan if other != name]

    def next(self, now: Any, position: str | Slot | None) -> Move | None:
        """The move to start, which then counts as done. None if the crane should wait.

        After None, ask again when an order arrives or is released.
        """
        until = time.perf_counter() + self._time_limit
        seconds, place = self._situation(now, position)
        for name, move in self._timed.items():
            if move.release is None and move.known is None:
                self._timed[name] = move.model_copy(update={"known": seconds})
        moves = self._most_urgent(seconds)
        if not moves:
            return None
        instance = self._instance(moves, math.ceil(seconds), place)
        self._plan = self._replanned(instance, until)
        if (chosen := _first_to_start(instance, self._plan, math.ceil(seconds))) is None:
            return None
        move = self._given[chosen]
        self.cancel(chosen)
        return move

    def _situation(self, now: Any, position: Any) -> tuple[Number, str | Slot | None]:
        field = "position"
        try:
            place = _PLACE.validate_python(position)
            place = None if place is None else resolve(place, self._site.stations)
            field = "now"
            moment = _WHEN.validate_python(now)
        except ValueError as error:
            cause = first_problem(error) if isinstance(error, ValidationError) else error
            raise InputError(f"{field}: {cause}") from None
        return self._stopwatch.seconds("now", moment), place

    def _refuse_unsuited(self, move: Move) -> None:
        name = shown(move.id)
        if move.id in self._given:
            raise InputError(f"{name}: is also the id of a move that is waiting")
        if len(self._given) >= MAX_JOBS:
            raise InputError(f"{name}: {MAX_JOBS} moves are waiting, which is the limit")
        if move.windows or move.skip_cost is not None:
            field = "windows" if move.windows else "skip_cost"
            raise InputError(f"{name}: {field}: is not supported by a dispatcher")
        for field, place in (("from", move.from_), ("to", move.to)):
            try:
                resolve(place, self._site.stations)
            except ValueError as error:
                raise InputError(f"{name}: {field}: {error}") from None

    def _refuse_cycle(self, move: Move) -> None:
        """Only a move that others have to wait for can close one."""
        others = self._timed.values()
        origin = resolve(move.from_, self._site.stations)
        is_queued = isinstance(origin, str) and self._site.stations[origin].queue
        own = place_in_queue(move, math.inf)
        jumps = is_queued and any(place_in_queue(other, math.inf) > own for other in others)
        if jumps or any(move.id in other.after for other in (move, *others)):
            try:
                graphlib.TopologicalSorter(self._needs([*others, move], math.inf)).prepare()
            except graphlib.CycleError as error:
                cycle = " before ".join(map(shown, error.args[1]))
                raise InputError(f"{shown(move.id)}: would close a cycle: {cycle}") from None

    def _needs(self, moves: list[Move], now: Number) -> dict[str, list[str]]:
        needs: dict[str, list[str]] = {str(move.id): [] for move in moves}
        for first, second in precedences_of(self._site.model_copy(update={"moves": moves}), now):
            if first in needs:
                needs[second].append(first)
        return needs

    def _most_urgent(self, now: Number) -> list[Move]:
        """Each with its price, and after those that it waits for, which share its urgency."""
        needs = self._needs(list(self._timed.values()), -math.inf)
        urgency = {
            name: (_opening(m) > now + PATIENCE, _due(m), at)
            for at, (name, m) in enumerate(self._timed.items())
        }
        for name in reversed([*graphlib.TopologicalSorter(needs).static_order()]):
            urgency |= {first: min(urgency[first], urgency[name]) for first in needs[name]}
        graph, moves = graphlib.TopologicalSorter(needs), list[Move]()
        ready: list[tuple[tuple[bool, Number, int], str]] = []
        graph.prepare()
        while graph.is_active() and len(moves) < HORIZON:
            for name in graph.get_ready():
                heapq.heappush(ready, (urgency[name], name))
            graph.done(name := heapq.heappop(ready)[1])
            moves.append(self._timed[name])
        present = min(now, max(map(_due, moves), default=now))
        return [_priced(move, needs[str(move.id)], present) for move in moves]

    def _instance(self, moves: list[Move], now: Number, place: str | Slot | None) -> Instance:
        """`after` has all precedences by now, so the moves are freed of their conveyors."""
        self._breaks = [span for span in self._breaks if span[1] > now]
        stations = {
            name: s.model_copy(update={"queue": False}) for name, s in self._site.stations.items()
        }
        crane = self._site.crane.model_copy(update={"position": place})
        fields = {"moves": moves, "now": now, "crane": crane, "stations": stations}
        return instance_of(
            self._site.model_copy(update=fields | {"breaks": self._breaks[:HORIZON]})
        )

    def _replanned(self, instance: Instance, until: float) -> list[str]:
        from atsptw._solving.shift.planning import planned  # Importing atsptw loads no numba.

        names = [str(job.id) for job in instance.jobs if job.id != instance.start]
        hint = [name for name in dict.fromkeys([*self._plan, *names]) if name in names]
        try:
            return [name for name in planned(instance, hint, until) if name != instance.start]
        except InputError:  # The prices are past the limit on numbers. Urgency alone will do.
            return names

    def _rehearse(self) -> None:
        """Load the compiled code now, and not in the first decision."""
        move = {"from": "1-1", "to": "1-1", "due": 1, "late_cost": 1}
        moves = [Move.model_validate(move | {"id": name}) for name in "ab"]
        breaks, self._breaks = self._breaks, [(1, 2)]
        self._replanned(self._instance(moves, 0, None), math.inf)
        self._breaks = breaks


def _opening(move: Move) -> Number:
    return math.inf if move.release is None and move.known is None else ready_at(move, -math.inf)


def _due(move: Move) -> Number:
    return _opening(move) + PATIENCE if move.due is None else float(move.due)


def _priced(move: Move, needs: list[str], present: Number) -> Move:
    """Whole seconds and prices keep the numbers small."""
    due, release = math.floor(_due(move)), math.ceil(_opening(move))
    price = 1 if move.due is None else LATE_COST if move.late_cost is None else move.late_cost
    age = min(max(present - due, 0) / PATIENCE, MAX_DOUBLINGS)
    fields = {"release": release, "known": None, "due": due, "after": needs}
    return move.model_copy(update=fields | {"late_cost": round(max(price, age) * 2**age)})


def _first_to_start(instance: Instance, plan: list[str], now: Number) -> str | None:
    rows, blocked = job_indices(instance), {second for _, second in instance.precedences}
    for name in (name for name in plan if name not in blocked):
        trip = instance.setup[rows[instance.start]][rows[name]] if instance.start else 0
        if instance.jobs[rows[name]].release <= now + (trip or 0) + SHORT_WAIT * (name == plan[0]):
            return name
    return None
