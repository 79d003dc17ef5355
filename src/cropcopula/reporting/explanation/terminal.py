"""An explanation as plain text."""

import textwrap
from collections.abc import Iterator

from cropcopula.reporting.columns import aligned
from cropcopula.reporting.escaping import one_line
from cropcopula.reporting.explanation.blocks import (
    Alert,
    Block,
    Explanation,
    Facts,
    Headline,
    Ranges,
    TextTable,
)

INDENT = "  "
LONGEST_LABEL = 24


def explanation_lines(explanation: Explanation, width: int, full: bool) -> Iterator[str]:
    """With `full`, the tables of every year too. Plots are left to the report."""
    yield from (one_line(explanation.title), one_line(explanation.subtitle), *explanation.notices)
    for section in explanation.sections:
        shown = [list(_lines(block, width - len(INDENT), full)) for block in section.blocks]
        for at, lines in enumerate(filter(None, shown)):
            yield ""
            if section.title and not at:
                yield section.title
            yield from (INDENT + line for line in lines)


def _lines(block: Block, width: int, full: bool) -> Iterator[str]:
    match block:
        case str():
            yield from _wrapped(block, width)
        case Headline(items):
            yield from aligned(items, right=[1])
        case Facts(items):
            across = min(max(len(label) for label, _ in items), LONGEST_LABEL) + 2
            for label, text in items:
                yield from _wrapped(text, width, f"{one_line(label)}  ".ljust(across), across)
        case Alert(severity, title, message, cure):
            yield from _wrapped(f"{title}. {message}", width, f"{severity.upper()}: ", 2)
            if cure:
                yield from _wrapped(cure, width, "  Cure: ", 2)
        case TextTable() if full or not block.full:
            yield from _wrapped(block.caption, width)
            yield from _table(block, width)
        case Ranges():
            yield block.title
            spans = [
                low and f"{low} to {high}"
                for low, high in zip(block.lower, block.upper, strict=True)
            ]
            rows = zip(block.labels, block.values, spans, strict=True)
            yield from (INDENT + line for line in aligned(list(rows), right=[1]))


def _table(grid: TextTable, width: int) -> list[str]:
    """Too wide a table gets headings of two lines, and its last text below each row."""
    right = [at for at, is_number in enumerate(grid.numbers) if is_number]
    rows = [list(row) for row in zip(*grid.columns, strict=True)]
    lines = aligned([grid.headings, *rows], right)
    if max(map(len, lines)) <= width:
        return lines
    headings = [list(line) for line in zip(*map(_halves, grid.headings), strict=True)]
    lines = aligned([*headings, *rows], right)
    if max(map(len, lines)) <= width or grid.numbers[-1]:
        return lines
    first, second, *lines = aligned([row[:-1] for row in (*headings, *rows)], right)
    below = (_wrapped(row[-1], width, "    ", 4) for row in rows)
    return [
        first,
        second,
        *(each for line, rest in zip(lines, below, strict=True) for each in (line, *rest)),
    ]


def _halves(heading: str) -> tuple[str, str]:
    words = heading.split()
    splits = [(" ".join(words[:at]), " ".join(words[at:])) for at in range(max(len(words), 1))]
    return min(splits, key=lambda halves: max(map(len, halves)))


def _wrapped(text: str, width: int, first: str = "", indent: int = 0) -> list[str]:
    rest = " " * indent
    return textwrap.wrap(
        one_line(text),
        width,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )
