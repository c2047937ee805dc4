"""The engines' one input: a path through nodes from a source to a sink, in integers."""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from atsptw._network.calendar import (
    FAR,
    NO_CALENDAR,
    TO,
    WORK,
    Calendar,
    next_start,
    previous_start,
    worked,
)
from atsptw._network.compiled import Flags, Ints, inlined, kernel

_Scalar = TypeVar("_Scalar", bound=np.generic)

NEVER = FAR
"""A missing deadline, or the duration of a trip that cannot be made."""

MAX_TOTAL = 2**59
"""Every real time and every sequence's cost stays below this, so sums with NEVER do not wrap."""

NO_EXTRA = np.zeros((0, 1, 1), dtype=np.int64)


class Network(NamedTuple):
    """Node 0 is the source and the last node is the sink. Matrices are indexed [tail, head].

    An *order* is an array of nodes from source to sink. It has every *required* node: the sink,
    and those that come before it. The others are *optional*, and what it costs to leave one out
    is in the arcs: each from the source has it, and each into the node gives it back. Arrays are
    never changed once a network is shared: narrowing makes a new one.
    """

    release: Ints
    deadline: Ints
    duration: Ints
    """From the start of tail to the start of head. NEVER where the user forbids the arc."""
    cost: Ints
    extra: Ints
    """[position, tail, head]: what an arc costs more there; NEVER if barred. Mostly NO_EXTRA."""
    weight: Ints
    """What a node costs for each unit of time from the source's start. Inner nodes weigh alike."""
    due: Ints
    late_price: Ints
    """Of each unit of time by which a node starts after `due`. Where it is 0, `due` is NEVER."""
    arcs: Flags
    """The arcs not yet ruled out."""
    before: Flags
    """before[a, b]: an order that has b has a before it. Preprocessing closes this transitively."""
    shortest: Ints
    """At most the time from the start of a to the start of a later b. NEVER if b is never later."""
    calendar: Calendar = NO_CALENDAR
    """`duration` and `shortest` leave it out."""


class Adjacency(NamedTuple):
    """Arcs, numbered by tail: those from node v are first[v] up to first[v + 1]."""

    first: Ints
    tail: Ints
    head: Ints


def between_ends(size: int) -> Flags:
    """The precedences that every network has: the source is first and the sink is last."""
    before = np.zeros((size, size), dtype=bool)
    before[0, 1:] = before[:-1, -1] = True
    return before


def is_timed(network: Network) -> bool:
    """Whether any deadline or due time makes time matter."""
    return bool((network.deadline < NEVER).any() or network.late_price.any())


def required(network: Network) -> Flags:
    nodes = network.before[:, -1].copy()
    nodes[-1] = True
    return nodes


def has_optional(network: Network) -> bool:
    return not network.before[:-1, -1].all()


@inlined
def is_required(network: Network, node: int) -> bool:
    sink = len(network.release) - 1
    return network.before[node, sink] or node == sink


def horizon(network: Network) -> int:
    """No node of any order starts later, or ends later if it can pause."""
    longest = network.duration.max(axis=1, where=network.arcs, initial=0).sum()
    calendar = network.calendar
    last = max(
        times.max(where=times < NEVER, initial=network.release.max())
        for times in (calendar.breaks[:, TO], calendar.gaps)
    )
    return int(last + longest + calendar.rules[:, WORK].max(initial=0))


def has_calendar(network: Network) -> bool:
    return len(network.calendar.rules) > 0


def in_working_time(network: Network) -> Network:
    """A relaxation with no calendar, on a clock that stands still in the breaks."""
    release, deadline = (
        worked(network.calendar, each) for each in (network.release, network.deadline)
    )
    return network._replace(release=release, deadline=deadline, calendar=NO_CALENDAR)


def dead_ends(arcs: Flags) -> Flags:
    """The nodes that cannot be left, or cannot be entered."""
    left, entered = np.array([arcs.any(axis=1), arcs.any(axis=0)])
    left[-1] = entered[0] = True
    return ~(left & entered)


