"""The forecast of one series in every region: level, spread, shape and atoms put together.

    F = (1 - p) × [(1 - h) × ((1 - w) × own + w × collective) + h × Student's t] + p × atoms

`own` and `collective` are the smoothed distributions of past forecast errors, laid around the
forecast level. p is the share of observations that are atoms, h is `HEAVY_TAILED_SHARE`, and w is
the collective's weight. docs/methods/recommended-rate.md has every step.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cropcopula.core.arrays import Booleans, Floats
from cropcopula.core.history import History
from cropcopula.core.tuned import BANDWIDTH, FEWEST_TO_FOLLOW, HEAVY_TAILED_SHARE
from cropcopula.fitting.forecasts.atoms import is_narrow_count
from cropcopula.fitting.forecasts.borrowing import (
    Neighbours,
)
from cropcopula.fitting.forecasts.panel import Panel, mean_seen
from cropcopula.fitting.forecasts.panel_fit import PanelFit, SeriesRecord, fit_errors, panel_of
from cropcopula.fitting.forecasts.predictive import Predictive, Support, mean_of_table
from cropcopula.fitting.forecasts.predictors import Influence, Predictors, given_predictors, line_up
from cropcopula.fitting.forecasts.restating import (
    STEADY,
    RestatedErrors,
    restate_errors,
)
from cropcopula.fitting.forecasts.shape import (
    HEAVY_TAILED_CDF,
    SCORE_GRID,
    inverse_box_cox,
)

OWN_ERRORS, HEAVY_TAIL, ATOMS = "own_errors", "heavy_tailed", "atoms"


class MixturePart(NamedTuple):
    """One of the distributions that a forecast mixes."""

    weight: float
    cdf: Floats


def forecast_series(
    records: Mapping[str | None, SeriesRecord],
    neighbours: Neighbours,
    half_weight_years: float | None,
    predictors: Predictors | None = None,
) -> dict[str | None, "Forecast"]:
    """Each region's distribution for next season, or for its rating year if that is later.

    `half_weight_years` is Bühlmann's k. None estimates it, and 0 keeps the regions wholly apart.
    A region's forecast is given those of the `predictors` that it can use.
    """
    pooled = half_weight_years != 0
    panel = panel_of(records)
    trending = np.array([records[region].trending for region in panel.regions])
    rating_years = np.array([records[region].rating_year for region in panel.regions])
    is_price = any(record.is_price for record in records.values())

    def restate(panel: Panel) -> RestatedErrors:
        return restate_errors(panel, trending, rating_years, pooled, is_price)

    restated = restate(panel)
    fit = fit_errors(panel, restated, is_price, neighbours, half_weight_years)
    forecasts = [Forecast(fit, row, records[region]) for row, region in enumerate(panel.regions)]
    if predictors:
        lined_up = line_up(predictors, panel, restated, trending)
        usable, bounds = lined_up.usable, np.array([each.bounds for each in forecasts])
        # Regions that lack a predictor need the others' effects as they are without it.
        for used in np.unique(usable, axis=0):
            given, influences = fit, lined_up.influences
            if used.any():
                errors, influences = given_predictors(
                    panel, restate, restated, fit.standard, lined_up, used, bounds, pooled
                )
                given = fit_errors(panel, errors, is_price, neighbours, half_weight_years)
            for row in np.flatnonzero((usable == used).all(axis=1)).tolist():
                plain = forecasts[row]
                moved = plain if used.any() else None
                forecasts[row] = Forecast(given, row, plain.record, influences[row], moved)
    return dict(zip(panel.regions, forecasts, strict=True))


@dataclass(frozen=True)
class Forecast:
    """The predictive distribution of one series in one region, and the parts that it mixes."""

    fit: PanelFit
    row: int
    """The region's row in the arrays of `fit`."""
    record: SeriesRecord
    influences: Sequence[Influence] = ()
    """What each of the series' predictors did to it."""
    unconditional: "Forecast | None" = None
    """What it was before its predictors moved it; None where none did."""

    @property
    def year(self) -> int:
        """The year that is forecast."""
        return int(self.fit.panel.years[self.fit.restated.forecast_column[self.row]])

    @property
    def movement(self) -> str:
        """How the level moves: `steady`, `trend` or `wandering`."""
        return str(self.fit.restated.movement[self.row])

    @property
    def level(self) -> float:
        """The mean of the forecast, given that the outcome is not an atom."""
        return float(self.fit.restated.level[self.row])

    @property
    def mean(self) -> float:
        """The mean of the whole forecast, atoms included."""
        return float(self.mean_at(np.array(self.level)))

    @property
    def without_predictors(self) -> "Forecast":
        """The forecast that terms refer to. A guarantee that followed a predictor would hide it."""
        return self.unconditional or self

    def mean_at(self, level: Floats) -> Floats:
        """The mean, atoms included, that the forecast would have at another `level`."""
        from_atoms = self.atoms.sum() / self._outcomes
        return from_atoms + (1 - self.atom_share) * level

    @cached_property
    def atoms(self) -> Floats:
        """The observations that are atoms, such as dry months, each as often as it was seen."""
        atoms = self.fit.restated.atoms[self.row]
        return atoms[np.isfinite(atoms)]

    @property
    def atom_share(self) -> float:
        """The probability that the outcome is an atom: their share of the record."""
        return len(self.atoms) / self._outcomes

    @property
    def _outcomes(self) -> int:
        """How many observations the atoms are a share of: all, unless they are all that is left."""
        has_errors = np.isfinite(self.fit.restated.values[self.row]).any()
        return len(self.record.observed.values if has_errors else self.atoms)

    @property
    def borrowed(self) -> float:
        """The weight of the collective in the whole forecast. Atoms are never borrowed."""
        return float(self.fit.credibility.collective_weight[self.row]) * (1 - self.atom_share)

    @property
    def collective(self) -> str | None:
        """`neighbours` or `other_regions`; None where nothing is borrowed."""
        return self.fit.collectives.name(self.row) if self.borrowed else None

    @cached_property
    def history(self) -> History:
        """Past years as they would come out at the forecast's level and spread.

        The first years of a wandering series have no forecast error, and are left out.
        """
        atoms, restated = self.fit.restated.atoms[self.row], self.fit.restated.values[self.row]
        # The forecast takes the errors' spread and shape, but not their mean.
        centred = restated + self.level - mean_seen(restated, (0, 1))
        values = np.where(np.isfinite(atoms), atoms, centred)[self.seen]
        kept = np.isfinite(values)
        return History(self.record.observed.times[kept], np.clip(values[kept], *self.bounds))

    @property
    def seen(self) -> Booleans:
        """Which of the panel's years × months the region has an observation for."""
        return np.isfinite(self.fit.panel.values[self.row])

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest outcome.

        What was never negative stays so. An atom at either end of the record is taken for a floor
        or a cap, except in a count, whose values repeat by chance.
        """
        least, greatest = self.record.observed.values.min(), self.record.observed.values.max()
        floor, cap = (0.0 if least >= 0 else -np.inf), np.inf
        if not self._is_discrete:
            floor = least if least in self.atoms else floor
            cap = greatest if greatest in self.atoms else cap
        met_floor, met_cap = self.fit.restated.bounds.get(self.row, (-np.inf, np.inf))
        return max(floor, met_floor), min(cap, met_cap)

    @cached_property
    def parts(self) -> dict[str, MixturePart]:
        """The parts of the mixture by name, with distribution functions at `support.values`."""
        smooth_share, parts = 1 - self.atom_share, {}
        for name, (weight, cdf) in self._score_mixture.items():
            if smooth_share * weight > 0:
                parts[name] = MixturePart(smooth_share * weight, self.support.smooth_cdf(cdf))
        if len(self.atoms):
            atoms_cdf = self.support.atom_cdfs(self.atoms).mean(axis=0)
            parts[ATOMS] = MixturePart(self.atom_share, atoms_cdf)
        return parts

    @cached_property
    def distribution(self) -> Predictive:
        """The mixture of `parts`, from which contracts are priced."""
        cdf = _mixed_cdf(self.parts)
        return Predictive(self.support.values, np.maximum.accumulate(cdf / cdf[-1]))

    def shares(self, values: Floats) -> list[Floats]:
        """For each of `parts`, the probability that each of `values` came from it, by Bayes."""
        mixture = self.distribution
        above = np.searchsorted(mixture.probabilities, mixture.cdf(values) - 1e-13)
        above = np.clip(above, 1, len(mixture.values) - 1)
        masses = [weight * (cdf[above] - cdf[above - 1]) for weight, cdf in self.parts.values()]
        return list(np.maximum(masses, 0) / np.maximum(np.sum(masses, axis=0), 1e-300))

    @cached_property
    def support(self) -> Support:
        """The outcome that each score of `SCORE_GRID` stands for.

        Smoothing and bounds move the mean a little. So the outcomes are scaled to put it back at
        `level`, or shifted if they may be negative.
        """
        if self.atom_share == 1:
            return Support(np.empty(0), slice(0), np.unique(self.atoms), whole_numbers=False)
        standard, row = self.fit.standard, self.row
        transformed = standard.centre[row] + self._scale * SCORE_GRID
        ratios = inverse_box_cox(transformed, standard.power[row])
        outcomes = self.level + standard.unit[row] * (ratios - 1)

        trial = self._within_bounds(outcomes)
        cdf = _mixed_cdf(self._score_mixture)[trial.inside]
        cdf = cdf - cdf[0]
        trial_mean = mean_of_table(trial.grid[trial.inside], cdf / cdf[-1])
        if self.bounds[0] < 0:
            return self._within_bounds(outcomes + self.level - trial_mean)
        return self._within_bounds(outcomes * self.level / trial_mean)

    @property
    def _scale(self) -> float:
        """The standard deviation of the transformed errors, after credibility."""
        scale = self.fit.standard.scale[self.row] * self.fit.credibility.scale_factor[self.row]
        if self.movement == STEADY or self.record.is_price:
            # The spread that the kernel adds allows for a short record, and fades with a long one.
            n, kernel_inflation = self.seen.sum(), np.hypot(1, BANDWIDTH)
            scale /= kernel_inflation ** (n / (n + FEWEST_TO_FOLLOW))
        return scale

    @cached_property
    def _is_discrete(self) -> bool:
        return self.movement == STEADY and is_narrow_count(self.fit.panel.values[self.row])

    @property
    def _score_mixture(self) -> dict[str, MixturePart]:
        """The parts other than atoms, with distribution functions on `SCORE_GRID`."""
        fit, row = self.fit, self.row
        borrowed, heavy = float(fit.credibility.collective_weight[row]), HEAVY_TAILED_SHARE
        collective_cdf = (1 - heavy) * fit.collective_cdf[row] + heavy * HEAVY_TAILED_CDF
        return {
            OWN_ERRORS: MixturePart((1 - borrowed) * (1 - heavy), fit.own_cdf[row]),
            HEAVY_TAIL: MixturePart((1 - borrowed) * heavy, HEAVY_TAILED_CDF),
            fit.collectives.name(row): MixturePart(borrowed, collective_cdf),
        }

    def _within_bounds(self, outcomes: Floats) -> Support:
        floor, cap = self.bounds
        first = max(int(np.searchsorted(outcomes, floor, "right")) - 1, 0)
        inside = slice(first, int(np.searchsorted(outcomes, cap)) + 1)
        clipped = np.clip(outcomes, floor, cap)
        return Support(clipped, inside, np.unique(self.atoms), self._is_discrete)


def _mixed_cdf(parts: Mapping[str, MixturePart]) -> Floats:
    return np.sum([weight * cdf for weight, cdf in parts.values()], axis=0)
