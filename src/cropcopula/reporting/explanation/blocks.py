"""The pieces of an explanation. Every value is text already, so it reads the same everywhere."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Tone = Literal["main", "pale", "quiet", "warm", "alarm", "ink"]


@dataclass(frozen=True)
class Headline:
    items: list[tuple[str, str, str]]
    """A label, a number, and a remark on it."""


@dataclass(frozen=True)
class Facts:
    items: list[tuple[str, str]]


@dataclass(frozen=True)
class Alert:
    severity: str
    title: str
    message: str
    cure: str
    """Empty where the workings give it."""


@dataclass(frozen=True)
class TextTable:
    caption: str
    headings: list[str]
    columns: list[list[str]]
    numbers: list[bool]
    marked: Sequence[int] = ()
    full: bool = False
    """A table of every year, which is folded away until it is asked for."""


Columns = Mapping[str, list[str]]


def grid(
    caption: str,
    labels: Columns,
    numbers: Columns,
    remarks: Columns | None = None,
    marked: Sequence[int] = (),
    full: bool = False,
) -> TextTable:
    """Columns of text, then of numbers, then of text again. Empty ones are dropped."""
    kept = [
        (heading, texts, group is numbers)
        for group in (labels, numbers, remarks or {})
        for heading, texts in group.items()
        if any(texts)
    ]
    headings, columns, are_numbers = map(list, zip(*kept, strict=True))
    return TextTable(caption, headings, columns, are_numbers, marked, full)


@dataclass(frozen=True)
class Mark:
    name: str
    shape: Literal["line", "dashes", "points", "bars"]
    tone: Tone
    x: list[str]
    y: list[str]
    labels: list[str] = field(default_factory=list)
    """What each point is, such as its year."""


@dataclass(frozen=True)
class Plot:
    title: str
    marks: list[Mark]
    x_title: str = ""
    levels: Sequence[tuple[str, str]] = ()
    """Named heights that are ruled across it."""
    over_time: bool = False
    from_zero: bool = False
    short: bool = False


@dataclass(frozen=True)
class Ranges:
    """A row for each rate, with its interval."""

    title: str
    labels: list[str]
    values: list[str]
    lower: list[str]
    upper: list[str]
    tones: list[Tone]
    interval: str


Block = str | Headline | Facts | Alert | TextTable | Plot | Ranges


@dataclass(frozen=True)
class Passage:
    key: str
    title: str
    blocks: list[Block]
    is_working: bool = False
    """It tells how a rate was made, and is no part of the term sheet."""


@dataclass(frozen=True)
class Explanation:
    contract: str
    """Empty in a study without contracts."""
    title: str
    subtitle: str
    notices: list[str]
    sections: list[Passage]
    coverage: str = ""
    """As it is shown, such as `80%`; empty for a contract without levels."""
    running_head: str = ""
    """What each printed page says at its top, so that none is read without its warnings."""
