"""Files of numbers alone.

The TSPTW format has n, an n×n matrix of times, then n pairs of release and deadline. Without the
pairs it is an SOP, and without n as well, a matrix.
"""

import bisect
from collections.abc import Callable

import numpy as np

from atsptw._files.formats import square, tsplib
from atsptw._files.formats.words import numbers, words_by_line
from atsptw._model.decimals import UNLIMITED, Number
from atsptw._model.errors import InputError, shown
from atsptw._model.fields import MAX_JOBS
from atsptw._model.instance import Instance, Job


def parse_instance(text: str) -> Instance:
    """A closed tour from job "0". The matrix is setup and cost; line breaks carry no meaning."""
    values: list[Number] = []
    lines: list[int] = []
    line_ends: list[int] = []
    count = 0
    for line, words in words_by_line(text, comment="#"):
        count = count or _node_count(words[0], line)
        values += numbers(words, line)
        lines.append(line)
        line_ends.append(len(values))
        if len(values) > 2 * (count + 1) ** 2 + 1000:
            raise InputError(f"line {line}: has far more numbers than {count} nodes need")
    if not values:
        raise InputError("holds nothing but comments")

    def line_of(index: int) -> int:
        return lines[bisect.bisect_right(line_ends, index)]

    windows = 1 + count * count
    expected = windows + 2 * count
    if len(values) == windows and _is_sop(values[1:], count):
        return _sop(values[1:], count)
    if len(values) != expected:
        raise InputError(
            f"line {line_of(min(expected, len(values) - 1))}: {count} nodes need a {count}×{count} "
            f"matrix and {count} windows, which is {expected - 1} numbers, not {len(values) - 1}"
        )
    _refuse_out_of_range(values, count, line_of)
    return Instance(
        jobs=[
            Job(release=release, deadline=deadline)
            for release, deadline in zip(values[windows::2], values[windows + 1 :: 2], strict=True)
        ],
        setup=[list(values[row : row + count]) for row in range(1, windows, count)],
        start="0",
        end="0",
    )


def parse_square(text: str) -> Instance | None:
    """A matrix with nothing around it, not even its size. None if the text is not one."""
    rows: dict[int, list[Number]] = {}
    for line, words in words_by_line(text, comment="#"):
        try:
            rows.setdefault(line, []).extend(numbers(words, line))
        except InputError:
            return None
        size = len(next(iter(rows.values())))
        if not len(rows) <= size <= MAX_JOBS:
            return None
    matrix = list(rows.values())
    # With n in its corner, a square of n + 1 rows is also a TSPTW file.
    if len(matrix) < 2 or {*map(len, matrix)} != {len(matrix)} or matrix[0][0] == len(matrix) - 1:
        return None
    values = [value for row in matrix for value in row]
    if not (_is_sop(values, len(matrix)) and not any(values[:: len(matrix) + 1])):
        return square.instance_of(matrix)
    instance = _sop(values, len(matrix))
    instance._warnings.append("as in an SOP, -1 was read as the column's job before the row's")
    return instance


def _is_sop(values: list[Number], count: int) -> bool:
    """Its first node precedes all others, and its last follows them."""
    return count > 2 and {*values[count::count], *values[-count:-1]} == {tsplib.PRECEDES}


def _sop(values: list[Number], count: int) -> Instance:
    if min(values) <= -UNLIMITED:
        raise InputError(f"{shown(min(values))} is out of range")
    matrix = np.array([min(value, UNLIMITED) for value in values], dtype=float)
    return Instance.model_validate(tsplib.matrix_fields(matrix.reshape(count, count), True))


def _node_count(word: str, line: int) -> int:
    if not (word.isascii() and word.isdigit()):
        raise InputError(
            f"line {line}: expected JSON, TSPLIB, or the number of nodes that begins a TSPTW "
            f"matrix, not {shown(word)}; a table needs --crane for orders or --setup for jobs"
        )
    if len(word) > 9 or not 1 <= int(word) <= MAX_JOBS:
        raise InputError(f"line {line}: should have 1 to {MAX_JOBS} nodes, not {shown(word)}")
    return int(word)


def _refuse_out_of_range(values: list[Number], count: int, line_of: Callable[[int], int]) -> None:
    windows = 1 + count * count
    if min(values[1:windows]) < 0:
        for index in range(1, windows):
            if values[index] < 0 and (index - 1) % (count + 1) != 0:
                raise InputError(f"line {line_of(index)}: the time {values[index]} is negative")
    for index in range(windows, len(values)):
        is_release = (index - windows) % 2 == 0
        if values[index] <= -UNLIMITED or (is_release and values[index] >= UNLIMITED):
            raise InputError(f"line {line_of(index)}: {shown(values[index])} is out of range")
