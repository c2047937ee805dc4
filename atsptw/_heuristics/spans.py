"""Summaries of consecutive nodes, which price a move in constant time.

The method is that of Vidal, Crainic, Gendreau and Prins: a visit that would be late starts at its
deadline instead, and the time that this takes back is counted as lateness.
"""

from typing import NamedTuple

from atsptw._compiled import inlined
from atsptw._network import MAX_TOTAL, NEVER, Network


class Span(NamedTuple):
    """Consecutive nodes. The first is best started between `earliest` and `latest`."""

    first: int
    last: int
    cost: int
    lateness: int
    elapsed: int
    """From the start of the first node to that of the last, less the lateness."""
    earliest: int
    latest: int
    forbidden: int
    """How many of its arcs do not exist."""


@inlined
def single(network: Network, node: int) -> Span:
    return Span(node, node, 0, 0, 0, network.release[node], network.deadline[node], 0)


@inlined
def join(network: Network, front: Span, back: Span) -> Span:
    """The span of `front` followed by `back`."""
    duration = network.duration[front.last, back.first]
    forbidden = duration == NEVER
    reach = front.elapsed + (0 if forbidden else duration)
    wait = max(back.earliest - reach - front.latest, 0)
    late = max(front.earliest + reach - back.latest, 0)
    return Span(
        front.first,
        back.last,
        front.cost + network.cost[front.last, back.first] + back.cost,
        min(front.lateness + late + back.lateness, MAX_TOTAL),
        reach + back.elapsed + wait - late,
        max(back.earliest - reach, front.earliest) - wait,
        min(back.latest - reach, front.latest) + late,
        front.forbidden + forbidden + back.forbidden,
    )
