"""Fitting and selecting each region's model, with the steps that the stages take."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.config.study import Study
from cropcopula.core.farm_risk import FarmRisk
from cropcopula.core.history import ByRegion, History, SeriesKey, overlap
from cropcopula.core.status import FITTED, OK, PERFECT, Failure
from cropcopula.core.streams import stream
from cropcopula.fitting.copulas.copula import Copula
from cropcopula.fitting.copulas.pairs import Member, Pair
from cropcopula.fitting.copulas.selection import fit_and_select_copulas
from cropcopula.fitting.forecasts.borrowing import Neighbours
from cropcopula.fitting.margins.stage import fit_and_select_margins
from cropcopula.fitting.trends.automatic import rating_year_for
from cropcopula.fitting.trends.detrend import ALWAYS_ZERO, detrend_regions
from cropcopula.pricing.contracts.schedule import UnpriceableError
from cropcopula.pricing.models.dependence import pair_dependence
from cropcopula.pricing.models.forecasting import with_forecasts
from cropcopula.pricing.models.market import as_stated
from cropcopula.pricing.models.region_model import (
    DependenceFit,
    FittedSeries,
    RegionModel,
    RegionModels,
    shifted,
    usable,
)
from cropcopula.pricing.models.vine import VINE, fit_vine

DependenceFits = Mapping[str | None, list[DependenceFit]]
"""By region."""


def fit_series(
    study: Study,
    names: Sequence[str],
    observed: Mapping[SeriesKey, History],
    rating_year: float | str | None,
    neighbours: Neighbours | None = None,
) -> ByRegion[FittedSeries | Failure]:
    """The trend and margins of each of `names` in every region, or the reason for having none.

    The recommended rate needs `neighbours`, even if there are none.
    """
    found: ByRegion[FittedSeries | Failure] = ByRegion()
    for name in names:
        series = study.series[name]
        given = {region: history for (of, region), history in observed.items() if of == name}
        for region, history in given.items():
            found[name, region] = Failure(f"only {len(history.values)} observations")
        given = {r: h for r, h in given.items() if len(h.values) >= study.min_observations}
        year = rating_year_for(study, name, observed, rating_year)
        detrended = detrend_regions(given, series.trend, series.scaling, year)
        found.update({(name, region): Failure(fit.status) for region, fit in detrended.items()})
        detrended = {region: fit for region, fit in detrended.items() if fit.status == OK}
        fits = fit_and_select_margins(study, name, [fit.values for fit in detrended.values()])
        for (region, fit), margins in zip(detrended.items(), fits, strict=True):
            found[name, region] = FittedSeries(
                History(given[region].times, fit.values),
                fit.level,
                *margins,
                observed=given[region],
                trending=fit.trend.kind != "none",
                rating_year=fit.rating_year,
            )
    return with_forecasts(study, found, neighbours, observed)


def fit_models(
    study: Study,
    contract: ContractTerms,
    series: ByRegion[FittedSeries | Failure],
    seed: int,
    stored: DependenceFits | None = None,
) -> RegionModels:
    """Join the contract's series in every region, and select how they move together.

    `contract` has been through `within`. Copulas that are `stored` are not fitted again.
    """
    models = {r: _unjoined(study, contract, series, r) for r in regions_of(contract, series)}
    sound = usable(models)
    fits: DependenceFits
    if contract.stated_tau is not None:
        fits = {}
    elif len(contract.variables) == 2:
        varying = {r: m for r, m in sound.items() if not any(s.is_constant for s in m.series)}
        fits = _copulas(study, varying, is_swapped(study, contract)) if stored is None else stored
        fits = {**fits, **{r: _independence(study) for r in sound.keys() - varying.keys()}}
    elif stored is not None or len(contract.variables) == 1:
        fits = stored or {}
    else:
        fits = {region: _vines(study, model, seed, region) for region, model in sound.items()}
    joined: RegionModels = {}
    for region, model in sound.items():
        expected = contract.stated.expected_yields.get(region)
        fitted = replace(model, dependence_fits=fits.get(region, ()), expected_yield=expected)
        joined[region] = as_stated(_at_guarantee(fitted, contract), contract, study.inference)
    return with_farms(study, contract, shifted(models | joined, contract.shifts))


def _at_guarantee(model: RegionModel, contract: ContractTerms) -> RegionModel:
    """`model` with each series whose forecast sets the guarantee moved to that forecast."""
    if not contract.expects_forecast:
        return model
    stated = {*contract.price_changes, *contract.market_prices, *contract.series_of("index")}
    if contract.states_volatility:
        stated.update(contract.series_of("price"))
    if contract.states_expected_yield:
        stated.update(contract.series_of("yield"))
    named = zip(contract.variables, model.series, strict=True)
    return replace(
        model, series=tuple(s if name in stated else s.at_forecast() for name, s in named)
    )


def with_farms(study: Study, contract: ContractTerms, models: RegionModels) -> RegionModels:
    """`models` with each region's farm risk, if the contract insures farms."""
    if not contract.insures_farms:
        return models
    found = dict(models)
    for region, model in usable(models).items():
        risk = contract.farm_risks.get(region) or contract.farm_risks.get(None)
        risk = risk or _stated_risk(study)
        found[region] = risk if isinstance(risk, Failure) else replace(model, farms=risk)
    return found


