"""Cover against a low yield."""

from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np

from cropcopula.core.arrays import Floats
from cropcopula.core.config.contract import Role
from cropcopula.core.config.study_series import StudySeries
from cropcopula.pricing.contracts.description import Formulas, WorkbookCells
from cropcopula.pricing.contracts.guarantee import (
    GuaranteeContract,
    line_terms,
)
from cropcopula.pricing.contracts.guarantee_description import ShortfallDescription
from cropcopula.pricing.contracts.roles import yield_among
from cropcopula.pricing.contracts.schedule import (
    Schedule,
    SeriesOutlook,
    StatedPayout,
    by_coverage,
    shortfall,
)


class YieldDescription(ShortfallDescription[Any]):
    """Of a shortfall of one yield, valued at a fixed price."""

    def liability_formula(self, cells: WorkbookCells) -> str:
        return self.in_money(cells, super().liability_formula(cells))

    def payout_formulas(self, cells: WorkbookCells, part: str) -> Formulas:
        return {
            "index": cells.restated(self.contract.series),
            "payout": self.shortfall_formula(cells, cells.past("index")),
        }


class YieldCover(GuaranteeContract):
    """Pays the shortfall of yield below coverage × expected yield."""

    type: str = "yield"
    series: str | None = None
    """The yield series. The default is the only one, or the only yield by name and unit."""

    described_by: ClassVar[Any] = YieldDescription

    def within(self, study: StudySeries) -> Self:
        series = self.series or yield_among(study, [*study.series])
        return self.model_copy(update={"series": series}).with_units_of(study)

    @property
    def roles(self) -> Sequence[tuple[str, Role]]:
        return [(self.series or "", "yield")]

    def schedule(self, outlooks: Sequence[SeriesOutlook]) -> Schedule:
        (outlook,) = outlooks
        expected = self.expectation(outlook)
        guarantee = expected * np.array(self.coverage)
        floor, value = (self.floor or 0.0) * expected, self.unit_value()
        liability = self.liability((guarantee - floor) * value)

        def payout(harvest: Floats) -> Floats:
            return shortfall(by_coverage(harvest), guarantee, floor)

        terms = line_terms(guarantee, floor, liability) | self.price_terms()
        return Schedule(expected, liability, StatedPayout(payout, terms), [[floor, *guarantee]])
