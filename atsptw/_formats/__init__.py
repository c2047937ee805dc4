"""Files in and out. A format is recognised by its content, never by its extension."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from atsptw._errors import InputError, first_problem, unknown
from atsptw._formats import json_files, tsptw
from atsptw._formats.text import decode
from atsptw._instance import Instance
from atsptw._result import Result

_Parsed = TypeVar("_Parsed")

WRITERS: dict[str, Callable[[Instance], str]] = {"json": json_files.write_instance}
SCHEMAS: dict[str, type[BaseModel]] = {"instance": Instance, "result": Result}


def read(path: str | os.PathLike[str]) -> Instance:
    """Read an instance from a JSON or TSPTW matrix file. Raises `InputError`."""
    return parse_instance(read_bytes(path), os.fspath(path))


def convert(instance: Instance, to: str = "json") -> str:
    """The text of a file that holds the instance in the format `to`."""
    if to not in WRITERS:
        raise InputError(unknown("format", to, WRITERS))
    return WRITERS[to](instance)


def schema(name: str) -> dict[str, Any]:
    """The JSON Schema of `instance` or `result`."""
    if name not in SCHEMAS:
        raise InputError(unknown("schema", name, SCHEMAS))
    return SCHEMAS[name].model_json_schema()


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: cannot be read: {error.strerror}") from None


def parse_instance(data: bytes, origin: str) -> Instance:
    return _parse(_recognise_instance, data, origin)


def parse_sequence(data: bytes, origin: str) -> list[str]:
    return _parse(json_files.parse_sequence, data, origin)


def _recognise_instance(text: str) -> Instance:
    if text.lstrip()[0] in "{[":
        return json_files.parse_instance(text)
    return tsptw.parse_instance(text)


def _parse(parser: Callable[[str], _Parsed], data: bytes, origin: str) -> _Parsed:
    try:
        return parser(decode(data))
    except ValidationError as error:
        raise InputError(f"{origin}: {first_problem(error)}") from None
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None
