"""How much a region's rate borrows from other regions (Bühlmann's credibility)."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cropcopula.arrays import Floats
from cropcopula.tuned import HALF_WEIGHT_BOUNDS

Neighbours = Mapping[str | None, list[str]]


@dataclass(frozen=True)
class Experience:
    """A region's own evidence. The last axis of each array is the coverage level."""

    times: np.ndarray
    payouts: Floats
    """What each restated year would have paid."""
    rates: Floats
    error: Floats


@dataclass(frozen=True)
class Loan:
    lenders: str
    weight: float
    rates: Floats
    error: Floats


def neighbours_of(table: pd.DataFrame) -> Neighbours:
    """From the `neighbours` table, which lists each pair in one order or both."""
    found: dict[str | None, set[str]] = defaultdict(set)
    for first, second in table[["region_a", "region_b"]].itertuples(index=False):
        if first != second:
            found[first].add(second)
            found[second].add(first)
    return {region: sorted(others) for region, others in found.items()}


def borrow(
    experience: Mapping[str | None, Experience],
    neighbours: Neighbours,
    half_weight_years: float | None,
) -> dict[str | None, Loan]:
    """A region without a rated neighbour borrows from all other regions of the study."""
    regions = sorted(experience, key=str)
    if len(regions) < 2 or half_weight_years == 0:
        return {}
    own = [experience[region] for region in regions]
    years = np.array([len(each.times) for each in own], dtype=float)
    position = {region: at for at, region in enumerate(regions)}
    lenders = [[position[n] for n in neighbours.get(r, ()) if n in position] for r in regions]
    pool = _Pool(lenders, years)
    rates = pool.mean(np.array([each.rates for each in own]))
    errors = pool.mean(np.array([each.error for each in own]))
    if half_weight_years is None:
        half_weight_years = _estimated_half_weight(own, pool)
    # The pool includes the region itself. Otherwise two regions could swap their order of risk.
    lent_years = pool.lent_years
    weights = half_weight_years / (years + half_weight_years) * lent_years / (years + lent_years)
    return {
        region: Loan("neighbours" if lenders[at] else "other_regions", weights[at], *lent)
        for at, (region, *lent) in enumerate(zip(regions, rates, errors, strict=True))
    }


@dataclass(frozen=True)
class _Pool:
    lenders: list[list[int]]
    years: Floats

    @property
    def lent_years(self) -> Floats:
        own, all_others = self.years, self.years.sum() - self.years
        return np.array(
            [own[of].sum() if of else all_others[at] for at, of in enumerate(self.lenders)]
        )

    def mean(self, values: Floats) -> Floats:
        """For each region, its lenders' rows averaged by their years. NaN entries are skipped."""
        weights = self.years[:, None] * ~np.isnan(values)
        terms = np.array([weights * np.nan_to_num(values), weights])
        sums = terms.sum(axis=1, keepdims=True) - terms
        for at, lenders in enumerate(self.lenders):
            if lenders:
                sums[:, at] = terms[:, lenders].sum(axis=1)
        with np.errstate(invalid="ignore"):
            return np.maximum(sums[0], 0.0) / sums[1]


def _estimated_half_weight(own: list[Experience], pool: _Pool) -> float:
    """The yearly noise in a region's gap to its lenders, over the variance of the true gaps.

    Gaps are taken year by year, so a drought that all share counts as neither.
    """
    times = np.unique(np.concatenate([each.times for each in own]))
    paid = np.full((len(own), len(times)), np.nan)
    for row, each in zip(paid, own, strict=True):
        row[np.searchsorted(times, each.times)] = each.payouts.max(axis=-1)
    gaps = paid - pool.mean(paid)
    counts = np.isfinite(gaps).sum(axis=1)
    gaps, counts = gaps[counts > 1], counts[counts > 1]
    lowest, highest = HALF_WEIGHT_BOUNDS
    if not len(gaps):
        return highest
    noise = np.nanvar(gaps, axis=1, ddof=1)
    between = np.mean(np.nanmean(gaps, axis=1) ** 2 - noise / counts)
    return float(np.clip(noise.mean() / between, lowest, highest)) if between > 0 else highest
