"""One contract's rates in one region, for policies that each have terms of their own."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from cropcopula.core.arrays import Booleans, Floats
from cropcopula.pricing.contracts.farm_payout import expected_yield_of
from cropcopula.pricing.contracts.guarantee import GuaranteeContract
from cropcopula.pricing.contracts.schedule import Schedule
from cropcopula.pricing.models.region_model import RegionModel
from cropcopula.pricing.policies.lattice import at_distinct, interpolated
from cropcopula.pricing.policies.rows import can_be_sold
from cropcopula.pricing.rating.rates import Priced, own_schedule, price

# The lattice's steps in the coverage level, and in the logs of the expected yield and the spread.
STEPS = (0.025, 0.04, 0.2)
# The rate has kinks where a region's margin has jumps, and no farm's noise smooths them.
FINER_FOR_JUMPS = 5
# A grid of two series or more, times the levels that are priced together, must fit in memory.
LEVELS_AT_ONCE, LEVELS_AT_ONCE_FOR_ONE_SERIES = 8, 128
# The coverage level and the expected yield are each moved by this, to see if they act alike.
PROBE = 1.25


@dataclass(frozen=True)
class PolicyRates:
    """Gives a guarantee's rate at any coverage level, expected yield and farm spread.

    Every rate comes from `price`, with the model and the candidate of the region's quoted rate.
    """

    contract: GuaranteeContract
    model: RegionModel
    quoted: Priced
    """The contract as it is in the config."""

    @cached_property
    def listed(self) -> Schedule:
        """The schedule at the config's coverage levels."""
        schedule = self.quoted.required().schedule
        assert schedule
        return schedule

    @cached_property
    def expected_yield(self) -> float:
        """What the guarantee is a share of where a policy does not say."""
        return expected_yield_of(self.listed, self.listed.expected)

    def takes(self, levels: Floats) -> Booleans:
        """Whether the contract can be sold at each coverage level."""
        return can_be_sold(self.contract, self.listed, levels)

    def schedule(self, coverage: Floats, expected_yield: float | None = None) -> Schedule:
        """The schedule at these levels, and with a policy's own expected yield if given."""
        terms = self.contract.for_policy(coverage.tolist(), expected_yield)
        return own_schedule(terms, self.model, self.quoted.candidate)

    def widened(self, widening: float) -> Self:
        """For a farm whose spread is this multiple of the region's."""
        if not (risk := self.model.farms):
            return self
        farms = replace(risk, spread=risk.spread * widening)
        return replace(self, model=replace(self.model, farms=farms))

    def pure(self, coverage: Floats, ratio: Floats, widening: Floats, is_stated: bool) -> Floats:
        """Each policy's pure rate. Its expected yield is `ratio` × the contract's, and its farm's
        spread `widening` × the region's. `is_stated` is False for a yield that we estimated."""
        rates = np.full(len(coverage), np.nan)
        if is_stated == self.contract.states_expected_yield:
            is_plain = (ratio == 1) & (widening == 1)
            for level, rate in zip(
                self.contract.coverage, self.quoted.required().pure, strict=True
            ):
                rates[is_plain & np.isclose(coverage, level, rtol=0, atol=1e-9)] = rate
        own = np.isnan(rates)
        if not own.any():
            return rates
        if is_stated and self.follows_trigger_alone:
            coverage, ratio = coverage * ratio, np.ones(len(ratio))
        points = np.column_stack([coverage, np.log(ratio), np.log(widening)])[own]

        def rates_at(points: Floats) -> Floats:
            return self._integrated(points, is_stated)

        is_rounded = self.listed.stated.get("decimals")
        rates[own] = (
            at_distinct(rates_at, points)
            if is_rounded
            else interpolated(rates_at, points, self._steps)
        )
        return rates

    @property
    def _steps(self) -> list[float]:
        has_jumps = any(len(margin.jumps) for margin in self.quoted.candidate.margins)
        finer = FINER_FOR_JUMPS if has_jumps and not self.contract.insures_farms else 1
        return [step / finer for step in STEPS]

    @cached_property
    def follows_trigger_alone(self) -> bool:
        """Whether only coverage × expected yield matters, which saves the lattice a dimension."""
        if self.listed.exit_share or self.listed.stated.get("decimals"):
            return False
        if not self.takes(np.array([1.0, PROBE])).all():
            return False
        one, other = (
            price(
                self.contract.for_policy([level], ratio * self.expected_yield),
                self.model,
                self.quoted.candidate,
                exact=False,
            )
            .required()
            .pure
            for level, ratio in ((PROBE, 1.0), (1.0, PROBE))
        )
        return bool(one[0] > 0 and np.allclose(one, other, rtol=1e-6, atol=0))

    def _integrated(self, points: Floats, is_stated: bool) -> Floats:
        """The rate at each row of coverage, log ratio and log widening; NaN if not sold."""
        rates = np.full(len(points), np.nan)
        is_one_series = len(self.quoted.candidate.margins) == 1
        at_once = LEVELS_AT_ONCE_FOR_ONE_SERIES if is_one_series else LEVELS_AT_ONCE
        is_level = self.takes(points[:, 0])
        for logs in np.unique(points[is_level, 1:], axis=0):
            rows = np.flatnonzero(is_level & (points[:, 1:] == logs).all(axis=1))
            ratio, widening = np.exp(logs).tolist()
            expected = ratio * self.expected_yield if is_stated else None
            model = self.widened(widening).model
            for some in np.array_split(rows, -(-len(rows) // at_once)):
                terms = self.contract.for_policy(points[some, 0].tolist(), expected)
                rates[some] = price(terms, model, self.quoted.candidate).required().pure
        return rates
