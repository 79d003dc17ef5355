"""Names of models, shares, and other small pieces of sentences."""

import math
import shlex
import subprocess
import sys
from collections.abc import Iterable

from cropcopula.core.registry import ROTATED_COPULAS, SCIPY_PREFIX, is_margin

SMALLEST_P_VALUE = 1e-4
_NAMES = {
    "gaussian": "Gaussian",
    "clayton": "Clayton",
    "frank": "Frank",
    "gumbel": "Gumbel",
    "joe": "Joe",
    "amh": "AMH",
    "weibull": "Weibull",
    "skew_normal": "skew-normal",
    "skew_t": "skew-t",
    "olln": "OLLN",
    "burn": "burn rate",
    "loglik": "log-likelihood",
    "aic": "AIC",
    "aicc": "AICc",
    "bic": "BIC",
    "rmse": "RMSE",
    "cvm": "Cramér-von Mises",
    "kendall": "Kendall",
    "loo": "leave-one-out deviance",
    "bb1": "BB1",
    "bb7": "BB7",
}


def spoken(name: str) -> str:
    """A family, model or criterion of the tables as a reader would write it."""
    if name in ROTATED_COPULAS:
        family, degrees = ROTATED_COPULAS[name]
        return f"{spoken(family)} {degrees}°"
    if name.startswith(SCIPY_PREFIX):
        return f"SciPy's {name.removeprefix(SCIPY_PREFIX)}"
    return _NAMES.get(name, name.replace("_", " "))


def criterion_name(name: str) -> str:
    """A test or criterion of a copula's fit. `kernel` alone would read as the margin."""
    return "kernel score" if name == "kernel" else spoken(name)


def model_name(model: str, inference: object) -> str:
    is_copula = isinstance(inference, str) and not is_margin(model)
    return f"{spoken(model)} ({inference})" if is_copula else spoken(model)


def cover_name(contract: str, coverage: float) -> str:
    return f"“{contract}”" + ("" if math.isnan(coverage) else f" at {level(coverage)} coverage")


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters as they are."""
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str) -> str:
    """`1 pair`, `6,100 pairs`, `3 series`."""
    return f"{count:,} {noun}{'' if count == 1 or noun.endswith('s') else 's'}"


def out_of(count: int, total: int, noun: str) -> str:
    """`3 of 4 pairs`, `all 4 pairs`, `the one pair`."""
    if count < total:
        return f"{count:,} of {counted(total, noun)}"
    return f"the one {noun}" if total == 1 else f"all {counted(total, noun)}"


def listing(items: Iterable[str], most: int | None = 4) -> str:
    """`a, b and c`, each item once. Of more than `most`, the first few and how many more."""
    shown = list(dict.fromkeys(items))
    if most and len(shown) > most:
        shown = [*shown[: most - 1], f"{len(shown) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def command_line(*words: object) -> str:
    """Quoted for the shell of this system."""
    quoted = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return quoted(list(map(str, words)))


def percent(share: float) -> str:
    """Two decimals, or two digits of a smaller share: a positive rate never reads as zero."""
    points = 100 * share
    if 0 < abs(points) < 1e-4:
        return "<0.0001%" if points > 0 else "−0.0000%"
    text = f"{points:.2g}" if 0 < abs(points) < 0.01 else f"{points:,.2f}"
    return f"{text}%".replace("-", "−")


def level(share: float) -> str:
    """A coverage or confidence level: `70%`, `72.5%`."""
    return f"{100 * share:.6g}%".replace("-", "−")


def p_is(p: float) -> str:
    """`p = 0.031`, `p < 0.0001`."""
    return f"p < {SMALLEST_P_VALUE}" if p < SMALLEST_P_VALUE else f"p = {p:.2g}"


def p_value(p: float) -> str:
    return f"<{SMALLEST_P_VALUE}" if p < SMALLEST_P_VALUE else f"{p:.4f}"