def restricted(network: Network, nodes: Ints) -> Network:
    """The network of these nodes alone, numbered in this order. Positions count no more."""
    calendar = network.calendar
    if has_calendar(network):
        calendar = calendar._replace(gaps=calendar.gaps[nodes], rules=calendar.rules[nodes])
    arrays = {
        name: field[nodes].take(nodes, axis=1) if field.ndim == 2 else field[nodes]
        for name, field in network._asdict().items()
        if name not in ("extra", "calendar")
    }
    return Network(**arrays, extra=NO_EXTRA, calendar=calendar)


def as_tour(matrix: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """A matrix over arcs, with the sink merged into the source."""
    merged = matrix[:-1, :-1].copy()
    merged[:, 0] = matrix[:-1, -1]
    return merged


def adjacency(arcs: Flags) -> Adjacency:
    """List the true cells of a square matrix."""
    tail, head = np.divmod(np.flatnonzero(arcs), len(arcs))
    return Adjacency(np.searchsorted(tail, np.arange(len(arcs) + 1)), tail, head)


@inlined
def start_after(network: Network, tail: int, start: int, head: int) -> int:
    """When head starts if it directly follows tail."""
    duration = network.duration[tail, head]
    return next_start(network.calendar, head, start, duration, network.release[head])


@inlined
def start_before(network: Network, tail: int, head: int, start: int) -> int:
    """The latest start of tail from which head, directly after it, can start in time."""
    duration = network.duration[tail, head]
    return previous_start(network.calendar, tail, start, duration, network.deadline[tail])


@kernel
def starts_of(network: Network, order: Ints) -> Ints:
    """By position. From a forbidden arc on, they are MAX_TOTAL."""
    starts = np.full(len(order), network.release[0])
    for position in range(1, len(order)):
        start = start_after(network, order[position - 1], starts[position - 1], order[position])
        starts[position] = min(start, MAX_TOTAL)
    return starts


@kernel
def is_feasible(network: Network, order: Ints) -> bool:
    """Whether an order keeps the windows and precedences, and takes no forbidden arc."""
    start = network.release[0]
    is_passed = np.zeros(len(network.release), np.bool_)
    for position, node in enumerate(order):
        if position > 0:
            tail = order[position - 1]
            start = start_after(network, tail, start, node)
            if len(network.extra) and network.extra[position - 1, tail, node] == NEVER:
                return False
        if start > min(network.deadline[node], MAX_TOTAL):
            return False
        is_passed[node] = True
        if _precedes_any(network, node, is_passed):
            return False
    for node in range(len(is_passed)):
        if not is_passed[node] and _precedes_any(network, node, is_passed):
            return False
    return True


@inlined
def _precedes_any(network: Network, node: int, others: Flags) -> bool:
    found = False
    for other in range(len(others)):  # With no early exit, this loop is vectorised.
        found |= network.before[node, other] & others[other]
    return found


def order_along(tails: Ints, heads: Ints, size: int) -> Ints | None:
    """The order that these arcs form, with at most one from each node; None if they form none."""
    successor = dict(zip(tails.tolist(), heads.tolist(), strict=True))
    order = [0]
    while order[-1] in successor:
        order.append(successor.pop(order[-1]))
    return np.array(order) if len(order) == size == len(set(order)) else None


def usual_difference(matrix: Ints, arcs: Flags) -> float:
    """By how much an arc usually exceeds the least one from its tail. Huge arcs do not sway it."""
    sample = slice(None, None, 1 + len(arcs) // 64)
    matrix, arcs = matrix[sample], arcs[sample]
    excess = (matrix - matrix.min(axis=1, where=arcs, initial=NEVER, keepdims=True))[arcs]
    excess = np.sort(excess[excess > 0])
    return float(excess[len(excess) // 3]) if len(excess) else 1.0
