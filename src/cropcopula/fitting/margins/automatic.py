"""What `margins: auto` fits, which fit it takes, and why."""

import math
from collections.abc import Sequence

from cropcopula.core.arrays import Floats
from cropcopula.core.words import spoken
from cropcopula.fitting.margins.family import margin_family
from cropcopula.fitting.margins.fit import fit_margins, select_margin
from cropcopula.fitting.margins.margin import Margin

FAMILIES = ("normal", "lognormal", "gamma", "weibull", "skew_normal", "empirical")
MOST_BELOW_ZERO = 0.005
BELOW_ZERO = "it puts weight below zero, where the series has no value"
# The 1% point of the modified Anderson-Darling statistic for a fitted normal.
REJECTED_A_STAR = 1.035


def fit_automatic(samples: Sequence[Floats]) -> list[Sequence[Margin]]:
    """Every family for each sample. Zeros in a series with nothing below them are a point mass."""
    fits: dict[int, Sequence[Margin]] = {}
    for zeros in ("refuse", "point_mass"):
        at = [i for i, values in enumerate(samples) if (values.min() == 0) != (zeros == "refuse")]
        by_family = [fit_margins([samples[i] for i in at], family, zeros) for family in FAMILIES]
        fits |= zip(at, zip(*by_family, strict=True), strict=True)
    for margins in fits.values():
        for margin in margins:
            if margin.usable and margin.values.min() >= 0 and below_zero(margin) > MOST_BELOW_ZERO:
                margin.status, margin.loglik = BELOW_ZERO, math.nan
    return [fits[i] for i in range(len(samples))]


def select_automatic(
    margins: Sequence[Margin], criterion: str, boundary_margins: bool
) -> Margin | None:
    """The best family that the record does not reject, or else the record itself."""
    plausible = [m for m in margins if m.usable and not m.a_star > REJECTED_A_STAR]
    return select_margin(plausible, criterion, boundary_margins)


def automatic_reason(selected: Margin, criterion: str) -> str:
    if not margin_family(selected.family).has_density:
        return "no family both suits the series and passes the Anderson-Darling test at 1%"
    mass = "; its zeros are a point mass" if selected.zero_share else ""
    return f"the lowest {spoken(criterion)} of the families that suit the series and fit it{mass}"


def below_zero(margin: Margin) -> float:
    return float(margin.cdf(-1e-300))
