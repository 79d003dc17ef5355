"""Tau and the tails of a panel of regions, pooled over many pairs of them.

Each measure is a ratio of two sums over the pairs, so a pair weighs by the years that it has, and
the sums of bands add up to those of all pairs.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from cropcopula.analysis.distance.counting import Concordance, TailCounts, shows_tails
from cropcopula.analysis.portfolio.panel import side_by_side
from cropcopula.core.arrays import Floats, Integers
from cropcopula.core.history import History
from cropcopula.fitting.copulas.copula import Copula, tau_range

CELLS_AT_ONCE = 2_000_000
RESAMPLES_AT_ONCE = 50
# Of pairs, in each band. It puts the simulation error of a reference below 0.004.
REFERENCE_SAMPLES = 2000
RATIOS = 5
"""Tau, and the four measures of `TailCounts`."""


class RegionPanel:
    """One series in many regions. Each calendar month of a monthly series is ranked by itself, or
    the seasons that regions have in common would pass for dependence."""

    def __init__(self, histories: Sequence[History], tail: float) -> None:
        times, values = side_by_side(histories)
        years, year = np.unique([time[:4] for time in times], return_inverse=True)
        months, month = np.unique([time[5:7] for time in times], return_inverse=True)
        self.records = np.full((len(months), len(histories), len(years)), np.nan)
        """By calendar month, region and year. A yearly series has one month."""
        self.records[month, :, year] = values
        self.tail, self.years = tail, len(years)
        self.has_year = np.isfinite(self.records).any(axis=0)
        shown = [[shows_tails(record, tail) for record in each] for each in self.records]
        self.shown = np.array(shown).transpose(0, 2, 1)
        """By calendar month, tail and region."""
        self.each_year_once: np.ndarray = np.ones((self.years, 1), np.float32)

    def sums(self, groups: Sequence[Integers], counts: np.ndarray) -> Floats:
        """By numerator or denominator, ratio, group of pairs, and column of `counts`."""
        total = np.zeros((2, RATIOS, len(groups), counts.shape[1]))
        for start in range(0, counts.shape[1], RESAMPLES_AT_ONCE):
            block = slice(start, start + RESAMPLES_AT_ONCE)
            # Single precision is quicker, and holds whole counts exactly.
            drawn: np.ndarray = np.ascontiguousarray(counts[:, block], np.float32)
            at_once = max(CELLS_AT_ONCE // max(drawn.size, self.years**2 // 2), 1)
            for records, shown in zip(self.records, self.shown, strict=True):
                concordance = Concordance(records, drawn)
                tails = TailCounts(records, drawn, self.tail, shown)
                for group, pairs in enumerate(groups):
                    for first in range(0, pairs.shape[1], at_once):
                        some = pairs[:, first : first + at_once]
                        total[:, 0, group, block] += concordance.of(some).sum(axis=1)
                        total[:, 1:, group, block] += tails.of(some).sum(axis=2)
        return total

    def years_shown(self, pairs: Integers) -> Floats:
        """The common years of `pairs` that show the lower tail, the upper tail, and in all."""
        total = np.zeros(3)
        for records, shown in zip(self.records, self.shown, strict=True):
            present = np.isfinite(records).astype(np.float32)
            common = (present @ present.T)[pairs[0], pairs[1]].astype(float)
            total += [*(shown[:, pairs[0]] & shown[:, pairs[1]]) @ common, common.sum()]
        return total

    def sums_under(self, family: str, pairs: Integers, rng: np.random.Generator) -> Floats:
        """What `sums` gives on average where each pair has this copula, with its own tau, gaps and
        hidden tails. By numerator or denominator, and ratio."""
        total = np.zeros((2, RATIOS))
        if not pairs.size:
            return total
        once = self.each_year_once
        net, untied = np.sum([Concordance(each, once).of(pairs) for each in self.records], axis=0)
        taus = np.divide(net, untied, out=np.zeros_like(net), where=untied > 0)
        repeats = -(-REFERENCE_SAMPLES // (pairs.shape[1] * len(self.records)))
        parameters = [_parameter(family, round(tau, 2)) for tau in taus.ravel().tolist()]
        copula = Copula(family, np.tile(parameters, repeats)[:, None])
        regions = np.tile(pairs, repeats).ravel()
        simulated_pairs = np.arange(len(regions)).reshape(2, -1)
        for records, shown in zip(self.records, self.shown, strict=True):
            sample = np.concatenate(copula.sample((len(regions) // 2, self.years), rng))
            sample[np.isnan(records[regions])] = np.nan
            # A Gaussian sample is as likely upside down, which makes its tails exactly equal.
            for each in (sample, -sample) if family == "gaussian" else (sample,):
                tails = TailCounts(each, once, self.tail, shown[:, regions])
                total[:, 1:] += tails.of(simulated_pairs).sum(axis=(2, 3), dtype=float)
        return total / repeats


def measures(sums: Floats) -> Floats:
    """Tau, the lower tail, the upper tail and their difference; NaN where no pair shows one."""
    ratios = np.divide(sums[0], sums[1], out=np.full(sums.shape[1:], np.nan), where=sums[1] > 0)
    return np.array([*ratios[:3], ratios[3] - ratios[4]])


@cache
def _parameter(family: str, tau: float) -> float:
    return float(Copula.from_tau(family, float(np.clip(tau, *tau_range(family)))).parameter)
