"""Raise the Lagrangian bound: subgradient steps with momentum, averaged at the end of a round.

The volume algorithm keeps a step only if the whole bound rises. On a long horizon a step helps in
some places and harms in others, so here every step is kept, and the average cancels the harm.
Steps need only a direction, so they come from heuristic passes, and nothing here proves anything.
"""

import logging
import math
from collections.abc import Iterator

import numpy as np

from atsptw._engines.assignment.matching import Matching, matching_of_tasks
from atsptw._engines.cuts.by_task import path_cuts
from atsptw._engines.cuts.multipliers import Multipliers, node_multipliers
from atsptw._engines.cuts.rows import NO_ROWS, Rows, violations
from atsptw._engines.labelling.relaxation.memory import Memory
from atsptw._engines.labelling.relaxation.passes import Passes
from atsptw._engines.labelling.relaxation.relaxation import Relaxation
from atsptw._engines.search import Search
from atsptw._model.options import Family
from atsptw._network.compiled import Floats, Ints
from atsptw._network.evaluation import starts_of
from atsptw._network.features import is_led_by_lateness
from atsptw._network.objective import is_led_by_the_clock, time_allowed, usual_gap
from atsptw._network.tasks import has_alternatives, leader_of, task_of

PASSES = 16
"""Steps in a round. The second half of them is averaged."""

FIRST_STEP, NEAR_STEP = 2.0, 0.5
"""The step from the assignment's multipliers, and from the LP's, in units of Polyak's step."""

MIN_STEP = 0.3
"""The ng-sets keep changing, so the steps must never die out."""

BLIND = 0.1
"""While no order tells the true gap, steps aim at this share of the usual one. Long steps harm."""

STRETCH = 5
"""Steps are longer along the way that the multipliers have come. Where time is tight, they must all
grow with their jobs' lengths, but every path fills the same time, so that slope is faint."""

MOMENTUM = 0.65
MAX_SLOPE = 3
"""A path that circles on a few nodes would otherwise swamp the step."""

FIRST_GRAIN, CLOCK_GRAIN = 1.2, 0.6
"""The time that a heuristic pass does not tell apart, in usual steps from node to node. It
is finer where the clock leads."""

FAMILIES: tuple[Family, ...] = ("subtour", "pi-sigma")
ROWS_PER_FAMILY = 20
EFFORT_BEFORE_CUTS = 5e-5
"""Per pair of tasks. Cuts pay only where the search is long."""

_logger = logging.getLogger("atsptw")


def first_multipliers(search: Search, matching: Matching) -> Multipliers:
    """The assignment's. It knows no lateness, so there: what each node adds to the best order."""
    network, order = search.network, search.order
    multipliers = matching.leaving + matching.entering
    if has_alternatives(network) and (own := matching_of_tasks(network, search.stop_flag)):
        multipliers = (own.leaving + own.entering)[task_of(network)]
    if order is not None and is_led_by_lateness(network):
        late = np.maximum(starts_of(network, order) - network.due[order], 0)
        rates = np.where(late > 0, network.late_price[order], 0)
        rate_after = rates.sum() - np.cumsum(rates)
        tails, heads = order[:-1], order[1:]
        delays = rate_after[:-1] * network.duration[tails, heads]
        multipliers[leader_of(network)[tails]] = (
            (rates * late)[:-1] + delays + network.cost[tails, heads]
        )
    if order is not None and is_led_by_the_clock(network):
        slowdown = time_allowed(network, search.cutoff) / max(
            network.duration[order[:-1], order[1:]].sum(), 1
        )
        multipliers = (multipliers * slowdown).astype(np.int64)
    return node_multipliers(multipliers)


