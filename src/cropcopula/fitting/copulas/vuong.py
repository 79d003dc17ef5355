"""Vuong's comparison of two models that were fitted to the same points."""

import math
from dataclasses import dataclass, replace

from cropcopula.fitting.copulas.rotation import rotation_of
from cropcopula.fitting.copulas.scored import ScoredCopula

CORRECTIONS = ("none", "aic", "bic")
INDISTINGUISHABLE = "indistinguishable"

_NORMAL_95 = 1.959963984540054
_SAME_DENSITY = 1e-9


@dataclass(frozen=True)
class VuongTest:
    """`lower` and `upper` bound the mean log-likelihood ratio; positive favours the first model."""

    z: float
    p_value: float
    lower: float
    upper: float
    verdict: str
    nested: bool


def compare(first: ScoredCopula, second: ScoredCopula) -> dict[str, VuongTest]:
    """The comparison under each correction for the number of parameters."""
    ratios = first.log_densities - second.log_densities
    n, extra = len(ratios), first.estimated - second.estimated
    mean, error = float(ratios.mean()), float(ratios.std(ddof=1)) / math.sqrt(n)
    nested = _contains(first, second) or _contains(second, first)
    noise = max(rotation_of(each.family).family.density_error for each in (first, second))
    # A fit ends where the noise hides its slope, so two fits of one density differ by far more.
    error = error if error > 100 * noise else 0.0
    return {
        correction: _judge(mean - cost * extra / n, error, nested)
        for correction, cost in zip(CORRECTIONS, (0, 1, math.log(n) / 2), strict=True)
    }


def _judge(mean: float, error: float, nested: bool) -> VuongTest:
    if error < _SAME_DENSITY:
        return VuongTest(math.nan, math.nan, math.nan, math.nan, INDISTINGUISHABLE, nested)
    z, lower, upper = mean / error, mean - _NORMAL_95 * error, mean + _NORMAL_95 * error
    verdict = "model_1" if lower > 0 else "model_2" if upper < 0 else INDISTINGUISHABLE
    return VuongTest(z, math.erfc(abs(z) / math.sqrt(2)), lower, upper, verdict, nested)


def _contains(larger: ScoredCopula, smaller: ScoredCopula) -> bool:
    """Whether `smaller` is a member or a limit of the family of `larger`."""
    rotation = rotation_of(larger.family)
    # With its df fixed, the t copula comes near no other.
    if larger.estimated < 1 + rotation.family.has_df:
        return False
    members = [replace(rotation, family=rotation_of(name).family) for name in rotation.family.nests]
    return smaller.family == "independence" or rotation_of(smaller.family) in members
