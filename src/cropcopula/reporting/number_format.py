"""Numbers as a reader sees them. The Parquet, CSV and workbook keep every digit."""

import json
import math
import re
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from cropcopula.core.arrays import Floats
from cropcopula.core.artifacts.definition import FRACTION, Column
from cropcopula.core.words import level, p_value, percent

# Decimals for a column whose typical value is below each size.
DECIMALS = ((0.1, 4), (10, 3), (1e3, 2), (1e5, 1), (math.inf, 0))
# A value this small beside the largest of its column is printed as zero.
NOISE = 1e-8
# With these, a reader who works out a payout is within a few parts in 10,000 of the sum insured.
EXACT_DIGITS = 5
# From this size up, an amount of money is whole.
WHOLE_MONEY = 1000
_MONEY_UNIT = re.compile(r"money(?! per)|currency|that of (the liability|the claims|`sum_insured`)")


def is_share(column: Column) -> bool:
    return column.unit == FRACTION or column.unit.startswith("share of")


def is_money(column: Column) -> bool:
    return bool(_MONEY_UNIT.search(column.unit)) or column.name.endswith("premium")


def money_decimals(size: float) -> int:
    """None or two, as money is written. An amount of at most 1 may be a share, and gets four."""
    return 0 if size >= WHOLE_MONEY or not size else 2 if size > 1 else 4


def column_format(column: Column, values: Floats) -> Callable[[float], str]:
    """One format for the whole column, so that its decimal points line up."""
    if column.name in ("coverage", "level") and is_share(column):
        return level
    if column.name.endswith("p_value"):
        return p_value
    if is_share(column):
        return percent
    if column.unit == "year":
        return "{:.6g}".format
    sizes = np.abs(values[np.isfinite(values)])
    if np.array_equal(sizes, sizes.round()):
        return lambda value: _fixed(value, 0)
    noise = NOISE * max(sizes.max(), 1 if column.unit == "unitless" else 0)
    typical = np.median(sizes[sizes > noise]) if sizes.max() > noise else 1
    usual = next(count for size, count in DECIMALS if typical < size)
    decimals = money_decimals(typical) if is_money(column) else usual
    return lambda value: _fixed(0 if abs(value) <= noise else value, decimals)


def parameters_in_words(as_json: str) -> str:
    """`{"mean": 3490.7368, "sd": 353.4621}` as `mean 3490.7, sd 353.46`."""
    named = json.loads(as_json).items()
    return ", ".join(f"{name} {value:.5g}".replace(" -", " −") for name, value in named)


def _fixed(value: float, decimals: int) -> str:
    loses_digits = 0 < abs(value) < 10.0**-decimals or abs(value) >= 1e12
    text = f"{value:.3g}" if loses_digits else f"{value + 0.0:,.{decimals}f}"
    return text.replace("-", "−").replace("inf", "∞")


def amounts(values: ArrayLike, digits: int = 4) -> list[str]:
    """About so many digits, with the same decimals for all. A null is blank."""
    values = np.asarray(values, dtype=float)
    sizes = np.sort(np.abs(values[np.isfinite(values) & (values != 0)]))
    decimals = 0
    if (sizes % 1).any():
        decimals = min(max(digits - 1 - math.floor(math.log10(sizes[len(sizes) // 2])), 0), 8)
        # Data that was recorded to one decimal gains no second.
        while decimals and np.abs(sizes - sizes.round(decimals - 1)).max() <= 1e-12 * sizes[-1]:
            decimals -= 1
    if len(sizes) and (sizes[0] < 10.0**-decimals or (values < 0).any()):
        return ["" if math.isnan(v) else _fixed(v, decimals) for v in values.tolist()]
    # The same, for the usual case and quicker: a national report has two million of these.
    plain = f"{{:,.{decimals}f}}".format
    return [plain(v) if v == v else "" for v in (values + 0.0).tolist()]


def amount(value: float) -> str:
    if math.isnan(value):
        return ""
    return _fixed(value, 0) if abs(value) >= 1000 else f"{value + 0.0:.4g}".replace("-", "−")


def exact(value: float) -> str:
    """A trigger, or another number that a reader will calculate with."""
    if abs(value) >= 10 ** (EXACT_DIGITS - 1):
        return _fixed(value, 0)
    text = np.format_float_positional(value + 0.0, EXACT_DIGITS, fractional=False, trim="-")
    return _fixed(value, len(text.partition(".")[2]))


def money(value: float) -> str:
    return "" if math.isnan(value) else _fixed(value, money_decimals(abs(value)))


def money_texts(values: Iterable[float]) -> list[str]:
    """Amounts that are read together, with the same decimals. A null is blank."""
    values = list(values)
    most = max((abs(value) for value in values if not math.isnan(value)), default=0.0)
    decimals = money_decimals(most)
    return ["" if math.isnan(value) else f"{value:,.{decimals}f}" for value in values]


def percents(shares: ArrayLike) -> list[str]:
    return ["" if math.isnan(s) else percent(s) for s in np.asarray(shares, dtype=float).tolist()]


def span(low: float, high: float) -> str:
    """`1.60% to 4.76%`, or one share where both print alike."""
    return " to ".join(dict.fromkeys(filter(None, percents([low, high]))))
