"""From the bytes of a CSV or XLSX file to rows of cells."""

import csv
import datetime as dt
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from typing import Any, NamedTuple

from atsptw._files.text import UNDECODED, decode
from atsptw._model.errors import InputError, missing_extra, shown

MAX_ROWS = 1_000_000
MAX_CELLS = 10_000_000
MAX_UNPACKED_BYTES = 200_000_000

SEPARATORS = "\t;,|"
UNCALCULATED = "=(a formula with no saved value)"

Value = str | int | float | dt.datetime | dt.date | dt.time | dt.timedelta


class Cell(NamedTuple):
    """`value` is "" where the cell is empty."""

    value: Value
    row: int
    column: int

    @property
    def name(self) -> str:
        """As a spreadsheet calls it."""
        letters, column = "", self.column + 1
        while column:
            column, letter = divmod(column - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"cell {letters}{self.row + 1}"

    @property
    def text(self) -> str:
        """The value as an id or a name."""
        if isinstance(self.value, float) and self.value.is_integer():
            return str(int(self.value))
        if self.value == UNCALCULATED:
            raise InputError(f"{self.name}: is a formula with no saved value; save the file again")
        if UNDECODED.search(text := str(self.value)):
            raise InputError(f"{self.name}: is in an unknown code page; save the file as UTF-8")
        return text

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {shown(str(self.value))} {cause}")


class Grid(NamedTuple):
    rows: list[list[Cell]]
    """Those that are not empty, all of one length."""
    separator: str
    """Empty for a workbook."""
    warnings: list[str]


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_grids(data: bytes) -> list[Grid]:
    """One for a CSV file, and one for each visible sheet of a workbook that is not empty."""
    grids = _workbook(data) if is_workbook(data) else [_csv(data)]
    if not (filled := [grid for grid in grids if grid.rows]):
        raise InputError("is empty")
    return filled


def _grid(values: list[list[Value]], separator: str, notes: list[str]) -> Grid:
    rows = {}
    for number, row in enumerate(values):
        cleaned = [_clean(value) for value in row]
        while cleaned and cleaned[-1] == "":
            cleaned.pop()
        if cleaned:
            rows[number] = cleaned
    width = max(map(len, rows.values()), default=0)
    _refuse_too_many(len(values), width * len(rows))
    cells = [
        [Cell(row[column] if column < len(row) else "", number, column) for column in range(width)]
        for number, row in rows.items()
    ]
    return Grid(cells, separator, notes)


def _refuse_too_many(rows: int, cells: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"has more than {MAX_ROWS:,} rows")
    if cells > MAX_CELLS:
        raise InputError(f"has more than {MAX_CELLS:,} cells")


def _clean(value: Value) -> Value:
    if not isinstance(value, str):
        return value
    return unicodedata.normalize("NFC", value).strip("\0\u200b\ufeff").strip()


def _csv(data: bytes) -> Grid:
    text, notes = decode(data), []
    if UNDECODED.search(text) and _looks_western(text):
        text = text.encode(errors="surrogateescape").decode("cp1252", "surrogateescape")
        notes.append("the file is not UTF-8, and was read as Windows-1252")
    _refuse_too_many(text.count("\n"), max(map(text.count, SEPARATORS)))
    text = re.sub(r"(?m)^```\w*$", "", text)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        sample = "\n".join(text.split("\n", 200)[:200])
        separator = max(SEPARATORS, key=lambda candidate: _regularity(sample, candidate))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows: list[list[Value]] = [list(row) for row in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quote left open?") from None
    for number, row in enumerate(rows):
        if any("\n" in cell and cell.count(separator) >= len(row) > 0 for cell in map(str, row)):
            raise InputError(f"row {number + 1}: a quote is left open, and swallows later rows")
    return _grid(rows, separator, notes)


def _looks_western(text: str) -> bool:
    """Accents stand singly among plain letters, while other scripts fill whole words."""
    no_utf8 = UNDECODED.sub("", text).isascii()
    return no_utf8 and not re.search(f"{UNDECODED.pattern}{{3}}", text)


def _regularity(sample: str, separator: str) -> int:
    """How many rows this separator cuts into the same number of pieces."""
    try:
        rows = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
        return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)
    except csv.Error:
        return 0


def _workbook(data: bytes) -> list[Grid]:
    if not data.startswith(b"PK"):
        raise InputError("is an old .xls or an encrypted workbook; save it as .xlsx or CSV")
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("reading a workbook", "excel") from None
    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # About styles and the like.
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
            visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            return [_sheet(sheet, formulas[sheet.title]) for sheet in visible]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever the ZIP and XML parsers raise.
        raise InputError(f"is not a readable .xlsx workbook: {error}") from None


def _sheet(values: Any, formulas: Any) -> Grid:
    rows: list[list[Value]] = []
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # Some programs declare wrong ones.
    cells = 0
    for number, (row, typed) in enumerate(zip(values.rows, formulas.rows, strict=True)):
        cells += len(row)
        _refuse_too_many(number, cells)
        rows.append(["" if cell.value is None else cell.value for cell in row])
        for column, (cell, source) in enumerate(zip(row, typed, strict=True)):
            if source.data_type == "f" and cell.value is None and cell.data_type == "n":
                rows[number][column] = UNCALCULATED
    return _grid(rows, "", [])
