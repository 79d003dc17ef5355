"""The words, picture and spreadsheet formulas of a guarantee."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from cropcopula.core.words import level
from cropcopula.pricing.contracts.description import (
    INPUT,
    Curve,
    Description,
    Formulas,
    Quantity,
    TermsRow,
    WorkbookCells,
)
from cropcopula.pricing.contracts.guarantee import GuaranteeContract

Guarantee = TypeVar("Guarantee", bound=GuaranteeContract)
# A schedule's picture runs to at least this share of what is expected.
PICTURED_SHARE = 1.2


class ShortfallDescription(Description[Guarantee]):
    """Of a guarantee that pays in a line, from nothing at its trigger to all at its exit."""

    is_sampled = False

    def amount_words(self) -> str:
        floor = self.contract.floor
        return (
            f"makes up the shortfall down to {level(floor)}" if floor else "makes up the shortfall"
        )

    def words(self, coverage: float | None, quantity: Quantity) -> str:
        share = level(self.guaranteed_share(coverage)) if coverage else "its guaranteed share"
        return (
            f"Pays when the {self.contract.insures}'s {self.insured_words()} falls below {share} "
            f"of what is expected, and {self.amount_words()}."
        )

    def expectation_words(self) -> str:
        if self.contract.states_expected_yield:
            return "from the yield that the contract states"
        best, seasons = self.contract.best, self.contract.seasons_averaged(of_price=False)
        return {
            "mean": "the mean under the model",
            "trend": "the trend in the rating year",
            "forecast": "the mean of the forecast",
            "last_seasons": f"the mean of the last {seasons} restated seasons",
            "best_seasons": f"the mean of the best {best} of the last {seasons} seasons' yields",
            "approved": f"the mean of the last {seasons} recorded yields, or of all if fewer",
        }[self.contract.expected]

    def guaranteed_share(self, coverage: float) -> float:
        return coverage

    def trigger(self, coverage: float, expected: float) -> float:
        return self.guaranteed_share(coverage) * expected

    def curves(self, lines: Sequence[TermsRow], samples: Mapping[str, Any]) -> list[Curve]:
        """Against a share of what is expected, on which the quoted and the burn rate agree."""
        (line,) = lines
        corners = [0, line.exit, line.trigger, max(PICTURED_SHARE * line.expected, line.trigger)]
        name = self.outcome_name or line.series
        return [Curve(name, corners, [1, 1, 0, 0], expected=line.expected)]

    def terms_formulas(self, cells: WorkbookCells, line: int) -> Formulas:
        coverage, expected, trigger, end, limit, liability = map(
            cells.term, ("coverage", "expected", "trigger", "exit", "limit", "liability")
        )
        return {
            "coverage": INPUT,
            **({} if cells.lines[0].unit_value == 1 else {"unit_value": INPUT}),
            "expected": self.expectation_formula(cells, "index", cells.lines[0].expected),
            "trigger": f"{coverage}*{expected}",
            "exit": f"{self.contract.floor}*{expected}" if self.contract.floor else INPUT,
            "liability": INPUT if self.contract.sum_insured else self.liability_formula(cells),
            "limit": liability,
            "per_unit": f"{limit}/({trigger}-{end})",
        }

    def liability_formula(self, cells: WorkbookCells) -> str:
        """Where there is no sum insured."""
        trigger = cells.term("trigger")
        return f"({trigger}-{cells.term('exit')})" if self.contract.floor else trigger

    def expectation_formula(self, cells: WorkbookCells, column: str, stated: float) -> str:
        """An expectation follows the history where it is that history's mean."""
        contract = self.contract
        if contract.market_price if column == "price" else contract.states_expected_yield:
            return INPUT
        return cells.mean_or_input(column, stated) if self.contract.expected == "mean" else INPUT

    def in_money(self, cells: WorkbookCells, formula: str) -> str:
        """A formula of the yield, or of the yield × the price series, as money."""
        is_money = cells.lines[0].unit_value == 1
        return formula if is_money else f"{formula}*{cells.term('unit_value')}"

    def shortfall_formula(self, cells: WorkbookCells, outcome: str) -> str:
        trigger, end = cells.term("trigger"), cells.term("exit")
        return f"MAX(0,MIN(1,({trigger}-{outcome})/({trigger}-{end})))"
