"""Checks on the rows of a series as a whole: one resolution, no time twice, no placeholder."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cropcopula.errors import InputError
from cropcopula.formats.block import Block
from cropcopula.formats.reading import WHEN, Reading, time_text
from cropcopula.names import listed

KEY = ["region", *WHEN]
LOW_PLACEHOLDERS = (-9.99, -99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999)
HIGH_PLACEHOLDERS = (999, 999.9, 8888, 9999, 9999.9, 99999, 999999)


def _place(row: Any) -> str:
    return f"{row['file']}, row {row['row']}"


def _time(row: Any) -> str:
    return time_text(row["year"], row["month"], row["day"])


def _differences(first: Any, second: Any, blocks: Sequence[Block]) -> str:
    """Advice from the columns, other than values and times, in which two rows differ."""
    for block in blocks:
        at = np.flatnonzero(np.isin(block.records.rows, [first["row"], second["row"]]))
        if block.records.name == first["file"] == second["file"] and len(at) == 2:
            columns = {
                **block.labels,
                **dict(zip(block.records.headings, block.records.cells.T, strict=True)),
            }
            roles = [block.time, *(values.cells for values in block.values)]
            differing = [
                f"{heading} ({cells[at[0]]!r}, {cells[at[1]]!r})"
                for heading, cells in columns.items()
                if cells[at[0]] != cells[at[1]]
                and not any(role is not None and (role[at] == cells[at]).all() for role in roles)
            ]
            if differing:
                cure = "choose with `where`, or set `columns`"
                return f" They differ in {listed(differing, 4)}: {cure}."
    return ""


def require_one_resolution(reading: Reading, blocks: Sequence[Block]) -> None:
    rows = reading.rows
    detail = (rows["month"] > 0).astype(int) + (rows["day"] > 0)
    if detail.min() < detail.max():
        coarse, fine = rows.loc[detail.idxmin()], rows.loc[detail.idxmax()]
        raise InputError(
            f"{_place(coarse)} is of {_time(coarse)}, but {_place(fine)} is of {_time(fine)}. A "
            "series is all years, all months or all days."
            + (_differences(coarse, fine, blocks) or " Keep one kind.")
        )


def without_overlap(reading: Reading, blocks: Sequence[Block]) -> Reading:
    """Refuse a repeated time, except where one file repeats or fills in the value of another."""
    rows = reading.rows
    repeats = rows[rows.duplicated(KEY, keep=False)]
    if repeats.empty:
        return reading
    valued = repeats.dropna(subset="value").drop_duplicates([*KEY, "value", "unit"])
    for suspects, key in ((repeats, [*KEY, "file"]), (valued, KEY)):
        for _, second in suspects[suspects.duplicated(key)].head(1).iterrows():
            first = suspects[(suspects[key] == second[key]).all(axis=1)].iloc[0]
            region = f" of {second['region']}" if second["region"] else ""
            cure = " Remove one."
            if not region and first["file"] != second["file"]:
                cure = ' Remove one; or if each file is a region, add `region: "{file}"`.'
            raise InputError(
                f"{_place(second)}: the time {_time(second)}{region} is repeated from "
                f"{_place(first)}.{_differences(first, second, blocks) or cure}"
            )
    valued_first = repeats.iloc[np.argsort(repeats["value"].isna().to_numpy(), kind="stable")]
    extra = rows.index.isin(valued_first.index[valued_first.duplicated(KEY)])
    return reading.without(extra, "given by another file too")


def at_true_resolution(reading: Reading) -> Reading:
    """Monthly and yearly series are often dated on one day of their month or year."""
    rows = reading.rows
    months = rows["year"] * 12 + rows["month"]
    if reading.resolution != "daily" or months.min() == months.max():
        return reading
    if rows.duplicated(["region", "year", "month"]).any():
        return reading
    yearly = set(zip(rows["month"], rows["day"], strict=True)) in ({(1, 1)}, {(12, 31)})
    return reading.with_columns(day=0, month=0 if yearly else rows["month"])


def refuse_placeholders(reading: Reading) -> None:
    """A code for "missing" that the file does not declare would pass for a value."""
    values = reading.rows["value"]
    suspect = values.isin(LOW_PLACEHOLDERS + HIGH_PLACEHOLDERS)
    others = values[~suspect]
    if not suspect.any() or others.isna().all():
        return
    too_low = (values < 0) & ((others.min() >= 0) | (values < 5 * others.min()))
    for _, row in (
        reading.rows[suspect & (too_low | (values > 5 * others.abs().max()))].head(1).iterrows()
    ):
        raise InputError(
            f"{_place(row)}: {row['value']:g} is far from the other values, and is a usual code "
            f"for no value. Add `missing: {row['value']:g}`, or mend the row."
        )
