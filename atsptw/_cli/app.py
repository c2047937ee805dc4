"""The commands and their exit statuses."""

import contextlib
import gc
import importlib.metadata
import importlib.util
import json
import logging
import os
import signal
import sys
import threading
import warnings
from pathlib import Path
from typing import Annotated, Literal

import typer

import atsptw
from atsptw._cli.arguments import (
    ChosenMethod,
    ChosenObjective,
    Cuts,
    Gap,
    InstanceFile,
    MemoryLimit,
    NodeLimit,
    OutputFile,
    PlotFile,
    Quiet,
    Seed,
    TimeLimit,
)
from atsptw._cli.batch.answers import Request
from atsptw._cli.batch.entries import listed
from atsptw._cli.batch.flow import run_batch
from atsptw._cli.output import (
    Format,
    check_output,
    emit,
    emit_result,
    emit_simulation,
    emit_verdict,
    has_suffix,
    refuse_to_lose_rows,
    replaces_its_table,
    warn,
)
from atsptw._cli.progress import compile_all, progress_count, progress_line, show_notices
from atsptw._cli.prompt import answered
from atsptw._cli.reading_options import reads_files
from atsptw._cli.streams import drop_standard_output, harden, standard_input
from atsptw._files.formats.json_files import dump
from atsptw._files.plot.figure import picture_kind
from atsptw._files.reading import Parsed, Reading, inspect_source, parse
from atsptw._files.saving import check_writable
from atsptw._files.sequences import parse_earlier_plan
from atsptw._files.sources import Source, load, take
from atsptw._files.writing import FORMATS
from atsptw._model.crane.simulation import POLICIES
from atsptw._model.display import printable
from atsptw._model.errors import NO_MEMORY, missing_extra
from atsptw._model.instance import Objective
from atsptw._model.options import FORMULATIONS, RELAXATIONS, core_count
from atsptw._model.questions import Refusal
from atsptw._model.replanning import frozen
from atsptw._model.view import Problem, with_objective
from atsptw._solving.many import options_for_each

BAD_INPUT = 2
EXIT_STATUS = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def main() -> None:
    # Loading numba makes many lasting objects. Scanning them, above all at exit, is a
    # quarter of a short run.
    gc.set_threshold(1_000_000)
    harden()
    try:
        _run_command()
    except SystemExit as leaving:
        if threading.active_count() > 1 and isinstance(leaving.code, int):
            # An engine is still in a step that it cannot leave, and Python would wait for it.
            sys.stderr.flush()
            os._exit(leaving.code)
        raise
    finally:
        gc.freeze()


def _run_command() -> None:
    try:
        app(prog_name="atsptw")
    except MemoryError:
        cause = NO_MEMORY
    except Refusal as error:
        print(f"atsptw: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except atsptw.InputError as error:
        cause = str(error)
    except OSError as error:  # Such as help that does not fit on the disk.
        drop_standard_output()
        cause = str(error)
    print(f"atsptw: {printable(cause)}", file=sys.stderr)
    sys.exit(BAD_INPUT)


def _print_version(wanted: bool) -> None:
    if wanted:
        emit(f"atsptw {importlib.metadata.version('atsptw')}\n")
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
@reads_files
def solve(
    file: InstanceFile,
    reading: Reading,
    objective: ChosenObjective = None,
    time_limit: TimeLimit = 60,
    gap: Gap = 0,
    method: ChosenMethod = "auto",
    cuts: Cuts = None,
    node_limit: NodeLimit = None,
    threads: Annotated[int | None, typer.Option(help="Default: all cores.")] = None,
    memory_limit: MemoryLimit = 4,
    seed: Seed = 0,
    initial: Annotated[
        str | None, typer.Option(metavar="RESULT", help="A saved result to start from.")
    ] = None,
    freeze: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="Keep the order of --initial for jobs that start before."
        ),
    ] = None,
    output: OutputFile = None,
    format_: Annotated[
        Format | None,
        typer.Option("--format", help="Default: json, or as --output ends: .csv, .xlsx, .html."),
    ] = None,
    plot: PlotFile = None,
    ask: Annotated[
        bool, typer.Option("--ask", help="Put a table's questions to me, here on the terminal.")
    ] = False,
    quiet: Quiet = False,
) -> None:
    """Find the best sequence and print it as JSON. Ctrl-C gives the best so far."""
    if ask and file == "-":
        raise atsptw.InputError("--ask: needs standard input for the answers, so name a file")
    source = _source(file)
    with _without_prints():
        reading = answered(source, reading) if ask else reading
    parsed = _parsed(source, reading, objective)
    instance = parsed.problem
    earlier = None if initial is None else parse_earlier_plan(_source(initial), instance)
    if earlier and parsed.table and "id" not in parsed.table.columns:
        instance._warnings.append(
            "--initial: no column is the id, so jobs are matched by their place in the list; "
            'if rows have come or gone, give --column "…=id" for both plans'
        )
    instance = instance if freeze is None else frozen(instance, earlier, freeze)
    check_output(output, reading.files, takes_plan=format_ is None)
    is_in_place = replaces_its_table(output, format_, file, source.data, parsed)
    _check_picture(plot)
    stop = _stop_on_signal()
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
            initial=earlier.sequence if earlier else None,
            on_progress=on_progress,
            stop=stop,
        )
    if is_in_place:
        refuse_to_lose_rows(output, parsed, result)
    emit_result(Path(file).stem, parsed, result, format_, output, quiet)
    if plot:
        _draw(instance, result, plot, quiet)
    raise typer.Exit(EXIT_STATUS[result.status])


