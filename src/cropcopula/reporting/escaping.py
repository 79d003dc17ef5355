"""Keeping a user's text as text in each format.

Jinja does it for HTML, the style for figures, and `typeset` for LaTeX and Word.
"""

import hashlib
import re
import unicodedata
from collections.abc import Container

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
# An underscore inside a word, as in a column's name, starts no emphasis.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*\[\]|$~#!]|(?<![^\W_])_|_(?![^\W_])")
_HTML_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
LONGEST_FILE_STEM = 80


def one_line(text: str) -> str:
    """`text` with line breaks and control characters as single spaces."""
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text).strip()


def csv_text(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the cell as a formula."""
    is_formula = _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text)
    return f"'{text}" if is_formula else text


def markdown_text(text: str) -> str:
    if _PLAIN_NUMBER.fullmatch(text):
        return text
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", one_line(text)).translate(_HTML_ENTITIES)


def file_stem(text: str, taken: Container[str] = ()) -> str:
    """Lower-case ASCII for a file name, with a digest of `text` if that alone is empty or taken."""
    ascii_text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    words = re.findall(r"[a-z0-9]+", ascii_text.lower())
    stem = "_".join(words)[:LONGEST_FILE_STEM]
    if stem and stem not in taken:
        return stem
    return f"{stem}_{hashlib.sha256(text.encode()).hexdigest()[:8]}".lstrip("_")
