"""Match the jobs of a table, and the states before and after them, to the changeover table."""

from collections import defaultdict

from atsptw._files.tables import vocabulary as known
from atsptw._files.tables.changeovers.times import PER_FAMILY, Changeovers
from atsptw._files.tables.layout.columns import Column, id_score
from atsptw._files.tables.layout.headings import Heading, is_blank, words_of
from atsptw._files.tables.layout.rows import Row, comparable
from atsptw._files.tables.layout.table import Table
from atsptw._files.tables.questions import UnansweredError, answer, example
from atsptw._files.tables.sheets.cells import Cell
from atsptw._files.tables.values.dates import Look, look_of
from atsptw._model.errors import InputError, shown, unknown


def find_family(table: Table, changeovers: Changeovers) -> None:
    """If the known columns do not hold the changeover table's names, take the one that does."""
    names = {*map(comparable, changeovers.names)}

    def share(heading: Heading) -> float:
        cells = table.under(heading)
        return sum(comparable(str(cell.value)) in names for cell in cells) / max(len(cells), 1)

    family = table.columns.get("family")
    if changeovers.is_uniform:
        table.columns.pop("family", None)
    if changeovers.is_uniform or (family and family.is_mapped):
        return
    known_columns = [table.columns[name] for name in ("family", "id") if name in table.columns]
    to_beat = max([0.5, *(share(column.heading) for column in known_columns)])
    fitting = sorted((h for h in table.unread() if share(h) > to_beat), key=share, reverse=True)
    if not fitting:
        if family is None and (table.options.setup or "").endswith(PER_FAMILY):
            _ask_for_family(table)
        return
    best = fitting[0]
    table.columns["family"] = Column(best)
    family_answer = best.as_field("family")
    answers = [family_answer, best.as_field(known.IGNORE)]
    scores = (id_score(h, table.under(h), len(table.rows)) for h in table.unread())
    lacks_ids = "id" not in table.columns and not any(scores)
    if lacks_ids and len(table.values(best)) == len(table.rows):
        answers.insert(0, best.as_field("id"))
    answers += [
        answer(f"nothing, as {shown(other.title)} is", *other.as_field("family").options)
        for other in fitting[1:]
    ]
    is_clear = len(fitting) == 1 or share(fitting[1]) < share(best)
    text = best.cell.question("holds the names of the changeover table. What is it?")
    table.questions.ask(best.title, text, answers, family_answer if is_clear else None)


def _ask_for_family(table: Table) -> None:
    """The likeliest column is one of words that repeat."""
    counts = {heading: len(table.values(heading)) for heading in table.unread()}
    fitting = [heading for heading, count in counts.items() if 1 < count < len(table.rows)]
    fitting.sort(key=lambda heading: look_of(table.under(heading)) is not Look.TEXT)
    answers = [heading.as_field("family", shown(heading.title)) for heading in fitting or counts]
    table.questions.ask("family", "no column is known as the family. Which is it?", answers)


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
        if changeovers.has_default() and not changeovers.places():
            return ids
    alike = _by_spelling(changeovers)
    keys: list[str] = []
    unlisted: dict[str, str] = {}
    for cell, row in zip(cells, table.rows, strict=True):
        matches = [cell.text] if cell.text in names else alike.get(comparable(cell.text), [])
        if not matches and changeovers.has_default() and cells is families and not is_blank(cell):
            matches = [unlisted.setdefault(comparable(cell.text), cell.text)]
        if len(matches) != 1:
            raise _unknown_name(
                table, row, cell, "family" if cells is families else "job", changeovers
            )
        keys += matches
    if unlisted and changeovers.places():
        listed = ", ".join(map(shown, list(unlisted.values())[:6]))
        changeovers.warnings.append(f"only the default row covers {listed}")
    return keys


def _unknown_name(
    table: Table, row: Row, cell: Cell, kind: str, changeovers: Changeovers
) -> InputError:
    cause = f"{cell.name}: for the changeovers, {unknown(kind, cell.text, changeovers.names)}"
    if is_blank(cell) and (job := table.at(row, "id")):
        heading = table.columns["id"].heading
        leave = answer("no: leave it out", "--where", f"{heading.label}!={job.text}")
        text = f"{cell.name}: the family is missing. Is {shown(job.text)} a job?"
        return UnansweredError(heading.title, text, [leave])
    return InputError(f'{cause}; if another column has those names, give --column "…=family"')


def state_named(option: str, name: str, ids: list[str], changeovers: Changeovers) -> str:
    """The name in the changeover table that --start, --end or --depot means."""
    matches = [name] if name in changeovers.names else _by_spelling(changeovers)[comparable(name)]
    if not matches and changeovers.has_default():
        if changeovers.places():
            changeovers.warnings.append(f"only the default row covers {option} {shown(name)}")
        return name
    if len(matches) != 1:
        raise InputError(f"{option}: {unknown('job or family', name, [*changeovers.names, *ids])}")
    return matches[0]


def ask_about_unused_states(
    changeovers: Changeovers, keys: list[str], start: str | None, end: str | None, first: str
) -> None:
    """A name that only has changeovers out of it is how the machine begins, and has to count."""
    tails = {tail for (tail, _), cell in changeovers.cells.items() if not is_blank(cell)}
    heads = {head for _, head in changeovers.cells}
    for name in [name for name in changeovers.names if name not in keys]:
        sounds_so = bool(known.STARTING_STATES.intersection(words_of(name)))
        if start is None and name in tails - heads and (sounds_so or not changeovers.is_list):
            raise UnansweredError(
                "start",
                f"{shown(name)} has changeovers from it and none to it. How does work begin?",
                [answer("in that state", "--start", name), example("with a job", "--start", first)],
            )
        if start is None and sounds_so and name in tails:
            changeovers.warnings.append(
                f'no job is {shown(name)}; if the machine begins in it, give --start "{name}"'
            )
        if end is None and name not in tails and not changeovers.is_list:
            changeovers.warnings.append(
                f'no job is {shown(name)}; if the machine has to end in it, give --end "{name}"'
            )


def _by_spelling(changeovers: Changeovers) -> dict[str, list[str]]:
    alike = defaultdict(list)
    for name in changeovers.names:
        alike[comparable(name)].append(name)
    return alike