@app.command()
@reads_files
def inspect(
    file: InstanceFile,
    reading: Reading,
    format_: Annotated[Literal["json", "table"], typer.Option("--format")] = "json",
    output: OutputFile = None,
) -> None:
    """How a table is understood, and all that it leaves open. Nothing is solved."""
    check_output(output, [file, *reading.files])
    with _without_prints():
        inspection = inspect_source(_source(file), reading)
    emit(f"{inspection}\n" if format_ == "table" else dump(inspection.model_dump()), output)


@app.command()
@reads_files
def batch(
    paths: Annotated[
        list[str],
        typer.Argument(metavar="PATH...", help="Files, folders or JSON Lines; - for stdin."),
    ],
    reading: Reading,
    objective: ChosenObjective = None,
    time_limit: TimeLimit = 60,
    gap: Gap = 0,
    method: ChosenMethod = "auto",
    cuts: Cuts = None,
    node_limit: NodeLimit = None,
    threads: Annotated[int, typer.Option(help="For each instance.")] = 1,
    memory_limit: MemoryLimit = 4,
    seed: Seed = 0,
    by: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="One answer for each value, such as each aisle."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=1024, help="Processes. Default: enough for all cores.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write here and resume; or .xlsx, .html for plans."),
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Solve many instances, and print a line of JSON for each, in their order.

    Exit status: 0 each has a result, 2 one has an error instead, 4 interrupted.
    """
    if scheduler is not None and workers is not None:
        raise atsptw.InputError("give either --workers or --scheduler, not both")
    if by is not None and reading.options.running is not None:
        raise atsptw.InputError("--running: is for one resource; use `solve` with --where")
    options = options_for_each(
        objective=objective,
        time_limit=time_limit,
        gap=gap,
        method=method,
        cuts=cuts,
        node_limit=node_limit,
        threads=threads,
        memory_limit=memory_limit,
        seed=seed,
    )
    request = Request(reading, options, by)
    files = listed(paths, [*reading.files, *filter(None, [output])])
    where = scheduler or workers or max(core_count() // threads, 1)
    statuses, is_complete = run_batch(files, request, where, output, quiet, _stop_on_signal())
    if not is_complete:
        warn([f"interrupted after {statuses.total()} answer(s)"])
        raise typer.Exit(EXIT_STATUS["unknown"])
    if errors := statuses["error"]:
        warn([f"{errors} of {statuses.total()} answer(s) are errors"] * (not quiet))
        raise typer.Exit(BAD_INPUT)


@app.command()
@reads_files
def simulate(
    file: InstanceFile,
    reading: Reading,
    policy: Annotated[str, typer.Option(metavar="A,B,...", help="Which to replay.")] = ",".join(
        POLICIES
    ),
    time_limit: Annotated[float, typer.Option(help="Seconds for each decision.")] = 0.2,
    hindsight: Annotated[
        float, typer.Option(help="Seconds to seek the best schedule in hindsight; 0 for none.")
    ] = 3,
    pair_wait: Annotated[
        float, typer.Option(help="Seconds for which a move may wait to be paired.")
    ] = 0,
    output: OutputFile = None,
    format_: Annotated[
        Literal["json", "table"] | None,
        typer.Option("--format", help="Default: json, or a page if --output ends in .html."),
    ] = None,
    plot: PlotFile = None,
    quiet: Quiet = False,
) -> None:
    """Replay a crane's shift under several policies, each knowing only the orders so far."""
    parsed = _parsed(_source(file), reading)
    plan, account = parsed.problem, parsed.account()
    if not isinstance(plan, atsptw.CranePlan):
        raise atsptw.InputError(
            f"{file}: should be a crane plan, or a table of orders with --crane"
        )
    check_output(output, [file, *reading.files])
    _check_picture(plot)
    with progress_count("replaying", quiet) as on_progress:
        simulation = atsptw.simulate(
            plan,
            policy=policy,
            time_limit=time_limit,
            hindsight=hindsight,
            pair_wait=pair_wait,
            on_progress=on_progress,
        )
    emit_simulation(plan.name or Path(file).stem, simulation, account, format_, output)
    if plot:
        _draw(plan, simulation, plot, quiet)


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any that is free.")] = 8000,
    host: Annotated[str, typer.Option(help="Any but loopback needs ATSPTW_TOKEN.")] = "127.0.0.1",
    data: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Where plans and cranes are kept.")
    ] = None,
    open_: Annotated[bool, typer.Option("--open", help="Show the page in a browser.")] = False,
) -> None:
    """Serve the page for planners, and the service for control systems."""
    if not all(map(importlib.util.find_spec, ("fastapi", "uvicorn", "openpyxl"))):
        raise missing_extra("serving", "serve")
    from atsptw._service.server import run

    gc.set_threshold(10_000)  # Unlike the other commands, this one runs for months.
    run(host, port, data or Path(typer.get_app_dir("atsptw")), open_)


