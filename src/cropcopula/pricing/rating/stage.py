"""The pricing stage of a study."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import pandas as pd

from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.core.history import region_id
from cropcopula.core.progress import tracked
from cropcopula.core.status import Failure
from cropcopula.fitting.forecasts.borrowing import Neighbours
from cropcopula.fitting.forecasts.rows import forecast_tables, predictor_table
from cropcopula.fitting.forecasts.tables import PREDICTORS
from cropcopula.pricing.models.candidates import Candidate
from cropcopula.pricing.models.forecasting import forecasts_in
from cropcopula.pricing.models.region_model import RegionModel
from cropcopula.pricing.models.stored import StoredFits
from cropcopula.pricing.rating.premium_rows import (
    Row,
    band_rows,
    component_rows,
    premium_rows,
    vine_rows,
)
from cropcopula.pricing.rating.rates import bands_of, price, price_region
from cropcopula.pricing.rating.recommended import components, recommended_candidates
from cropcopula.pricing.rating.tables import BANDS, PREMIUMS, RECOMMENDATION, RECOMMENDED, VINES
from cropcopula.pricing.rating.term_sheet import term_sheet

Addressed = tuple[str, Iterable[Row]]
"""A table's name, and rows for it."""


def price_study(
    study: Study, fits: StoredFits, neighbours: Neighbours, seed: int
) -> dict[str, pd.DataFrame]:
    """Every pricing table, by name. A region without a rate has rows that say why."""
    found: dict[str, list[Row]] = defaultdict(list)
    by_contract = {}
    for name, terms in study.contracts.items():
        contract = terms.within(study)
        models = by_contract[name] = fits.models(study, contract, seed, neighbours)
        recommended = recommended_candidates(study, contract, models, seed)
        for region, model in tracked(models.items(), f"pricing {name}"):
            addressed = list(_model_rows(study, contract, model))
            if region in recommended:
                addressed += _recommended_rows(contract, model, recommended.pop(region))
            for table, new in addressed:
                found[table] += ({"contract": name, "region": region} | row for row in new)
    tables = {
        table.name: pd.DataFrame(found[table.name], columns=table.column_names)
        for table in (PREMIUMS, BANDS, RECOMMENDATION, VINES)
    }
    _refuse_a_contract_without_rates(tables[PREMIUMS.name])
    if study.recommended:
        names = {name for c in study.contracts.values() for name in c.within(study).variables}
        forecasts = forecasts_in(fits.series(study, neighbours), names)
        tables |= forecast_tables(forecasts, RECOMMENDED)
        tables[PREDICTORS.name] = predictor_table(study, forecasts)
    recommends = {(str(r["contract"]), region_id(r["region"])) for r in found[RECOMMENDATION.name]}
    return tables | term_sheet(study, by_contract, recommends)


def with_intervals(premiums: pd.DataFrame, intervals: pd.DataFrame) -> pd.DataFrame:
    """Fill `lower` and `upper` from the rows of `intervals` that match."""
    keys = ["contract", "region", "model", "inference", "coverage"]
    types = dict.fromkeys(keys[:-1], "str") | {"coverage": float}
    bounds = intervals[[*keys, "lower", "upper"]].astype(types)
    bare = premiums.drop(columns=["lower", "upper"]).astype(types)
    return bare.merge(bounds, on=keys, how="left", validate="one_to_one")


def _model_rows(
    study: Study, contract: ContractTerms, model: RegionModel | Failure
) -> Iterator[Addressed]:
    if isinstance(model, RegionModel) and model.tau is None and not contract.is_paired(study):
        yield VINES.name, vine_rows(contract, model)
    for priced in price_region(contract, model):
        yield PREMIUMS.name, premium_rows(contract, priced)
        if priced.rates and contract.rate_is_formula:
            assert isinstance(model, RegionModel)
            bands = bands_of(contract, model, priced.candidate)
            yield BANDS.name, band_rows(contract, priced.candidate, bands)


def _recommended_rows(
    contract: ContractTerms, model: RegionModel | Failure, candidate: Candidate
) -> Iterator[Addressed]:
    priced = price(contract, model, candidate)
    yield PREMIUMS.name, premium_rows(contract, priced)
    if priced.rates and isinstance(model, RegionModel):
        yield RECOMMENDATION.name, component_rows(contract, components(model, priced))


def _refuse_a_contract_without_rates(premiums: pd.DataFrame) -> None:
    for name, priced in premiums.groupby("contract", sort=False):
        if priced["pure_rate"].isna().all():
            reasons = "; ".join(priced["status"].unique()[:3])
            raise InputError(f"contracts.{name} has no rate in any region: {reasons}.")
