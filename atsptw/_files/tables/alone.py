"""A table with no other file beside it: a matrix by itself, or jobs that have coordinates."""

from atsptw._files.tables import vocabulary as known
from atsptw._files.tables.changeovers import parse_changeovers
from atsptw._files.tables.jobs import parse_jobs
from atsptw._files.tables.layout.header import meanings_of
from atsptw._files.tables.layout.headings import is_blank, key_of
from atsptw._files.tables.matrix import find_matrix, name_of
from atsptw._files.tables.sheets.cells import Cell, Grid, cells_of, filled
from atsptw._files.tables.values.numbers import is_number
from atsptw._model.errors import located
from atsptw._model.instance import Instance
from atsptw._model.table_options import TableOptions


def parse_alone(
    grids: list[Grid], origin: str, options: TableOptions
) -> tuple[Instance, list[str]]:
    """The instance, and an account of how it was read."""
    with located(origin):
        grids = [_with_names(grid) for grid in grids]
        if max(find_matrix(grid).names_in_common for grid in grids) < 2:
            changeovers = None
        else:
            changeovers = parse_changeovers(grids, options)
    if changeovers is None:
        return parse_jobs(grids, origin, None, origin, options)
    tails, heads = ({*side} for side in zip(*changeovers.cells, strict=True))
    names = [name for name in changeovers.names if name in tails & heads]
    jobs = Grid(cells_of([["id"], *([name] for name in names)]))
    options = options.model_copy(update={"sheet": None})
    return parse_jobs([jobs], origin, changeovers, origin, options)


def _with_names(grid: Grid) -> Grid:
    """A square of times gets names that count from 0. Only its top row may have names already."""
    rows = grid.rows
    left = min(cell.column for row in rows[:2] for cell in filled(row))
    width = len(rows[0]) - left

    def are_times(cells: list[Cell]) -> bool:
        return all(is_number(c) or is_blank(c) or name_of(c) in known.FORBIDDEN for c in cells)

    body = rows[-width:]
    if not 1 < width <= len(rows) or not all(are_times(row[left:]) for row in body):
        return grid
    top, side = body[0][left + 1 :], [row[left] for row in body[1:]]
    is_named = {*map(name_of, top)} == {*map(name_of, side)} and len({*map(name_of, top)}) == len(
        top
    )
    if is_named and is_blank(body[0][left]) and not is_blank(body[1][left + 1]):
        return grid
    above = rows[-width - 1][left:] if len(rows) > width else []
    if len(filled(above)) == width:
        is_job_table = (
            len({key_of(str(c.value)) for c in above} & meanings_of(known.JOBS).keys()) > 1
        )
        if is_job_table or find_matrix(grid).names_in_common > 1:
            return grid
        names = [cell.text for cell in above]
    else:
        names = [str(number) for number in range(width)]
    if any(len(filled(row)) > 1 for row in rows[: -width - 1]):
        return grid
    corner = " ".join(
        str(c.value) for row in rows[:-width] if len(filled(row)) == 1 for c in filled(row)
    )
    header = [Cell(name, body[0][0].row - 1, at) for at, name in enumerate([corner, *names])]
    shifted = [
        [
            Cell(name, row[0].row, 0),
            *(c._replace(column=at, option=c.name) for at, c in enumerate(row[left:], 1)),
        ]
        for name, row in zip(names, body, strict=True)
    ]
    return grid._replace(rows=[header, *shifted])
