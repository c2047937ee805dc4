"""Find a matrix with names in a sheet, and whether its rows or its columns are the job before."""

import re
from typing import NamedTuple

from atsptw._files.tables import vocabulary as known
from atsptw._files.tables.layout.header import MAX_TITLES
from atsptw._files.tables.layout.headings import words_of
from atsptw._files.tables.sheets.cells import Cell, Grid, filled

_FILLERS = {*known.KINDS.split(), *known.UNITS, "in", "en"}


class Matrix(NamedTuple):
    grid: Grid
    top: int
    """The place, among the grid's rows, of the one with the columns' names."""
    side: int
    """The column with the rows' names."""
    names_in_common: int

    def names(self) -> tuple[list[Cell], list[Cell]]:
        """Those of the rows, and those of the columns."""
        header = self.grid.rows[self.top]
        is_last = self.side == len(header) - 1
        first = next(c.column for c in header if c.value != "") if is_last else self.side + 1
        heads = header[first : self.side] if is_last else header[first:]
        return [row[self.side] for row in self.grid.rows[self.top + 1 :]], heads

    def labels(self) -> list[Cell]:
        """The corner first, then the titles above the matrix, beside it and below it."""
        rows, body = self.grid.rows, self.grid.rows[self.top :]
        beside = [] if self.side == len(rows[0]) - 1 else [row[: self.side] for row in body]
        below = [row for row in body[1:] if len(filled(row)) == 1]
        others = [cell for row in (*rows[: self.top], *beside, *below) for cell in filled(row)]
        return [rows[self.top][self.side], *others]


def find_matrix(grid: Grid) -> Matrix:
    """Where the most names stand both in a row and in a column below it."""
    used = sorted({cell.column for row in grid.rows[: 2 * MAX_TITLES] for cell in filled(row)})
    candidates = []
    for side in dict.fromkeys([*used[:3], len(grid.rows[0]) - 1]):
        names = [name_of(row[side]) for row in grid.rows]
        for top, row in enumerate(grid.rows[:MAX_TITLES]):
            heads = {name_of(cell) for cell in filled(row) if cell.column != side}
            candidates.append(Matrix(grid, top, side, len(heads.intersection(names[top + 1 :]))))
    # Times may repeat by chance, so a matrix has to name most of its columns.
    fitting = [m for m in candidates if 2 * m.names_in_common >= len(filled(m.names()[1]))]
    return max(fitting, key=lambda m: m.names_in_common, default=Matrix(grid, 0, 0, 0))


def name_of(cell: Cell) -> str:
    return str(cell.value).casefold().removesuffix(".0")


def is_transposed(matrix: Matrix) -> bool:
    """Whether a row is the job after. With nothing said, it is the job before."""
    corner, *others = matrix.labels()
    votes = {cell: vote for cell in (corner, *others) if (vote := _vote(cell, matrix)) is not None}
    if len(set(votes.values())) > 1:
        one = next(iter(votes))
        other = next(cell for cell in votes if votes[cell] != votes[one])
        raise one.error(f"and {other.name} differ on whether a row is the job before; mend one")
    if not votes and _directions(corner) == [False]:
        raise corner.error('may name the rows or the columns; write "from \\ to" or "to \\ from"')
    return any(votes.values())


def unit_named(matrix: Matrix) -> int | None:
    """In the corner or a title. A single letter counts only in brackets or after "in"."""
    for cell in matrix.labels():
        text = " ".join(words_of(re.sub(r"[(\[:]", " in ", str(cell.value))))
        words = re.findall(r"\w{3,}|(?<=\b[ie]n )\w+", text)
        if units := [known.UNITS[w] for w in words if w in known.UNITS.keys() - {"day", "second"}]:
            return units[-1]
    return None


def _vote(cell: Cell, matrix: Matrix) -> bool | None:
    text = re.sub("[↓▼⬇]", " rows ", re.sub("[→►▶➡]", " columns ", str(cell.value)))
    words, header_row = words_of(text), matrix.grid.rows[matrix.top][0].row
    axes = [
        word in known.ROW_WORDS for word in words if word in known.ROW_WORDS | known.COLUMN_WORDS
    ]
    directions = _directions(cell, is_lenient=len(axes) == 2)
    if sorted(axes) == sorted(directions) == [False, True]:
        return axes[0] != directions[0]
    if (cell.row, cell.column) == (header_row, matrix.side):
        text = " ".join(words_of(str(cell.value)))
        pair = re.search(r"\b(to from|nach von|from to|von nach)\b", text)
        if pair or sorted(directions) == [False, True]:
            return pair[1].startswith(("to", "nach")) if pair else not directions[0]
        return None
    if len(directions) != 1:
        return None
    if cell.row < header_row and cell.column > matrix.side:
        return directions[0]
    return not directions[0] if cell.column < matrix.side and cell.row >= header_row else None


def _directions(cell: Cell, is_lenient: bool = False) -> list[bool]:
    """True for each word like "from", and False for each like "to", but not in a sentence."""
    words = words_of(str(cell.value))
    found = [word for word in words if word in known.BEFORE | known.FOLLOWING]
    if is_lenient and len(found) > 2:
        found = [word for word in found if word not in ("a", "de")]
    is_label = all(word in found or word in _FILLERS for word in words)
    return [word in known.BEFORE for word in found] if is_label or is_lenient else []
