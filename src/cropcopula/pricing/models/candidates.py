"""The ways of pricing that a region's model offers. Each is a `model` of the `premiums` table."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cropcopula.core.arrays import Floats
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.status import BOUNDARY, FITTED, OK, Failure
from cropcopula.fitting.copulas.copula import Copula
from cropcopula.fitting.margins.family import margin_family
from cropcopula.fitting.margins.margin import Margin
from cropcopula.pricing.contracts.description import describe
from cropcopula.pricing.contracts.schedule import UnpriceableError
from cropcopula.pricing.models.dependence import Dependence, pair_dependence
from cropcopula.pricing.models.quadrature import Distribution
from cropcopula.pricing.models.region_model import DependenceFit, RegionModel
from cropcopula.pricing.models.vine import VineDependence

BURN = "burn"
BIVARIATE_NORMAL = "bivariate_normal"
NO_MODEL = "none"


@dataclass(frozen=True)
class Candidate:
    """One margin for each series, and their dependence. `burn` has neither: it is the history."""

    name: str
    inference: str | None = None
    """`ranks` on empirical margins, `parametric` on fitted ones, and None for a baseline."""
    margins: Sequence[Distribution] = ()
    dependence: Dependence | None = None
    selected: bool = False
    status: str = OK


def selected_candidate(model: RegionModel | Failure) -> Candidate:
    """The candidate that the fitting stages selected; else `none`, with the reasons as status."""
    if isinstance(model, Failure):
        return Candidate(NO_MODEL, status=model.reason)
    candidates = fitted_candidates(model)
    reasons = dict.fromkeys(each.status for each in candidates if each.status not in FITTED)
    nothing = Candidate(NO_MODEL, status="; ".join(reasons) or "no model could be fitted")
    return next((each for each in candidates if each.selected), nothing)


def fitted_candidates(model: RegionModel) -> list[Candidate]:
    """A candidate for each margin of one series, or each copula of several; failures included."""
    if len(model.series) > 1:
        return [_joined(model, fit) for fit in model.dependence_fits]
    series = model.series[0]
    return [
        Candidate(
            margin.family,
            "parametric" if margin_family(margin.family).has_density else "ranks",
            [margin],
            selected=margin is series.selected,
            status=margin.status,
        )
        for margin in series.margins
    ]


def independent_candidates(model: RegionModel) -> Iterator[Candidate]:
    """The same margins without their dependence, unless that is among the fitted copulas."""
    fits = model.dependence_fits
    if any(fit.family == "independence" for fit in fits):
        return
    vines = [fit.dependence for fit in fits if isinstance(fit.dependence, VineDependence)]
    apart: VineDependence | None = VineDependence(None, vines[0].seed) if vines else None
    for inference in dict.fromkeys(fit.inference for fit in fits):
        if apart or len(model.series) == 2:
            dependence = apart or pair_dependence(Copula("independence", 0.0))
            yield _joined(model, DependenceFit("independence", inference, dependence))


def is_yield_and_price(contract: ContractTerms) -> bool:
    """Whether it pays on a yield and a price alone, where several prices may multiply into one."""
    yields, prices = contract.series_of("yield"), contract.series_of("price")
    if len(yields) != 1 or len(contract.variables) != 1 + len(prices):
        return False
    return len(prices) == 1 or describe(contract).multiplies_prices


def normal_candidate(model: RegionModel) -> Candidate:
    """The normal or bivariate normal with the moments of the times that all series have.

    With more than two series, those after the first are prices that multiply into one.
    """
    first, *factors = model.common[1]
    if not factors:
        return Candidate("normal", None, [_normal(first)])
    second = np.prod(factors, axis=0)
    margins = [_normal(first), _normal(second)]
    for at, series in enumerate(model.series[:2]):
        if series.imposed and not series.is_constant:
            log_mean, log_sd = series.imposed.estimates
            mean = math.exp(log_mean + log_sd**2 / 2)
            moments = np.array([mean, mean * math.sqrt(math.expm1(log_sd**2))])
            margins[at] = replace(margins[at], estimates=moments)
    if model.tau is not None:
        return Candidate(BIVARIATE_NORMAL, None, margins, model.dependence_fits[0].dependence)
    correlation = np.clip(np.corrcoef(first, second)[0, 1], -0.9999, 0.9999)
    return Candidate(
        BIVARIATE_NORMAL, None, margins, pair_dependence(Copula("gaussian", correlation))
    )


def _joined(model: RegionModel, fit: DependenceFit) -> Candidate:
    """The candidate of one copula fit, on the margins that its inference goes with."""
    candidate = Candidate(fit.family, fit.inference, (), fit.dependence, fit.selected, fit.status)
    if fit.status not in FITTED:
        return candidate
    try:
        margins = [series.margin_for(fit.inference) for series in model.series]
    except UnpriceableError as reason:
        return replace(candidate, status=str(reason))
    statuses = [fit.status, *(margin.status for margin in margins)]
    return replace(candidate, margins=margins, status=BOUNDARY if BOUNDARY in statuses else OK)


def _normal(values: Floats) -> Margin:
    return Margin("normal", values, np.array([values.mean(), values.std(ddof=1)]))
