"""One region's contract, as a function of uniform drivers that regions can have in common.

The drivers of a region are independent of each other: its only series; or its price, and its yield
given that price. However they are tied to other regions' drivers, the region keeps the joint
distribution that it was priced under, and so its premium.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cropcopula.arrays import Floats
from cropcopula.config.fitting import PseudoObservations
from cropcopula.contracts.payout import PayoutContract
from cropcopula.contracts.schedule import UnpriceableError
from cropcopula.copulas.copula import Copula
from cropcopula.copulas.ranks import pseudo_observations
from cropcopula.models.assemble import uniforms
from cropcopula.models.dependence import PairDependence
from cropcopula.models.region_model import RegionModel
from cropcopula.rating.candidates import (
    Candidate,
    burn_cover,
    fitted_models,
    model_rates,
    own_cover,
)
from cropcopula.status import FITTED
from cropcopula.trends.panel import History, overlap

# A vine's Sobol points at this resolution fill a square of LATTICE × LATTICE.
VINE_RESOLUTION = 256
LATTICE = 512

Payout = Callable[..., Floats]


@dataclass(frozen=True)
class Policy:
    model: Candidate
    pure_rate: float
    liability: float
    """Of one unit, such as an acre."""
    loss: Payout
    """From one array of uniforms for each driver to discounted shares of liability."""
    drivers: Sequence[History]
    """What each driver was in the past. Only the ranks matter."""
    past_losses: History


def policy_of(
    contract: PayoutContract, record: RegionModel, convention: PseudoObservations
) -> Policy:
    """Under the region's selected model. `contract` has one coverage level."""
    models = fitted_models(record)
    model = next((m for m in models if m.selected), None)
    if model is None:
        reasons = dict.fromkeys(m.status for m in models if m.status not in FITTED)
        raise UnpriceableError("; ".join(["no model is selected", *reasons]))
    rates, cover = model_rates(contract, record, model), own_cover(contract, record, model)

    def paid(*values: Floats) -> Floats:
        return contract.discount * cover.payout(*values)[..., 0]

    if len(record.risks) == 1:
        loss, drivers = _alone(record, model, paid)
    elif isinstance(model.dependence, PairDependence):
        loss, drivers = _given_a_price(record, model, paid, convention)
    else:
        loss, drivers = _given_price_factors(record, model, paid)
    times, values = record.common
    burn = contract.discount * burn_cover(contract, record).payout(*values)[:, 0]
    return Policy(model, rates.pure[0], rates.liability[0], loss, drivers, History(times, burn))


def _alone(record: RegionModel, model: Candidate, paid: Payout) -> tuple[Payout, list[History]]:
    return lambda u: paid(model.margins[0].ppf(u)), [record.risks[0].history]


def _given_a_price(
    record: RegionModel, model: Candidate, paid: Payout, convention: PseudoObservations
) -> tuple[Payout, list[History]]:
    assert isinstance(model.dependence, PairDependence) and model.inference
    ((_, copula),) = model.dependence.weighted
    price_first = copula if model.dependence.swapped else _transposed(copula)
    yield_margin, price_margin = model.margins

    def loss(price: Floats, surprise: Floats) -> Floats:
        harvest = price_first.conditional_quantile(price, surprise)
        return paid(yield_margin.ppf(harvest), price_margin.ppf(price))

    yields, prices = uniforms(record, model.inference, convention)
    surprises = History(record.common[0], price_first.conditional_cdf(prices, yields))
    return loss, [record.risks[1].history, surprises]


def _transposed(copula: Copula) -> Copula:
    """The copula of (V, U). Every family is symmetric in u and v before it is rotated."""
    base, _, degrees = copula.family.rpartition("_")
    opposite = {"90": "270", "270": "90"}.get(degrees)
    return Copula(f"{base}_{opposite}", copula.parameter, copula.df) if opposite else copula


def _given_price_factors(
    record: RegionModel, model: Candidate, paid: Payout
) -> tuple[Payout, list[History]]:
    """A vine need not give the yield's distribution at a price, so its points are sorted into
    rows by the product of the prices, and along each row by yield."""
    assert model.dependence
    values, _ = model.dependence.outcomes(model.margins, (), VINE_RESOLUTION)
    rows = np.argsort(np.prod(values[1:], axis=0), kind="stable").reshape(LATTICE, -1)
    rows = np.take_along_axis(rows, np.argsort(values[0][rows], axis=1, kind="stable"), axis=1)
    losses = paid(*values)[rows].astype(np.float32)

    def place(u: Floats) -> np.ndarray:
        return np.minimum((u * LATTICE).astype(int), LATTICE - 1)

    price_times, factors = overlap([risk.history for risk in record.risks[1:]])
    prices = factors.prod(axis=0)
    times, (yields, *_) = record.common
    past_rows = rows[place(pseudo_observations(prices)[np.searchsorted(price_times, times)])]
    surprises = (values[0][past_rows] <= yields[:, None]).mean(axis=1)
    return (
        lambda price, surprise: losses[place(price), place(surprise)].astype(float),
        [History(price_times, prices), History(times, surprises)],
    )
