"""A contract's rates in one region. Every rate of a fitted model comes from `price`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cropcopula.core.arrays import Floats
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.status import FITTED, Failure
from cropcopula.pricing.contracts.farm_payout import expected_yield_of, on_farms
from cropcopula.pricing.contracts.payout import PayoutContract, has_payout
from cropcopula.pricing.contracts.schedule import Schedule, UnpriceableError
from cropcopula.pricing.models.candidates import (
    BIVARIATE_NORMAL,
    BURN,
    Candidate,
    fitted_candidates,
    independent_candidates,
    is_yield_and_price,
    normal_candidate,
    selected_candidate,
)
from cropcopula.pricing.models.dependence import PairDependence
from cropcopula.pricing.models.market import paid_at
from cropcopula.pricing.models.region_model import RegionModel
from cropcopula.pricing.rating.integrate import Rates, expected_payout, mean_of, refined
from cropcopula.pricing.rating.tables import RECOMMENDED


@dataclass(frozen=True)
class Priced:
    """A candidate with its rates, or with None and the reason as its status."""

    candidate: Candidate
    rates: Rates | None
    status: str

    def required(self) -> Rates:
        """The rates; if there are none, an `UnpriceableError` with the reason."""
        if self.rates is None:
            raise UnpriceableError(self.status)
        return self.rates


def price(
    contract: ContractTerms,
    model: RegionModel | Failure,
    candidate: Candidate | None = None,
    exact: bool = True,
    schedule: Schedule | None = None,
) -> Priced:
    """The contract's pure rates in one region, under one candidate or else the selected one.

    The terms refer to that candidate's means, unless `schedule` fixes them. Without `exact`, the
    integral is one coarse pass, as is enough for a draw of a bootstrap.
    """
    candidate = candidate or selected_candidate(model)
    if isinstance(model, Failure):
        return Priced(candidate, None, model.reason)
    if candidate.status not in FITTED:
        return Priced(candidate, None, candidate.status)
    try:
        if has_payout(contract):
            schedule = schedule or own_schedule(contract, model, candidate)
            rates = discounted(contract, schedule, *_payout(schedule, model, candidate, exact))
        else:
            total = bands_of(contract, model, candidate)["pure_rate"].sum(keepdims=True)
            rates = Rates(total, np.zeros(1), np.array([contract.sum_insured or 1.0]))
    except UnpriceableError as reason:
        return Priced(candidate, None, str(reason))
    return Priced(candidate, rates, candidate.status)


def price_region(contract: ContractTerms, model: RegionModel | Failure) -> Iterator[Priced]:
    """The rates under every fitted candidate, and then under the baselines that apply."""
    if isinstance(model, Failure):
        yield price(contract, model)
        return
    candidates = fitted_candidates(model)
    if has_payout(contract):
        if len(model.series) > 1:
            candidates += independent_candidates(model)
        if is_yield_and_price(contract):
            candidates.append(normal_candidate(model))
        candidates.append(Candidate(BURN))
    yield from (price(contract, model, candidate) for candidate in candidates)


def historical_schedule(contract: PayoutContract, model: RegionModel) -> Schedule:
    """The terms with each series expected at the mean of its whole restated history."""
    return schedule_in(contract, model)


def schedule_in(
    contract: PayoutContract, model: RegionModel, means: Sequence[float] | None = None
) -> Schedule:
    """The terms in a region, with its series expected at `means`, or else at their restated means.

    A farm's spread is a share of the yield's mean in `means`, or else of its forecast's.
    """
    outlooks = model.outlooks(means)
    schedule = contract.schedule(outlooks)
    if not contract.insures_farms:
        return schedule
    assert model.farms
    at = contract.variables.index(contract.series_of("yield")[0])
    has_forecast = means is None and not np.isnan(outlooks[at].forecast)
    expected = outlooks[at].forecast if has_forecast else outlooks[at].mean
    if not expected > 0:
        raise UnpriceableError("the region's expected yield is not positive")
    risk = model.farms
    if not contract.states_expected_yield:
        risk = replace(
            risk, level=risk.level_under(expected_yield_of(schedule, expected) / expected)
        )
    return on_farms(schedule, risk, expected, at)


def discounted(
    contract: PayoutContract, schedule: Schedule, payout: Floats, error: Floats
) -> Rates:
    """Rates from an expected payout and its error, both as shares of the liability."""
    discount = contract.discount
    return Rates(discount * payout, discount * error, schedule.liability, schedule)


def bands_of(contract: ContractTerms, model: RegionModel, candidate: Candidate) -> dict[str, Any]:
    """The columns of the `bands` table, for a contract whose rate is a formula."""
    assert isinstance(candidate.dependence, PairDependence) and candidate.inference
    scores = candidate.dependence.cdf(*model.uniforms(candidate.inference))
    return contract.rate_by_band(model.common[1][0], scores)


def own_schedule(contract: PayoutContract, model: RegionModel, candidate: Candidate) -> Schedule:
    """The terms at the candidate's own means."""
    if candidate.name == RECOMMENDED:
        return historical_schedule(contract, model)
    return schedule_in(contract, model, own_means(contract, model, candidate))


def own_means(contract: PayoutContract, model: RegionModel, candidate: Candidate) -> list[float]:
    """Each series' mean under a fitted candidate. A baseline's is over the times that all have."""
    if candidate.name in (BURN, BIVARIATE_NORMAL):
        means = np.maximum(model.common[1], 0.0).mean(axis=1).tolist()
        if candidate.name == BIVARIATE_NORMAL and contract.market_prices:
            means[1] = mean_of(candidate.margins[1])
        return means
    return [mean_of(margin) for margin in candidate.margins]


def _payout(
    schedule: Schedule, model: RegionModel, candidate: Candidate, exact: bool
) -> tuple[Floats, Floats]:
    """The expected payout and its numerical error."""
    if candidate.name == BURN:
        payout = paid_at(schedule, model, model.common[1]).mean(axis=0)
        return payout, np.zeros_like(payout)
    margins, dependence = candidate.margins, candidate.dependence
    return refined(lambda size: expected_payout(schedule, margins, dependence, size), exact)
