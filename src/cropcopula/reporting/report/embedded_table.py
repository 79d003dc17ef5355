"""A table's rows, packed into the page for its script to sort, filter and page through."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cropcopula.reporting.blockers import BLOCKED_BY
from cropcopula.reporting.cells import PrintedSheet
from cropcopula.reporting.report.packing import packed
from cropcopula.reporting.sheet import Sheet

# More rows than this would make sorting and filtering sluggish.
MOST_ROWS = 100_000
FEWEST_ROWS = 500
SHORT_TABLE, FIRST_PAGE = 25, 10


@dataclass(eq=False)
class EmbeddedTable:
    sheet: Sheet
    printed: PrintedSheet
    kept: int = field(init=False)
    """How many of its first rows the page holds."""
    packed: str = field(init=False)

    def __post_init__(self) -> None:
        self.keep(min(self.printed.length, MOST_ROWS))

    @property
    def first_page(self) -> int:
        return self.printed.length if self.printed.length <= SHORT_TABLE else FIRST_PAGE

    @property
    def is_mostly_blocked(self) -> bool:
        """Its warning then stands above it. Where only some rows are marked, it stands below."""
        marks = self.sheet.rows.get(BLOCKED_BY.name)
        return marks is None or 2 * marks.count() > len(marks)

    def keep(self, rows: int) -> None:
        columns = []
        for cells in self.printed.columns:
            used, codes = np.unique(cells.codes[:rows], return_inverse=True)
            columns.append(
                {"texts": [cells.texts[code] for code in used.tolist()], "codes": codes.tolist()}
            )
        self.kept, self.packed = rows, packed(columns)


def shrink_to_fit(tables: Sequence[EmbeddedTable], budget: int) -> None:
    """Cut the largest tables to equal sizes, so that all come to about `budget` bytes."""
    for done, table in enumerate(sorted(tables, key=lambda table: len(table.packed))):
        share = budget / (len(tables) - done)
        while len(table.packed) > share and table.kept > FEWEST_ROWS:
            table.keep(max(int(0.95 * table.kept * share / len(table.packed)), FEWEST_ROWS))
        budget -= len(table.packed)
