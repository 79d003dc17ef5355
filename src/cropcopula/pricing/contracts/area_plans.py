"""The area plans of the United States (7 CFR 407.9)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field, PositiveFloat, field_validator

from cropcopula.core.arrays import Floats
from cropcopula.core.stated_terms import Money
from cropcopula.core.words import level
from cropcopula.pricing.contracts.description import Formulas, WorkbookCells, times
from cropcopula.pricing.contracts.guarantee import (
    GuaranteeContract,
    line_terms,
)
from cropcopula.pricing.contracts.guarantee_description import ShortfallDescription
from cropcopula.pricing.contracts.revenue import RevenueDescription, RevenueTerms
from cropcopula.pricing.contracts.schedule import (
    Schedule,
    SeriesOutlook,
    StatedPayout,
    by_coverage,
    rounded,
    shortfall,
)
from cropcopula.pricing.contracts.yield_cover import YieldCover, YieldDescription

LOSS_LIMIT = 0.18


class AreaTerms(GuaranteeContract):
    """Keys of both area plans."""

    protection_factor: float = Field(1.0, gt=0, le=1.5)
    """Protection = expected yield × price × this × `acres`."""
    acres: PositiveFloat = 1.0
    """Insured area."""
    rounding: bool = False
    """Rounds as the regulation's example does: the payment factor to three decimals, a
    yield trigger to one, and protection to whole units of money."""

    @field_validator("coverage", check_fields=False)
    @classmethod
    def _above_the_loss_limit(cls, coverage: list[float]) -> list[float]:
        if min(coverage) <= LOSS_LIMIT:
            raise ValueError(f"each level must be above the loss limit of {LOSS_LIMIT}.")
        return coverage

    @property
    def is_public_scheme(self) -> bool:
        return True

    @property
    def money(self) -> Money:
        money = super().money
        if self.acres == 1 or self.sum_insured or not money.area_unit:
            return money
        return replace(money, area_unit=f"{self.acres:g} {money.area_unit}")

    @property
    def insured_area(self) -> float:
        return 1.0 if self.sum_insured else self.acres

    @property
    def unit_of_area(self) -> str | None:
        return super().money.area_unit

    @property
    def exit_share(self) -> float:
        """The share of what is expected at which it pays in full."""
        return self.floor or LOSS_LIMIT

    @property
    def insured_share(self) -> Floats:
        """The protection at each coverage level over the expected value of one unit of area."""
        width = np.array(self.coverage) - self.floor if self.floor else np.ones(len(self.coverage))
        return width * self.protection_factor * self.acres

    def rounded(self, values: Floats, decimals: int) -> Floats:
        return rounded(values, decimals) if self.rounding else values

    @property
    def _decimals(self) -> int | None:
        return 3 if self.rounding else None


class AreaDescription(ShortfallDescription[Any]):
    """What both area plans change in a shortfall: the loss limit, protection and rounding."""

    def amount_words(self) -> str:
        return f"in full at {level(self.contract.exit_share)}"

    def terms_formulas(self, cells: WorkbookCells, line: int) -> Formulas:
        loss_limit = f"{self.contract.exit_share}*{cells.term('expected')}"
        return super().terms_formulas(cells, line) | {"exit": loss_limit}

    def shortfall_formula(self, cells: WorkbookCells, outcome: str) -> str:
        return self.rounded(super().shortfall_formula(cells, outcome), 3)

    def insured_formula(self, cells: WorkbookCells) -> str:
        """The protection before it is rounded."""
        factor = self.contract.protection_factor * self.contract.acres
        floor = self.contract.floor
        band = f"*({cells.term('coverage')}-{floor})" if floor else ""
        return times(cells.term("expected"), factor) + band

    def rounded(self, formula: str, decimals: int) -> str:
        return f"ROUND({formula},{decimals})" if self.contract.rounding else formula


class AreaYieldDescription(AreaDescription, YieldDescription):
    def trigger(self, coverage: float, expected: float) -> float:
        return float(self.contract.rounded(coverage * expected, 1))

    def terms_formulas(self, cells: WorkbookCells, line: int) -> Formulas:
        formulas = super().terms_formulas(cells, line)
        return formulas | {"trigger": self.rounded(formulas["trigger"], 1)}

    def liability_formula(self, cells: WorkbookCells) -> str:
        return self.rounded(self.in_money(cells, self.insured_formula(cells)), 0)


class AreaRevenueDescription(AreaDescription, RevenueDescription):
    def liability_formula(self, cells: WorkbookCells) -> str:
        return self.rounded(self.insured_formula(cells), 0)

    def protection_formula(self, cells: WorkbookCells, rise: str) -> str:
        if not self.contract.rounding:
            return rise
        insured = self.contract.sum_insured or self.insured_formula(cells)
        return f"ROUND({rise}*{insured},0)/{cells.term('liability')}"


class AreaYieldPlan(AreaTerms, YieldCover):
    """Pays from coverage × expected yield, and in full at 18% of the expected yield."""

    type: str = "area_yield"

    described_by = AreaYieldDescription

    def schedule(self, outlooks: Sequence[SeriesOutlook]) -> Schedule:
        expected = self.expectation(outlooks[0])
        trigger = self.rounded(expected * np.array(self.coverage), 1)
        limit = self.exit_share * expected
        insured = expected * self.unit_value() * self.insured_share
        liability = self.rounded(self.liability(insured), 0)

        def payout(harvest: Floats) -> Floats:
            return self.rounded(shortfall(by_coverage(harvest), trigger, limit), 3)

        terms = line_terms(trigger, limit, liability) | self.price_terms()
        terms["decimals"] = self._decimals
        return Schedule(expected, liability, StatedPayout(payout, terms), [[limit, *trigger]])


class AreaRevenuePlan(AreaTerms, RevenueTerms):
    """Pays from coverage × expected revenue, and in full at 18% of the expected revenue."""

    type: str = "area_revenue"
    harvest_price: bool = True
    """Trigger and protection rise with the harvest price; false is the plan with the harvest
    price excluded."""

    described_by = AreaRevenueDescription

    def schedule(self, outlooks: Sequence[SeriesOutlook]) -> Schedule:
        expected_yield, expected_price = self.expectations(outlooks)
        coverage = np.array(self.coverage)
        expected = expected_yield * expected_price * self.unit_value(expected_price)
        insured = self.liability(expected * self.insured_share)
        liability = self.rounded(insured, 0)

        def payout(harvest: Floats, *prices: Floats) -> Floats:
            price, rise = self.price_ratios(prices, expected_price)
            outcome = by_coverage(harvest) / expected_yield * (price / rise)
            protection = self.rounded(rise * insured, 0) / liability
            return protection * self.rounded(shortfall(outcome, coverage, self.exit_share), 3)

        terms = line_terms(coverage * expected, self.exit_share * expected, liability)
        terms |= self.revenue_terms(expected_yield, expected_price) | {"decimals": self._decimals}
        return Schedule(expected, liability, StatedPayout(payout, terms))
