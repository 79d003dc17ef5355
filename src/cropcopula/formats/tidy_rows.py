"""From the selected cells of a block to tidy rows. Every format passes through here."""

import numpy as np
import pandas as pd

from cropcopula.config.inputs import DataFile
from cropcopula.errors import InputError
from cropcopula.formats.block import Block, Values
from cropcopula.formats.reading import days_in, time_text
from cropcopula.formats.wanted_cells import Selection
from cropcopula.geography.region_ids import clean_id
from cropcopula.sheets.grid import Cells, each, repeated
from cropcopula.sheets.numbers import NAN, NumberStyle, parse_numbers
from cropcopula.sheets.times import (
    TimeStyle,
    month_number,
    parse_times,
    whole_number,
)

NEARBY_ROWS = 2000


def tidy_rows(selection: Selection, spec: DataFile) -> tuple[pd.DataFrame, dict[str, str]]:
    """The selected cells as rows of a Reading, and the name of each region."""
    block = selection.block
    row_stamps = _row_stamps(selection, spec)
    at, columns = np.flatnonzero(selection.kept), selection.columns
    record = np.repeat(at, len(columns))
    wanted = np.ones((len(at), len(columns)), dtype=bool)
    for position, values in enumerate(columns):
        for reason, unwanted in values.left_out.items():
            selection.left_out[reason] += int((wanted[:, position] & unwanted[at]).sum())
            wanted[:, position] &= ~unwanted[at]
    column = np.tile(np.arange(len(columns)), len(at))[wanted.ravel()]
    record = record[wanted.ravel()]
    cells = np.column_stack([values.cells[at] for values in columns])[wanted]
    numbers = parse_numbers(
        cells,
        _number_style(block, spec),
        lambda index: block.records.place(record[index]),
        lambda: {cell for values in block.values for cell in values.cells[at[:NEARBY_ROWS]]},
    )
    stamps = row_stamps[record] + _column_stamps(block, columns, spec)[column]
    year, month, day = stamps // 10000, stamps // 100 % 100, stamps % 100
    impossible = (day > 28) & (day > days_in(year, month))
    for index in np.flatnonzero(impossible & ~np.isnan(numbers))[:1]:
        date = time_text(year[index], month[index], day[index])
        raise InputError(f"{block.records.place(record[index])}: there is no day {date}. Mend it.")
    selection.left_out["of a day that the month lacks"] += int(impossible.sum())
    regions, names = _regions(selection)

    def texts(by_row: Cells | None, by_column: list[str]) -> pd.api.extensions.ExtensionArray:
        if by_row is None or any(by_column):
            return pd.array(by_column, dtype="str").take(column)
        return pd.array(by_row, dtype="str").take(record)

    rows = {
        "region": texts(regions, [clean_id(values.region) for values in columns]),
        "year": year.astype(np.int32),
        "month": month.astype(np.int32),
        "day": day.astype(np.int32),
        "value": numbers,
        "unit": texts(block.unit, [values.unit for values in columns]),
        "file": texts(None, [block.records.name] * len(columns)),
        "row": block.records.rows[record],
    }
    return pd.DataFrame(rows)[~impossible], names


def _number_style(block: Block, spec: DataFile) -> NumberStyle:
    markers = {
        **block.markers,
        **dict.fromkeys(spec.missing or (), NAN),
        **dict.fromkeys(spec.zero or (), 0.0),
    }
    return NumberStyle(spec.decimal, block.usual_decimal, markers)


def _time_style(block: Block, spec: DataFile) -> TimeStyle:
    return TimeStyle(
        spec.date_order, block.usual_date_order, spec.two_digit_years_from, spec.crop_year
    )


def _row_stamps(selection: Selection, spec: DataFile) -> np.ndarray:
    block, at = selection.block, np.flatnonzero(selection.kept)
    stamps = np.zeros(len(block.records), dtype=np.int64)

    def require(parsed: np.ndarray, cells: Cells, what: str) -> np.ndarray:
        for bad in at[parsed < 0][:1]:
            problem = f"{cells[bad]!r} is not {what}" if cells[bad] else f"a value lacks {what}"
            raise InputError(
                f"{block.records.place(bad)}: {problem}. Mend the row, or check `columns`."
            )
        return parsed

    if block.time is not None:
        times = parse_times(
            block.time[at], _time_style(block, spec), lambda i: block.records.place(at[i])
        )
        stamps[at] = require(times, block.time, "a year, month or date")
    if block.month is not None and not (stamps % 10000).any():
        months = each(
            block.month[at],
            lambda text: month_number(text) if text or block.day is not None else 0,
            int,
        )
        stamps[at] += 100 * require(months, block.month, "a month")
    if block.day is not None and not (stamps % 100).any():
        days = each(block.day[at], whole_number, int)
        stamps[at] += require(np.where((days >= 1) & (days <= 31), days, -1), block.day, "a day")
    return stamps


def _column_stamps(block: Block, columns: list[Values], spec: DataFile) -> np.ndarray:
    stamps = np.array([100 * values.month + values.day for values in columns])
    if block.time is not None:
        return stamps
    headings = np.array([values.time for values in columns], dtype=object)
    place = f"{block.records.name}, headings"
    times = parse_times(headings, _time_style(block, spec), lambda _: place)
    for bad in headings[times < 0][:1]:
        raise InputError(
            f"{place}: {bad!r} is not a year, month or date. Export it by year or month."
        )
    return stamps + times


def _regions(selection: Selection) -> tuple[Cells, dict[str, str]]:
    block, kept = selection.block, selection.kept
    if block.region is None:
        across = [clean_id(values.region) for values in selection.columns]
        return repeated("", len(kept)), dict(zip(across, across, strict=True))
    regions = each(block.region, clean_id)
    blank = kept & (regions == "")
    if blank.any() and (kept & ~blank).any():
        raise InputError(
            f"{block.records.place(blank.argmax())}: a value lacks its region. "
            "Fill it in, or leave the row out with `where`."
        )
    names = {region: region for region in pd.unique(regions[kept])}
    if block.name is not None and not blank.any():
        named = kept & (block.name != "")
        names |= dict(zip(regions[named][::-1], map(str, block.name[named][::-1]), strict=True))
    return regions, names
