"""Records from the tables that the fitting stages wrote."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from cropcopula.config.contract import ContractTerms
from cropcopula.config.study import Study
from cropcopula.copulas.copula import Copula
from cropcopula.margins.fitted import FittedMargins
from cropcopula.margins.margin import Margin
from cropcopula.models.assemble import completed, is_swapped, unjoined_records, vine_joints
from cropcopula.models.dependence import pair_dependence
from cropcopula.models.region_model import DependenceFit, FittedSeries, RegionModel, RegionModels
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
        self._risks = _risks(trends, detrended, margins)
        self._copulas: dict[str | None, list[Any]] = defaultdict(list)
        for row in () if copulas is None else copulas.itertuples(index=False):
            if region_id(row.region_x) == region_id(row.region_y):
                self._copulas[region_id(row.region_x)].append(row)

    def records(self, study: Study, contract: ContractTerms, seed: int) -> RegionModels:
        """`contract` has been through `within`."""

        def joints_of(region: str | None, record: RegionModel) -> list[DependenceFit]:
            if len(record.risks) > 2:
                return vine_joints(study, record, seed, region)
            return [_joint(row, is_swapped(study, contract)) for row in self._copulas[region]]

        records = unjoined_records(contract, self._risks, study.min_observations)
        return completed(contract, records, joints_of)


def _joint(row: Any, swapped: bool) -> DependenceFit:
    dependence = None
    if row.status in FITTED:
        dependence = pair_dependence(Copula(row.family, row.parameter, row.df), swapped)
    return DependenceFit(
        row.family, row.inference, dependence, row.aic, bool(row.selected), row.status
    )


def _risks(
    trends: pd.DataFrame, detrended: pd.DataFrame, margins: pd.DataFrame
) -> ByRegion[FittedSeries | str]:
    restated, fitted = histories(detrended), FittedMargins(margins, detrended)
    rows, listed = rows_by_region(margins), margins[["family", "status"]].to_numpy()
    risks: ByRegion[FittedSeries | str] = ByRegion()
    for row in trends.itertuples(index=False):
        key = (row.series, region_id(row.region))
        if row.status != OK:
            risks[key] = row.status
            continue
        history = restated[key]
        fits = {margin.family: margin for margin in fitted.all(*key)}
        every = [
            fits.get(family) or Margin(family, np.empty(0), status=status)
            for family, status in listed[rows[key]]
        ]
        widening = forecast_widening(row.trend, history.years, row.rating_year)
        risks[key] = FittedSeries(history, row.level, widening, every, fitted.selected(*key))
    return risks
