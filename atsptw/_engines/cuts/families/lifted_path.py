"""Lifted path inequalities, Theorem 4.10 in Ascheuer, Fischetti and Grötschel.

For an infeasible path P = (1, ..., k), each of these is at most k - 2:

    (a) x(P) + Σ_{j ≤ k-2} x[j, k] + Σ_{2 ≤ j ≤ k-2} Σ_{l < j} x[j, l]
    (b) x(P) + Σ_{j ≥ 3} x[1, j]   + Σ_{3 ≤ j ≤ k-1} Σ_{l > j} x[l, j]
    (c) x(P)                       + Σ_{2 ≤ j ≤ k-1} Σ_{l < j} x[j, l]
    (d) x(P)                       + Σ_{2 ≤ j ≤ k-1} Σ_{l > j} x[l, j]

Separated by trying all four on the paths whose tournament rows are nearly violated.
"""

from atsptw._engines.cuts.point import Point
from atsptw._engines.cuts.tools.paths import Paths, nearly_violated_paths
from atsptw._engines.cuts.tools.writer import Writer, add, finish
from atsptw._network.compiled import inlined, kernel
from atsptw._network.network import Network

A, B, C, D = range(4)


def separate(network: Network, point: Point, writer: Writer) -> None:
    _write(nearly_violated_paths(network, point), writer)


@kernel
def _write(paths: Paths, writer: Writer) -> None:
    for index, k in enumerate(paths.lengths):
        for variant in (A, B, C, D):
            for tail in range(k):
                for head in range(k):
                    if _has_arc(variant, tail + 1, head + 1, k):
                        add(writer, paths.nodes[index, tail], paths.nodes[index, head], 1.0)
            finish(writer, k - 2.0)


@inlined
def _has_arc(variant: int, tail: int, head: int, k: int) -> bool:
    """Whether the arc between two positions, counted from 1, is in the row."""
    if head == tail + 1:
        return True
    if variant == A:
        return tail <= k - 2 and (head == k or head < tail)
    if variant == B:
        return head >= 3 and (tail == 1 or head < tail)
    if variant == C:
        return head < tail <= k - 1
    return 2 <= head < tail
