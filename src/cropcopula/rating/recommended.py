"""One rate for each region: an average over models, shrunk toward its neighbours'."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from cropcopula.arrays import Floats
from cropcopula.config.rating import Recommendation
from cropcopula.contracts.payout import PayoutContract
from cropcopula.contracts.schedule import Schedule, UnpriceableError
from cropcopula.models.dependence import Dependence, PairDependence
from cropcopula.models.quadrature import Distribution
from cropcopula.models.region_model import FittedSeries, RegionModel, RegionModels
from cropcopula.progress import tracked
from cropcopula.rating.candidates import discounted, historical_cover
from cropcopula.rating.credibility import Experience, Neighbours, borrow
from cropcopula.rating.integrate import Rates, expected_payout, refined
from cropcopula.rating.predictive import HeavyTailed, Widened
from cropcopula.status import OK

FITTED_SHARE, EMPIRICAL_SHARE, HEAVY_TAILED_SHARE = 0.6, 0.2, 0.2
# The other parts already load the tail: with all of the widening, past rates came out too high.
WIDENING_POWER = 0.5
# A model with less Akaike weight than this is not worth integrating.
LEAST_WEIGHT = 0.02


@dataclass(frozen=True)
class Part:
    name: str
    weight: float
    rates: Floats
    error: Floats


@dataclass(frozen=True)
class Recommended:
    rates: Rates
    parts: list[Part]


def recommend(
    contract: PayoutContract,
    records: RegionModels,
    neighbours: Neighbours,
    settings: Recommendation,
    cover_of: Callable[[PayoutContract, RegionModel], Schedule] = historical_cover,
    exact: bool = True,
) -> dict[str | None, Recommended | str]:
    """Each region's recommended rates, or the reason why it has none.

    Every model prices the same cover, and no weight depends on the coverage level, so the
    average rises with coverage as each of its parts does.
    """
    recommended: dict[str | None, Recommended | str] = {}
    covered = {}
    for region, record in records.items():
        try:
            usable = _checked(record)
            covered[region] = usable, cover_of(contract, usable)
        except UnpriceableError as reason:
            recommended[region] = str(reason)
    own = {r: _own_parts(*covered[r], exact) for r in tracked(covered, "recommended rates")}
    totals = {region: _total(parts) for region, parts in own.items()}
    experience = {
        region: Experience(record.common[0], cover.payout(*record.common[1]), *totals[region])
        for region, (record, cover) in covered.items()
    }
    loans = borrow(experience, neighbours, settings.half_weight_years)
    for region, (_, cover) in covered.items():
        parts = own[region]
        if loan := loans.get(region):
            parts = [Part(p.name, (1 - loan.weight) * p.weight, p.rates, p.error) for p in parts]
            parts.append(Part(loan.lenders, loan.weight, loan.rates, loan.error))
        discount = contract.discount
        recommended[region] = Recommended(
            discounted(contract, cover, *_total(parts)),
            [Part(p.name, p.weight, discount * p.rates, discount * p.error) for p in parts],
        )
    return recommended


def akaike_weights(criteria: Sequence[float]) -> list[tuple[int, float]]:
    """Position and weight of each model that counts."""
    values = np.array(criteria, dtype=float)
    if not np.isfinite(values).any():
        return []
    weights = np.nan_to_num(np.exp((np.nanmin(values) - values) / 2))
    weights[weights < LEAST_WEIGHT * weights.max()] = 0.0
    return [(at, float(w / weights.sum())) for at, w in enumerate(weights) if w > 0]


def _checked(record: RegionModel | str) -> RegionModel:
    if isinstance(record, str):
        raise UnpriceableError(record)
    if len(record.risks) > 1 and not any(joint.dependence for joint in record.joints):
        raise UnpriceableError("no copula could be fitted")
    return record


def _total(parts: Sequence[Part]) -> tuple[Floats, Floats]:
    weights = np.array([part.weight for part in parts])
    return weights @ [part.rates for part in parts], weights @ [part.error for part in parts]


def _own_parts(record: RegionModel, cover: Schedule, exact: bool) -> list[Part]:
    dependence = _average_dependence(record)

    def part(name: str, weight: float, margins: Sequence[Distribution]) -> Part:
        widened = [
            Widened(margin, risk.basis().mean, risk.widening**WIDENING_POWER)
            for risk, margin in zip(record.risks, margins, strict=True)
        ]
        payout = refined(lambda size: expected_payout(cover, widened, dependence, size), exact)
        return Part(name, weight, *payout)

    parts = []
    for combination in product(*map(_weighted_margins, record.risks)):
        names, weights, margins = zip(*combination, strict=True)
        parts.append(part(" × ".join(names), FITTED_SHARE * math.prod(weights), margins))
    heavy = [risk.imposed or HeavyTailed.like(risk.history.values) for risk in record.risks]
    return [
        *parts,
        part("empirical", EMPIRICAL_SHARE, [risk.empirical for risk in record.risks]),
        part("heavy_tailed", HEAVY_TAILED_SHARE, heavy),
    ]


def _weighted_margins(risk: FittedSeries) -> list[tuple[str, float, Distribution]]:
    """The fits that are not on a boundary. Where there is none, the heavy-tailed margin."""
    sound = [margin for margin in risk.margins if margin.status == OK]
    weights = akaike_weights([margin.aicc for margin in sound])
    weighted: list[tuple[str, float, Distribution]]
    weighted = [(sound[at].family, weight, sound[at]) for at, weight in weights]
    return weighted or [("student_t", 1.0, HeavyTailed.like(risk.history.values))]


def _average_dependence(record: RegionModel) -> Dependence | None:
    """Copulas fitted to ranks do not depend on a choice of margin, so they come first."""
    fitted = [joint for joint in record.joints if joint.dependence is not None]
    joints = [joint for joint in fitted if joint.inference == "ranks"] or fitted
    pairs = [j.dependence for j in joints if isinstance(j.dependence, PairDependence)]
    if not pairs:
        return joints[0].dependence if joints else None
    weights = akaike_weights([joint.aic for joint in joints])
    return PairDependence([(w, pairs[at].weighted[0][1]) for at, w in weights], pairs[0].swapped)
