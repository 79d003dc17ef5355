"""Numbers as people write them. The decimal mark is taken from evidence, never guessed."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cropcopula.errors import ChoiceError, InputError
from cropcopula.sheets.grid import Cells, Stored

NAN = math.nan
NO_VALUE = frozenset(
    ("", "na", "n/a", "#n/a", "#n/d", "<na>", "nan", "null", "none", "n.a.", "n.d.", "n/d", "nd")
) | {".", "..", "...", "…", "s/d"}
_DRESSING = re.compile(r"^(?:(?:R|US)?\$|Rp\.?|€)\s*|\s*[%€]$")
_LOOK_ALIKES = str.maketrans("\xa0\u202f\u2009'’−–０１２３４５６７８９．，", "     --0123456789.,")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = "|".join(
        rf"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+|[1-9][0-9]?(?:{mark}[0-9]{{2}})+{mark}[0-9]{{3}}"
        for mark in (re.escape(thousands), " ")
    )
    point = re.escape(decimal)
    return re.compile(
        rf"[+-]?(?:(?:[0-9]+(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][+-]?[0-9]+)?"
        rf"|(?:{grouped})(?:{point}[0-9]+)?)"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_TO_PYTHON = {".": str.maketrans("", "", ", "), ",": str.maketrans(",", ".", ". ")}


def number_with(decimal: str, text: str) -> float:
    """The number that `text` is with this decimal mark, or NaN."""
    if isinstance(text, Stored):
        value = float(text)
    else:
        if not _PATTERNS[decimal].fullmatch(text):
            text = _DRESSING.sub("", text.translate(_LOOK_ALIKES))
            if not _PATTERNS[decimal].fullmatch(text):
                return NAN
        value = float(text.translate(_TO_PYTHON[decimal]))
    return value if math.isfinite(value) else NAN


def is_number(text: str) -> bool:
    return not (math.isnan(number_with(".", text)) and math.isnan(number_with(",", text)))


@dataclass(frozen=True)
class NumberStyle:
    decimal: str | None = None
    """What the config says. Every number must agree with it."""
    usual_decimal: str | None = None
    """What the publisher writes. It settles only what the numbers leave open."""
    markers: Mapping[str, float] = field(default_factory=dict)
    """The value, often NaN, of each special mark."""


def parse_numbers(
    cells: Cells,
    style: NumberStyle,
    place: Callable[[int], str],
    nearby: Callable[[], Iterable[str]] = tuple,
) -> np.ndarray:
    """The value of each cell. `place` names a cell; `nearby` gives other numbers of its table."""
    codes, texts = pd.factorize(cells)

    def at(index: int) -> str:
        return f"{place(int(np.argmax(codes == index)))}: {_shortened(texts[index])!r}"

    markers = {text.casefold(): value for text, value in style.markers.items()}
    marked = np.array([t.casefold() in markers or t.casefold() in NO_VALUE for t in texts], bool)
    point, comma = (np.where(marked, NAN, _readings(texts, mark)) for mark in ".,")
    decimal = style.decimal or _decimal_mark(point, comma, style.usual_decimal, at, nearby)
    values = point if decimal == "." else comma
    for index in np.flatnonzero(np.isnan(values) & ~marked)[:1]:
        if is_number(texts[index]):
            raise InputError(f'{at(index)} is not a number with `decimal: "{decimal}"`. Mend one.')
        raise InputError(
            f"{at(index)} is not a number. Mend it; or if it is a mark, list it under `missing` "
            "where it means no value, or under `zero` where it means 0."
        )
    as_read = values.copy()
    for text, value in markers.items():
        values[as_read == number_with(".", text)] = value
    for index in np.flatnonzero(marked):
        values[index] = markers.get(texts[index].casefold(), NAN)
    return values[codes]


def _readings(texts: Iterable[str], decimal: str) -> np.ndarray:
    return np.array([number_with(decimal, text) for text in texts], dtype=float)


def _decimal_mark(
    point: np.ndarray,
    comma: np.ndarray,
    usual: str | None,
    at: Callable[[int], str],
    nearby: Callable[[], Iterable[str]],
) -> str:
    shown = _evidence(point, comma)
    if len(shown) > 1:
        raise InputError(
            f"{at(shown[','])} has a decimal comma, but {at(shown['.'])} has a decimal point. "
            "Write them all one way."
        )
    doubtful = np.flatnonzero(np.abs(point - comma) > 0)
    if not shown and len(doubtful):
        others = list(nearby())
        shown = _evidence(_readings(others, "."), _readings(others, ","))
    if len(shown) == 1:
        return next(iter(shown))
    if len(doubtful) and not usual:
        first = doubtful[0]
        raise ChoiceError(
            f'{at(first)} is ambiguous, and no other number settles it. Add `decimal: "."` if it '
            f'is {point[first]:g}, or `decimal: ","` if it is {comma[first]:g}.',
            "decimal",
            ".,",
        )
    return usual or "."


def _evidence(point: np.ndarray, comma: np.ndarray) -> dict[str, int]:
    """For each decimal mark, the first number that can be read only with it."""
    only = {".": ~np.isnan(point) & np.isnan(comma), ",": np.isnan(point) & ~np.isnan(comma)}
    return {mark: int(found.argmax()) for mark, found in only.items() if found.any()}


def _shortened(text: str) -> str:
    return str(text) if len(text) <= 40 else f"{text[:40]}…"
