"""What a user says of how a table is to be read."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field

from atsptw._model.errors import shown
from atsptw._model.fields import Id, Input, Price, Unit
from atsptw._model.python_times import as_text

UNIT_NAMES = {1: "seconds", 60: "minutes", 3600: "hours", 86400: "days"}


class Condition(NamedTuple):
    column: str
    value: str
    negated: bool


def _pairs(given: Any) -> Any:
    """One text, a list of them, or a mapping from each name to a value or a list of values."""
    if isinstance(given, Mapping):
        given = [
            f"{name}={value}"
            for name, values in given.items()
            for value in (values if isinstance(values, list | tuple | set) else [values])
        ]
    given = [given] if isinstance(given, str) else given
    for text in given if isinstance(given, list | tuple) else ():
        if isinstance(text, str) and "=" not in text[1:]:
            raise ValueError(f"should be a name, = and a value, not {shown(text)}")
    return given


Pairs = Annotated[
    list[str], BeforeValidator(_pairs, json_schema_input_type=str | list[str] | dict[str, Any])
]
Texts = Annotated[
    list[str],
    BeforeValidator(
        lambda given: [given] if isinstance(given, str) else given,
        json_schema_input_type=str | list[str],
    ),
]


class TableOptions(Input):
    """The options of the same names, as a profile or a crane file saves them."""

    column: Pairs = Field(default=[], description='"Liefertermin=due": this header is that field.')
    where: Pairs = Field(default=[], description='"Status=open" or "Status!=done": rows to keep.')
    type: Pairs = Field(default=[], description='"101=store": what a movement type means.')
    bin: str | None = Field(default=None, description="How a slot's code is built.")
    dates: Literal["dmy", "mdy", "ymd"] | None = None
    unit: Unit | None = Field(default=None, description="Of numbers whose column names none.")
    now: Annotated[str, BeforeValidator(as_text)] | None = None
    start: Id | None = None
    end: Id | None = None
    sheet: str | None = None
    setup_sheet: str | None = None
    speed: Annotated[str, BeforeValidator(as_text)] | None = None
    late_cost: Price | None = Field(default=None, description="Where a due time has none.")
    hours: Texts = Field(default=[], description='"Mon-Fri 06:00-22:00": when there is work.')
    breaks: Texts = Field(default=[], description='"12:00-12:30": a break on each day.')
    zone: str | None = Field(default=None, description="Of the local time, such as Europe/Berlin.")

    def mappings(self) -> list[tuple[str, str]]:
        return [_split(text, text.rindex("=")) for text in self.column]

    def types(self) -> list[tuple[str, str]]:
        return [_split(text, text.rindex("=")) for text in self.type]

    def conditions(self) -> list[Condition]:
        pairs = (_split(text, text.index("=", 1)) for text in self.where)
        return [Condition(a.removesuffix("!").strip(), b, a.endswith("!")) for a, b in pairs]

    def over(self, saved: "TableOptions | None") -> Self:
        """These options, and of the saved ones all that they do not replace."""
        if saved is None:
            return self
        fields = saved.model_dump() | self.model_dump(exclude_defaults=True)
        renewed = {condition.column.casefold() for condition in self.conditions()}
        pairs = zip(saved.where, saved.conditions(), strict=True)
        fields["where"] = [text for text, c in pairs if c.column.casefold() not in renewed]
        fields["where"] += self.where
        fields |= {"column": saved.column + self.column, "type": saved.type + self.type}
        return self.model_validate(fields)


def _split(text: str, at: int) -> tuple[str, str]:
    return text[:at].strip(), text[at + 1 :].strip()