@app.command()
@reads_files
def check(
    file: InstanceFile,
    result: Annotated[str, typer.Argument(metavar="RESULT", help="A saved result; - for stdin.")],
    reading: Reading,
    objective: ChosenObjective = None,
    output: OutputFile = None,
    format_: Annotated[
        Literal["json", "table"] | None,
        typer.Option("--format", help="Default: json, or as --output ends: .xlsx, .html."),
    ] = None,
) -> None:
    """Is this sequence on time, and what does it cost? Exit status 3 if it breaks a rule."""
    parsed = _parsed(_source(file), reading, objective)
    sequence = parse_earlier_plan(_source(result), parsed.problem).sequence
    check_output(output, [file, *reading.files], takes_plan=format_ is None)
    verdict = atsptw.check(parsed.problem, sequence)
    emit_verdict(Path(file).stem, parsed, sequence, verdict, format_ == "table", output)
    warn(parsed.problem._warnings)
    raise typer.Exit(EXIT_STATUS["feasible" if verdict else "infeasible"])


@app.command()
@reads_files
def analyze(
    file: InstanceFile,
    reading: Reading,
    time_limit: Annotated[float, typer.Option(help="Seconds for the dimension's search.")] = 10,
    output: OutputFile = None,
) -> None:
    """What the windows imply: precedences, arcs left, feasibility graphs, dimension."""
    instance = _problem(file, reading)
    check_output(output, [file, *reading.files])
    show_notices()
    analysis = atsptw.analyze(instance, time_limit=time_limit)
    emit(dump(analysis.model_dump()), output)
    raise typer.Exit(EXIT_STATUS["infeasible"] if analysis.proved_infeasible else 0)


