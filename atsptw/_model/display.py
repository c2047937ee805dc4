"""A result for people: as lines of text, as HTML, and as CSV for a spreadsheet."""

import csv
import html
import io
from collections.abc import Iterator, Sequence
from typing import Any

from rich.cells import cell_len

COLUMNS = ("job", "arrival", "start", "finish", "slack")
FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r", "'")
"""A spreadsheet would calculate a cell that begins so. An apostrophe in front keeps it text."""

Fields = dict[str, Any]
"""A result, as `model_dump` gives it."""


def as_text(result: Fields) -> str:
    rows = [[printable(cell) for cell in row] for row in _rows(result)]
    widths = [max(cell_len(row[column]) for row in rows) for column in range(len(COLUMNS))]
    lines = []
    for row in rows if len(rows) > 1 else []:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        numbers = (pad + cell for pad, cell in zip(pads[1:], row[1:], strict=True))
        lines.append("  ".join([row[0] + pads[0], *numbers]).rstrip())
    return "\n".join([*lines, *[""] * bool(lines), *map(printable, _summary(result))])


def as_html(result: Fields) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    header, *rows = _rows(result)
    table = f"<table>{line(header, 'th')}{''.join(line(row, 'td') for row in rows)}</table>"
    summary = "<br>".join(map(html.escape, _summary(result)))
    # Those classes keep a notebook from setting what stands between two $ as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{summary}</p>{table * bool(rows)}</div>'


def as_csv(result: Fields) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(
        ["'" * job.startswith(FORMULA_SIGNS) + job, *times] for job, *times in _rows(result)
    )
    return text.getvalue()


def measure_name(objective: str, of_crane: bool) -> str:
    return "empty travel" if of_crane and objective == "cost" else objective


def printable(text: str) -> str:
    """Spell out control characters, which a terminal would obey and an SVG file cannot hold."""
    return "".join(
        repr(char)[1:-1] if char < " " or "\x7f" <= char <= "\x9f" else char for char in text
    )


def _rows(result: Fields) -> list[Sequence[str]]:
    """With a repair, its schedule. The last column then tells how late each job is."""
    columns, visits = COLUMNS, result["schedule"]
    if repair := result["conflict"] and result["conflict"]["repair"]:
        columns = (*COLUMNS[:-1], "late")
        visits = [
            {**visit, "late": repair["late"].get(visit["job"])} for visit in repair["schedule"]
        ]
    cells = ([visit[column] for column in columns] for visit in visits)
    return [columns, *(["" if cell is None else str(cell) for cell in row] for row in cells)]


def _summary(result: Fields) -> Iterator[str]:
    status, crane = result["status"], result["crane"]
    name = measure_name(result["minimises"], bool(crane))
    measure = f"{name} {result['objective']}{' s' * bool(crane)}"
    took = f"({result['stats']['seconds']:.2f} s)"
    bound = "" if result["bound"] is None else f", bound {result['bound']}"
    gap = "" if result["gap"] is None else f", gap {result['gap']:.2%}"
    if status == "optimal":
        yield f"optimal: {measure}, proved least {took}"
    elif status == "feasible":
        yield f"feasible: {measure}{bound}{gap} {took}"
    elif status == "unknown":
        yield f"unknown: stopped with no schedule{bound} {took}"
    else:
        yield f"infeasible: {result['conflict']['message']}"
        if repair := result["conflict"]["repair"]:
            proof = "proved least" if repair["proved"] else "not proved least"
            yield f"the schedule shown is a repair: up to {repair['lateness']} late, {proof} {took}"
    if crane:
        if result["minimises"] != "cost":
            yield f"empty travel {crane['empty_travel']} s"
        yield f"loaded travel {crane['loaded_travel']} s, waiting {crane['waiting']} s"
        verdict = "on time" if crane["given_order_feasible"] else "late or out of order"
        yield (
            f"saves {crane['saving']} s against the list as given "
            f"({crane['given_order_empty_travel']} s empty, {verdict})"
        )
    yield from (f"warning: {warning}" for warning in result["warnings"])
