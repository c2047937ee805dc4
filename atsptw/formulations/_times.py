"""The two models with time variables, from section 2 of Ascheuer, Fischetti and Grötschel."""

from collections import defaultdict

import mip

from atsptw._engines.labelling.relaxation.arcs import time_clock
from atsptw.formulations._positions import mtz
from atsptw.formulations._tour import Tour


def big_m(tour: Tour) -> mip.Model:
    """Each node has a start. M is, for each arc, the least that its two windows allow."""
    release, deadline, durations = _times(tour)
    start = [
        tour.model.add_var(f"start_{node}", *window)
        for node, window in enumerate(zip(release, deadline, strict=True))
    ]
    for (i, j), duration in durations.items():
        most = max(deadline[i] + duration - release[j], 0)
        tour.require([start[i] + duration - most * (1 - tour.x[i, j % tour.n]) <= start[j]])
    return _ordered(tour, durations)


def arc_time(tour: Tour) -> mip.Model:
    """Maffioli and Sciomachen, and van Eijl: y is the start of an arc's tail, or 0 off the tour."""
    release, deadline, durations = _times(tour)
    y = tour.variables("y", durations)
    arrivals, starts = defaultdict(list), defaultdict(list)
    for (i, j), duration in durations.items():
        x = tour.x[i, j % tour.n]
        tour.require([release[i] * x <= y[i, j], y[i, j] <= deadline[i] * x])
        starts[i].append(y[i, j])
        arrivals[j].append(y[i, j] + duration * x)
    for j, arriving in arrivals.items():
        tour.require([mip.xsum(arriving) <= (deadline[j] if j == tour.n else mip.xsum(starts[j]))])
    return _ordered(tour, durations)


def _times(tour: Tour) -> tuple[list[int], list[int], dict[tuple[int, ...], int]]:
    """In whole steps from the first release, which keeps a solver's tolerances from mattering.

    The end of the tour is node n here, and a missing deadline is the end of the longest schedule.
    """
    network = time_clock(tour.network)
    zero = network.release.min()
    deadline = network.deadline.clip(network.release, network.deadline[-1].clip(network.release))
    arcs = ((i, j or tour.n) for i, j in tour.arcs)
    durations: dict[tuple[int, ...], int] = {arc: int(network.duration[arc]) for arc in arcs}
    return (network.release - zero).tolist(), (deadline - zero).tolist(), durations


def _ordered(tour: Tour, durations: dict[tuple[int, ...], int]) -> mip.Model:
    """Times alone rule out no subtour that takes no time, and keep no precedence."""
    instant = any(time == 0 and i > 0 and j < tour.n for (i, j), time in durations.items())
    return mtz(tour) if instant or tour.precedences else tour.model
