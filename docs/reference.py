"""Write reference.md from the public names, their signatures and their docstrings."""

import inspect
import re
import types
import typing
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

import atsptw

WIDTH = 100
INTRODUCTION = """# Python reference

Every name in `atsptw.__all__`. [Python](python.md) shows them in use. This page is made
from the code by `python docs/reference.py`, so change the docstrings and run that.

A bad field in a constructor raises pydantic's `ValidationError`, and a bad file or option raises
`InputError`. Both are a `ValueError`."""


def page() -> str:
    public = {name: getattr(atsptw, name) for name in sorted(atsptw.__all__)}
    classes = {name: each for name, each in public.items() if inspect.isclass(each)}
    functions = {name: each for name, each in public.items() if name not in classes}
    parts = [INTRODUCTION]
    for title, group in (("Functions", functions), ("Classes", classes)):
        parts += [f"## {title}", ", ".join(f"[{name}](#{name.lower()})" for name in group)]
        for name, each in group.items():
            parts += [f"### {name}", *(_class(each) if group is classes else _call(name, each))]
    return "\n\n".join(filter(None, parts)) + "\n"


def _class(cls: type) -> Iterator[str]:
    if issubclass(cls, BaseModel):
        yield _prose(cls)
        rows = (_field(name, field) for name, field in cls.model_fields.items())
        yield _table(["field", "type", "default", "meaning"], *rows)
    elif "__init__" in vars(cls) and not issubclass(cls, Exception):
        yield from _call(cls.__name__, cls)
    else:
        yield _prose(cls)
    for name, member in vars(cls).items():
        if name.startswith(("_", "model_")):
            continue
        if isinstance(member, property):
            yield f"`{cls.__name__}.{name}`. {_prose(member)}".strip()
        elif inspect.isroutine(member):
            yield from _call(f"{cls.__name__}.{name}", getattr(cls, name))


def _field(name: str, field: FieldInfo) -> list[str]:
    default = field.get_default(call_default_factory=True)
    shown = f"{type(default).__name__}()" if isinstance(default, BaseModel) else repr(default)
    given = "" if field.is_required() else f"`{shown}`"
    return [f"`{name}`", f"`{_type(field.annotation)}`", given, field.description or ""]


def _call(name: str, function: Callable[..., Any]) -> Iterator[str]:
    signature, words = inspect.signature(function), list[str]()
    for each in signature.parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        default = "" if each.default is each.empty else f" = {each.default!r}"
        if each.name != "self":
            words.append(f"{stars}{each.name}: {_type(each.annotation)}{default}")
    result = "" if inspect.isclass(function) else f" -> {_type(signature.return_annotation)}"
    line = f"{name}({', '.join(words)}){result}"
    if len(line) > WIDTH:
        line = "\n".join([f"{name}(", *(f"    {word}," for word in words), f"){result}"])
    yield f"```py\n{line}\n```"
    yield _prose(function)


def _prose(documented: object) -> str:
    """The docstring, with its sections as tables."""
    text, *sections = re.split(r"(?m)^(Args|Raises):\n", inspect.cleandoc(documented.__doc__ or ""))
    parts = [text.strip()]
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        entries = re.findall(r"(?m)^    (\S[^:]*): (.*(?:\n        .*)*)", body)
        header = ["argument", "meaning"] if title == "Args" else ["raises", "when"]
        parts.append(_table(header, *([f"`{name}`", meaning] for name, meaning in entries)))
    return "\n\n".join(parts)


def _table(header: list[str], *rows: list[str]) -> str:
    return "\n".join(
        "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in row) + " |"
        for row in [header, ["---"] * len(header), *rows]
    )


def _type(annotation: Any) -> str:
    """Python's own text for a type has addresses in it, and differs between its versions."""
    origin, inner = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        return _type(inner[0])
    if origin in (typing.Union, types.UnionType):
        names = dict.fromkeys(map(_type, _choices(annotation)))
        return " | ".join(sorted(names, key=lambda name: (name == "None", name.casefold())))
    if origin is typing.Literal:
        return " | ".join(map(repr, inner))
    if origin is not None:
        return f"{_type(origin)}[{', '.join(map(_type, inner))}]"
    if isinstance(annotation, list):
        return f"[{', '.join(map(_type, annotation))}]"
    if isinstance(annotation, typing.ForwardRef):
        return annotation.__forward_arg__
    special = {type(None): "None", Ellipsis: "..."}
    return special.get(annotation) or getattr(annotation, "__name__", str(annotation))


def _choices(annotation: Any) -> Iterator[Any]:
    origin, inner = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        yield from _choices(inner[0])
    elif origin in (typing.Union, types.UnionType):
        for each in inner:
            yield from _choices(each)
    else:
        yield annotation


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), encoding="utf-8")
