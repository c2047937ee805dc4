"""A workbook's sheets, with what a person sees in them: merged cells, hidden rows, plain dates."""

import datetime as dt
import io
import re
import warnings
import zipfile
from types import ModuleType
from typing import Any
from xml.parsers import expat

from atsptw._files.tables.sheets.cells import UNCALCULATED, Grid, Value, cells_of, refuse_too_many
from atsptw._model.errors import InputError, missing_extra

MAX_UNPACKED_BYTES = 200_000_000
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ESCAPE = re.compile(r"_x(00[015][0-9A-Fa-f]|FFF[EF])_")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def spreadsheet_library(purpose: str) -> ModuleType:
    try:
        import openpyxl
    except ImportError:
        raise missing_extra(purpose, "excel") from None
    return openpyxl


def escaped(text: str) -> str:
    """A workbook spells a character that XML cannot hold as _x001B_."""
    return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def read_workbook(data: bytes) -> list[Grid]:
    """The visible sheets."""
    if not data.startswith(b"PK"):
        raise InputError("is an old .xls or an encrypted workbook; save it as .xlsx or CSV")
    openpyxl = spreadsheet_library("reading a workbook")
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # About styles and the like.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return [_sheet(sheet, _Marks(archive.read(sheet._worksheet_path))) for sheet in visible]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever the ZIP and XML parsers raise.
        raise InputError(f"is not a readable .xlsx workbook: {error}") from None


class _Marks:
    """What openpyxl leaves out when it reads row by row. Its other way has no bound on memory."""

    def __init__(self, sheet: bytes) -> None:
        self.hidden: set[int] = set()
        self.formulas: set[tuple[int, int]] = set()
        self.merges: list[tuple[int, int, int, int]] = []
        self._row = self._column = -1
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler = self._note
        parser.Parse(sheet, True)

    def _note(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition("/main ")[2]
        if tag == "row":
            self._row, self._column = int(float(attributes.get("r", self._row + 2))) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.hidden.add(self._row)
        elif tag == "c":
            self._column = _place(attributes["r"])[1] if "r" in attributes else self._column + 1
        elif tag == "f":
            self.formulas.add((self._row, self._column))
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.merges.append((*_place(first), *_place(last or first)))


def _place(reference: str) -> tuple[int, int]:
    letters, column = reference.rstrip("0123456789"), 0
    for letter in letters.upper().strip("$"):
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]) - 1, column - 1


def _sheet(sheet: Any, marks: _Marks) -> Grid:
    sheet.reset_dimensions()  # Some programs declare wrong ones.
    rows: list[list[Value]] = []
    cells, struck = 0, set()
    for number, row in enumerate(sheet.rows):
        cells += len(row)
        refuse_too_many(number, cells)
        rows.append([_value(cell, (number, at) in marks.formulas) for at, cell in enumerate(row)])
        if (first := next((c for c in row if c.value is not None), None)) and first.font.strike:
            struck.add(number)
    merged = _spread_merges(rows, marks.merges)
    hidden = frozenset(marks.hidden)
    return Grid(cells_of(rows), "", (), sheet.title, hidden, frozenset(struck), merged)


def _value(cell: Any, is_formula: bool) -> Value:
    value = cell.value
    if value is None:
        return UNCALCULATED if is_formula and cell.data_type == "n" else ""
    if isinstance(value, str):
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value)
    is_midnight = isinstance(value, dt.datetime) and value.time() == dt.time()
    return value.date() if is_midnight and "h" not in cell.number_format.lower() else value


def _spread_merges(
    rows: list[list[Value]], merges: list[tuple[int, int, int, int]]
) -> frozenset[tuple[int, int]]:
    """A value holds for each row that it spans. Across columns, text is a title, and stays put."""
    merged, work = set(), 0
    in_use = [any(value != "" for value in row) for row in rows]
    for top, left, bottom, right in merges:
        if top >= len(rows) or left >= len(rows[top]) or (value := rows[top][left]) == "":
            continue
        is_title = isinstance(value, str) and not value[:1].isdigit()
        right, bottom = left if is_title else right, min(bottom, len(rows) - 1)
        work += (bottom - top + 1) * (right + 1)
        refuse_too_many(0, work)
        for number in filter(in_use.__getitem__, range(top, bottom + 1)):
            rows[number] += [""] * (right + 1 - len(rows[number]))
            rows[number][left : right + 1] = [value] * (right + 1 - left)
            merged |= {(number, column) for column in range(left, right + 1)} - {(top, left)}
    return frozenset(merged)
