"""What a header says: a name, and perhaps a unit or the way in which its cells are written."""

import functools
import re
import unicodedata
from typing import NamedTuple

from atsptw._files.tables.sheets.cells import Cell
from atsptw._files.tables.vocabulary import BLANK, UNITS, UNITS_OF_CELLS

STYLES = ("hhmm", "hhmmss", "mmss", "date")


class Heading(NamedTuple):
    cell: Cell
    text: str
    key: str
    """The name's words, run together."""
    unit: int | None = None
    """In seconds."""
    remark: tuple[str, ...] = ()
    """The words in brackets."""

    @property
    def style(self) -> str | None:
        return next((style for style in STYLES if "".join(self.remark) == style), None)

    @property
    def label(self) -> str:
        """What an option calls it."""
        return self.text or self.cell.letter


def heading_of(cell: Cell, text: str | None = None) -> Heading:
    """Of a header such as "Due time (min)", "RunHrs" or "Dauer in Minuten"."""
    text = " ".join((str(cell.value) if text is None else text)[:200].split())
    bracket = re.search(r"[(\[](.*)[)\]]", text)
    name = text[: bracket.start()] if bracket else text
    words = words_of(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name))
    remark = words_of(bracket[1]) if bracket else ()
    unit = next((UNITS_OF_CELLS[word] for word in remark if word in UNITS_OF_CELLS), None)
    if len(remark) > 2 and "per" not in remark:  # A format such as d/m/y, or a sentence.
        unit = None
    for length in (3, 2, 1):
        if len(words) > length and "".join(words[-length:]) in STYLES[:-1]:
            words, remark = words[:-length], words[-length:]
    if len(words) > 1 and words[-1] in UNITS:
        words, unit = words[:-1], UNITS[words[-1]]
        words = words[:-1] if words[-1] in ("in", "en") else words
    elif len(words) == 1:
        unit = unit or UNITS.get(words[0])
    return Heading(cell, text, "".join(words), unit, remark)


@functools.lru_cache(maxsize=1 << 14)
def words_of(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", folded(text[:200])))


def key_of(text: str) -> str:
    return "".join(words_of(text))


def folded(text: str) -> str:
    """In small letters, without accents."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.replace("º", "").casefold())
    return "".join(char for char in parts if not unicodedata.combining(char))


def has_any(key: str, stems: str) -> bool:
    return any(stem in key for stem in stems.split())


def is_blank(cell: Cell) -> bool:
    return isinstance(cell.value, str) and cell.value.casefold() in BLANK