class Ascent:
    """The multipliers, and how to step from them."""

    def __init__(
        self, search: Search, most_bytes: float, families: tuple[Family, ...] = FAMILIES
    ) -> None:
        self._families = [family for family in families if family in search.options.cuts]
        self._search = search
        self._passes = Passes(most_bytes, search.stop_flag)
        self._grain = CLOCK_GRAIN if is_led_by_the_clock(search.network) else FIRST_GRAIN
        self._paths: list[Ints] = []
        """Of the last round."""
        self.restart(Multipliers(np.zeros(0), NO_ROWS, np.zeros(0)))

    @property
    def effort(self) -> float:
        return self._passes.effort

    def restart(self, multipliers: Multipliers, is_near: bool = False) -> None:
        """Near the best multipliers, steps are short."""
        self.multipliers = self._first = multipliers
        self.estimate = -math.inf
        """The multipliers' bound by a heuristic pass, which can only overstate it."""
        self._step = NEAR_STEP if is_near else FIRST_STEP
        self._norm = 0.0
        self._climbed = 0.0

    def calibrate(self, estimate: float, bound: float) -> None:
        """Make the passes finer if an estimate was far from the exact bound."""
        if math.isfinite(estimate) and abs(estimate - bound) > 0.2 * (self._search.cutoff - bound):
            self._grain /= 2

    def climb(self, relaxation: Relaxation, memory: Memory, proved: float) -> Iterator[None]:
        """Make a round of steps, with a pause after each. `proved` is the best exact bound."""
        size, cuts = relaxation.size, relaxation.over_arcs(self.multipliers.cuts)
        values = [np.concatenate([self.multipliers.nodes, self.multipliers.of_cuts])]
        direction, usage = np.zeros_like(values[0]), np.zeros(len(relaxation.costs))
        gap, bounds, flow = self._gap(relaxation, proved), [], self._take_flow(relaxation)
        shares = _shares_of_visits(relaxation, cuts, flow)
        valley = self._valley()
        for _ in range(PASSES):
            bound, nodes = self._probe(relaxation, cuts, values[-1])
            if bound == math.inf:
                self._grain /= 2
                return
            bounds.append(bound)
            self._paths.append(nodes)
            memory.notice(nodes)
            x = np.bincount(relaxation.arcs_along(nodes), minlength=len(usage)).astype(float)
            usage += x / PASSES
            slope = np.concatenate([relaxation.missing_visits(nodes), violations(cuts, x)])
            slope[size:] += np.einsum("cn,n->c", shares, slope[:size])
            slope = np.clip(slope, -MAX_SLOPE, MAX_SLOPE)
            slope[:size][(values[-1][:size] >= relaxation.ceilings) & (slope[:size] > 0)] = 0
            direction += (1 - MOMENTUM) * (slope - direction)
            move = direction + STRETCH * (direction @ valley) * valley
            stepped = values[-1] + gap * self._step_length(values[-1], slope, size) * move
            stepped[size:] = np.maximum(stepped[size:], 0)
            stepped[:size] += np.einsum("cn,c->n", shares, (stepped - values[-1])[size:])
            stepped[:size] = np.minimum(stepped[:size], relaxation.ceilings)
            values.append(stepped)
            yield

        average = np.mean(values[PASSES // 2 + 1 :], axis=0)
        bound, _ = self._probe(relaxation, cuts, average)
        gain = bound - bounds[0]
        if gain < 0.1 * gap:
            self._step = max(MIN_STEP, self._step * (0.75 if gain > -0.05 * gap else 0.4))
        if -0.2 * gap < gain < math.inf:
            self.multipliers = Multipliers(average[:size], self.multipliers.cuts, average[size:])
            self.estimate = bound
            self._climbed += gain
        _logger.debug("estimate %.2f, step %.2f, grain %g", self.estimate, self._step, self._grain)
        if self.effort > EFFORT_BEFORE_CUTS * len(np.unique(relaxation.leader)) ** 2:
            self._add_cuts(relaxation, usage)

    def _valley(self) -> Floats:
        """The direction in which the nodes' multipliers have moved, at length 1."""
        way = np.zeros(len(self.multipliers.nodes) + len(self.multipliers.of_cuts))
        way[: len(self.multipliers.nodes)] = self.multipliers.nodes - self._first.nodes
        return way / (np.linalg.norm(way) or 1)

    def _take_flow(self, relaxation: Relaxation) -> Floats:
        """By arc, how often the best order and the paths of the last round take it."""
        paths, self._paths = [*self._paths, self._search.order], []
        flow = np.zeros(len(relaxation.costs) + 1)  # The last is for arcs that are gone.
        for path in paths:
            if path is not None:
                flow[relaxation.arcs_along(path)] += 1
        return flow[:-1]

    def _gap(self, relaxation: Relaxation, proved: float) -> float:
        """How far the bound may yet rise."""
        network, cutoff = relaxation.network, self._search.cutoff
        gap = cutoff - max(proved, relaxation.base)
        gap = max(0.3 * gap, min(gap, cutoff - self.estimate))
        usual = usual_gap(network)
        if self._search.order is None and cutoff - relaxation.base > usual:
            usual *= BLIND
        return max(1.0, min(gap, usual + self._climbed))

    def _probe(self, relaxation: Relaxation, cuts: Rows, values: Floats) -> tuple[float, Ints]:
        """The estimate of these multipliers' bound, and the nodes of the path that gives it."""
        size = relaxation.size
        weights = relaxation.weigh(
            Multipliers(values[:size], cuts, values[size:]), self._search.cutoff
        )
        grain = int(self._grain * relaxation.usual_step) if relaxation.counts_time else 0
        weight, nodes = self._passes.cheap_path(relaxation, weights.of_arcs, grain)
        if len(nodes) == len(set(nodes.tolist())) >= relaxation.is_required.sum():
            self._search.offer(nodes)
        return relaxation.base + weights.constant + weight, nodes

    def _step_length(self, values: Floats, slope: Floats, size: int) -> float:
        """Per unit of gap. A slack cut without a multiplier cannot move, so it does not count."""
        moving = (values > 0) | (slope > 0)
        moving[:size] = True
        norm = 1 + float(slope[moving] @ slope[moving])
        self._norm = 0.8 * self._norm + 0.2 * norm if self._norm else norm
        return self._step / self._norm

    def _add_cuts(self, relaxation: Relaxation, usage: Floats) -> None:
        """Separate the average of the round's paths."""
        x = relaxation.point(usage).flattened().x
        found = path_cuts(self._search, relaxation.network, x, self._families, ROWS_PER_FAMILY)
        self.multipliers = self.multipliers.with_cuts(*found)


def _shares_of_visits(relaxation: Relaxation, cuts: Rows, flow: Floats) -> Floats:
    """[cut, node]: what a visit usually adds to a cut.

    The node's multiplier answers for that, and it would drown the rest of the cut's slope.
    """
    size, heads, count = relaxation.size, relaxation.leader[relaxation.arcs.head], len(cuts.limit)
    cells = np.repeat(np.arange(count) * size, np.diff(cuts.first)) + heads[cuts.variable]
    sums = np.bincount(cells, cuts.coefficient * flow[cuts.variable], count * size)
    return np.rint(sums.reshape(count, size) / np.maximum(np.bincount(heads, flow, size), 1))
