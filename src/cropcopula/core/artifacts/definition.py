"""What a table is: its columns, their types, units and meanings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from cropcopula.core.config.study import Study

Kind = Literal["text", "number", "integer", "flag", "numbers"]

SERIES_UNIT = "the series' unit"
FRACTION = "fraction"
JSON = "JSON"


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    meaning: str
    unit: str = ""


def text(name: str, meaning: str) -> Column:
    return Column(name, "text", meaning)


def json_text(name: str, meaning: str) -> Column:
    return Column(name, "text", meaning, JSON)


def number(name: str, meaning: str, unit: str = "unitless") -> Column:
    return Column(name, "number", meaning, unit)


def numbers(name: str, meaning: str, unit: str) -> Column:
    """A list of numbers in each row."""
    return Column(name, "numbers", meaning, unit)


def integer(name: str, meaning: str, unit: str = "count") -> Column:
    return Column(name, "integer", meaning, unit)


def flag(name: str, meaning: str) -> Column:
    return Column(name, "flag", meaning)


@dataclass(frozen=True)
class Table:
    """The definition that the writer enforces and the artifact reference prints."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    when: Callable[[Study], object] = lambda study: True
    """Whether a study has this table."""

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]


SERIES = text("series", "Name of the series in the config")
REGION = text("region", "Region id; null for a series that serves every region")
TIME = text("time", "YYYY or YYYY-MM")
PAIR = (
    text("region_x", "Region of the pair's x series"),
    text("region_y", "Region of the pair's y series; the same as region_x within a region"),
)
CONTRACT = text("contract", "Name of the contract in the config")
COVERAGE = number("coverage", "Coverage level; null for a contract that has none", FRACTION)
STATUS = text("status", "`ok`, `boundary`, or the reason why there is no result")
SIMULATED = flag("simulated", "True where the study's data is simulated")


def has_pairs(study: Study) -> bool:
    return study.pairs is not None
