"""Reading the `terms` table of the run at sale, as Parquet or as a spreadsheet has saved it."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd

from cropcopula.core.artifacts.definition import JSON
from cropcopula.core.artifacts.parquet import read_table
from cropcopula.core.config.inputs import TableFile
from cropcopula.core.config.named_files import require_readable
from cropcopula.core.errors import InputError
from cropcopula.ingest.geography.region_ids import RegionIndex
from cropcopula.ingest.sheets.grid import each
from cropcopula.ingest.sheets.numbers import NumberStyle, parse_numbers
from cropcopula.ingest.sheets.opening import open_grids
from cropcopula.pricing.rating.tables import TERMS

CURE = "Give a copy of `terms.parquet` or `tables/terms.csv` from the run at sale."
# Every release has written these. Without one of them, a row would be read as other terms.
REQUIRED = (
    *("contract", "region", "coverage", "part", "step", "series", "peril", "expected", "trigger"),
    *("exit", "per_unit", "limit", "liability", "whole", "decimals", "expected_yield"),
    *("expected_price", "price_cap", "harvest_price", "status"),
)
FLAGS = {
    "": None,
    **dict.fromkeys(("true", "1", "1.0", "verdadeiro", "verdadero", "vrai", "wahr"), True),
    **dict.fromkeys(("false", "0", "0.0", "falso", "faux", "falsch"), False),
}
# The export guards text that a spreadsheet would run.
GUARD = re.compile(r"^'(?=\s*[=+\-@])")


def read_sold(path: Path, regions: RegionIndex) -> pd.DataFrame:
    """The `terms` table in `path`, with today's columns and the study's region ids."""
    require_readable(path)
    with path.open("rb") as file:
        is_parquet = file.read(4) == b"PAR1"
    try:
        rows = read_table(path) if is_parquet else _read_exported(path)
    except InputError as error:
        reason = str(error).partition(". ")[0].rstrip(".")
        raise InputError(f"season.sold: {path} cannot be read: {reason}. {CURE}") from None
    if lacking := [column for column in REQUIRED if column not in rows]:
        raise InputError(f"season.sold: {path} has no column {lacking[0]!r}. {CURE}")
    rows = rows.reindex(columns=TERMS.column_names)
    for column in (column.name for column in TERMS.columns if column.unit == JSON):
        if not all(map(_is_whole, rows[column].dropna().unique())):
            raise InputError(f"season.sold: a cell of `{column}` in {path} is cut short. {CURE}")
    ids = {
        r: regions.find(r, f"season.sold: {path}") or r for r in rows["region"].dropna().unique()
    }
    rows = rows.assign(region=rows["region"].astype(object).map(ids))
    twice = rows[rows.duplicated(["contract", "region", "coverage", "part", "step"])]
    for row in twice.head(1).itertuples():
        raise InputError(
            f"season.sold: {path} has the terms of {row.contract} twice for {row.region}. {CURE}"
        )
    return rows


def _read_exported(path: Path) -> pd.DataFrame:
    records = open_grids(path.parent, path.name, TableFile())[0].records(0)
    given = {c: cells for c in TERMS.columns if (cells := records.get(c.name)) is not None}
    columns = {}
    # Read together, the numbers leave no doubt of their decimal mark.
    if numbers := [column for column in given if column.kind in ("number", "integer")]:
        cells = np.concatenate([given[column] for column in numbers])
        values = parse_numbers(cells, NumberStyle(), lambda at: records.place(at % len(records)))
        columns = dict(zip((c.name for c in numbers), np.split(values, len(numbers)), strict=True))
    for column, cells in given.items():
        if column.kind == "text":
            columns[column.name] = each(cells, lambda text: GUARD.sub("", text) or None)
        elif column.kind == "flag":
            if unknown := set(map(str.lower, cells)) - FLAGS.keys():
                raise InputError(f"`{column.name}` is {min(unknown)!r}, and not true or false")
            columns[column.name] = each(cells, lambda text: FLAGS[text.lower()])
    return pd.DataFrame(columns)


def _is_whole(cell: str) -> bool:
    try:
        return isinstance(json.loads(cell), dict)
    except ValueError:
        return False
