"""Each sheet as CSV (whole, every digit), Markdown and LaTeX (rounded)."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from cropcopula.core.artifacts.definition import Column
from cropcopula.reporting.cells import PrintedSheet, print_sheet
from cropcopula.reporting.escaping import csv_text, markdown_text
from cropcopula.reporting.export.plain_rows import plain_rows
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.sheet import Sheet
from cropcopula.reporting.typeset.document import label_of, source_note
from cropcopula.reporting.typeset.latex import latex_longtable
from cropcopula.reporting.typeset.tables import typeset_table

MOST_PRINTED_ROWS = 2000
CSV_ROWS_AT_ONCE = 50_000


def write_text_tables(sheets: Iterable[Sheet], results: StudyResults, folder: Path) -> None:
    for sheet in sheets:
        write_csv(sheet, results, folder / f"{sheet.name}.csv")
        printed = print_sheet(sheet, results, MOST_PRINTED_ROWS)
        if len(sheet.rows) > MOST_PRINTED_ROWS:
            part = f"Only the first {MOST_PRINTED_ROWS:,} of {len(sheet.rows):,} rows are shown"
            printed.notes.append(f"{part}; {sheet.name}.csv has them all.")
        caption = f"{sheet.warning} {sheet.caption}".strip()
        notes = " ".join([*printed.notes, source_note(sheet.sources)])
        # The paper's table of the same name may stand in the same document.
        label = label_of("tab", results.name, sheet.name, "all")
        texts = {
            "md": markdown_table(caption, printed, notes),
            "tex": latex_longtable(typeset_table(sheet, printed, label)),
        }
        for suffix, text in texts.items():
            (folder / f"{sheet.name}.{suffix}").write_text(text, encoding="utf-8")


def write_csv(sheet: Sheet, results: StudyResults, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for start in range(0, len(sheet.rows) or 1, CSV_ROWS_AT_ONCE):
            plain = plain_rows(sheet, results, slice(start, start + CSV_ROWS_AT_ONCE))
            if not start:
                writer.writerow(csv_text(column.name) for column in plain)
            writer.writerows(zip(*map(_csv_cells, plain, plain.values()), strict=True))


def _csv_cells(column: Column, cells: list[Any]) -> list[Any]:
    if column.kind == "text":
        guarded = {cell: cell and csv_text(cell) for cell in set(cells)}
        return [guarded[cell] for cell in cells]
    if column.kind == "integer":
        return [None if cell is None else int(cell) for cell in cells]
    if column.kind == "numbers":
        return [None if cell is None else " ".join(map(repr, cell.tolist())) for cell in cells]
    return cells


def markdown_table(caption: str, printed: PrintedSheet, notes: str) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    lines = [
        f"**{markdown_text(caption)}**",
        "",
        line(markdown_text(cells.heading) for cells in printed.columns),
        line("--:" if cells.is_number else ":--" for cells in printed.columns),
        *map(line, printed.rows(MOST_PRINTED_ROWS, markdown_text)),
        "",
        markdown_text(notes),
    ]
    return "\n".join(lines) + "\n"
