"""A sheet as a table in print: headings with symbols, and notes that say what each column is."""

import re

from cropcopula.reporting.cells import ColumnTexts, PrintedSheet
from cropcopula.reporting.results import SIMULATED_NOTICE
from cropcopula.reporting.sheet import Sheet
from cropcopula.reporting.typeset.document import TypesetColumn, TypesetTable
from cropcopula.reporting.typeset.headings import heading_of
from cropcopula.reporting.typeset.prose import Prose, joined, prose, with_quotes

# Not a name, as in "Akaike's criterion" or "Chen and Balakrishnan's".
_COMMON_FIRST_WORD = re.compile(r"^(?!Bayes|Gauss)[A-Z][a-z]+(?:-[a-z]+)*(?![\w'-]| and [A-Z])")


def typeset_table(sheet: Sheet, printed: PrintedSheet, label: str) -> TypesetTable:
    warnings = [note for note in printed.notes if note == SIMULATED_NOTICE]
    notes = [note for note in printed.notes if note != SIMULATED_NOTICE]
    columns, definitions = [], []
    for cells in printed.columns:
        heading = heading_of(cells.column.name, *sheet.sources[:1])
        columns.append(TypesetColumn(heading, _texts(cells), _has_numbers(cells)))
        if cells.column.meaning and (cells.column.unit or cells.column.kind == "flag"):
            definitions.append(_definition(heading, cells))
    return TypesetTable(
        sheet.name,
        label,
        sheet.caption,
        columns,
        [with_quotes(warning) for warning in [*warnings, sheet.warning] if warning],
        joined([*definitions, *map(with_quotes, notes)]),
        sheet.sources,
    )


def _has_numbers(cells: ColumnTexts) -> bool:
    """Text that has a unit is numbers that were written out beforehand."""
    return cells.is_number or bool(cells.column.unit)


def _texts(cells: ColumnTexts) -> list[str]:
    return [cells.texts[code] for code in cells.codes.tolist()]


def _definition(heading: Prose, cells: ColumnTexts) -> Prose:
    """Empty where the meaning only repeats the heading."""
    meaning = with_quotes(cells.column.meaning).rstrip(".")
    meaning = re.sub(r"\bnull\b", "blank", meaning).replace("True ", "yes ")
    meaning = _COMMON_FIRST_WORD.sub(lambda word: word[0].lower(), meaning)
    if meaning == cells.heading:
        return ()
    return prose("{}: {}.", heading, meaning)
