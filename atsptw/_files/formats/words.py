"""Plain text as words and numbers, a little at a time, so that a reader can stop early."""

import math
import re
from collections.abc import Iterator

from atsptw._model.decimals import Number
from atsptw._model.errors import InputError, shown

_LINE = re.compile(r"\S.*")
_STRETCH = re.compile(r".{1,100000}\S*")


def words_by_line(text: str, comment: str | None = None) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each line that has any. A very long one comes in pieces."""
    number, position = 1, 0
    for line in _LINE.finditer(text):
        number += text.count("\n", position, line.start())
        position = line.end()
        end = text.find(comment, *line.span()) if comment else -1
        for stretch in _STRETCH.finditer(text, line.start(), position if end < 0 else end):
            if words := stretch[0].split():
                yield number, words


def numbers(words: list[str], line: int) -> list[Number]:
    try:
        return list(map(int, words))
    except ValueError:
        return [_number(word, line) for word in words]


def _number(word: str, line: int) -> Number:
    try:
        number = float(word)
    except ValueError:
        number = math.nan
    if math.isnan(number):
        hint = "; separate numbers by spaces, and write decimals with a point" * ("," in word)
        raise InputError(f"line {line}: {shown(word)} is not a number{hint}")
    return int(number) if number.is_integer() else number
