"""Tournaments, (4.2) in Ascheuer, Fischetti and Grötschel: x([P]) ≤ |P| - 1.

P is an infeasible path with |P| arcs, and [P] is its transitive closure. Separated exactly for
the paths that Lemma 2.1 recognises, by a depth-first walk of the support graph.
"""

from atsptw._engines.cuts.point import Point
from atsptw._engines.cuts.rows import MIN_VIOLATION
from atsptw._engines.cuts.tools.paths import Paths, add_tournament, infeasible_paths
from atsptw._engines.cuts.tools.writer import Writer, finish
from atsptw._network.compiled import kernel
from atsptw._network.network import Network


def separate(network: Network, point: Point, writer: Writer) -> None:
    _write(infeasible_paths(network, point, 1 - MIN_VIOLATION, len(point.x)), writer)


@kernel
def _write(paths: Paths, writer: Writer) -> None:
    for index, length in enumerate(paths.lengths):
        add_tournament(writer, paths.nodes[index], length)
        finish(writer, length - 2.0)
