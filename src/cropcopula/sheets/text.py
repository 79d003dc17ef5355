"""Text files: their encoding, their delimiter, and JSON."""

import codecs
import csv
import io
import json
import re
from collections.abc import Iterator
from typing import Any

from cropcopula.errors import InputError
from cropcopula.limits import MAX_ROWS
from cropcopula.sheets.grid import Grid, Stored

# In order of preference: a file with semicolons often has commas too, but seldom the reverse.
DELIMITERS = ("\t", ";", "|", ",")
SAMPLE_CHARACTERS = 200_000
STRAY_BYTES = "cropcopula.windows_1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER_OR_DATE = re.compile(r"\s*-?[0-9][0-9.,/\-]*\s*")
_DECLARED_DELIMITER = re.compile(r'"?sep=(.)"?\s*?[\r\n]')
_WEB_PAGE = re.compile(r"\s*<(!doctype|html|head|body|table|meta|\?xml|h1|div)", re.IGNORECASE)
_JSON = re.compile(r'\s*(\[\s*[{\]]|\{\s*["}])')


def is_web_page(start: str) -> bool:
    return bool(_WEB_PAGE.match(start.lstrip("\ufeff")))


def text_grid(raw: bytes, name: str, encoding: str | None) -> Grid:
    encoding = _encoding(raw, name, encoding)

    def lines() -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(raw), encoding, STRAY_BYTES, newline=None)

    sample = lines().read(SAMPLE_CHARACTERS)
    if (
        "\0" in sample
        or (encoding in ("utf-8-sig", "cp1252") and b"\0" in raw)
        or sample[:4] == "%PDF"
    ):
        raise InputError(f"{name} is not a table, or is damaged. Save it as CSV or xlsx.")
    if is_web_page(sample):
        raise InputError(
            f"{name} is a web page, not a table. Download it again; or if it shows the data, "
            "open it in a spreadsheet and save it as xlsx."
        )
    if _JSON.match(sample):
        return Grid.of(name, enumerate(_json_rows(lines().read(), name)))
    if raw.count(b"\n") > MAX_ROWS:
        raise InputError(f"{name} has over {MAX_ROWS:,} rows, which is the limit. Split the file.")
    declared = _DECLARED_DELIMITER.match(sample)
    delimiter = declared[1] if declared else _delimiter(sample)
    return Grid.of(name, _delimited_rows(lines(), delimiter, name), delimiter)


def _encoding(raw: bytes, name: str, given: str | None) -> str:
    marked = next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), None)
    start = raw[:400]
    if not (marked or given) and start.count(0) > len(start) // 4:
        marked = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if raw.startswith(codecs.BOM_UTF8):
        marked = "utf-8-sig"
    encoding = marked or given or "utf-8-sig"
    try:
        raw.decode(encoding)
    except UnicodeError:
        if given or marked not in (None, "utf-8-sig"):
            raise InputError(
                f"{name} is not valid {encoding}. Save it again, or set `encoding`."
            ) from None
        return _legacy_encoding(raw, name)
    return encoding


def _legacy_encoding(raw: bytes, name: str) -> str:
    """For text that is not all UTF-8. Western words have few accented letters in a row."""
    sample = raw[:SAMPLE_CHARACTERS].decode(errors="replace")
    stray = sample.count("\ufffd")
    if sum(letter > "\x7f" for letter in sample) - stray > stray:
        return "utf-8-sig"
    if b"\0" not in raw and (word := re.search(rb"[\x80-\x9f\xa1-\xff]{4}", raw)):
        row = raw.count(b"\n", 0, word.start()) + 1
        raise InputError(
            f"{name}, row {row}: the text is neither UTF-8 nor Windows-1252. Save it as UTF-8, or "
            "name its code page, as in `encoding: cp1251` or `encoding: gbk`."
        )
    return "cp1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows_1252)


def _delimiter(sample: str) -> str:
    """The one that leaves the most cells that are whole numbers or dates."""

    def merit(delimiter: str) -> tuple[int, int]:
        try:
            rows = list(
                csv.reader(sample.split("\n")[:300], delimiter=delimiter, skipinitialspace=True)
            )
        except csv.Error:
            return 0, 0
        split = [row for row in rows if len(row) > 1]
        numbers = sum(bool(_NUMBER_OR_DATE.fullmatch(cell)) for row in split for cell in row)
        return numbers + (len(split) if delimiter != "," else 0) // 2, len(split)

    return max(DELIMITERS, key=merit)


def _delimited_rows(
    lines: Iterator[str], delimiter: str, name: str
) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != " ")
    swallowed_row = re.compile(
        rf"\n.*{re.escape(delimiter)}-?[0-9][0-9.,]*(?<![.,])\"?$", re.MULTILINE
    )
    number = 1
    try:
        for row in reader:
            if reader.line_num > number and any(map(swallowed_row.search, row)):
                raise csv.Error
            yield number, row
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, row {number}: a quotation mark opens here and does not close, or a cell is "
            "endlessly long. Mend that row."
        ) from None


def _json_rows(text: str, name: str) -> list[list[str]]:
    """A list of records as a table, numbered by record; anything else as paths and values."""
    try:
        document = json.loads(text, parse_float=Stored, parse_int=str, parse_constant=str)
        lists = document.values() if isinstance(document, dict) else [document]
        tables = [
            v for v in lists if isinstance(v, list) and v and all(isinstance(r, dict) for r in v)
        ]
        if len(tables) != 1:
            return [["path", "content"], *_leaves(document, "")]
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is JSON that is cut short or damaged ({error}). Download it again."
        ) from None
    headings = list(dict.fromkeys(key for record in tables[0] for key in record))
    return [headings, *([_text(record.get(key)) for key in headings] for record in tables[0])]


def _leaves(node: Any, path: str) -> Iterator[list[str]]:
    if isinstance(node, dict):
        for key, inner in node.items():
            yield from _leaves(inner, f"{path}/{key}")
    else:
        yield [path, _text(node)]


def _text(value: Any) -> str:
    return value if isinstance(value, str) else "" if value is None else str(value)
