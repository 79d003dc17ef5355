"""A contract's amounts with what they are counted in. No currency is named that was not stated."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.status import OK
from cropcopula.pricing.contracts.money import harvest_unit, unit_halves
from cropcopula.reporting.number_format import exact, money, money_texts, percents
from cropcopula.reporting.results import StudyResults


@dataclass(frozen=True)
class MoneyWords:
    """`words(1200)` is `Rs 1,200`, or `1,200 kg` where no price values the harvest."""

    currency: str = ""
    harvest_unit: str = ""
    area: str = ""
    is_share: bool = False
    """The contract names no sum, so it insures 1 and its amounts are shares of that."""

    def __call__(self, value: float) -> str:
        number = f"{value:.2%}" if self.is_share else money(value).removesuffix(".00")
        return self._with_unit(number)

    def column(self, values: Iterable[float]) -> list[str]:
        """Amounts that are read together, without their unit. A null is blank."""
        return percents(list(values)) if self.is_share else money_texts(values)

    def exactly(self, value: float) -> str:
        """With the digits that a reader needs in order to multiply it."""
        return self._with_unit(f"{exact(100 * value)}%" if self.is_share else exact(value))

    @property
    def per_area(self) -> str:
        """` per ha`, to follow an amount."""
        return f" per {self.area}" if self.area else ""

    @property
    def unit(self) -> str:
        """For a heading: `Rs per ha`; empty where nothing is known."""
        return f"{self.currency or self.harvest_unit}{self.per_area}".strip()

    def _with_unit(self, number: str) -> str:
        return f"{self.currency} {number} {self.harvest_unit}".strip()


def money_words(contract: ContractTerms, line: Any, results: StudyResults) -> MoneyWords:
    """From a row of the contract's `terms`, or else anything with its `currency` and area."""
    if getattr(line, "liability", None) == 1:
        return MoneyWords(is_share=True)
    currency, area = (_text(line, name) for name in ("currency", "area_unit"))
    if not contract.sum_insured and (unit := _unvalued_unit(contract, line, results)):
        if contract.insured_area == 1:
            return outcome_words(contract, line, results)
        return MoneyWords(harvest_unit=unit, area=area)
    return MoneyWords(currency, area=area)


def contract_money(results: StudyResults, name: str) -> MoneyWords:
    """Of one of the study's contracts, which is the same in every region."""
    contract = results.study.contracts[name].within(results.study)
    terms = results.term_sheet["terms"]
    lines = terms[(terms["contract"] == name) & (terms["status"] == OK)]
    return money_words(contract, next(lines.itertuples(), contract), results)


def outcome_words(contract: ContractTerms, line: Any, results: StudyResults) -> MoneyWords:
    """Of a revenue. It is for one unit of area, and a sum insured does not name its currency."""
    area = unit_halves(results.units.get(contract.variables[0]))[1]
    if unit := _unvalued_unit(contract, line, results):
        return MoneyWords(harvest_unit=unit, area=area)
    currency = "" if contract.sum_insured else _text(line, "currency")
    return MoneyWords(currency, area=area) if currency else MoneyWords()


def _unvalued_unit(contract: ContractTerms, line: Any, results: StudyResults) -> str:
    """`kg` where a yield in kg/ha is guaranteed and no price level turns it into money."""
    harvest, *others = contract.variables
    is_unvalued = (
        getattr(line, "unit_value", None) == 1
        and not (line.market_price or 0) > 0
        and set(others) <= set(contract.price_changes)
    )
    return harvest_unit(results.units.get(harvest), contract.currency) if is_unvalued else ""


def _text(line: Any, column: str) -> str:
    value = getattr(line, column, None)
    return value if isinstance(value, str) else ""
