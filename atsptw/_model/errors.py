"""The error that bad input raises, and the wording of its messages."""

import contextlib
import difflib
from collections.abc import Collection, Iterator

from pydantic import ValidationError

from atsptw._model.display import printable

NO_MEMORY = "there is not enough memory for this input"


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""


def unknown(kind: str, name: str, known: Collection[str]) -> str:
    """Say that `name` is not known, and suggest the nearest name that is."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    message = f"unknown {kind} {shown(name)}"
    if nearest := difflib.get_close_matches(name.lower().strip()[:100], by_lower_case, n=1):
        return f"{message}; did you mean {by_lower_case[nearest[0]]!r}?"
    return (
        f"{message}; choose from {printable(', '.join(known))}" if 0 < len(known) <= 12 else message
    )


def shown(value: object) -> str:
    """A user's value, short enough for a one-line message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def first_problem(error: ValidationError) -> InputError:
    """The first of pydantic's complaints, as `jobs[2].release: what is wrong`."""
    problem = error.errors()[0]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in problem["loc"])
    if problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
    elif problem["type"] == "missing":
        cause = "is required"
    else:
        cause = f"{problem['msg'].removeprefix('Input ')}, not {shown(problem['input'])}"
    place = printable(place.removeprefix("."))
    # Our own validators may name a place further in, such as a cell of a matrix.
    separator = ": " if place and not cause.startswith("[") else ""
    return InputError(f"{place}{separator}{cause}")


@contextlib.contextmanager
def located(file: str) -> Iterator[None]:
    """Name the file in whatever is wrong with the input."""
    try:
        yield
    except ValidationError as error:
        raise InputError(f"{file}: {first_problem(error)}") from None
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def missing_extra(purpose: str, extra: str) -> InputError:
    return InputError(
        f'{purpose} needs the extra {extra!r}: in the source, pip install ".[{extra}]"'
    )
