"""A result for people: as rows and a summary, in lines of text or in HTML."""

import html
import re
from collections.abc import Iterator, Sequence
from typing import Any

from rich.cells import cell_len

COLUMNS = ("job", "arrival", "start", "finish", "slack")
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)

Fields = dict[str, Any]
"""A result, as `model_dump` gives it."""


def as_text(result: Fields) -> str:
    rows = [[printable(cell) for cell in row] for row in rows_of(result)]
    widths = [max(cell_len(row[column]) for row in rows) for column in range(len(COLUMNS))]
    lines = []
    for row in rows if len(rows) > 1 else []:
        pads = [" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True)]
        numbers = (pad + cell for pad, cell in zip(pads[1:], row[1:], strict=True))
        lines.append("  ".join([row[0] + pads[0], *numbers]).rstrip())
    return "\n".join([*lines, *[""] * bool(lines), *map(printable, summary_of(result))])


def as_html(result: Fields) -> str:
    def line(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{_escaped(cell)}</{tag}>" for cell in cells) + "</tr>"

    header, *rows = rows_of(result)
    table = f"<table>{line(header, 'th')}{''.join(line(row, 'td') for row in rows)}</table>"
    summary = "<br>".join(map(_escaped, summary_of(result)))
    # Those classes keep a notebook from setting what stands between two $ as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{summary}</p>{table * bool(rows)}</div>'


def measure_name(objective: str, of_crane: bool) -> str:
    return "empty travel" if of_crane and objective == "cost" else objective


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey, or that an SVG file cannot hold."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def with_unit(amount: object, unit: str | None) -> str:
    return f"{amount} {unit}" if unit else str(amount)


def _escaped(text: str) -> str:
    return html.escape(printable(text))


def rows_of(result: Fields) -> list[Sequence[str]]:
    """With a repair, its schedule. The last column then tells how late each job is."""
    columns, visits = COLUMNS, result["schedule"]
    if repair := result["conflict"] and result["conflict"]["repair"]:
        columns = (*COLUMNS[:-1], "late")
        visits = [
            {**visit, "late": repair["late"].get(visit["job"])} for visit in repair["schedule"]
        ]
    cells = ([visit[column] for column in columns] for visit in visits)
    return [columns, *(["" if cell is None else str(cell) for cell in row] for row in cells)]


def summary_of(result: Fields) -> Iterator[str]:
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
            lateness = with_unit(repair["lateness"], result["unit"])
            yield f"the schedule shown is a repair: up to {lateness} late, {proof} {took}"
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
