"""Headings of several rows, in which a cell spans the blank ones to its right."""

import numpy as np

from cropcopula.sheets.grid import Cells


def spanned(heading_rows: Cells) -> list[tuple[str, ...]]:
    """The headings over each column, top first. A span ends where one in a row above does."""
    columns: list[tuple[str, ...]] = []
    for cells in heading_rows.T.tolist():
        first_filled = next((at for at, cell in enumerate(cells) if cell), len(cells))
        inherited = columns[-1][:first_filled] if columns else cells[:first_filled]
        columns.append((*inherited, *cells[first_filled:]))
    return columns


def filled_down(cells: Cells) -> Cells:
    """With each blank cell taking the text above it, as in merged cells."""
    return cells[np.maximum.accumulate(np.where(cells != "", np.arange(len(cells)), 0))]
