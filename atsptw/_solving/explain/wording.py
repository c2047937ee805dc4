"""A conflict in a planner's words, with names and times."""

import graphlib
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations, product

import numpy as np

from atsptw._engines.workload.overload import Overload
from atsptw._model.calendar import Calendar, first_opening, last_closing
from atsptw._model.crane.ordering import named_slots, queue_precedences
from atsptw._model.crane.places import may_be_the_same
from atsptw._model.crane.plan import CranePlan, Move, plan_in_seconds
from atsptw._model.decimals import Number, from_millionths, to_millionths
from atsptw._model.display import with_unit
from atsptw._model.errors import shown
from atsptw._model.instance import Instance, Job, hard_due, is_closed, unit_of
from atsptw._model.moments import after, past
from atsptw._model.rules import Lag
from atsptw._model.spans import SECONDS, Unit, span_text
from atsptw._model.tasks import implied_precedences, required_tasks, task_of_jobs
from atsptw._model.view import View
from atsptw._network.calendar import first_start, working_time
from atsptw._network.compiled import Ints
from atsptw._network.encoding.encode import Encoding
from atsptw._network.network import NEVER, required
from atsptw._solving.explain.oracle import Rules
from atsptw._solving.explain.side_rules import conditions, plain_causes

MAX_NAMES = 12
MAX_PERMUTED = 6
"""Up to so many jobs, the message goes through their orders."""


