"""What the engines share: the best order, the bound, the narrowed network and the stop flag."""

import contextlib
import math
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from atsptw._model.options import Options
from atsptw._network.compiled import Flags, Ints, work_clock
from atsptw._network.network import NEVER, Network, is_feasible
from atsptw._network.objective import cost_of, cost_range, most_in_time
from atsptw._network.preprocess.fixed_point import narrowed


class Standing(NamedTuple):
    """The state of a search at one moment."""

    order: Ints | None
    cost: int
    bound: int
    nodes: int

    @property
    def is_infeasible(self) -> bool:
        return self.order is None and self.bound == self.cost

    @property
    def gap(self) -> float | None:
        if self.order is None:
            return None
        return (self.cost - self.bound) / max(abs(self.cost), abs(self.bound), 1)


class Search:
    """Engines look only for orders that cost less than `cutoff`. Any thread may call any method.

    `network` and every bound need to hold for such orders alone, so both stay valid when the
    cutoff falls. The search is over when the bound reaches the cutoff.
    """

    def __init__(
        self,
        network: Network,
        options: Options,
        report: Callable[[Standing], None],
        ceiling: int = NEVER,
    ) -> None:
        """Orders that cost `ceiling` or more count as infeasible."""
        self.options = options
        self.given = self.network = network
        self.arc_count = int(np.count_nonzero(network.arcs))
        """Of `network`. The scheduler asks at every step, and counting is slow."""
        self.order: Ints | None = None
        least, most = cost_range(network)
        self.cutoff = min(max(min(most, most_in_time(network)), least) + 1, ceiling)
        self.bound = min(least, self.cutoff)
        self.root_bound: int | None = None
        self.nodes = 0
        self.cuts: Counter[str] = Counter()
        self.stop_flag = np.array([self.bound == self.cutoff])
        """An array, so that kernels can watch it."""
        self.meanwhile: Callable[[], float] = float
        """What else the local search does while no order is known. It returns its effort."""
        self.ends_at = math.inf
        """By the work clock, when it is to be stopped."""
        self._part: Search | None = None
        self._report = report
        self._lock = threading.RLock()
        self._narrowing = threading.Lock()

    def stop(self) -> None:
        self.stop_flag[0] = True
        if part := self._part:
            part.stop()

    @contextlib.contextmanager
    def delegating(self, part: "Search") -> Iterator[None]:
        """Have another search stop with this one, and count its work as ours."""
        self._part, part.nodes, part.cuts = part, self.nodes, self.cuts
        part.meanwhile, nodes = self.meanwhile, self.nodes
        if self.stopped():
            part.stop()
        yield
        self._part, self.nodes = None, self.nodes + part.nodes - nodes

    def stopped(self) -> bool:
        return bool(self.stop_flag[0])

    def seconds_left(self) -> float:
        """To plan with. One thread is not told, so that it repeats itself exactly."""
        return self.ends_at - work_clock() if self.options.threads > 1 else math.inf

    def is_at_node_limit(self) -> bool:
        return self.options.node_limit is not None and self.nodes >= self.options.node_limit

    def standing(self) -> Standing:
        with self._lock:
            return Standing(self.order, self.cutoff, self.bound, self.nodes)

    def offer(self, order: Ints) -> bool:
        """Keep an order if it is feasible and the best so far."""
        cost = cost_of(self.given, order)
        if cost >= self.cutoff or not is_feasible(self.given, order):
            return False
        with self._lock:
            if cost >= self.cutoff:
                return False
            if cost < self.bound:
                raise RuntimeError(f"found an order of cost {cost} below the bound {self.bound}")
            self.order, self.cutoff = order.copy(), cost
            self._announce()
        return True

    def prefer(self, order: Ints) -> None:
        """Take an order that is as good as the best, or better."""
        with self._lock:
            as_good = is_feasible(self.given, order) and cost_of(self.given, order) == self.cutoff
            if not self.offer(order) and as_good:
                self.order = order.copy()

    def cap(self, ceiling: int) -> None:
        """Look only for orders that cost less than this, though `order` may cost more."""
        with self._lock:
            if ceiling < self.cutoff:
                self.cutoff, self.bound = ceiling, min(self.bound, ceiling)
                self._announce()

    def prove(self, bound: float) -> None:
        """Record that no order below the cutoff costs less than `bound`, which may be infinite."""
        with self._lock:
            rounded = math.ceil(max(self.bound, min(bound, self.cutoff)))
            if rounded > self.bound:
                self.bound = rounded
                self._announce()

    def excludes(self, bound: float) -> bool:
        """Whether orders with this lower bound cannot beat the cutoff. Costs are whole numbers."""
        return bound > self.cutoff - 1

    def narrow(
        self, arcs: Flags, release: Ints | int = -NEVER, deadline: Ints | int = NEVER
    ) -> None:
        """Record that orders below the cutoff keep to these, and derive what follows."""
        with self._narrowing:
            network = self.network
            self.adopt(
                network._replace(
                    arcs=network.arcs & arcs,
                    release=np.maximum(network.release, release),
                    deadline=np.minimum(network.deadline, deadline),
                )
            )

    def adopt(self, network: Network) -> None:
        """Preprocess a network that has a best order, if there is any, and go on with it."""
        if (left := narrowed(network, self.stopped)) is None:
            self.prove(math.inf)
        else:
            self.network, self.arc_count = left, int(np.count_nonzero(left.arcs))
            self.prove(cost_range(left)[0])

    def _announce(self) -> None:
        standing = self.standing()
        gap = standing.gap
        if self.bound == self.cutoff or (gap is not None and gap <= self.options.gap):
            self.stop()
        self._report(standing)
