"""The moves that annealing tries. One random number has the bits for all of a move's choices."""

from typing import NamedTuple

import numpy as np

from atsptw._engines.local_search.moves import Exchange
from atsptw._engines.local_search.route import Route
from atsptw._network.compiled import Ints, Words, inlined
from atsptw._network.families import families_of
from atsptw._network.features import is_led_by_lateness
from atsptw._network.network import NEVER, Network, has_optional
from atsptw._network.rules import SideRules
from atsptw._network.tasks import has_alternatives, is_leader, leader_of, ordered_by_task

KINDS = 16
REVERSE, TURNED_SHIFT, SHIFT, SWAP = 0, 1, 2, 4
GUIDED_SWAP, GUIDED_SHIFT, GUIDED_EXCHANGE, TAKE_IN, LEAVE_OUT = 7, 9, 11, 12, 15
"""Each kind of move has the numbers up to the next. The last two need optional nodes."""

STAY = 14
"""With alternatives, this kind moves nothing, and only takes another node of a task."""

CANDIDATES = 8
DRAWS = 1024
PLACES = 1 << 16


class Proposals(NamedTuple):
    lengths: Ints
    """Two rows to draw from, of short stretches and of any. Small numbers are the most common."""
    guide: Ints
    successors: Ints
    """[node, rank]: the leaders of their tasks."""
    family: Ints
    """By node, where jobs come in families and most may be late. Otherwise it is empty."""
    has_optional: bool
    has_alternatives: bool
    random: Words


def new_proposals(network: Network, guide: Ints, seed: int) -> Proposals:
    size, shares = int(is_leader(network).sum()), (np.arange(DRAWS) + 0.5) / DRAWS
    lengths = np.array([(1 + size / 2) ** (shares**3), size**shares]).astype(np.int64)
    random = np.random.default_rng(seed).integers(1, 2**63, size=1, dtype=np.uint64)
    # A node's successors are those that cost least above the cheapest arc into them.
    cheapest_in, count = guide.min(axis=0, where=network.arcs, initial=NEVER), min(CANDIDATES, size)
    excess = np.where(network.arcs, guide - cheapest_in, NEVER)
    successors = leader_of(network)[np.argpartition(excess, count - 1, axis=1)[:, :count].copy()]
    may_skip = has_optional(ordered_by_task(network))
    families = families_of(network) if is_led_by_lateness(network) else None
    family = families.kind if families else np.zeros(0, dtype=np.int64)
    return Proposals(
        lengths, guide, successors, family, may_skip, has_alternatives(network), random
    )


@inlined
def random_bits(proposals: Proposals) -> int:
    """63 of them, by Vigna's xorshift*."""
    word = proposals.random[0]
    word ^= word >> np.uint64(12)
    word ^= word << np.uint64(25)
    word ^= word >> np.uint64(27)
    proposals.random[0] = word
    return np.int64(word * np.uint64(0x2545F4914F6CDD1D) >> np.uint64(1))  # type: ignore[return-value]


@inlined
def field(bits: int, lowest: int, count: int) -> int:
    """A number below `count`, which is a power of two, from the bit `lowest` upwards."""
    return (bits >> lowest) & (count - 1)


@inlined
def _below(bits: int, limit: int) -> int:
    return (field(bits, 7, PLACES) * limit) >> 16


@inlined
def draw_move(proposals: Proposals, route: Route, kind: int, bits: int) -> Exchange:
    """One that does not fit into the order begins before position 1."""
    sink, size = route.position[-1], len(route.stops)
    turn, draw = field(bits, 0, 8), field(bits, 43, DRAWS)
    short = proposals.lengths[0, field(bits, 23, DRAWS)]
    long = proposals.lengths[1, field(bits, 33, DRAWS)]
    if kind == LEAVE_OUT and proposals.has_optional:
        a = 1 + _below(bits, sink - 1)
        return Exchange(a if a < sink else 0, a + 1, sink + 1, sink + 1, False, False)
    if kind == STAY and proposals.has_alternatives:
        a = 1 + _below(bits, sink - 1)
        return Exchange(a if a < sink else 0, a + 1, a + 1, a + 1, False, False)
    if kind >= TAKE_IN and sink < size - 1:  # Perhaps instead of one or two others.
        a, taken = 1 + _below(bits, sink), sink + 1 + field(bits, 23, 1 << 24) % (size - 1 - sink)
        return Exchange(a, min(a + turn % 3, sink), taken, taken + 1, False, False)
    if kind >= GUIDED_SWAP:
        return _along_cheap_arcs(proposals, route, kind, _below(bits, sink), draw, short)
    is_forward = turn % 2 == 1
    if kind == REVERSE:
        front, middle, back = long + 1, 0, 0
    elif kind >= SWAP:
        front, middle, back = short, long, proposals.lengths[0, draw]
    else:
        front, middle, back = (short, 0, long) if is_forward else (long, 0, short)
    room = sink - front - middle - back
    a = 1 + _below(bits, room) if room > 0 else 0
    c, is_turned = a + front + middle, kind == TURNED_SHIFT
    reverse_front = kind == REVERSE or (is_turned and is_forward)
    return Exchange(a, a + front, c, c + back, reverse_front, is_turned and not is_forward)