class Wording:
    """Each time that it quotes is a lower bound, so the words hold for every sequence."""

    def __init__(
        self,
        view: View,
        encoding: Encoding,
        shortest: Ints | None,
        overload: Overload | None,
        fields: list[str],
        lags: list[Lag],
    ) -> None:
        """`fields` are the side rules that take part, and `lags` those among the lags."""
        self._lags = lags
        self._fields, self._task_of = fields, task_of_jobs(view.instance)
        self._overload, self._calendar = overload, Calendar(view.instance)
        self._instance, self._translation = view.instance, view.translation
        self._encoding, self._shortest = encoding, shortest
        self._jobs = {str(job.id): job for job in view.instance.jobs}
        self._sink = len(encoding.ids) - 1
        self._noun = "move" if view.plan else "job"

    def cause(self, rules: Rules) -> str:
        causes = (
            self._empty_windows,
            self._contradictions,
            self._against_side_rules,
            self._no_path,
            self._too_much,
            self._too_late,
        )
        return f"{next(text for describe in causes for text in describe(rules))}."

    def _empty_windows(self, rules: Rules) -> Iterator[str]:
        network = self._encoding.network
        for name in rules.deadlines:
            node = self._encoding.nodes[name]
            job, origin = self._jobs[name], self._instance.origin
            if network.release[node] <= network.deadline[node] or self._task_of[name] != name:
                continue
            release = after(origin, job.release)
            if int(network.release[node]) * self._encoding.time_unit > to_millionths(job.release):
                by_breaks = self._is_kept_out_by_breaks(job)
                place = "no stretch between the breaks" if by_breaks else "none of its windows"
                length = span_text(job.processing, unit_of(self._instance))
                yield (
                    f"{self._noun.capitalize()} {shown(name)} takes {length} and fits {place} "
                    f"from {release} on: it {self._late_visit(node, network.release[node])}"
                )
            else:
                yield (
                    f"The window of {self._noun} {shown(name)} is empty: it cannot begin before "
                    f"{release}, so it {self._late_visit(node, network.release[node])}"
                )

    def _is_kept_out_by_breaks(self, job: Job) -> bool:
        free = Calendar(self._instance.model_copy(update={"breaks": []}))
        return free.first_start(job, first_opening(job)) < self._calendar.first_start(
            job, first_opening(job)
        )

    def _contradictions(self, rules: Rules) -> Iterator[str]:
        """Among the precedences and the fixed ends."""
        graph = graphlib.TopologicalSorter[str]()
        pairs = [*rules.precedences, *implied_precedences(self._instance)]
        for first, second in pairs:
            graph.add(second, first)
        try:
            graph.prepare()
        except graphlib.CycleError as error:
            steps = self._listed_precedences(list(pairwise(error.args[1])))
            yield f"The {'moves' if self._translation else 'precedences'} form a cycle: {steps}"
        for first, second in pairs:
            demand = f"{shown(first)} must come before {shown(second)}"
            if second == self._instance.start:
                yield f"{demand}, but {shown(second)} is the start"
            if first == self._instance.end and not is_closed(self._instance):
                yield f"{demand}, but {shown(first)} is the end"

    def _against_side_rules(self, rules: Rules) -> Iterator[str]:
        yield from plain_causes(self._instance, rules, self._fields)
        if self._fields and not rules.deadlines:
            yield f"There is no sequence{self._with(rules)}"

    def _with(self, rules: Rules) -> str:
        ordered = [self._listed_precedences(rules.precedences)] if rules.precedences else []
        is_crane = self._translation is not None
        parts = [*ordered, *conditions(self._instance, self._fields, self._lags, is_crane)]
        return f" with {', and with '.join(parts)}" if parts else ""

    def _no_path(self, rules: Rules) -> Iterator[str]:
        if rules.deadlines:
            return
        if self._translation:  # A plan forbids arcs for this one cause.
            needed = required_tasks(self._instance, rules.precedences)
            for job, part in self._translation.parts.items():
                if not part.is_possible and self._task_of[job] in needed:
                    yield f"Each slot in a list of {shown(part.move)} is named by another move"
        opening = "The forbidden arcs leave no sequence"
        if rules.precedences:
            yield f"{opening} with {self._listed_precedences(rules.precedences)}"
        arcs, ids = self._encoding.network.arcs, self._encoding.ids
        is_sure = required(self._encoding.network)
        for node in np.flatnonzero(is_sure[1:] & ~arcs[:, 1:].any(axis=0)) + 1:
            stuck = "the stops can be reached but not left for the end, since " * bool(
                node == self._sink > 1
            )
            yield f"{opening}: {stuck}no job can come directly before {shown(ids[node])}"
        for node in np.flatnonzero(is_sure[:-1] & ~arcs[:-1].any(axis=1)):
            stuck = f"{shown(ids[node])} can be reached but not left, since " * bool(node)
            yield f"{opening}: {stuck}no job can come directly after {shown(ids[node])}"
        if len(last := np.flatnonzero(is_sure[1:-1] & ~arcs[1:-1, 1:-1].any(axis=1)) + 1) > 1:
            names = _listed([shown(ids[node]) for node in last])
            way = "" if ids[-1] is None else f" except for {shown(ids[-1])}"
            yield f"{opening}: {names} can be reached but not left{way}, and only one can be last"
        if self._shortest is not None:
            for node in np.flatnonzero(is_sure[1:] & (self._shortest[1:, -1] == NEVER)) + 1:
                goal = "the end" if ids[-1] is None else shown(ids[-1])
                stop = shown(ids[node])
                yield f"{opening}: {stop} can be reached but not left on a way to {goal}"
            apart = (self._shortest == NEVER) & is_sure
            for a, b in np.argwhere(apart & apart.T)[:1]:
                yield f"{opening}: no way leads between {shown(ids[a])} and {shown(ids[b])}"
        yield f"{opening} that visits every job once"

    def _too_much(self, rules: Rules) -> Iterator[str]:
        """Few jobs are better explained order by order."""
        if self._overload is None or self._by_orders(rules):
            return
        nodes, begins, ends, needed, available = self._overload
        time, origin, unit = self._encoding.time, self._instance.origin, unit_of(self._instance)
        names = _listed([shown(self._encoding.ids[node]) for node in nodes])
        since = ""
        if begins > self._encoding.network.release[0]:
            since = f"cannot begin before {after(origin, time(begins))} and "
        dues = [hard_due(self._instance, self._jobs[str(self._encoding.ids[n])]) for n in nodes]
        until = time(ends) if None in dues else min(time(ends), max(due or 0 for due in dues))
        # A job's last start may lie in a break, and its end then far beyond its due time.
        ends = -(-to_millionths(until) // self._encoding.time_unit)
        calendar = self._encoding.network.calendar
        working = int(working_time(calendar, ends) - working_time(calendar, begins))
        available = min(available, working)
        need, room = _spans(time(needed), time(available), unit)
        yield (
            f"The {len(nodes)} {self._noun}s that {since}must be done by "
            f"{after(origin, until)} need at least {need}, and there are {room}"
            f"{' between the breaks' * (available < ends - begins)}: {names}"
        )

    def _too_late(self, rules: Rules) -> Iterator[str]:
        tasks = list(dict.fromkeys(self._task_of[name] for name in rules.deadlines))
        names = _listed([shown(name) for name in tasks])
        home = self._instance.end if is_closed(self._instance) else None
        if home in rules.deadlines:
            others = [shown(name) for name in tasks if name != home]
            claim = f"The depot {shown(home)} closes too early for the tour to return"
            claim += f" with {_listed(others)} on time" if others else ""
        elif len(tasks) == 1:
            claim = f"{self._noun.capitalize()} {names} cannot be reached in time"
        else:
            each = "both" if len(tasks) == 2 else "all"
            claim = f"{self._noun.capitalize()}s {names} cannot {each} be on time"
        yield f"{claim}{self._with(rules)}: {self._by_orders(rules) or self._by_span(rules)}"

    def _by_orders(self, rules: Rules) -> str | None:
        """What goes wrong in each order of the jobs named, if they alone show it."""
        nodes, network = self._encoding.nodes, self._encoding.network
        pairs = [(nodes[first], nodes[second]) for first, second in rules.precedences]
        named = {nodes[name] for name in rules.deadlines}.union(*pairs) - {0, self._sink}
        if self._shortest is None or len(named) > MAX_PERMUTED:
            return None
        if any(self._task_of[job] != job for job in (str(self._encoding.ids[n]) for n in named)):
            return None  # Only one job of a set is done.
        sure = np.flatnonzero(required(network))[1:-1]
        if not named and len(sure):  # The end is late, perhaps for a job released late.
            named = {int(sure[(network.release + self._shortest[:, -1])[sure].argmax()])}
        outcomes = []
        for inner in permutations(sorted(named)):
            order = (0, *inner, self._sink)
            if all(order.index(first) < order.index(second) for first, second in pairs):
                outcomes += [(*worst, inner) for worst in self._worst(order, rules, self._shortest)]
        if not outcomes or min(outcomes)[0] <= 0:
            return None
        few = len(outcomes) <= 2
        texts = [self._outcome(*each[1:]) for each in (outcomes if few else [min(outcomes)])]
        return "; ".join(texts) if few else f"at best, {texts[0]}"

    def _worst(
        self, order: Sequence[int], rules: Rules, shortest: Ints
    ) -> list[tuple[int, int, int]]:
        """The lateness, node and start of the latest visit; nothing if arcs forbid the order."""
        network, ids = self._encoding.network, self._encoding.ids
        start = int(network.release[0])
        visits = []
        for tail, head in pairwise(order):
            if shortest[tail, head] == NEVER:
                return []
            start = max(start + int(shortest[tail, head]), int(network.release[head]))
            start = int(first_start(network.calendar, head, start))
            if ids[head] in rules.deadlines:
                visits.append((start - int(network.deadline[head]), head, start))
        return [max(visits, default=(0, 0, 0))]

    def _outcome(self, node: int, start: int, inner: Sequence[int]) -> str:
        ids, visit = self._encoding.ids, self._late_visit(node, start)
        if tuple(inner) in ((), (node,)):
            return f"it {visit}"
        if len(inner) == 1:
            stop, end = shown(ids[inner[0]]), shown(ids[node])
            if node == self._sink:
                return f"{stop} can be reached but not left in time, as {end} then {visit}"
            return f"coming after {stop}, it {visit}"
        if len(inner) == 2:
            return f"with {shown(ids[inner[0]])} first, {shown(ids[node])} {visit}"
        order = ", ".join(shown(ids[step]) for step in inner)
        return f"in the order {order}, {self._noun} {shown(ids[node])} {visit}"

    def _by_span(self, rules: Rules) -> str:
        jobs, origin = [self._jobs[name] for name in rules.deadlines], self._instance.origin
        ends = after(origin, max(_limit(self._instance, job) for job in jobs))
        if self._instance.end in rules.deadlines:
            ends = after(origin, _limit(self._instance, self._jobs[str(self._instance.end)]))
            return (
                f"in no such sequence are all the other {self._noun}s done soon enough for {ends}"
            )
        begins = after(origin, min(job.release for job in jobs))
        return f"no sequence fits that work into the time from {begins} to {ends}"

    def _late_visit(self, node: int, start: int) -> str:
        job, origin = self._jobs[str(self._encoding.ids[node])], self._instance.origin
        time = int(start) * self._encoding.time_unit
        returns = node == self._sink and is_closed(self._instance)
        verb, limit = "starts", job.deadline if returns else last_closing(job)
        noun = "deadline" if limit == job.deadline else "last window closes at"
        if limit is None or time <= to_millionths(limit):
            verb, noun, limit = "finishes", "due time", job.due
            time = self._calendar.after(time, 0 if returns else to_millionths(job.processing))
        moment = past(origin, from_millionths(time), limit or 0)
        return (
            f"{'is reached again' if returns else verb} at {moment} "
            f"at the earliest, after its {noun} {after(origin, limit or 0)}"
        )

    def _listed_precedences(self, pairs: list[tuple[str, str]]) -> str:
        # Only the first few are spelt out, and a reason takes time to find.
        reasons = {pair: self._reason(*pair) for pair in pairs[:MAX_NAMES]}
        return _listed([f"{shown(a)} before {shown(b)}{reasons.get((a, b), '')}" for a, b in pairs])

    def _reason(self, first: str, second: str) -> str:
        """Why one move of a plan comes before another, although the user has not said so."""
        if self._translation is None:
            return ""
        plan, move_of = self._translation.plan, self._translation.move_of
        moves = {move.id: move for move in plan.moves}
        one, other = (moves[move_of[task]] for task in (first, second))
        if one is other or one.id in other.after:
            return ""
        queued = queue_precedences(plan_in_seconds(plan))
        if any((ahead, behind) == (one.id, other.id) for (ahead, _), (behind, _) in queued):
            return " (they share a conveyor)"
        return f" (they share a {'slot' if _share_a_slot(plan, one, other) else 'lane'})"


def _share_a_slot(plan: CranePlan, one: Move, other: Move) -> bool:
    pairs = product(*(named_slots(plan, move).values() for move in (one, other)))
    return any(may_be_the_same(*pair) for pair in pairs)


def _limit(instance: Instance, job: Job) -> float:
    return min(limit for limit in (last_closing(job), hard_due(instance, job)) if limit is not None)


def _spans(more: Number, less: Number, unit: Unit | None) -> tuple[str, str]:
    """In hours and minutes if both figures then stay true and apart, and otherwise exactly."""
    need, room = span_text(more, unit, math.floor), span_text(less, unit, math.ceil)
    if unit is None or (more - less) * SECONDS[unit] < 120:
        return with_unit(more, unit), with_unit(less, unit)
    return need, room if room == span_text(less, unit, math.floor) else f"under {room}"


def _listed(items: list[str]) -> str:
    if len(items) > MAX_NAMES:
        items = [*items[: MAX_NAMES - 1], f"{len(items) - MAX_NAMES + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
