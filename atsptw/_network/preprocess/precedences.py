"""The precedence digraph: what the windows add to it, and its transitive closure."""

import numpy as np

from atsptw._network.compiled import Flags, Words, kernel
from atsptw._network.network import NEVER, Network, is_required


@kernel
def add_window_precedences(network: Network) -> bool:
    """Put a required b before a wherever a first would make b late. Returns whether it is news."""
    changed = False
    for a in range(len(network.release)):
        for b in range(len(network.release)):
            trip = network.shortest[a, b]
            late = trip == NEVER or network.release[a] + trip > network.deadline[b]
            if late and a != b and not network.before[b, a] and is_required(network, b):
                network.before[b, a] = changed = True
    return changed


def close(before: Flags) -> Flags:
    """Close `before` transitively, in place. Returns the pairs with a third node between them."""
    rows = pack(before)
    _extend(rows, rows, rows)
    before[:] = _unpack(rows)
    return _separated(rows)


def direct_precedences(before: Flags) -> Flags:
    """The transitive reduction of a closed relation."""
    return before & ~_separated(pack(before))


def pack(matrix: Flags) -> Words:
    """Each row as a set of bits: column c is bit c % 64 of word c // 64."""
    packed = np.zeros((len(matrix), (matrix.shape[1] + 63) // 64 * 8), dtype=np.uint8)
    packed[:, : (matrix.shape[1] + 7) // 8] = np.packbits(matrix, axis=1, bitorder="little")
    return packed.view("<u8")


def _unpack(rows: Words) -> Flags:
    return np.unpackbits(rows.view(np.uint8), axis=1, count=len(rows), bitorder="little").view(bool)


def _separated(rows: Words) -> Flags:
    two_steps = np.zeros_like(rows)
    _extend(two_steps, rows, rows)
    return _unpack(two_steps)


@kernel
def _extend(result: Words, first: Words, second: Words) -> None:
    """Add each pair (a, c) with (a, b) in first and (b, c) in second.

    With one array in all three roles, this is Warshall's algorithm.
    """
    for b in range(len(first)):
        for a in range(len(first)):
            if first[a, b >> 6] >> np.uint64(b & 63) & np.uint64(1):
                for word in range(result.shape[1]):
                    result[a, word] |= second[b, word]


def has_precedence(before: Flags) -> Flags:
    """By node, whether it is a job that comes before or after another job."""
    inner = before[1:-1, 1:-1]
    return np.r_[False, inner.any(axis=0) | inner.any(axis=1), False]
