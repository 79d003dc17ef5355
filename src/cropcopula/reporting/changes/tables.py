"""Whether two runs' tables have the same rows, whatever their provenance says."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from cropcopula.core.artifacts.parquet import read_table, rows_digest
from cropcopula.core.words import counted, listing
from cropcopula.reporting.changes.differences import ROUNDING, differ
from cropcopula.reporting.changes.finished_run import FinishedRun

# Below this, a gap is named with its size, as it may come from another processor's arithmetic.
SLIGHT = 1e-3


def table_lines(old_results: Path, new_results: Path, most: int) -> Iterator[str]:
    """Each list names `most` tables at most; 0 means all."""
    old, new = FinishedRun(old_results).tables, FinishedRun(new_results).tables
    gaps = {name: _gap(old[name], path) for name, path in new.items() if name in old}
    differing = [
        f"{name} (by {gap:.0e})" if gap < SLIGHT else name
        for name, gap in gaps.items()
        if gap > ROUNDING
    ]
    for run, own in (("old", old), ("new", new)):
        if alone := [name for name in own if name not in gaps]:
            yield f"Tables only in the {run} run: {listing(alone, most or None)}."
    if differing:
        names = listing(differing, most or None)
        yield f"Rows differ in {len(differing)} of {counted(len(gaps), 'table')}: {names}."
    elif gaps:
        yield f"The {counted(len(gaps), 'table')} that both runs have are the same, row for row."


def _gap(old_path: Path, new_path: Path) -> float:
    """The largest difference in any common column, as a share of that column's largest value."""
    if rows_digest(old_path) == rows_digest(new_path):
        return 0.0
    old, new = read_table(old_path), read_table(new_path)
    if len(old) != len(new):
        return np.inf
    return max(_column_gap(old[name], new[name]) for name in new.columns if name in old)


def _column_gap(old: pd.Series, new: pd.Series) -> float:
    if any(isinstance(cell, np.ndarray) for cell in new.dropna()[:1]):
        old, new = (cells.explode(ignore_index=True).astype(float) for cells in (old, new))
    if len(old) != len(new):
        return np.inf
    moved = differ(old, new)
    if not moved.any():
        return 0.0
    if old.dtype.kind != "f" or not np.isfinite([old[moved], new[moved]]).all():
        return np.inf
    return (old - new)[moved].abs().max() / np.fmax(old.abs(), new.abs())[np.isfinite(old)].max()
