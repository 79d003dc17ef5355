"""The base of every group of settings: strict about keys, and helpful about near misses."""

import re
from collections.abc import Collection, Mapping
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from cropcopula.core.errors import suggestion

Item = TypeVar("Item")


class Settings(BaseModel):
    """A docstring under a field is its entry in the config reference."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        use_attribute_docstrings=True,
        serialize_by_alias=True,
        defer_build=True,
    )

    @model_validator(mode="wrap")
    @classmethod
    def _explain_errors(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        try:
            return validate(given)
        except ValidationError as failure:
            keys = [field.alias or name for name, field in cls.model_fields.items()]
            explained = [
                InitErrorDetails(
                    type=PydanticCustomError("explained", "{text}", {"text": _explain(e, keys)}),
                    loc=e["loc"],
                    input=e["input"],
                )
                for e in failure.errors()
            ]
            raise ValidationError.from_exception_data(cls.__name__, explained) from None


class Titled(Settings):
    """A series, contract or part, which readers know by a title and the tables by its name."""

    title: str | None = None
    """What term sheets and statements call it. The default is its name, with spaces for `_`."""


def titles_of(named: Mapping[str, Titled]) -> dict[str, str]:
    """By name. Of those that share a title, as YAML's `<<` makes them, only the first has it."""
    titles: dict[str, str] = {}
    for name, each in named.items():
        own = " ".join((each.title or "").split())
        titles[name] = own if own and own not in titles.values() else name.replace("_", " ")
    return titles


def _explain(error: ErrorDetails, keys: list[str]) -> str:
    given = error["input"]
    match error["type"]:
        case "explained" | "value_error":
            return error["msg"].removeprefix("Value error, ")
        case "extra_forbidden":
            return f"unknown key. {suggestion(error['loc'][-1], keys)}"
        case "missing":
            return "this is required; add it."
        case "literal_error":
            valid = re.findall(r"'([^']*)'", error["ctx"]["expected"])
            return f"unknown value {given!r}. {suggestion(given, valid)}"
        case "model_type" | "dict_type":
            return f"should be a set of `key: value` lines, not {given!r}."
    return f"{error['msg'].removeprefix('Input ')}, not {given!r}."


def one_of(names: Collection[str]) -> Any:
    """Annotation for text that must be a name in a registry."""

    def check(name: str) -> str:
        if name not in names:
            raise ValueError(f"unknown value {name!r}. {suggestion(name, names)}")
        return name

    return AfterValidator(check)


def _as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


def _without_repeats(items: list[Item]) -> list[Item]:
    for position, item in enumerate(items):
        if item in items[:position]:
            raise ValueError(f"{item!r} is listed twice; remove one.")
    return items


Several = Annotated[
    list[Item], Field(min_length=1), BeforeValidator(_as_list), AfterValidator(_without_repeats)
]
"""A list without repeats. A single value stands for a list of one."""

FileNames = Annotated[list[str], BeforeValidator(_as_list), AfterValidator(_without_repeats)]

Share = Annotated[float, Field(ge=0, le=1)]
Probability = Annotated[float, Field(gt=0, lt=1)]
