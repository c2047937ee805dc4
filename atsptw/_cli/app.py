"""The commands and their exit statuses."""

import gc
import importlib.metadata
import json
import signal
import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

import atsptw
from atsptw._cli.output import check_writable, emit
from atsptw._cli.progress import progress_line, show_notices
from atsptw._formats import parse_instance, parse_sequence, read_bytes
from atsptw._formats.json_files import dump
from atsptw._options import FAMILIES, Method

BAD_INPUT = 2
EXIT_STATUS = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

InstanceFile = Annotated[
    str, typer.Argument(metavar="FILE", help="An instance, as JSON or a TSPTW matrix; - for stdin.")
]
OutputFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write here instead of to standard output.")
]


def main() -> None:
    # Loading numba makes many lasting objects. Scanning them, above all at exit, is a
    # quarter of a short run.
    gc.set_threshold(1_000_000)
    try:
        app(prog_name="atsptw")
    except atsptw.InputError as error:
        print(f"atsptw: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    finally:
        gc.freeze()


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"atsptw {importlib.metadata.version('atsptw')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version and exit.")
    ] = False,
) -> None:
    """Put jobs with time windows in their best order, and prove it.

    Exit status: 0 a schedule, 2 bad input, 3 infeasible, 4 stopped with neither.
    """


@app.command()
def solve(
    file: InstanceFile,
    time_limit: Annotated[float, typer.Option(help="Seconds; inf for no limit.")] = 60,
    gap: Annotated[float, typer.Option(help="Stop at this relative gap; 0.01 is 1%.")] = 0,
    method: Annotated[Method, typer.Option(help="Which engines run.")] = "auto",
    cuts: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help=f"all, none, or some of {', '.join(FAMILIES)}."),
    ] = None,
    node_limit: Annotated[
        int | None, typer.Option(help="The most branch-and-cut nodes below the root.")
    ] = None,
    threads: Annotated[int | None, typer.Option(help="Default: all cores.")] = None,
    memory_limit: Annotated[float, typer.Option(metavar="GB", help="For labelling.")] = 4,
    seed: Annotated[int, typer.Option(help="Seeds the local search.")] = 0,
    initial: Annotated[
        str | None, typer.Option(metavar="RESULT", help='JSON with a "sequence" to start from.')
    ] = None,
    output: OutputFile = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="No progress or notices.")] = False,
) -> None:
    """Find the best sequence and print it as JSON. Ctrl-C gives the best so far."""
    instance = _instance(file)
    sequence = None if initial is None else parse_sequence(*_contents(initial))
    check_writable(output)
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    with progress_line(quiet) as on_progress:
        result = atsptw.solve(
            instance,
            time_limit=time_limit,
            gap=gap,
            method=method,
            cuts=cuts,
            node_limit=node_limit,
            threads=threads,
            memory_limit=memory_limit,
            seed=seed,
            initial=sequence,
            on_progress=on_progress,
            stop=stop,
        )
    emit(dump(result.model_dump()), output)
    raise typer.Exit(EXIT_STATUS[result.status])


@app.command()
def check(
    file: InstanceFile,
    result: Annotated[
        str, typer.Argument(metavar="RESULT", help='JSON with a "sequence"; - for stdin.')
    ],
) -> None:
    """Is this sequence on time, and what does it cost? Exit status 3 if it breaks a rule."""
    verdict = atsptw.check(_instance(file), parse_sequence(*_contents(result)))
    emit(dump(verdict.model_dump()))
    raise typer.Exit(EXIT_STATUS["feasible" if verdict else "infeasible"])


@app.command()
def analyze(
    file: InstanceFile,
    time_limit: Annotated[float, typer.Option(help="Seconds for the dimension's search.")] = 10,
    output: OutputFile = None,
) -> None:
    """What the windows imply: precedences, arcs left, feasibility graphs, dimension."""
    instance = _instance(file)
    check_writable(output)
    show_notices()
    analysis = atsptw.analyze(instance, time_limit=time_limit)
    emit(dump(analysis.model_dump()), output)
    raise typer.Exit(EXIT_STATUS["infeasible"] if analysis.proved_infeasible else 0)


@app.command()
def convert(
    file: InstanceFile,
    to: Annotated[str, typer.Option(help="The format to write: json.")] = "json",
    output: OutputFile = None,
) -> None:
    """Write an instance in another format."""
    emit(atsptw.convert(_instance(file), to), output)


@app.command()
def schema(name: Annotated[str, typer.Argument(help="instance or result.")]) -> None:
    """Print the JSON Schema of a file format."""
    emit(json.dumps(atsptw.schema(name), indent=2) + "\n")


def _instance(file: str) -> atsptw.Instance:
    return parse_instance(*_contents(file))


def _contents(file: str) -> tuple[bytes, str]:
    """A file's bytes, and its name for messages."""
    return (sys.stdin.buffer.read(), "standard input") if file == "-" else (read_bytes(file), file)
