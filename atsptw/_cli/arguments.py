"""The arguments and flags that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from atsptw._model.instance import Objective
from atsptw._model.options import ALL_FAMILIES, Method

InstanceFile = Annotated[
    str, Argument(metavar="FILE", help="An instance, a crane plan or a table; - for stdin.")
]
OutputFile = Annotated[
    Path | None, Option(metavar="FILE", help="Write here instead of to standard output.")
]
PlotFile = Annotated[Path | None, Option(metavar="FILE", help="Draw the result as .svg or .png.")]
ChosenObjective = Annotated[
    Objective | None, Option(help="What to minimise. Default: what the file says, or cost.")
]
TimeLimit = Annotated[float, Option(help="Seconds for an instance; inf for no limit.")]
Gap = Annotated[float, Option(help="Stop at this relative gap; 0.01 is 1%.")]
ChosenMethod = Annotated[Method, Option(help="Which engines run.")]
Cuts = Annotated[
    str | None, Option(metavar="A,B,...", help=f"all, none, or some of {', '.join(ALL_FAMILIES)}.")
]
NodeLimit = Annotated[
    int | None, Option(help="The most nodes that the trees visit below their roots.")
]
MemoryLimit = Annotated[float, Option(metavar="GB", help="For the search of an instance.")]
Seed = Annotated[int, Option(help="Seeds the local search.")]
Quiet = Annotated[bool, Option("--quiet", help="No progress or notices.")]
