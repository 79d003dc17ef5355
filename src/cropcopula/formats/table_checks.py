"""Faults in the shape of a table that would otherwise be misread without a word."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from cropcopula.errors import InputError
from cropcopula.formats.block import Block
from cropcopula.formats.wanted_cells import is_total, note_rows
from cropcopula.sheets.grid import Cells, Grid, Records, each
from cropcopula.sheets.numbers import is_number
from cropcopula.sheets.times import looks_like_time

SAMPLED_TEXTS = 200


def mostly(cells: Cells, test: Callable[[str], bool]) -> bool:
    texts = [text for text in pd.unique(cells)[:SAMPLED_TEXTS] if text]
    return 2 * sum(map(test, texts)) > len(texts)


def refuse_near_misses(
    records: Records, free: dict[int, str], times: dict[int, str], what: str
) -> None:
    """A column among the times, or headed `2023*`, would otherwise be dropped unseen."""
    for at, heading in free.items():
        among = min(times) < at < max(times) and mostly(records.cells[:, at], is_number)
        almost = (
            heading[:4].isdecimal()
            and looks_like_time(heading[:4])
            and not heading[5:9].isdecimal()
        )
        if at not in times and not is_total(heading) and (among or almost):
            raise InputError(f"{records.name}: the heading {heading!r} is not {what}. Mend it.")


def refuse_spilled_cells(block: Block, grid: Grid) -> None:
    """In a comma-separated file, an unquoted 3,5 would otherwise be read as 3."""
    records = block.records
    width = max(at for at, heading in enumerate(records.headings) if heading) + 1
    if not grid.delimiter or width == len(records.headings):
        return
    first_beyond = records.cells[:, width]
    spilled = each(first_beyond, is_number, bool) & ~note_rows(block)
    for at in np.flatnonzero(spilled)[:1]:
        raise InputError(
            f"{records.place(at)} has more cells than there are headings. If a number or name "
            f"holds {grid.delimiter!r}, put it in quotes; otherwise give the last column a heading."
        )


def refuse_second_table(records: Records) -> None:
    """Its rows would be read under the first table's headings."""
    first = records.headings[0]
    for at in np.flatnonzero(records.cells[:, 0] == first) if first else ():
        row = records.cells[at].tolist()
        is_legend = sum(map(bool, row)) == 2 < sum(map(bool, records.headings))
        if row != records.headings and any(row[1:]) and not is_legend:
            raise InputError(
                f"{records.place(at)}: a second table starts here, with other headings. "
                "Save each table as a file or sheet of its own."
            )
