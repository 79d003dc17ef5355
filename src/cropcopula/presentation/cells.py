"""The text of a sheet's cells, shared by the Markdown, LaTeX and HTML tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cropcopula.artifacts.definition import SERIES_UNIT, Column
from cropcopula.presentation.blockers import BLOCKED_BY
from cropcopula.presentation.number_format import column_format, parameters_in_words
from cropcopula.presentation.results import REGION_COLUMNS, SIMULATED_NOTICE, StudyResults
from cropcopula.presentation.sheet import Sheet
from cropcopula.status import OK

PROSE_LENGTH = 36
NOTE_LETTERS = "abcdefghijkl"
# Flags that single a row out; the other rows are left blank.
MARKS = ("selected", "flagged")


@dataclass(frozen=True, eq=False)
class Cells:
    """One column: its distinct texts in ascending order, and each row's position among them."""

    column: Column
    texts: list[str]
    codes: np.ndarray

    @property
    def heading(self) -> str:
        return self.column.name.replace("_", " ")

    @property
    def is_number(self) -> bool:
        return self.column.kind in ("number", "integer")

    @property
    def is_mark(self) -> bool:
        return self.column.name in MARKS

    @property
    def is_region(self) -> bool:
        return self.column.name in REGION_COLUMNS

    @property
    def is_blocker(self) -> bool:
        return self.column == BLOCKED_BY

    @property
    def is_prose(self) -> bool:
        return not self.is_number and max(map(len, self.texts), default=0) > PROSE_LENGTH


@dataclass(frozen=True)
class PrintedSheet:
    columns: list[Cells]
    notes: list[str]
    length: int

    def rows(self, most: int) -> Iterator[tuple[str, ...]]:
        return zip(*([c.texts[code] for code in c.codes[:most]] for c in self.columns), strict=True)


def print_sheet(sheet: Sheet, results: StudyResults) -> PrintedSheet:
    """Empty columns are dropped, and text that is the same in every row moves to a note."""
    hidden = _redundant_columns(sheet)
    every = [_cells(sheet, c, results) for c in sheet.columns if c.name not in hidden]
    if "region_y" in hidden:
        every = [_renamed(cells, "region_x", "region") for cells in every]
    filled = [cells for cells in every if any(cells.texts)] or every
    constant = [c for c in filled if len(c.texts) == 1 and _can_be_a_note(c.column)]
    if len(sheet.rows) < 2 or len(constant) == len(filled):
        constant = []
    notes = [SIMULATED_NOTICE] if results.simulated else []
    if constant:
        said = [f"{c.heading} = {c.texts[0]}" for c in constant if c.texts[0] != OK]
        notes += [f"In every row: {'; '.join(said).rstrip('.')}."] * bool(said)
    if results.units and any(SERIES_UNIT in cells.column.unit for cells in filled):
        units = "; ".join(f"{series} in {unit}" for series, unit in results.units.items())
        notes.append(f"Units: {units}.")
    columns = []
    for cells in filled:
        if cells not in constant:
            lettered, footnotes = _footnoted(cells)
            columns.append(lettered)
            notes += footnotes
    return PrintedSheet(columns, notes, len(sheet.rows))


def _redundant_columns(sheet: Sheet) -> set[str]:
    names = {column.name for column in sheet.columns}
    redundant = {end for ends in sheet.intervals.values() for end in ends}
    # A list of numbers in each cell is for programs to read.
    redundant |= {column.name for column in sheet.columns if column.kind == "numbers"}
    if "region" in names and not sheet.shows_ids:
        redundant.add("name")
    if {"region_x", "region_y"} <= names and sheet.rows["region_x"].equals(sheet.rows["region_y"]):
        redundant.add("region_y")
    return redundant


def _renamed(cells: Cells, old: str, new: str) -> Cells:
    return (
        replace(cells, column=replace(cells.column, name=new))
        if cells.column.name == old
        else cells
    )


def _footnoted(cells: Cells) -> tuple[Cells, list[str]]:
    """Long notes as letters in the table, with their texts for below it."""
    notes = list(filter(None, cells.texts))
    if cells.column.name != "note" or not cells.is_prose or len(notes) > len(NOTE_LETTERS):
        return cells, []
    letters = {note: f"({letter})" for note, letter in zip(notes, NOTE_LETTERS, strict=False)}
    lettered = replace(cells, texts=[letters.get(text, "") for text in cells.texts])
    return lettered, [f"{letter} {note.rstrip('.')}." for note, letter in letters.items()]


def _can_be_a_note(column: Column) -> bool:
    return column.kind in ("text", "flag") and column.name not in (*REGION_COLUMNS, BLOCKED_BY.name)


def _cells(sheet: Sheet, column: Column, results: StudyResults) -> Cells:
    values = sheet.rows[column.name]
    as_text: Callable[[Any], str] = str
    if column.kind == "flag":
        as_text = {True: "yes", False: "" if column.name in MARKS else "no"}.__getitem__
    elif column.kind != "text":
        as_text = column_format(column, values.to_numpy(dtype=float, na_value=np.nan))
    elif column.name == "parameters" and sheet.name == "margins":
        as_text = parameters_in_words
    elif column.name in REGION_COLUMNS and not sheet.shows_ids:
        values = values.map(results.labels).fillna(values)
    if column.name in sheet.intervals:
        ends = sheet.rows[list(sheet.intervals[column.name])].itertuples(index=False)
        texts = [_with_interval(as_text, v, *end) for v, end in zip(values, ends, strict=True)]
        order = np.argsort(values.fillna(-np.inf).to_numpy(), kind="stable")
        return _merged(column, [texts[row] for row in order], np.argsort(order))
    codes, distinct = pd.factorize(values, sort=True)
    blank = [""] if (codes < 0).any() else []
    return _merged(column, blank + [as_text(v) for v in distinct.tolist()], codes + len(blank))


def _with_interval(as_text: Callable[[Any], str], value: float, lower: float, upper: float) -> str:
    if pd.isna(value):
        return ""
    if pd.isna(lower) or pd.isna(upper):
        return as_text(value)
    return f"{as_text(value)}\n({as_text(lower).removesuffix('%')} to {as_text(upper)})"


def _merged(column: Column, texts: list[str], codes: np.ndarray) -> Cells:
    """Values that print alike share one text."""
    merged, distinct = pd.factorize(np.array(texts, dtype=object))
    return Cells(column, list(distinct), merged[codes])
