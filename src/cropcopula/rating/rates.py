"""A contract's rates in one region, model by model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from cropcopula.config.contract import ContractTerms
from cropcopula.config.fitting import PseudoObservations
from cropcopula.contracts.payout import PayoutContract
from cropcopula.contracts.quartile_bands import Bands, QuartileBands
from cropcopula.contracts.schedule import UnpriceableError
from cropcopula.models.assemble import uniforms
from cropcopula.models.dependence import PairDependence
from cropcopula.models.region_model import RegionModel
from cropcopula.rating.candidates import (
    BURN,
    Candidate,
    burn_rates,
    fitted_models,
    independence_models,
    model_rates,
    normal_model,
)
from cropcopula.rating.integrate import Rates
from cropcopula.status import FITTED


@dataclass(frozen=True)
class Priced:
    """A model with its rates, or with None and the reason as its status."""

    model: Candidate
    rates: Rates | None
    status: str


def priced(model: Candidate, compute: Callable[[], Rates]) -> Priced:
    try:
        return Priced(model, compute(), model.status)
    except UnpriceableError as reason:
        return Priced(model, None, str(reason))


def price_model(
    contract: ContractTerms,
    record: RegionModel,
    model: Candidate,
    convention: PseudoObservations,
    exact: bool = True,
) -> Priced:
    """Any type of contract under one fitted model."""
    if isinstance(contract, PayoutContract):
        return priced(model, partial(model_rates, contract, record, model, exact=exact))
    assert isinstance(contract, QuartileBands)
    return priced(model, partial(_band_total, contract, record, model, convention))


def price_region(
    contract: ContractTerms, record: RegionModel, convention: PseudoObservations
) -> Iterator[Priced]:
    """Every fitted model, then the baselines that apply."""
    for model in fitted_models(record):
        yield price_model(contract, record, model, convention)
    if isinstance(contract, PayoutContract):
        if len(record.risks) > 1:
            for model in (*independence_models(record), normal_model(record)):
                yield price_model(contract, record, model, convention)
        yield priced(Candidate(BURN, None), partial(burn_rates, contract, record))


def bands_of(
    contract: QuartileBands, record: RegionModel, model: Candidate, convention: PseudoObservations
) -> Bands:
    if model.status not in FITTED:
        raise UnpriceableError(model.status)
    assert isinstance(model.dependence, PairDependence) and model.inference
    scores = model.dependence.cdf(*uniforms(record, model.inference, convention))
    return contract.bands(record.common[1][0], scores)


def _band_total(
    contract: QuartileBands, record: RegionModel, model: Candidate, convention: PseudoObservations
) -> Rates:
    bands = bands_of(contract, record, model, convention)
    total = contract.band_rates(bands.observation_share, bands.loss_share).sum(keepdims=True)
    return Rates(total, np.zeros(1), np.array([contract.sum_insured or 1.0]))
