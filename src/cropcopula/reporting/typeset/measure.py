"""Fitting a table to a page: its type size, its columns' widths, and where it is divided.

Text is measured in ems of Computer Modern, a little generously. Word's Times is narrower.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from cropcopula.reporting.typeset.characters import LONGEST_UNBROKEN, romanised, told_apart
from cropcopula.reporting.typeset.document import TypesetColumn, TypesetTable
from cropcopula.reporting.typeset.prose import plain

# Lengths of the page are in points. The width is that of A4 or US letter with margins of an inch,
# and the height that of LaTeX's plain article.
PAGE_WIDTH, PAGE_HEIGHT = 450, 545
LINE_HEIGHTS = {9: 11.0, 8: 9.5}
"""By type size, from the preferred one down."""
NOTES_SIZE, CAPTION_SIZE, CAPTION_LINE, RULES_AND_GAPS = 8, 10, 12, 22
# Lengths within a table are in ems.
BETWEEN_COLUMNS, BETWEEN_GROUPS = 0.9, 0.4
NARROWEST_WRAPPED, MOST_FOR_KEYS = 9.0, 0.45
_EMS = {
    character: ems
    for characters, ems in {
        "fijl.,:;!'|‘’[]": 0.33,
        " rstI()-": 0.42,
        "cez": 0.48,
        "0123456789ago$*/_“”–": 0.54,
        "bdhknpquvxyJ": 0.6,
        "mMW%#@—…∞": 1.1,
    }.items()
    for character in characters
}
_OTHER_EMS = 0.84


@dataclass(frozen=True)
class SizedColumn:
    column: TypesetColumn
    ems: float

    def is_wrapped(self, cell: str) -> bool:
        return "\n" in cell or ems_of(cell) > self.ems

    @property
    def heading_lines(self) -> int:
        return _lines(plain(self.column.heading), self.ems)


@dataclass(frozen=True)
class Arrangement:
    size: int
    """Of the type, in points."""
    panels: list[list[SizedColumn]]
    """A table that is too wide is set as several, one under another, that repeat its keys."""
    repeats: list[int]
    """For each row, how many of its leading texts repeat the row above, and are left out."""


@lru_cache(maxsize=1 << 16)
def ems_of(text: str) -> float:
    """The width of its longest line."""
    lines = romanised(text).split("\n")
    return max(sum(_EMS.get(character, _OTHER_EMS) for character in line) for line in lines)


def arranged(table: TypesetTable, width: float = PAGE_WIDTH) -> Arrangement:
    """In the largest type in which it fits a page, else in the smallest."""
    columns = [_with_distinct_names(column) for column in table.columns]
    limits = [_limits(column) for column in columns]
    repeats = _repeats(table)
    *larger, smallest = LINE_HEIGHTS
    for size in larger:
        if _across([most for _, most in limits]) * size <= width:
            whole = Arrangement(size, [_widened(columns, limits, width / size)], repeats)
            if _height(table, whole) <= PAGE_HEIGHT:
                return whole
    panels = list(_panels(columns, limits, width / smallest))
    has_row_numbers = panels[0][0].column is not columns[0]
    return Arrangement(smallest, panels, [0] * table.length if has_row_numbers else repeats)


def in_pages(table: TypesetTable) -> list[TypesetTable]:
    """The table, or as many tables of its rows as it takes for each to fit a page."""
    table = replace(table, columns=list(map(_with_distinct_names, table.columns)))
    parts, start, depths = [], 0, [*_repeats(table), 0]
    while start < table.length:
        ends = range(min(table.length, start + int(PAGE_HEIGHT / LINE_HEIGHTS[8])), start, -1)
        last = next((end for end in ends if _fits(_rows(table, start, end))), start + 1)
        # Rows that share a region or a series stay together, unless that leaves half a page.
        end = min(range(last, (start + last) // 2, -1), key=depths.__getitem__)
        parts.append(_rows(table, start, end))
        start = end
    if len(parts) < 2:
        return [table]
    # No other table's name has a hyphen, and no other label a third colon.
    return [
        replace(
            part,
            name=f"{table.name}-{number}",
            label=f"{table.label}:{number}",
            caption=f"{table.caption} Part {number} of {len(parts)}.",
        )
        for number, part in enumerate(parts, 1)
    ]


def _repeats(table: TypesetTable) -> list[int]:
    texts = next((at for at, c in enumerate(table.columns) if c.is_number), 1)
    keys = list(zip(*(column.cells for column in table.columns[:texts]), strict=True))
    if not keys:
        return [0] * table.length
    # Where a number such as the coverage tells rows apart, all of their texts may repeat.
    return [0] + [
        next((at for at, (a, b) in enumerate(zip(above, row, strict=True)) if a != b), texts)
        for above, row in pairwise(keys)
    ]


def starts_group(repeats: Sequence[int]) -> list[bool]:
    """For each row, whether a gap sets it off from the group above."""
    has_groups = any(repeats)
    return [has_groups and at > 0 and count == 0 for at, count in enumerate(repeats)]


def _rows(table: TypesetTable, start: int, end: int) -> TypesetTable:
    return replace(table, columns=[replace(c, cells=c.cells[start:end]) for c in table.columns])


def _fits(table: TypesetTable) -> bool:
    return _height(table, arranged(table)) <= PAGE_HEIGHT


def _with_distinct_names(column: TypesetColumn) -> TypesetColumn:
    if column.is_number:
        return column
    names = told_apart(set(column.cells))
    return replace(column, cells=[names[cell] for cell in column.cells])


def _limits(column: TypesetColumn) -> tuple[float, float]:
    """The least width that it can be wrapped to, and that at which only its heading wraps."""
    texts = set(column.cells)
    heading = max(map(ems_of, plain(column.heading).split()), default=0)
    most = max(heading, *map(ems_of, texts), 0)
    if column.is_number or most <= NARROWEST_WRAPPED:
        return most, most
    words = {word for text in texts for word in romanised(text).split()}
    unbroken = (ems_of(word) for word in words if len(word) <= LONGEST_UNBROKEN)
    return max(heading, NARROWEST_WRAPPED, *unbroken), most


def _across(widths: Sequence[float]) -> float:
    return sum(widths) + BETWEEN_COLUMNS * (len(widths) - 1)


def _widened(
    columns: Sequence[TypesetColumn], limits: Sequence[tuple[float, float]], room: float
) -> list[SizedColumn]:
    """Spare room goes to the columns that would wrap, the narrowest first, and then to headings."""
    widths = [least for least, _ in limits]
    headings = [ems_of(plain(column.heading)) for column in columns]
    for wanted in ([most for _, most in limits], [min(ems, 8) for ems in headings]):
        short = sorted(
            (at for at, ems in enumerate(wanted) if ems > widths[at]), key=wanted.__getitem__
        )
        for done, at in enumerate(short):
            share = max(room - _across(widths), 0) / (len(short) - done)
            widths[at] = min(wanted[at], widths[at] + share)
    return list(map(SizedColumn, columns, widths))


def _panels(
    columns: list[TypesetColumn], limits: list[tuple[float, float]], room: float
) -> Iterator[list[SizedColumn]]:
    def fit(places: Sequence[int], share: float = 1) -> bool:
        return _across([limits[at][0] for at in places]) <= share * room

    if fit(range(len(columns))):
        yield _widened(columns, limits, room)
        return
    keys = range(_key_count(columns))
    if not fit(keys, MOST_FOR_KEYS) or len(keys) == len(columns):
        rows = TypesetColumn(("Row",), [str(n + 1) for n in range(len(columns[0].cells))], True)
        columns, limits, keys = [rows, *columns], [_limits(rows), *limits], range(1)
    panels = [[*keys, len(keys)]]
    for at in range(len(keys) + 1, len(columns)):
        if fit([*panels[-1], at]):
            panels[-1].append(at)
        else:
            panels.append([*keys, at])
    # The last panel is not left with a column or two, if the one before can spare some.
    while len(panels) > 1 and len(panels[-2]) > len(panels[-1]) + 1:
        *_, before, last = panels
        if not fit([*last, before[-1]]):
            break
        last.insert(len(keys), before.pop())
    for places in panels:
        yield _widened([columns[at] for at in places], [limits[at] for at in places], room)


def _key_count(columns: Sequence[TypesetColumn]) -> int:
    """How many of the first columns it takes to tell the rows apart."""
    for count in range(1, len(columns)):
        rows = list(zip(*(column.cells for column in columns[:count]), strict=True))
        if len(set(rows)) == len(rows):
            return count
    return len(columns)


def _lines(text: str, ems: float) -> int:
    if ems_of(text) <= ems:
        return 1 + text.count("\n")
    filled, lines = 0.0, 1.0
    for word in map(ems_of, text.split()):
        if filled and filled + word > ems:
            filled, lines = 0, lines + 1
        more, filled = divmod(filled + word, ems + 1e-9)
        filled, lines = filled + _EMS[" "], lines + more
    return int(lines)


def _height(table: TypesetTable, arrangement: Arrangement) -> float:
    size = arrangement.size
    # In running text, the generous widths of letters would add up to a line in ten.
    notes = sum(
        _lines(text, 1.05 * PAGE_WIDTH / NOTES_SIZE)
        for text in [*table.warnings, plain(table.all_notes)]
    )
    caption = _lines(f"Table 00: {table.caption} Part 0 of 0.", PAGE_WIDTH / CAPTION_SIZE)
    height = RULES_AND_GAPS + notes * LINE_HEIGHTS[NOTES_SIZE] + caption * CAPTION_LINE
    gaps = sum(starts_group(arrangement.repeats)) * BETWEEN_GROUPS * size
    for panel in arrangement.panels:
        lines = max(sized.heading_lines for sized in panel)
        for row, left_out in enumerate(arrangement.repeats):
            shown = (_lines(sized.column.cells[row], sized.ems) for sized in panel[left_out:])
            lines += max(shown, default=1)
        height += RULES_AND_GAPS + gaps + lines * LINE_HEIGHTS[size]
    return height
