"""The ways in which a contract's series may yet turn out, and what is paid across them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from cropcopula.analysis.season.progress import Progress
from cropcopula.analysis.season.tables import FORECAST, PAST_YEARS
from cropcopula.core.arrays import Floats
from cropcopula.pricing.contracts.schedule import Schedule, UnpriceableError
from cropcopula.pricing.models.candidates import Candidate
from cropcopula.pricing.models.region_model import RegionModel
from cropcopula.pricing.rating.integrate import outcomes_of

RESOLUTION = 128
# Given one series, the others are as in this share of the forecast's outcomes that lie nearest.
NEAREST_SHARE = 0.02


class Prospect(NamedTuple):
    """What something will have paid by the end of the season."""

    expected: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Endings:
    """Joint values that a contract's series may end with."""

    values: Sequence[Floats]
    """One array for each series."""
    weights: Floats
    outlook: str | None = None
    """None where all is known."""
    years: pd.Index | None = None
    """The past year of each ending; for a forecast, the past years from the worst harvest up."""

    def prospect(self, paid: Floats, level: float) -> Prospect:
        """Of the amounts `paid` at each ending."""
        shares = [(1 - level) / 2, (1 + level) / 2]
        if self.outlook == FORECAST:
            ends = np.quantile(paid, shares, weights=self.weights, method="inverted_cdf")
        else:
            ends = np.quantile(paid, shares)
        return Prospect(float(self.weights @ paid), *map(float, ends))

    def by_year(self, paid: Floats) -> pd.Series:
        """What is paid in a season like each past year, so that regions can be added up.

        A forecast is cut into as many equal slices as there are years. The year of the region's
        worst harvest gets the mean of the dearest slice, and so on.
        """
        if self.outlook != FORECAST or self.years is None:
            return pd.Series(paid, self.years) if self.outlook else pd.Series(dtype=float)
        order, count = np.argsort(-paid), len(self.years)
        mass, total = (
            np.r_[0, each[order].cumsum()] for each in (self.weights, self.weights * paid)
        )
        return pd.Series(
            count * np.diff(np.interp(np.arange(count + 1) / count, mass, total)), self.years
        )

    @cached_property
    def count(self) -> int | None:
        return len(self.weights) if self.outlook == PAST_YEARS else None


def by_past_years(series: Sequence[Progress]) -> Endings:
    """Every series that is not yet known ends as in the same past year."""
    unknown = [each.completed for each in series if not each.is_known]
    if not unknown:
        return Endings([np.array([each.value]) for each in series], np.ones(1))
    years = reduce(pd.Index.intersection, (completed.index for completed in unknown))
    if years.empty:
        raise UnpriceableError("no past year completes all of its series")
    values = [
        np.full(len(years), each.value) if each.is_known else each.completed[years].to_numpy()
        for each in series
    ]
    return Endings(values, np.full(len(years), 1 / len(years)), PAST_YEARS, years)


def by_forecast(
    series: Sequence[Progress],
    schedule: Schedule,
    model: RegionModel,
    candidate: Candidate,
    scales: Sequence[float],
) -> Endings:
    """The outcomes of the quoted model, times `scales`, given the series that are known.

    A price whose window is partly over ends as past years carry it, whatever the others do.
    """
    grid, masses = outcomes_of(schedule, candidate.margins, candidate.dependence, RESOLUTION)
    *values, weights = (np.ravel(each) for each in np.broadcast_arrays(*grid, masses))
    values = [own * scale for own, scale in zip(values, scales, strict=True)]
    weights = np.maximum(weights, 0.0)
    for at, each in enumerate(series):
        if each.is_known or each.is_carried:
            ends = np.array([each.value]) if each.is_known else each.completed.to_numpy()
            gaps = abs(values[at] - ends.mean())
            reach = np.quantile(gaps, NEAREST_SHARE, weights=weights, method="inverted_cdf")
            near = np.flatnonzero(gaps <= reach).repeat(len(ends))
            values, weights = [own[near] for own in values], weights[near]
            values[at] = np.resize(ends, len(near))
    history = model.series[0].history
    years = pd.Index(history.years.astype(int)[np.argsort(history.values, kind="stable")])
    return Endings(values, weights / weights.sum(), FORECAST, years)
