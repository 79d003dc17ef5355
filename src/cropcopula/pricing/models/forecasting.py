"""Giving each fitted series its forecast."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from cropcopula.core.config.study import Study
from cropcopula.core.history import ByRegion, History, SeriesKey
from cropcopula.core.status import Failure
from cropcopula.fitting.forecasts.borrowing import Neighbours
from cropcopula.fitting.forecasts.forecast import Forecast, forecast_series
from cropcopula.fitting.forecasts.panel_fit import SeriesRecord
from cropcopula.pricing.models.region_model import FittedSeries


def with_forecasts(
    study: Study,
    series: ByRegion[FittedSeries | Failure],
    neighbours: Neighbours | None,
    observed: Mapping[SeriesKey, History] | None = None,
) -> ByRegion[FittedSeries | Failure]:
    """`series`, with the forecasts that the study's contracts need.

    The recommended rate needs them, and asks by giving `neighbours`. So does a guarantee that is
    taken from a forecast, or a price level that a market price stands for; that is the
    forecast's mean, which no neighbour changes.
    """
    recommends = neighbours is not None and study.recommended is not None
    contracts = [
        c
        for c in study.contracts.values()
        if recommends or c.expects_forecast or c.within(study).market_prices
    ]
    priced = {name for contract in contracts for name in contract.within(study).variables}
    if not priced:
        return series
    named = [contract.within(study) for contract in study.contracts.values()]
    prices = {name for contract in named for name in contract.series_of("price")}
    return with_forecasts_of(priced, study, series, neighbours or {}, prices, observed)


def with_forecasts_of(
    names: Collection[str],
    study: Study,
    series: ByRegion[FittedSeries | Failure],
    neighbours: Neighbours,
    prices: Collection[str],
    observed: Mapping[SeriesKey, History] | None = None,
) -> ByRegion[FittedSeries | Failure]:
    """`series`, with a forecast for each of `names`. Those in `prices` are forecast as prices.

    Predictors are taken from `observed`, or else from `series`.
    """
    if observed is None:
        observed = {
            k: s.observed or s.history for k, s in series.items() if isinstance(s, FittedSeries)
        }
    by_name: dict[str, dict[str | None, FittedSeries]] = defaultdict(dict)
    for (name, region), fitted in series.items():
        if name in names and isinstance(fitted, FittedSeries):
            by_name[name][region] = fitted
    half_weight_years = study.recommended.half_weight_years if study.recommended else None
    found = ByRegion(series)
    for name, regions in by_name.items():
        records = {
            region: SeriesRecord(
                s.observed or s.history, s.history, s.trending, int(s.rating_year), name in prices
            )
            for region, s in regions.items()
        }
        predictors = {
            predictor: {
                region: history
                for (of, region), history in observed.items()
                if of == predictor and len(history.values) >= study.min_observations
            }
            for predictor in study.series[name].predictors or ()
        }
        forecasts = forecast_series(records, neighbours, half_weight_years, predictors)
        found.update({(name, r): replace(regions[r], forecast=f) for r, f in forecasts.items()})
    return found


def forecasts_in(
    series: ByRegion[FittedSeries | Failure], names: Collection[str]
) -> dict[SeriesKey, Forecast | Failure]:
    """The forecast of each of the series `names` in each region, or why it has none."""
    return {
        key: fitted if isinstance(fitted, Failure) else fitted.forecast or Failure("no forecast")
        for key, fitted in series.items()
        if key[0] in names
    }
