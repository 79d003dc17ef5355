"""What is estimated for all regions of a series at once: the errors' shape, and the borrowing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cropcopula.core.arrays import Floats
from cropcopula.core.history import History
from cropcopula.fitting.forecasts.borrowing import (
    Collectives,
    Credibility,
    Neighbours,
    credibility_of,
)
from cropcopula.fitting.forecasts.panel import Panel, mean_seen
from cropcopula.fitting.forecasts.restating import (
    STEADY,
    TREND,
    RestatedErrors,
    is_long_enough,
)
from cropcopula.fitting.forecasts.shape import (
    StandardScores,
    smoothed_counts,
    standardise,
)


@dataclass(frozen=True)
class SeriesRecord:
    """What is known of one region's series, and what the study says of it."""

    observed: History
    detrended: History
    """Restated by the study's trend. It stands in for a record too short to follow a level in."""
    trending: bool
    rating_year: int
    is_price: bool = False
    """A price has no droughts, and moves by shares of itself whether it trends or not."""


@dataclass(frozen=True)
class PanelFit:
    """All that is estimated for a series. Each array has a row for each region of `panel`."""

    panel: Panel
    restated: RestatedErrors
    standard: StandardScores
    collectives: Collectives
    credibility: Credibility
    own_cdf: Floats
    """The smoothed distribution function of the region's scores, on `SCORE_GRID`."""
    collective_cdf: Floats
    """The same for the scores of its collective."""

    @cached_property
    def counts_by_year(self) -> Floats:
        """For each year, the smoothed number of all regions' scores below each grid point."""
        by_year = np.moveaxis(self.standard.scores, 1, 0)
        return smoothed_counts(by_year.reshape(len(by_year), -1))


def fit_errors(
    panel: Panel,
    restated: RestatedErrors,
    is_price: bool,
    neighbours: Neighbours,
    half_weight_years: float | None,
) -> PanelFit:
    """The shape of each region's errors, and what it borrows from its collective's."""
    pooled = half_weight_years != 0
    goes_negative = (panel.values < 0).sum(axis=(1, 2)) > 0
    prior_power = _prior_power(restated.movement, is_price)
    standard = standardise(restated.values, restated.level, goes_negative, prior_power, pooled)
    scores = standard.scores.reshape(len(panel.regions), -1)
    score_counts = np.isfinite(scores).sum(axis=1).astype(float)

    has_errors = score_counts > 0
    collectives = Collectives.among(panel.regions, has_errors, neighbours)
    years = np.where(has_errors, np.isfinite(panel.values).sum(axis=(1, 2)), 0.0)
    # By the delta method, the log of a standard deviation has the variance Var(z²) / 4n.
    process_variance = float(mean_seen((scores**2 - 1) ** 2, (0, 1))) / 4
    credibility = credibility_of(
        standard.scale, years, process_variance, collectives, half_weight_years
    )

    below = smoothed_counts(scores)
    own_cdf = below / np.maximum(score_counts, 1)[:, None]
    collective_below = np.maximum(collectives.total(below), 0)
    collective_cdf = collective_below / np.maximum(collectives.total(score_counts), 1)[:, None]
    return PanelFit(panel, restated, standard, collectives, credibility, own_cdf, collective_cdf)


def panel_of(records: Mapping[str | None, SeriesRecord]) -> Panel:
    """The observed values, but the detrended ones where a record is too short to follow."""
    last_year = max(record.rating_year for record in records.values())
    panel = Panel.of({region: record.observed for region, record in records.items()}, last_year)
    is_short = ~is_long_enough(panel.values)
    if not is_short.any():
        return panel
    detrended = Panel.of({region: each.detrended for region, each in records.items()}, last_year)
    return replace(panel, values=np.where(is_short[:, None, None], detrended.values, panel.values))


def _prior_power(movement: np.ndarray, is_price: bool) -> Floats:
    """The Box-Cox power to expect: 1 for trending yields, which lean to the left, ½ for steady
    rain, which leans to the right, and 0 for what moves by shares of itself."""
    if is_price:
        return np.zeros(len(movement))
    return np.select([movement == TREND, movement == STEADY], [1, 0.5], 0)
