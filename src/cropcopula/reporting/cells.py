"""The text of a sheet's cells, shared by the Markdown, LaTeX and HTML tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cropcopula.core.artifacts.definition import JSON, SERIES_UNIT, Column
from cropcopula.core.status import OK
from cropcopula.reporting.blockers import BLOCKED_BY
from cropcopula.reporting.number_format import column_format, parameters_in_words
from cropcopula.reporting.results import REGION_COLUMNS, SIMULATED_NOTICE, StudyResults
from cropcopula.reporting.sheet import Sheet

PROSE_LENGTH = 36
NOTE_LETTERS = "abcdefghijkl"
# Flags that single a row out; the other rows are left blank.
MARKS = ("selected", "flagged")


@dataclass(frozen=True, eq=False)
class ColumnTexts:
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
    columns: list[ColumnTexts]
    notes: list[str]
    length: int
    constants: dict[str, str]
    """By heading, the one text of each column that moved to a note."""

    def rows(self, most: int, escape: Callable[[str], str] = str) -> Iterator[tuple[str, ...]]:
        def shown(cells: ColumnTexts) -> list[str]:
            codes = cells.codes[:most].tolist()
            texts = {code: escape(cells.texts[code]) for code in set(codes)}
            return [texts[code] for code in codes]

        return zip(*map(shown, self.columns), strict=True)


def print_sheet(sheet: Sheet, results: StudyResults, most: int | None = None) -> PrintedSheet:
    """The first `most` rows. Empty columns are dropped, and a constant text moves to a note."""
    hidden = _redundant_columns(sheet)
    every = [_cells(sheet, c, results, most) for c in sheet.columns if c.name not in hidden]
    if "region_y" in hidden:
        every = [_renamed(cells, "region_x", "region") for cells in every]
    filled = [cells for cells in every if any(cells.texts)] or every
    constant = [c for c in filled if len(c.texts) == 1 and _can_be_a_note(c.column)]
    if most and len(sheet.rows) > most:
        constant = [c for c in constant if sheet.rows[c.column.name].nunique(dropna=False) == 1]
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
    return PrintedSheet(columns, notes, len(sheet.rows), {c.heading: c.texts[0] for c in constant})


def _redundant_columns(sheet: Sheet) -> set[str]:
    names = {column.name for column in sheet.columns}
    redundant = {end for ends in sheet.intervals.values() for end in ends}
    # A list of numbers in each cell, like JSON, is for programs to read.
    redundant |= {c.name for c in sheet.columns if c.kind == "numbers" or c.unit == JSON}
    if "region" in names and not sheet.shows_ids:
        redundant.add("name")
    if {"region_x", "region_y"} <= names and sheet.rows["region_x"].equals(sheet.rows["region_y"]):
        redundant.add("region_y")
    return redundant


def _renamed(cells: ColumnTexts, old: str, new: str) -> ColumnTexts:
    return (
        replace(cells, column=replace(cells.column, name=new))
        if cells.column.name == old
        else cells
    )


def _footnoted(cells: ColumnTexts) -> tuple[ColumnTexts, list[str]]:
    """Long notes as letters in the table, with their texts for below it."""
    notes = list(filter(None, cells.texts))
    if cells.column.name != "note" or not cells.is_prose or len(notes) > len(NOTE_LETTERS):
        return cells, []
    letters = {note: f"({letter})" for note, letter in zip(notes, NOTE_LETTERS, strict=False)}
    lettered = replace(cells, texts=[letters.get(text, "") for text in cells.texts])
    return lettered, [f"{letter} {note.rstrip('.')}." for note, letter in letters.items()]


def _can_be_a_note(column: Column) -> bool:
    is_words = column.kind in ("text", "flag") and not column.unit
    return is_words and column.name not in (*REGION_COLUMNS, BLOCKED_BY.name)


def _cells(sheet: Sheet, column: Column, results: StudyResults, most: int | None) -> ColumnTexts:
    distinct, positions = sheet.distinct(column.name, slice(most))
    as_text: Callable[[Any], str] = str
    if column.kind == "flag":
        as_text = {True: "yes", False: "" if column.name in MARKS else "no"}.__getitem__
    elif column.kind != "text":
        values = np.array(distinct, dtype=float)[positions]
        as_text = column_format(column, values)
    elif column.name == "parameters" and sheet.name == "margins":
        as_text = parameters_in_words
    elif column.name in REGION_COLUMNS and not sheet.shows_ids:
        distinct = [results.labels.get(region, region) for region in distinct]
    texts = ["" if value is None else as_text(value) for value in distinct]
    if column.name in sheet.intervals:
        ends = (sheet.cells(end, slice(most)) for end in sheet.intervals[column.name])
        rows = zip(positions.tolist(), *ends, strict=True)
        texts = [_with_interval(as_text, texts[at], *interval) for at, *interval in rows]
        order = np.argsort(np.nan_to_num(values, nan=-np.inf), kind="stable").tolist()
        positions = np.arange(len(texts))
    else:
        order = [at for at, value in enumerate(distinct) if value is None]
        order += sorted(range(len(distinct) - len(order)), key=distinct.__getitem__)
    # Values that print alike share one text.
    codes = {text: code for code, text in enumerate(dict.fromkeys(texts[at] for at in order))}
    return ColumnTexts(
        column, list(codes), np.array([codes[t] for t in texts], dtype=int)[positions]
    )


def _with_interval(
    as_text: Callable[[Any], str], text: str, lower: float | None, upper: float | None
) -> str:
    if not text or lower is None or upper is None:
        return text
    return f"{text}\n({as_text(lower).removesuffix('%')} to {as_text(upper)})"