def _stated_risk(study: Study) -> FarmRisk | Failure:
    if study.farms and study.farms.spread and not study.farms.has_records:
        return FarmRisk(study.farms.spread)
    return Failure("no farm risk was estimated for this region")


def regions_of(contract: ContractTerms, keys: Iterable[SeriesKey]) -> list[str | None]:
    """Every region that any of the contract's series lists; [None] if none has regions."""
    variables = contract.variables
    named = [region for series, region in keys if series in variables and region]
    return list(dict.fromkeys(named)) or [None]


def is_swapped(study: Study, contract: ContractTerms) -> bool:
    """Whether the contract lists the pair's y before its x."""
    return study.pairs is not None and contract.variables == (study.pairs.y, study.pairs.x)


def _unjoined(
    study: Study,
    contract: ContractTerms,
    series: ByRegion[FittedSeries | Failure],
    region: str | None,
) -> RegionModel | Failure:
    """The contract's series in one region, before any dependence is fitted between them."""
    found = {name: series.find(name, region) or Failure("no data") for name in contract.variables}
    varying = [each.history for each in found.values() if isinstance(each, FittedSeries)]
    if varying and contract.allows_zero_series and Failure(ALWAYS_ZERO) in found.values():
        times = overlap(varying)[0]
        zero = FittedSeries(History(times, np.zeros(len(times))), 0.0, (), None).as_constant()
        found = {
            name: zero if each == Failure(ALWAYS_ZERO) else each for name, each in found.items()
        }
    fitted = tuple(each for each in found.values() if isinstance(each, FittedSeries))
    if len(fitted) < len(found):
        failures = {name: each for name, each in found.items() if isinstance(each, Failure)}
        return Failure("; ".join(f"{name}: {each.reason}" for name, each in failures.items()))
    model = RegionModel(fitted, convention=study.pseudo_observations)
    times, values = model.common
    if len(times) < study.min_observations:
        return Failure(
            f"only {len(times)} times in common; `min_observations` is {study.min_observations}"
        )
    if any(np.ptp(row) == 0 and not s.is_constant for row, s in zip(values, fitted, strict=True)):
        return Failure("one series is constant over the times in common")
    return model


def _independence(study: Study) -> list[DependenceFit]:
    """Independence under each inference, for a pair of which one series is constant."""
    apart = pair_dependence(Copula("independence"))
    return [
        DependenceFit("independence", inference, apart, 0.0, inference == study.inference[0])
        for inference in study.inference
    ]


def _copulas(
    study: Study, models: Mapping[str | None, RegionModel], swapped: bool
) -> DependenceFits:
    """Every copula of the study, fitted to each region's two series, with one selected."""
    pairs = [_pair(region, model, swapped) for region, model in models.items()]
    fits = {}
    for pair, choice in fit_and_select_copulas(study, pairs, for_tables=False).items():
        fits[pair.region_x] = [
            DependenceFit(
                family,
                inference,
                pair_dependence(scored.fit.copula, swapped) if scored else None,
                scored.fit.aic if scored else np.nan,
                scored is not None and scored is choice.selected,
                status,
            )
            for family, inference, scored, status in choice.listing
        ]
    return fits


def _pair(region: str | None, model: RegionModel, swapped: bool) -> Pair:
    times, values = model.common
    members = [Member(row, each.selected) for row, each in zip(values, model.series, strict=True)]
    failure = next((each.failure for each in model.series if each.selected is None), OK)
    x_steps, y_steps = np.sign(np.diff(values[:, np.argsort(values[0])]))
    status = PERFECT if (x_steps == y_steps).all() or (x_steps == -y_steps).all() else OK
    return Pair(
        region, region, len(times), tuple(members[:: -1 if swapped else 1]), status, failure
    )


def _vines(study: Study, model: RegionModel, seed: int, region: str | None) -> list[DependenceFit]:
    """A vine for each inference. The one on fitted margins is selected where there is one."""
    fits = []
    for inference in study.inference:
        sobol_seed = int(stream(seed, VINE, region, inference).integers(2**32))
        try:
            vine = fit_vine(model.uniforms(inference), sobol_seed)
        except UnpriceableError as reason:
            fits.append(DependenceFit(VINE, inference, None, status=str(reason)))
        else:
            fits.append(DependenceFit(VINE, inference, vine))
    fitted = [fit for fit in fits if fit.status in FITTED]
    best = min(fitted, key=lambda fit: fit.inference != "parametric", default=None)
    return [replace(fit, selected=fit is best) for fit in fits]
