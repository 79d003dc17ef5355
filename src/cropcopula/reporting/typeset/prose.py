"""Running text with symbols, citations and references to exhibits. A `str` is always plain text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, LiteralString

_MARKUP = re.compile(r"(\{\}|\$[^$]+\$|\[@\w+(?:; @\w+)*\]|@\w+)")
_MATHS_TOKEN = re.compile(r"([_^]?)(\{[^}]*\}|[A-Za-z]+|.)")


@dataclass(frozen=True)
class Maths:
    """A formula on one line, in Unicode. `_` and `^` lower and raise a word or a `{group}`."""

    source: str

    def pieces(self) -> Iterator[tuple[Literal["", "_", "^"], str]]:
        """Each piece after its position. One letter is a variable, and several are a name."""
        for position, piece in _MATHS_TOKEN.findall(self.source):
            yield position, piece.strip("{}")


@dataclass(frozen=True)
class Citation:
    keys: tuple[str, ...]
    in_brackets: bool


@dataclass(frozen=True)
class CrossReference:
    """The number of the table or figure that has this label."""

    label: str


Span = str | Maths | Citation | CrossReference
Prose = tuple[Span, ...]


def prose(template: LiteralString, *values: str | Prose) -> Prose:
    """Reads `$maths$`, `@key` and `[@key; @key]` in the template, and puts a value at each `{}`.

    Only the template is read as markup, so a user's text must come as a value.
    """
    spans: list[Span] = []
    waiting = list(values)
    for piece in filter(None, _MARKUP.split(template)):
        if piece == "{}":
            spans += joined([waiting.pop(0)])
        elif not _MARKUP.fullmatch(piece):
            spans.append(piece)
        elif piece.startswith("$"):
            spans.append(Maths(piece.strip("$")))
        else:
            spans.append(Citation(tuple(re.findall(r"\w+", piece)), piece.startswith("[")))
    return tuple(spans)


def joined(pieces: Iterable[str | Prose], between: str = " ") -> Prose:
    """One text of several, such as a paragraph of its sentences. Empty ones are left out."""
    spans: list[Span] = []
    for piece in filter(None, pieces):
        spans += [between] if spans else []
        spans += [piece] if isinstance(piece, str) else piece
    return tuple(spans)


def listed(items: Iterable[str | Prose]) -> Prose:
    """`a, b and c`, with each item once."""
    *others, last = dict.fromkeys(items)
    return joined([joined(others, ", "), last], " and ")


def plain(text: Prose) -> str:
    """Its words and symbols without their markup, to measure it by."""
    return "".join(
        "".join(piece for _, piece in span.pieces()) if isinstance(span, Maths) else str(span)
        for span in text
    )


def with_quotes(message: str) -> str:
    """The program's messages put keys and values between backticks, and print uses quotes."""
    return re.sub(r"`([^`]+)`", r"“\1”", message)
