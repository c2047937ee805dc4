"""Match the jobs of a table, and the states before and after them, to the changeover table."""

from collections import defaultdict

from atsptw._files.tables import vocabulary as known
from atsptw._files.tables.changeovers import Changeovers
from atsptw._files.tables.layout.headings import is_blank, words_of
from atsptw._files.tables.layout.rows import comparable
from atsptw._files.tables.layout.table import Table
from atsptw._files.tables.sheets.cells import Cell
from atsptw._model.errors import InputError, shown, unknown
from atsptw._model.table_options import TableOptions


def keys_of(table: Table, ids: list[str], changeovers: Changeovers) -> list[str]:
    """Each job's name in the changeover table: its id if they are all there, else its family."""
    names = changeovers.names
    families = [cell for row in table.rows if (cell := table.at(row, "family"))]
    cells = families
    if not families or (names.keys() >= set(ids) and any(f.text not in names for f in families)):
        if table.columns.pop("family", None):
            table.warnings.append("columns ignored: 'family', since the changeovers are by job")
        pairs = zip(ids, table.rows, strict=True)
        cells = [table.at(row, "id") or Cell(job, row[0].row, 0) for job, row in pairs]
    alike = _by_spelling(changeovers)
    keys: list[str] = []
    unlisted: dict[str, str] = {}
    for cell in cells:
        matches = [cell.text] if cell.text in names else alike.get(comparable(cell.text), [])
        if not matches and changeovers.has_default() and cells is families and not is_blank(cell):
            matches = [unlisted.setdefault(comparable(cell.text), cell.text)]
        if len(matches) != 1:
            kind = "family" if cells is families else "job"
            raise InputError(
                f"{cell.name}: for the changeovers, {unknown(kind, cell.text, names)}; "
                'if another column has those names, give --column "…=family"'
            )
        keys += matches
    if unlisted:
        listed = ", ".join(map(shown, list(unlisted.values())[:6]))
        changeovers.warnings.append(f"only the default row covers {listed}")
    return keys


def end_state(end: str, name: str, ids: list[str], changeovers: Changeovers) -> str:
    """The name in the changeover table that --start or --end means."""
    matches = [name] if name in changeovers.names else _by_spelling(changeovers)[comparable(name)]
    if not matches and changeovers.has_default():
        changeovers.warnings.append(f"only the default row covers --{end} {shown(name)}")
        return name
    if len(matches) != 1:
        raise InputError(f"--{end}: {unknown('job or family', name, [*changeovers.names, *ids])}")
    return matches[0]


def refuse_unused_states(changeovers: Changeovers, keys: list[str], options: TableOptions) -> None:
    """A name that only has changeovers out of it is how the machine begins, and has to count."""
    tails = {tail for (tail, _), cell in changeovers.cells.items() if not is_blank(cell)}
    heads = {head for _, head in changeovers.cells}
    for name in [name for name in changeovers.names if name not in keys]:
        sounds_so = bool(known.STARTING_STATES.intersection(words_of(name)))
        advice = f'if the machine begins in that state, give --start "{name}"'
        if (
            options.start is None
            and name in tails - heads
            and (sounds_so or not changeovers.is_list)
        ):
            raise InputError(
                f"{shown(name)} has changeovers from it and none to it; {advice}, "
                "and otherwise name the first job with --start, or delete them"
            )
        if options.start is None and sounds_so and name in tails:
            changeovers.warnings.append(f"no job is {shown(name)}; {advice}")
        if options.end is None and name not in tails and not changeovers.is_list:
            changeovers.warnings.append(
                f'no job is {shown(name)}; if the machine has to end in it, give --end "{name}"'
            )


def _by_spelling(changeovers: Changeovers) -> dict[str, list[str]]:
    alike = defaultdict(list)
    for name in changeovers.names:
        alike[comparable(name)].append(name)
    return alike
