"""Each region's model, read back from the tables that the fitting stages wrote."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from cropcopula.config.contract import ContractTerms
from cropcopula.config.study import Study
from cropcopula.copulas.copula import Copula
from cropcopula.margins.fitted import FittedMargins
from cropcopula.margins.margin import Margin
from cropcopula.models.dependence import pair_dependence
from cropcopula.models.fit import fit_models, is_swapped
from cropcopula.models.region_model import DependenceFit, FittedSeries, RegionModels
from cropcopula.status import FITTED, OK
from cropcopula.trends.panel import ByRegion, histories, region_id, rows_by_region
from cropcopula.trends.trend import forecast_widening


class StoredFits:
    """The fits of a study. `copulas` is needed only for a contract on two series."""

    def __init__(
        self,
        trends: pd.DataFrame,
        detrended: pd.DataFrame,
        margins: pd.DataFrame,
        copulas: pd.DataFrame | None = None,
    ) -> None:
        self._series = _series(trends, detrended, margins)
        self._copulas: dict[str | None, list[Any]] = defaultdict(list)
        for row in () if copulas is None else copulas.itertuples(index=False):
            if region_id(row.region_x) == region_id(row.region_y):
                self._copulas[region_id(row.region_x)].append(row)

    def models(self, study: Study, contract: ContractTerms, seed: int) -> RegionModels:
        """`contract` has been through `within`."""
        stored = None
        if len(contract.variables) == 2:
            swapped = is_swapped(study, contract)
            stored = {
                region: [_dependence_fit(row, swapped) for row in rows]
                for region, rows in self._copulas.items()
            }
        return fit_models(study, contract, self._series, seed, stored)


def _dependence_fit(row: Any, swapped: bool) -> DependenceFit:
    dependence = None
    if row.status in FITTED:
        dependence = pair_dependence(Copula(row.family, row.parameter, row.df), swapped)
    return DependenceFit(
        row.family, row.inference, dependence, row.aic, bool(row.selected), row.status
    )


def _series(
    trends: pd.DataFrame, detrended: pd.DataFrame, margins: pd.DataFrame
) -> ByRegion[FittedSeries | str]:
    restated, fitted = histories(detrended), FittedMargins(margins, detrended)
    rows, listed = rows_by_region(margins), margins[["family", "status"]].to_numpy()
    found: ByRegion[FittedSeries | str] = ByRegion()
    for row in trends.itertuples(index=False):
        key = (row.series, region_id(row.region))
        if row.status != OK:
            found[key] = row.status
            continue
        history = restated[key]
        fits = {margin.family: margin for margin in fitted.all(*key)}
        every = [
            fits.get(family) or Margin(family, np.empty(0), status=status)
            for family, status in listed[rows[key]]
        ]
        widening = forecast_widening(row.trend, history.years, row.rating_year)
        found[key] = FittedSeries(history, row.level, widening, every, fitted.selected(*key))
    return found
