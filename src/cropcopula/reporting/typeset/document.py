"""What a manuscript is made of, whatever it is then written as."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from cropcopula.reporting.escaping import file_stem
from cropcopula.reporting.typeset.bibliography import Work
from cropcopula.reporting.typeset.prose import Maths, Prose, joined


def label_of(kind: str, study: str, *words: str) -> str:
    """`tab:soy:margins`. With the study in it, one document can hold the tables of several."""
    return f"{kind}:{file_stem(study)}:{'-'.join(words)}".replace("_", "-")


def source_note(tables: Sequence[str]) -> str:
    return f"Source: {', '.join(f'{table}.parquet' for table in tables)}."


@dataclass(frozen=True)
class TypesetColumn:
    heading: Prose
    cells: Sequence[str]
    is_number: bool


@dataclass(frozen=True)
class TypesetTable:
    name: str
    """Stem of its file."""
    label: str
    caption: str
    columns: Sequence[TypesetColumn]
    warnings: Sequence[str]
    """What must be read before its numbers. They stand in bold under the caption."""
    notes: Prose
    sources: Sequence[str]
    """The artifacts that its numbers are in."""
    footnotes: Mapping[str, str] = field(default_factory=dict)
    """By their marks, such as `(a)`, which stand in the last column."""

    @property
    def all_notes(self) -> Prose:
        """With the footnotes of its own rows, and its sources."""
        marks = set(self.columns[-1].cells)
        footnotes = [f"{mark} {note}." for mark, note in self.footnotes.items() if mark in marks]
        return joined([self.notes, *footnotes, source_note(self.sources)])

    @property
    def length(self) -> int:
        return len(self.columns[0].cells)


@dataclass(frozen=True)
class TypesetFigure:
    name: str
    """Stem of its PDF and PNG."""
    label: str
    caption: str
    warnings: Sequence[str]
    sources: Sequence[str]
    width: float
    """In inches."""


Exhibit = TypesetTable | TypesetFigure


@dataclass(frozen=True)
class Topic:
    """A numbered section. A `Maths` among its paragraphs is an equation on a line of its own."""

    title: str
    paragraphs: Sequence[Prose | Maths]


@dataclass(frozen=True)
class Manuscript:
    """In the order in which journals take one: text, references, tables, figures."""

    title: str
    warnings: Sequence[str]
    topics: Sequence[Topic]
    works: Sequence[Work]
    tables: Sequence[TypesetTable]
    figures: Sequence[TypesetFigure]

    @property
    def exhibits(self) -> Iterator[Exhibit]:
        yield from self.tables
        yield from self.figures

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Of each table and figure, by its label."""
        kinds: tuple[Sequence[Exhibit], ...] = (self.tables, self.figures)
        return {each.label: number for kind in kinds for number, each in enumerate(kind, 1)}