@inlined
def _along_cheap_arcs(
    proposals: Proposals, route: Route, kind: int, tail: int, draw: int, length: int
) -> Exchange:
    """Give the node at `tail` a cheap successor: alone, with `length` nodes, or by a second arc."""
    one, two = tail + 1, _place_of_a_successor(proposals, route, tail, field(draw, 0, 32))
    if kind < GUIDED_SHIFT:
        a, c = min(one, two), max(one, two)
        return Exchange(a if a < c < route.position[-1] else 0, a + 1, c, c + 1, False, False)
    three = _place_of_a_successor(proposals, route, two - 1, field(draw, 5, 32))
    three = two + length if kind < GUIDED_EXCHANGE else three
    a, d = min(one, two, three), max(one, two, three)
    b = one + two + three - a - d
    is_cyclic = (one < two) + (two < three) + (three < one) == 2
    return Exchange(a if is_cyclic and d <= route.position[-1] else 0, b, b, d, False, False)


@inlined
def _place_of_a_successor(proposals: Proposals, route: Route, position: int, draw: int) -> int:
    """`draw` is below 32."""
    rank = (draw * proposals.successors.shape[1]) >> 5
    return route.position[proposals.successors[route.stops[position].node, rank]]


@inlined
def in_whole_batches(proposals: Proposals, route: Route, move: Exchange) -> Exchange:
    """Widen every other move to whole batches of a family. Now and then one end stays as it is."""
    if len(proposals.family) == 0 or move.a == 0 or move.d > route.position[-1]:
        return move
    bits = random_bits(proposals)
    if field(bits, 0, 2):
        return move
    staying = field(bits, 3, 8)
    a = move.a if staying == 0 else _batch_end(proposals, route, move.a, -1)
    b = move.b if staying == 1 else _batch_end(proposals, route, move.b, 1)
    c = b if move.b == move.c else max(b, _batch_end(proposals, route, move.c, -1))
    d = max(c, move.d if staying == 2 else _batch_end(proposals, route, move.d, 1))
    return Exchange(a if c < d else 0, b, c, d, move.reverse_front, move.reverse_back)


@inlined
def _batch_end(proposals: Proposals, route: Route, position: int, direction: int) -> int:
    """The nearest position at which a batch begins. The source and the sink are in no family."""
    family, stops = proposals.family, route.stops
    while family[stops[position - 1].node] == family[stops[position].node]:
        position += direction
    return position


@inlined
def choose_anew(
    rules: SideRules | None, proposals: Proposals, route: Route, move: Exchange
) -> bool:
    """Let each task that moves alone take a node for its new place. Returns whether any did."""
    if rules is None or not proposals.has_alternatives:
        return False
    a, b, c, d = move[:4]
    sink, has_changed = route.position[-1], False
    if b == a + 1 and d <= sink:
        tail = c - 1 if b < c else (d - 1 if c < d else a - 1)
        has_changed |= _choose(rules, proposals, route, a, tail, d, is_random=b == d)
    if d == c + 1:
        head = b if b < c else a
        has_changed |= _choose(rules, proposals, route, c, a - 1, head, is_random=False)
    return has_changed


@inlined
def _choose(
    rules: SideRules,
    proposals: Proposals,
    route: Route,
    place: int,
    tail: int,
    head: int,
    is_random: bool,
) -> bool:
    """Mostly the cheapest between these positions. The others may be better by other rules."""
    stop, guide = route.stops[place], proposals.guide
    former = stop.node
    first, end = rules.choices.leader[former], rules.choices.task_end[former]
    if end - first == 1:
        return False
    bits = random_bits(proposals)
    if is_random or field(bits, 0, 4) == 0:
        stop.node = first + _below(bits, end - first)
    else:
        before, after, least = route.stops[tail].node, route.stops[head].node, NEVER
        for node in range(first, end):
            if guide[before, node] + guide[node, after] < least:
                stop.node, least = node, guide[before, node] + guide[node, after]
    return stop.node != former


@inlined
def passes_filter(proposals: Proposals, route: Route, move: Exchange, threshold: float) -> bool:
    """Subramanian and Farias's filter: good moves seldom bring in much dearer arcs."""
    stops, guide = route.stops, proposals.guide
    if move.d > route.position[-1] or move.reverse_front or move.reverse_back:
        return True
    before, after = stops[move.a - 1].node, stops[move.d].node
    a, b, c, d = stops[move.a].node, stops[move.b].node, stops[move.c].node, stops[move.d - 1].node
    front_end, middle_end = stops[move.b - 1].node, stops[move.c - 1].node
    change = guide[before, c] + guide[front_end, after] - guide[before, a] - guide[d, after]
    if move.b == move.c:
        return change + guide[d, a] - guide[front_end, c] <= threshold
    change += guide[d, b] + guide[middle_end, a] - guide[front_end, b] - guide[middle_end, c]
    return change <= threshold
