"""Fitting margins to many series at once, and choosing among the fits."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy

from cropcopula.core.arrays import Floats
from cropcopula.core.errors import InputError, suggestion
from cropcopula.core.status import BOUNDARY, OK
from cropcopula.fitting.margins.family import MarginFamily, margin_family
from cropcopula.fitting.margins.margin import Margin

LOO = "loo"
CRITERIA = ("aicc", "bic", "a_star", "w_star", LOO)
ZERO_RULES = ("refuse", "point_mass")
VALUES_PER_BATCH = 16_000
"""Keeps memory flat, and a batch's arrays in the processor's cache."""

NOT_FINITE = "the series has missing or infinite values"
NEGATIVE = "the series has negative values, which this margin cannot take"
HAS_ZEROS = "the series has zeros, which this margin cannot take; try `zeros: point_mass`"
CONSTANT = "the series is constant"
CONSTANT_BUT_FOR_ZEROS = "the series is constant apart from its zeros"


def fit_margin(values: ArrayLike, family: str, zeros: str = "refuse") -> Margin:
    """The maximum-likelihood fit. A failure is a Margin whose status gives the reason."""
    return fit_margins([values], family, zeros)[0]


def fit_margins(samples: Iterable[ArrayLike], family: str, zeros: str = "refuse") -> list[Margin]:
    """One fit for each sample, of any lengths. No fit depends on the other samples."""
    _require("rule for zeros", zeros, ZERO_RULES)
    distribution = margin_family(family)
    point_mass = zeros == "point_mass" and distribution.has_density
    series = [np.array(sample, dtype=float) for sample in samples]
    if any(values.ndim != 1 for values in series):
        raise InputError("Each series must be a one-dimensional array of numbers.")
    continuous = [values[values != 0] for values in series] if point_mass else series
    by_length = defaultdict(list)
    for position, values in enumerate(continuous):
        by_length[len(values), len(series[position]) - len(values)].append(position)
    margins = [Margin(family, values) for values in series]
    for (length, zero_count), positions in by_length.items():
        size = max(VALUES_PER_BATCH // max(length, 1), 1)
        for first in range(0, len(positions), size):
            batch = positions[first : first + size]
            stacked = np.array([continuous[at] for at in batch])
            _fit_batch(distribution, [margins[at] for at in batch], stacked, zero_count)
    return margins


def select_margin(
    margins: Iterable[Margin], criterion: str = "aicc", boundary_margins: bool = False
) -> Margin | None:
    """The best fit to one series, or None if all failed. The first listed wins a tie.

    The empirical margin has no criterion, so it comes after the fits that compete. Boundary fits
    come last, unless `boundary_margins` lets them compete.
    """
    _require("criterion", criterion, CRITERIA)
    usable = [margin for margin in margins if margin.usable]
    allowed = [m for m in usable if boundary_margins or m.status == OK] or usable
    competing = [margin for margin in allowed if not math.isnan(margin.loglik)] or allowed[:1]
    if len(competing) < 2:
        return competing[0] if competing else None
    criterion = fair_criterion(competing, criterion)
    if criterion == LOO:
        cross_validate(competing)
    return min(competing, key=lambda margin: getattr(margin, criterion))


def fair_criterion(margins: Iterable[Margin], asked: str) -> str:
    """`asked`, unless a fit has no count of parameters. That one would win on its own record."""
    counted = all(margin_family(m.family).counts_parameters for m in margins if m.usable)
    return asked if counted else LOO


def cross_validate(margins: Iterable[Margin]) -> None:
    """Fill in `loo` for each fit that has a density. It is infinite if a refit rules a value out.

    A value is left out with all its ties, since a kernel would predict it from its twin. A point
    mass at zero adds its log-likelihood as fitted, which is the same for every family.
    """
    alike = defaultdict(list)
    for margin in margins:
        if margin.usable and not math.isnan(margin.loglik) and math.isnan(margin.loo):
            values = np.sort(
                margin.values[margin.values != 0] if margin.zero_share else margin.values
            )
            share = margin.zero_share
            margin.loo = -2 * margin.n * float(xlogy(share, share) + xlogy(1 - share, 1 - share))
            for value in np.unique(values):
                others = values[values != value]
                alike[margin.family, len(others)].append((margin, value, len(values), others))
    for (name, length), cases in alike.items():
        size = max(VALUES_PER_BATCH // length, 1)
        for first in range(0, len(cases), size):
            owners, left_out, counts, kept = zip(*cases[first : first + size], strict=True)
            scores = _held_out(margin_family(name), np.array(kept), np.array(left_out))
            for margin, count, score in zip(owners, counts, scores.tolist(), strict=True):
                margin.loo -= 2 * (count - length) * score


def _held_out(family: MarginFamily, kept: Floats, left_out: Floats) -> Floats:
    """The log-density of each value that was left out, under the fit to its row of the others."""
    scores = np.full(len(kept), -np.inf)
    if (rows := np.array(_obstacles(family, kept, 0)) == OK).any():
        with np.errstate(all="ignore"):
            scores[rows] = family.logpdf(family.fit(kept[rows]), left_out[rows, None])[:, 0]
    return np.where(np.isfinite(scores), scores, -np.inf)


def _fit_batch(
    family: MarginFamily, margins: list[Margin], values: Floats, zero_count: int
) -> None:
    """Fill in `margins`, whose values other than the zeros of a point mass are `values`."""
    statuses = _obstacles(family, values, zero_count)
    for margin, status in zip(margins, statuses, strict=True):
        margin.status = status
    rows = [row for row, status in enumerate(statuses) if status == OK]
    if not rows:
        return
    values = np.sort(values[rows], axis=1)
    share = zero_count / (zero_count + values.shape[1])
    with np.errstate(all="ignore"):
        estimates = family.fit(values)
        logliks = family.logpdf(estimates, values).sum(axis=1)
    logliks += xlogy(zero_count, share) + values.shape[1] * math.log1p(-share)
    for row, estimate, loglik in zip(rows, estimates, logliks.tolist(), strict=True):
        margin = margins[row]
        if family.has_density and not math.isfinite(loglik):
            margin.status = family.no_maximum
            continue
        if objection := family.objection(estimate):
            margin.status = objection
            continue
        margin.estimates, margin.loglik, margin.zero_share = estimate, loglik, share
        margin.status = BOUNDARY if family.limit(estimate) else OK


def _obstacles(family: MarginFamily, values: Floats, zero_count: int) -> list[str]:
    """For each row, why it cannot be fitted, or `ok`."""
    # AICc needs two more observations than parameters.
    needed = len(family.parameter_names) + 2
    if values.shape[1] < needed:
        counted = "values other than zero" if zero_count else "observations"
        reason = f"too few {counted}: {values.shape[1]}, and this margin needs {needed}"
        return [reason] * len(values)
    lowest, highest = values.min(axis=1), values.max(axis=1)
    with np.errstate(invalid="ignore"):
        constant = highest - lowest <= 1e-9 * np.abs(highest)
    obstacles = {
        NOT_FINITE: ~(np.isfinite(lowest) & np.isfinite(highest)),
        CONSTANT_BUT_FOR_ZEROS if zero_count else CONSTANT: constant,
        NEGATIVE: family.positive & (lowest < 0),
        HAS_ZEROS: family.positive & (lowest == 0),
    }
    if not any(found.any() for found in obstacles.values()):
        return [OK] * len(values)
    return np.select(list(obstacles.values()), list(obstacles), OK).tolist()


def _require(what: str, given: str, valid: Sequence[str]) -> None:
    if given not in valid:
        raise InputError(f"There is no {what} {given!r}. {suggestion(given, valid)}")


def leave_one_out(margin: Margin) -> list[Margin]:
    """Refit i leaves out `margin.values[i]`. Where a refit fails, `margin` stands in for it.

    They give a copula's standard error its allowance for estimated margins.
    """
    samples = [np.delete(margin.values, left_out) for left_out in range(margin.n)]
    refits = fit_margins(samples, margin.family, "point_mass" if margin.zero_share else "refuse")
    return [refit if refit.usable else margin for refit in refits]