@app.command()
@reads_files
def bound(
    file: InstanceFile,
    relaxation: Annotated[str, typer.Option(help=f"One of {', '.join(RELAXATIONS)}.")],
    reading: Reading,
    objective: ChosenObjective = None,
    output: OutputFile = None,
) -> None:
    """The optimum of a relaxation. Exit status 3 if it has no solution."""
    instance = _problem(file, reading, objective)
    check_output(output, [file, *reading.files])
    show_notices()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python's own handler would wait for the LP.
    found = atsptw.bound(instance, relaxation)
    emit(dump(found.model_dump()), output)
    warn(instance._warnings)
    raise typer.Exit(EXIT_STATUS["infeasible"] if found.bound is None else 0)


@app.command()
@reads_files
def convert(
    file: InstanceFile,
    reading: Reading,
    objective: ChosenObjective = None,
    to: Annotated[str, typer.Option(help=f"One of {', '.join(FORMATS)}.")] = "json",
    formulation: Annotated[
        str | None, typer.Option(help=f"For lp and mps: one of {', '.join(FORMULATIONS)}.")
    ] = None,
    output: OutputFile = None,
) -> None:
    """Write an instance in another format."""
    problem = _problem(file, reading, objective)
    own_format = "crane" if isinstance(problem, atsptw.CranePlan) else "json"
    keeps_all = to == own_format and has_suffix(Path(file), ".json")
    check_output(output, reading.files if keeps_all else [file, *reading.files])
    emit(atsptw.convert(problem, to, formulation=formulation), output)
    warn(problem._warnings)


@app.command()
def generate(
    kind: Annotated[Literal["crane"], typer.Argument(help="What to generate.")],
    moves: Annotated[int, typer.Option(help="How many.")] = 30,
    seed: Annotated[int, typer.Option(help="The same seed gives the same plan.")] = 0,
    window: Annotated[float, typer.Option(help="Seconds from release to due time.")] = 600,
    load: Annotated[float, typer.Option(help="The share of time that the crane is busy.")] = 0.8,
    shift: Annotated[
        bool, typer.Option("--shift", help="Orders that arrive, with a conveyor and lorries.")
    ] = False,
    output: OutputFile = None,
) -> None:
    """Make up a realistic plan. Unless it is a shift, it is sure to be feasible."""
    check_output(output)
    emit(
        atsptw.convert(atsptw.generate_crane(moves, seed, window, load, shift=shift), kind), output
    )


@app.command()
def schema(name: Annotated[str, typer.Argument(help="instance, result or crane.")]) -> None:
    """Print the JSON Schema of a file format."""
    emit(json.dumps(atsptw.schema(name), indent=2) + "\n")


@app.command()
def compile(quiet: Quiet = False) -> None:
    """Compile the whole solver now, so that no run has to. Prints where the code is kept."""
    emit(f"{compile_all(quiet)}\n")


def _problem(file: str, reading: Reading, objective: Objective | None = None) -> Problem:
    return _parsed(_source(file), reading, objective).problem


def _parsed(source: Source, reading: Reading, objective: Objective | None = None) -> Parsed:
    with _without_prints():
        parsed = parse(source, reading)
    return parsed._replace(problem=with_objective(parsed.problem, objective))


def _without_prints() -> contextlib.AbstractContextManager[object]:
    """openpyxl prints about a damaged style sheet, and that must not land in the answer."""
    return contextlib.redirect_stdout(sys.stderr)


def _check_picture(path: Path | None) -> None:
    if path:
        check_writable(path)
        # It would tell of building its font cache, and of a home folder that is read-only.
        logging.getLogger("matplotlib").setLevel(logging.ERROR)
        picture_kind(path)


def _draw(
    problem: Problem, answer: atsptw.Result | atsptw.Simulation, path: Path, quiet: bool
) -> None:
    """matplotlib's warnings, such as of letters that its fonts lack, are notices like ours."""
    with warnings.catch_warnings(record=True) as caught:
        atsptw.plot(problem, answer, path)
    if caught and not quiet:
        more = f", and {len(caught) - 1} more" if len(caught) > 1 else ""
        warn([f"{path}: {str(caught[0].message).rstrip('.')}{more}"])


def _stop_on_signal() -> threading.Event:
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    return stop


def _source(file: str) -> Source:
    return take(standard_input(), "standard input") if file == "-" else load(file)
