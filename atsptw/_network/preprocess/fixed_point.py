"""Derive what the windows and precedences imply. Nothing here needs the triangle inequality."""

from collections.abc import Callable

from atsptw._network.network import Network, adjacency, has_dead_end, is_timed
from atsptw._network.preprocess.arcs import drop_infeasible_arcs
from atsptw._network.preprocess.precedences import add_window_precedences, close
from atsptw._network.preprocess.shortest import raise_shortest
from atsptw._network.preprocess.untimed import preprocess_untimed
from atsptw._network.preprocess.windows import tighten_windows

MAX_ROUNDS = 100
"""Two windows can shrink each other by one unit a round. Real data settles within about 20."""


def narrowed(network: Network, stopped: Callable[[], bool]) -> Network | None:
    """As much preprocessing as a search has use for."""
    return preprocess(network, stopped) if is_timed(network) else preprocess_untimed(network)


def preprocess(network: Network, stopped: Callable[[], bool] = bool) -> Network | None:
    """A network with the same feasible orders, narrowed to a fixed point; None if it has none."""
    network = network._replace(
        release=network.release.copy(),
        deadline=network.deadline.copy(),
        arcs=network.arcs.copy(),
        before=network.before.copy(),
        shortest=network.shortest.copy(),
    )
    if (network.release > network.deadline).any():
        return None
    arcs_measured = None
    for _ in range(MAX_ROUNDS):
        changed = add_window_precedences(network)
        if changed or arcs_measured is None:
            separated = close(network.before)
            if network.before.diagonal().any():
                return None
            network.arcs[separated | network.before.T] = False
        arcs = adjacency(network.arcs)
        if len(arcs.head) != arcs_measured or changed:
            arcs_measured = len(arcs.head)
            changed |= raise_shortest(network, arcs)
        changed |= tighten_windows(network, arcs)
        if (network.release > network.deadline).any():
            return None
        changed |= drop_infeasible_arcs(network, arcs)
        if has_dead_end(network.arcs):
            return None
        if not changed or stopped():
            break
    return network
