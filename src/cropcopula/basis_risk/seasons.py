"""Joint outcomes of an index contract and a yield, from a fitted model or from history."""

import numpy as np

from cropcopula.arrays import Floats
from cropcopula.basis_risk.protection import Seasons
from cropcopula.contracts.schedule import Schedule, UnpriceableError
from cropcopula.models.candidates import Candidate
from cropcopula.models.quadrature import cut
from cropcopula.rating.integrate import mean_of
from cropcopula.status import FITTED


def modelled_seasons(
    schedule: Schedule, candidate: Candidate, loss_threshold: float, resolution: int
) -> Seasons:
    """A grid in which no bin straddles a trigger or the loss threshold."""
    if candidate.status not in FITTED or candidate.dependence is None:
        raise UnpriceableError(candidate.status)
    index_margin, yield_margin = candidate.margins
    expected = mean_of(yield_margin)
    bins = [
        cut(index_margin, resolution, schedule.kinks),
        cut(yield_margin, resolution, [0.0, loss_threshold * expected]),
    ]
    outcomes, masses = candidate.dependence.outcomes(candidate.margins, bins, resolution)
    index, yields = (np.broadcast_to(values, masses.shape).ravel() for values in outcomes)
    return _seasons(schedule, index, yields, expected, np.maximum(masses.ravel(), 0.0))


def historical_seasons(schedule: Schedule, index: Floats, yields: Floats) -> Seasons:
    """Each restated season, with equal chances."""
    expected = float(np.maximum(yields, 0.0).mean())
    return _seasons(schedule, index, yields, expected, np.full(len(yields), 1 / len(yields)))


def _seasons(
    schedule: Schedule, index: Floats, yields: Floats, expected: float, chance: Floats
) -> Seasons:
    if not expected > 0:
        raise UnpriceableError("the expected yield is not positive")
    return Seasons(np.maximum(yields, 0.0) / expected, schedule.payout(index)[:, 0], chance)
