"""Workbooks and Parquet files, whose cells have types."""

import re
import zipfile
import zlib
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from cropcopula.errors import InputError, suggestion
from cropcopula.limits import MAX_UNPACKED_BYTES, MAX_WORKBOOK_CELLS
from cropcopula.names import fold, listed
from cropcopula.sheets.grid import Grid, Stored, cleaned, require_within_limits

DAMAGED_ARCHIVE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, UnicodeError)
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, float | Decimal):
        return str(int(value)) if -1e15 < value < 1e15 and value == int(value) else Stored(value)
    if isinstance(value, datetime):
        return value.date().isoformat()
    return value.isoformat() if isinstance(value, date) else str(value)


def require_unpackable(size: int, name: str) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to over {MAX_UNPACKED_BYTES / 1e6:,.0f} MB, which is the limit. "
            "Save the table that you need as a file of its own."
        )


def workbook_grids(path: Path, name: str, sheet: str | None) -> list[Grid]:
    """The chosen sheet, or every sheet that is not empty."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as file:
            if file.read(2) == b"PK":
                _check_archive(path, name)
            file.seek(0)
            book = CalamineWorkbook.from_filelike(file)
        grids = []
        for title in (
            book.sheet_names if sheet is None else [_chosen(book.sheet_names, sheet, name)]
        ):
            cells = book.get_sheet_by_name(title)
            label = f"{name} [{title}]" if len(book.sheet_names) > 1 else name
            require_within_limits(cells.height, cells.width, label, MAX_WORKBOOK_CELLS)
            rows = enumerate(cells.to_python(), start=cells.start[0] + 1 if cells.start else 1)
            grids.append(Grid.of(label, ((at, list(map(cell_text, row))) for at, row in rows)))
    except (CalamineError, *DAMAGED_ARCHIVE) as error:
        raise InputError(
            f"{name} cannot be opened as a workbook ({error}). It may be cut short, or locked with "
            "a password. Open it in a spreadsheet and save it as xlsx."
        ) from None
    return grids


def _chosen(titles: list[str], sheet: str, name: str) -> str:
    for title in sorted(titles, key=lambda title: title != sheet):
        if fold(title) == fold(sheet):
            return title
    if sheet.isdecimal() and 1 <= int(sheet) <= len(titles):
        return titles[int(sheet) - 1]
    raise InputError(f"{name} has no sheet {sheet!r}. {suggestion(sheet, titles)}")


def _check_archive(path: Path, name: str) -> None:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        require_unpackable(sum(member.file_size for member in members), name)
        if not any(m.filename.startswith("xl/") or m.filename == "content.xml" for m in members):
            inside = listed(member.filename for member in members)
            raise InputError(f"{name} is a zip archive of {inside}. Unpack it and name the table.")
        for member in members:
            if member.filename.startswith("xl/worksheets/") and member.filename.endswith(".xml"):
                require_within_limits(*_extent(archive, member), name, MAX_WORKBOOK_CELLS)


def _extent(archive: zipfile.ZipFile, sheet: zipfile.ZipInfo) -> tuple[int, int]:
    """Rows and columns up to the last filled cell. One stray far cell would fill all memory."""
    rows = columns = 0
    with archive.open(sheet) as xml:
        while cells := xml.read(1 << 22):
            found = _FILLED_CELL.findall(cells)
            if found:
                letters = max({column for column, _ in found}, key=lambda c: (len(c), c))
                rows = max(rows, int(found[-1][1]))
                columns = max(columns, sum((c - 64) * 26**p for p, c in enumerate(letters[::-1])))
    return rows, columns


def parquet_grid(path: Path, name: str) -> Grid:
    """Row 1 is the first record."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(path)
        about = file.metadata
        require_within_limits(about.num_rows, about.num_columns, name)
        require_unpackable(
            sum(about.row_group(g).total_byte_size for g in range(about.num_row_groups)), name
        )
        table = file.read()
        cells = np.empty((table.num_rows + 1, table.num_columns), dtype=object)
        cells[0] = [cleaned(heading) for heading in table.column_names]
        for at, column in enumerate(table.columns):
            cells[1:, at] = _column_texts(column, table.schema.field(at))
    except (pa.ArrowException, OSError, ValueError) as error:
        if isinstance(error, InputError | PermissionError):
            raise
        raise InputError(f"{name} is a damaged Parquet file ({error}). Write it again.") from None
    return Grid(name, cells, np.arange(table.num_rows + 1))


def _column_texts(column: Any, field: Any) -> Any:
    import pyarrow as pa

    if pa.types.is_nested(field.type) or pa.types.is_null(field.type):
        return ""
    if pa.types.is_dictionary(field.type):
        column = column.cast(field.type.value_type)
    elif pa.types.is_float32(field.type):
        column = column.cast(pa.string()).cast(pa.float64())
    column = column.combine_chunks()
    if isinstance(column, pa.ExtensionArray):
        return column.to_pandas().astype("str").fillna("").to_numpy(dtype=object)
    coded = column.dictionary_encode(null_encoding="encode")
    texts = [cleaned(cell_text(value)) for value in coded.dictionary.to_pylist()]
    return np.array(texts, dtype=object)[coded.indices.to_numpy()]
