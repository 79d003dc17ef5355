"""Everything that is known about a contract's series in one region."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cropcopula.arrays import Floats
from cropcopula.contracts.schedule import SeriesOutlook, UnpriceableError
from cropcopula.margins.fit import fit_margin
from cropcopula.margins.margin import Margin
from cropcopula.models.dependence import PairDependence
from cropcopula.models.vine import VineDependence
from cropcopula.status import OK
from cropcopula.trends.panel import History, overlap


@dataclass(frozen=True)
class FittedSeries:
    """One restated series and its margins."""

    history: History
    level: float
    """The trend in the rating year."""
    widening: float
    """Spread of the error in forecasting that year, over the spread of the restated series."""
    margins: Sequence[Margin]
    """One for each family in the config, failures included."""
    selected: Margin | None
    imposed: Margin | None = None
    """A margin that the contract sets, and that takes the place of every other."""

    @cached_property
    def empirical(self) -> Margin:
        return self.imposed or fit_margin(self.history.values, "empirical")

    def basis(self, mean: float | None = None) -> SeriesOutlook:
        values = self.history.values
        return SeriesOutlook(float(values.mean()) if mean is None else mean, self.level, values)

    def margin_for(self, inference: str) -> Margin:
        if inference == "ranks":
            return self.empirical
        if self.selected is None:
            reasons = "; ".join(dict.fromkeys(margin.status for margin in self.margins))
            raise UnpriceableError(f"no margin could be fitted: {reasons}")
        return self.selected

    def with_volatility(self, volatility: float) -> "FittedSeries":
        """The same price change, as a lognormal with mean 1."""
        estimates = np.array([-(volatility**2) / 2, volatility])
        margin = Margin("lognormal", self.history.values, estimates, loglik=0.0)
        return replace(self, widening=1.0, margins=[margin], selected=margin, imposed=margin)


@dataclass(frozen=True)
class DependenceFit:
    """One model of how the series move together."""

    family: str
    inference: str
    dependence: PairDependence | VineDependence | None
    """None where the fit failed."""
    aic: float = np.nan
    selected: bool = False
    status: str = OK


@dataclass(frozen=True)
class RegionModel:
    risks: tuple[FittedSeries, ...]
    """In the order of the contract's `variables`."""
    joints: Sequence[DependenceFit] = ()
    """Empty for a contract on one series."""

    @cached_property
    def common(self) -> tuple[np.ndarray, Floats]:
        """The times that every series has, and one row of values for each series."""
        return overlap([risk.history for risk in self.risks])


RegionModels = dict[str | None, RegionModel | str]
"""By region; text is the reason why a region has no record."""
