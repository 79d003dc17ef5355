"""One rate for each region: an average over models, shrunk toward its neighbours'."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from cropcopula.rating.credibility import Experience, Neighbours, borrow
from cropcopula.rating.integrate import Rates, expected_payout, refined
from cropcopula.rating.predictive import HeavyTailed, Widened
from cropcopula.rating.rates import discounted, historical_schedule
from cropcopula.status import OK
from cropcopula.tuned import (
    EMPIRICAL_SHARE,
    FITTED_SHARE,
    HEAVY_TAILED_SHARE,
    LEAST_AKAIKE_WEIGHT,
    WIDENING_POWER,
)


@dataclass(frozen=True)
class Component:
    name: str
    weight: float
    rates: Floats
    error: Floats


@dataclass(frozen=True)
class Recommended:
    rates: Rates
    components: list[Component]


def recommend(
    contract: PayoutContract,
    models: RegionModels,
    neighbours: Neighbours,
    settings: Recommendation,
    exact: bool = True,
) -> dict[str | None, Recommended | str]:
    """Each region's recommended rates, or the reason why it has none.

    Every model prices the same schedule, and no weight depends on the coverage level, so the
    average rises with coverage as each of its components does.
    """
    recommended: dict[str | None, Recommended | str] = {}
    terms = {}
    for region, model in models.items():
        try:
            usable = _checked(model)
            terms[region] = usable, historical_schedule(contract, usable)
        except UnpriceableError as reason:
            recommended[region] = str(reason)
    own = {r: _own_components(*terms[r], exact) for r in tracked(terms, "recommended rates")}
    totals = {region: _total(components) for region, components in own.items()}
    experience = {
        region: Experience(model.common[0], schedule.payout(*model.common[1]), *totals[region])
        for region, (model, schedule) in terms.items()
    }
    loans = borrow(experience, neighbours, settings.half_weight_years)
    for region, (_, schedule) in terms.items():
        components = own[region]
        if loan := loans.get(region):
            components = [replace(c, weight=(1 - loan.weight) * c.weight) for c in components]
            components.append(Component(loan.lenders, loan.weight, loan.rates, loan.error))
        discount = contract.discount
        recommended[region] = Recommended(
            discounted(contract, schedule, *_total(components)),
            [replace(c, rates=discount * c.rates, error=discount * c.error) for c in components],
        )
    return recommended


def akaike_weights(criteria: Sequence[float]) -> list[tuple[int, float]]:
    """Position and weight of each model that counts."""
    values = np.array(criteria, dtype=float)
    if not np.isfinite(values).any():
        return []
    weights = np.nan_to_num(np.exp((np.nanmin(values) - values) / 2))
    weights[weights < LEAST_AKAIKE_WEIGHT * weights.max()] = 0.0
    return [(at, float(w / weights.sum())) for at, w in enumerate(weights) if w > 0]


def _checked(model: RegionModel | str) -> RegionModel:
    if isinstance(model, str):
        raise UnpriceableError(model)
    if len(model.series) > 1 and not any(fit.dependence for fit in model.dependence_fits):
        raise UnpriceableError("no copula could be fitted")
    return model


def _total(components: Sequence[Component]) -> tuple[Floats, Floats]:
    weights = np.array([each.weight for each in components])
    return weights @ [c.rates for c in components], weights @ [c.error for c in components]


def _own_components(model: RegionModel, schedule: Schedule, exact: bool) -> list[Component]:
    dependence = _average_dependence(model)

    def component(name: str, weight: float, margins: Sequence[Distribution]) -> Component:
        widened = [
            Widened(margin, fitted.outlook().mean, fitted.widening**WIDENING_POWER)
            for fitted, margin in zip(model.series, margins, strict=True)
        ]
        payout = refined(lambda size: expected_payout(schedule, widened, dependence, size), exact)
        return Component(name, weight, *payout)

    components = []
    for combination in product(*map(_weighted_margins, model.series)):
        names, weights, margins = zip(*combination, strict=True)
        components.append(component(" × ".join(names), FITTED_SHARE * math.prod(weights), margins))
    heavy = [fitted.imposed or HeavyTailed.like(fitted.history.values) for fitted in model.series]
    return [
        *components,
        component("empirical", EMPIRICAL_SHARE, [fitted.empirical for fitted in model.series]),
        component("heavy_tailed", HEAVY_TAILED_SHARE, heavy),
    ]


def _weighted_margins(fitted: FittedSeries) -> list[tuple[str, float, Distribution]]:
    """The fits that are not on a boundary. Where there is none, the heavy-tailed margin."""
    sound = [margin for margin in fitted.margins if margin.status == OK]
    weights = akaike_weights([margin.aicc for margin in sound])
    weighted: list[tuple[str, float, Distribution]]
    weighted = [(sound[at].family, weight, sound[at]) for at, weight in weights]
    return weighted or [("student_t", 1.0, HeavyTailed.like(fitted.history.values))]


def _average_dependence(model: RegionModel) -> Dependence | None:
    """Copulas fitted to ranks do not depend on a choice of margin, so they come first."""
    fitted = [fit for fit in model.dependence_fits if fit.dependence is not None]
    fits = [fit for fit in fitted if fit.inference == "ranks"] or fitted
    pairs = [fit.dependence for fit in fits if isinstance(fit.dependence, PairDependence)]
    if not pairs:
        return fits[0].dependence if fits else None
    weights = akaike_weights([fit.aic for fit in fits])
    return PairDependence([(w, pairs[at].weighted[0][1]) for at, w in weights], pairs[0].swapped)
