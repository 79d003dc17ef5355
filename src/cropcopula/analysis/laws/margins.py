"""The laws of a margin, tried on its fits to some made-up series."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtri

from cropcopula.analysis.laws.law import LawTrial, agreement
from cropcopula.core.arrays import Floats
from cropcopula.fitting.margins.family import MarginFamily, margin_family

FITS = "it can be fitted"
_LEVELS = (np.arange(40) + 0.5) / 40
_SCORES = ndtri(_LEVELS)
# Like a yield, rain, a share, and an anomaly: a family need suit only one.
TRIAL_SERIES = (
    4500 - 1500 * np.exp(0.3 * _SCORES),
    100 * np.exp(0.5 * _SCORES),
    0.5 + 0.1 * _SCORES,
    _SCORES,
)
SUITS = 0.15
"""A fit suits a series if no probability of it is further off than this."""


def margin_laws(name: str, series: Sequence[Floats] = TRIAL_SERIES) -> Iterator[LawTrial]:
    """On each fit that suits its series, or else on the first that there is."""
    family = margin_family(name)
    allowed = [np.sort(values) for values in series if values.min() > 0 or not family.positive]
    fits = [(family.fit(values[None])[0], values) for values in allowed]
    fits = [(row, values) for row, values in fits if np.isfinite(row).all()]
    if not fits:
        cause = "`pdf` is positive at every value under what `start` gives"
        yield LawTrial(FITS, f"no trial series has a fit. See that {cause}")
        return
    yield LawTrial(FITS)
    for row, values in [fit for fit in fits if _suits(family, *fit)] or fits[:1]:
        yield from _of_fit(family, row, values)
    rows, points = np.array([fits[0][0], fits[-1][0]]), np.array([fits[0][1], fits[-1][1]])
    for method, at in ((family.cdf, points), (family.logpdf, points), (family.ppf, [_LEVELS] * 2)):
        alone = np.array([method(row, own) for row, own in zip(rows, at, strict=True)])
        yield agreement(
            "a point's value depends on nothing but that point and its parameters",
            method(rows[::-1], np.array(at)[::-1, :5])[::-1],
            alone[:, :5],
            1e-9 * np.abs(alone[:, :5]) + 1e-12,
            "among other points",
        )


def _suits(family: MarginFamily, row: Floats, values: Floats) -> bool:
    gaps = family.cdf(row, values) - (np.arange(len(values)) + 0.5) / len(values)
    return bool(np.abs(gaps).max() < SUITS and not family.limit(row) and not family.objection(row))


def _of_fit(family: MarginFamily, row: Floats, values: Floats) -> Iterator[LawTrial]:
    named = zip(family.parameter_names, row, strict=False)
    where = f"with {', '.join(f'{name} = {value:.6g}' for name, value in named)}"
    chances = family.cdf(row, values.mean() + values.std() * np.sinh(np.linspace(-20, 20, 801)))
    rising = np.clip(np.maximum.accumulate(chances), 0, 1)
    yield agreement("the CDF rises from 0 to 1", chances, rising, 1e-9, where)
    yield agreement("the CDF rises from 0 to 1", chances[[0, -1]], [0, 1], 1e-4, where)

    edges = np.linspace(np.quantile(values, 0.05), np.quantile(values, 0.95), 4001)
    masses = np.exp(family.logpdf(row, (edges[:-1] + edges[1:]) / 2)) * np.diff(edges)
    rises = family.cdf(row, edges[1:]) - family.cdf(row, edges[:1])
    yield agreement("the density integrates to the CDF", masses.cumsum(), rises, 1e-3, where)

    levels = np.r_[1e-4, _LEVELS, 1 - 1e-4]
    back = family.cdf(row, family.ppf(row, levels))
    yield agreement("the quantile inverts the CDF", back, levels, 1e-6, where)

    # Parameters are judged by the distribution that they give, as some can stand in for others.
    levels = (np.arange(400) + 0.5) / 400
    if np.isfinite(ideal := family.ppf(row, levels)).all():
        refitted = family.cdf(family.fit(ideal[None])[0], ideal)
        law = "a fit recovers the distribution of its sample"
        yield agreement(law, refitted, levels, 0.02, f"{where}, as a probability,")
