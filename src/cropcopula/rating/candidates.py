"""The fitted models and baselines of a region, and a contract's rate under each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cropcopula.arrays import Floats
from cropcopula.contracts.payout import PayoutContract
from cropcopula.contracts.schedule import Schedule, UnpriceableError
from cropcopula.copulas.copula import Copula
from cropcopula.margins.margin import Margin
from cropcopula.models.dependence import Dependence, pair_dependence
from cropcopula.models.region_model import DependenceFit, RegionModel
from cropcopula.models.vine import VineDependence
from cropcopula.rating.integrate import Rates, expected_payout, mean_of, refined
from cropcopula.status import BOUNDARY, FITTED, OK

BURN = "burn"
BIVARIATE_NORMAL = "bivariate_normal"
MEAN_RESOLUTION = 256


@dataclass(frozen=True)
class Candidate:
    name: str
    inference: str | None
    margins: Sequence[Margin] = ()
    dependence: Dependence | None = None
    selected: bool = False
    status: str = OK


def fitted_models(record: RegionModel) -> list[Candidate]:
    """One for each margin of a single series, or each copula of several; failures included."""
    if len(record.risks) > 1:
        return [_joined(record, joint) for joint in record.joints]
    risk = record.risks[0]
    return [
        Candidate(
            margin.family,
            "ranks" if margin.family == "empirical" else "parametric",
            [margin],
            selected=margin is risk.selected,
            status=margin.status,
        )
        for margin in risk.margins
    ]


def independence_models(record: RegionModel) -> Iterator[Candidate]:
    """The same margins without their dependence, unless that is among the fitted models."""
    if any(joint.family == "independence" for joint in record.joints):
        return
    vines = [j.dependence for j in record.joints if isinstance(j.dependence, VineDependence)]
    apart: VineDependence | None = VineDependence(None, vines[0].seed) if vines else None
    for inference in dict.fromkeys(joint.inference for joint in record.joints):
        if apart or len(record.risks) == 2:
            dependence = apart or pair_dependence(Copula("independence", 0.0))
            yield _joined(record, DependenceFit("independence", inference, dependence))


def normal_model(record: RegionModel) -> Candidate:
    """The normal or bivariate normal with the moments of the times that all series have."""
    first, *factors = record.common[1]
    if not factors:
        return Candidate("normal", None, [_normal(first)])
    price = np.prod(factors, axis=0)
    margins = [_normal(first), _normal(price)]
    if imposed := record.risks[-1].imposed:
        sd = math.sqrt(math.expm1(imposed.parameters["log_sd"] ** 2))
        margins[1] = replace(margins[1], estimates=np.array([1.0, sd]))
    correlation = np.clip(np.corrcoef(first, price)[0, 1], -0.9999, 0.9999)
    return Candidate(
        BIVARIATE_NORMAL, None, margins, pair_dependence(Copula("gaussian", correlation))
    )


def model_rates(
    contract: PayoutContract,
    record: RegionModel,
    model: Candidate,
    cover: Schedule | None = None,
    exact: bool = True,
) -> Rates:
    """Without `cover`, the terms refer to the model's own means."""
    if model.status not in FITTED:
        raise UnpriceableError(model.status)
    terms = cover or own_cover(contract, record, model)
    payout, error = refined(
        lambda resolution: expected_payout(terms, model.margins, model.dependence, resolution),
        exact,
    )
    return discounted(contract, terms, payout, error)


def burn_rates(
    contract: PayoutContract, record: RegionModel, cover: Schedule | None = None
) -> Rates:
    """The mean of what the restated history would have paid."""
    cover = cover or burn_cover(contract, record)
    payout = cover.payout(*record.common[1]).mean(axis=0)
    return discounted(contract, cover, payout, np.zeros_like(payout))


def historical_cover(contract: PayoutContract, record: RegionModel) -> Schedule:
    """The terms with each series expected at the mean of its whole restated history."""
    return contract.cover([risk.basis() for risk in record.risks])


def discounted(contract: PayoutContract, cover: Schedule, payout: Floats, error: Floats) -> Rates:
    discount = contract.discount
    return Rates(discount * payout, discount * error, cover.liability, cover.expected)


def own_cover(contract: PayoutContract, record: RegionModel, model: Candidate) -> Schedule:
    """The terms with each series expected at its mean under `model`."""
    if model.name == BIVARIATE_NORMAL:
        return burn_cover(contract, record)
    return _cover_at(contract, record, [mean_of(m, MEAN_RESOLUTION) for m in model.margins])


def burn_cover(contract: PayoutContract, record: RegionModel) -> Schedule:
    """The terms with each series expected at its mean over the times that all have."""
    return _cover_at(contract, record, np.maximum(record.common[1], 0.0).mean(axis=1).tolist())


def _cover_at(contract: PayoutContract, record: RegionModel, means: list[float]) -> Schedule:
    return contract.cover([r.basis(mean) for r, mean in zip(record.risks, means, strict=True)])


def _joined(record: RegionModel, joint: DependenceFit) -> Candidate:
    model = Candidate(
        joint.family, joint.inference, (), joint.dependence, joint.selected, joint.status
    )
    if joint.status not in FITTED:
        return model
    try:
        margins = [risk.margin_for(joint.inference) for risk in record.risks]
    except UnpriceableError as reason:
        return replace(model, status=str(reason))
    statuses = [joint.status, *(margin.status for margin in margins)]
    return replace(model, margins=margins, status=BOUNDARY if BOUNDARY in statuses else OK)


def _normal(values: Floats) -> Margin:
    return Margin("normal", values, np.array([values.mean(), values.std(ddof=1)]))
