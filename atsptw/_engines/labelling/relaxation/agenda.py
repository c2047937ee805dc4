"""Extensions of labels that wait for their turn, in buckets of time."""

from typing import NamedTuple

import numpy as np

from atsptw._network.compiled import Ints, inlined

OFFER = np.dtype(
    [
        ("time", "i8"),
        ("weight", "f8"),
        ("state", "i4"),
        ("parent", "i4"),
        ("following", "i4"),
        ("mask", "i4"),
    ]
)
"""`following` is the next offer in the same bucket, or in the list of free ones."""

NONE = -1
FREE, USED, BEGINS, CURRENT = range(4)

MAX_BUCKETS = 1 << 14


class Agenda(NamedTuple):
    """The last bucket holds all that lies beyond the others, however long the horizon is."""

    offers: np.ndarray
    buckets: Ints
    counters: Ints
    """The first free offer, the offers ever used, the first bucket's time, the current bucket."""
    shift: int
    """A bucket is 2 ** shift wide."""


def new_agenda(offers: np.ndarray, begins: int, ends: int, width: int) -> Agenda:
    """An empty agenda. The buckets' width is rounded down to a power of two."""
    shift = width.bit_length() - 1
    begins = begins >> shift << shift
    buckets = np.full(min(max(ends - begins, 0) >> shift, MAX_BUCKETS) + 2, NONE)
    return Agenda(offers, buckets, np.array([NONE, 0, begins, 0]), shift)


@inlined
def is_full(agenda: Agenda, room: int) -> bool:
    return agenda.counters[USED] + room > len(agenda.offers)


@inlined
def schedule(agenda: Agenda, time: int, weight: float, state: int, mask: int, parent: int) -> None:
    index = agenda.counters[FREE]
    if index == NONE:
        index = agenda.counters[USED]
        agenda.counters[USED] += 1
    else:
        agenda.counters[FREE] = agenda.offers[index].following
    offer = agenda.offers[index]
    offer.time, offer.weight, offer.state, offer.mask = time, weight, state, mask
    offer.parent = parent
    _file(agenda, index)


@inlined
def has_offers(agenda: Agenda) -> bool:
    """Whether the current bucket has."""
    return agenda.buckets[agenda.counters[CURRENT]] != NONE


@inlined
def take(agenda: Agenda) -> int:
    """Remove an offer from the current bucket. It can be read until the next one is scheduled."""
    index = agenda.buckets[agenda.counters[CURRENT]]
    agenda.buckets[agenda.counters[CURRENT]] = agenda.offers[index].following
    agenda.offers[index].following = agenda.counters[FREE]
    agenda.counters[FREE] = index
    return index


@inlined
def now(agenda: Agenda) -> int:
    """No offer that is yet to come is earlier."""
    return agenda.counters[BEGINS] + (agenda.counters[CURRENT] << agenda.shift)


@inlined
def advance(agenda: Agenda) -> bool:
    """Move on to the first bucket that has offers. Returns whether there is one."""
    last = len(agenda.buckets) - 1
    while agenda.counters[CURRENT] < last:
        if has_offers(agenda):
            return True
        agenda.counters[CURRENT] += 1
    first = index = agenda.buckets[last]
    if first == NONE:
        return False
    begins = agenda.offers[first].time
    while index != NONE:
        begins, index = min(begins, agenda.offers[index].time), agenda.offers[index].following
    agenda.counters[BEGINS], agenda.counters[CURRENT], agenda.buckets[last] = begins, 0, NONE
    while first != NONE:
        index, first = first, agenda.offers[first].following
        _file(agenda, index)
    return True


@inlined
def _file(agenda: Agenda, index: int) -> None:
    bucket = (agenda.offers[index].time - agenda.counters[BEGINS]) >> agenda.shift
    bucket = min(bucket, len(agenda.buckets) - 1)
    agenda.offers[index].following = agenda.buckets[bucket]
    agenda.buckets[bucket] = index
