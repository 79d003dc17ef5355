"""Settings for judging an index contract against the yield that it should protect."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from cropcopula.core.config.base import Settings
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.config.study_series import StudySeries
from cropcopula.core.errors import suggestion

MOST_SUM_INSURED = 5
_OF_HOUSEHOLDS = ("seasons", "coverage", "price", "premium_by_region", "least_income")


def _kind_or_amount(given: Any) -> Any:
    is_amount = isinstance(given, int | float) and not isinstance(given, bool) and given >= 0
    if not is_amount and given not in ("pure", "commercial"):
        raise ValueError(f"should be `pure`, `commercial` or an amount of money, not {given!r}.")
    return given


class BasisRisk(Settings):
    """How well a contract protects a region's yield, and the households of `farms.yields`."""

    contract: str
    """Name of the `index` or `combined` contract. Households can be judged under any contract."""
    protects: str | None = None
    """The yield series. The default is the one that `pairs` joins to the contract's index, or else
    the one named `yield`."""
    is_loss: bool = False
    """`protects` is a share that is lost, such as a herd's mortality, and the harvest is what is
    left of 1. It is a fraction, or a percentage if the series has `unit: "%"`. The values of
    `farms.yields` are then such shares too."""
    loss_threshold: float = Field(0.8, gt=0, le=1)
    """A yield below this share of the expected one is a loss. Perfect cover pays the shortfall.
    With `is_loss`, a household has a loss when less than this share of the whole is left."""
    sum_insured: float | None = Field(None, gt=0, le=MOST_SUM_INSURED)
    """The index contract's full payout, as a share of the expected harvest's value. The default
    is the amount that costs the same as perfect cover; but households have the contract's own, if
    their harvest has a price."""
    premium: Annotated[Literal["pure", "commercial"] | float, BeforeValidator(_kind_or_amount)] = (
        "pure"
    )
    """What the farmer pays for either cover: its expected payout, or that with the contract's
    `loads` and `subsidy`. Households all pay one premium: the mean of those quoted for them, or an
    amount a season that is given here."""
    utility: Literal["power", "exponential"] = "power"
    """Constant relative, or constant absolute, risk aversion."""
    risk_aversion: float = Field(2.0, gt=0, le=20)
    """Relative risk aversion at the expected income."""
    other_income: float = Field(0.5, ge=0, le=100)
    """Income that is certain, as a share of the expected harvest's value."""
    seasons: dict[str, str] = {}
    """For households with several seasons a year: the contract of each, by its label in the
    `season` column of `farms.yields`."""
    coverage: float | None = None
    """The coverage level that households buy. The default is the contract's highest."""
    price: float | None = Field(None, gt=0)
    """What one unit of a household's yield is worth, or with `is_loss` the whole, in the money of
    the contract's own `sum_insured`. A yield or revenue contract has `market_price` instead."""
    premium_by_region: bool = False
    """Each household pays its own region's quoted premium."""
    least_income: float | None = Field(None, gt=0)
    """A household's income in a season, with `other_income`, counts as at least this amount."""

    def protected(self, contract: ContractTerms, study: StudySeries) -> str:
        """The yield series; "" if unclear."""
        indices, pairs = contract.within(study).variables, study.pairs
        paired = [pairs.x, pairs.y] if pairs and pairs.neighbours is None else []
        others = [name for name in paired if name not in indices]
        default = others[0] if len(others) == 1 else "yield" if "yield" in study.series else ""
        return self.protects or default

    def judges_regions(self, contract: ContractTerms, study: StudySeries) -> bool:
        """Whether there is an index, and a regional series to judge it against."""
        protected = self.protected(contract, study)
        is_other = protected and protected not in contract.within(study).variables
        return bool(contract.pays_on_indices and is_other)

    def harvest_series(self, contract: ContractTerms, study: StudySeries) -> str:
        """The regional series of what households harvest, whose trend is theirs; "" if none."""
        own = contract.within(study).series_of("yield")
        is_judged = contract.pays_on_indices and self.judges_regions(contract, study)
        if self.is_loss or not (own or is_judged):
            return ""
        return own[0] if own else self.protected(contract, study)

    def coverage_of(self, contract: ContractTerms) -> float | None:
        """The contract's level that households buy; None if it has none, or not the one asked."""
        levels = [level for level in contract.coverages if level]
        asked = [level for level in levels if math.isclose(level, self.coverage or level)]
        return max(asked, default=None)

    def problems(
        self, contracts: Mapping[str, ContractTerms], study: StudySeries, has_households: bool
    ) -> Iterator[str]:
        """What stops this stage from running in `study`."""
        contract = contracts[self.contract]
        if self.protects and self.protects not in study.series:
            cure = suggestion(self.protects, study.series)
            yield f"there is no series {self.protects!r}. {cure}"
        elif has_households:
            for name in dict.fromkeys([self.contract, *self.seasons.values()]):
                yield from self._household_problems(name, contracts, study)
        elif not contract.pays_on_indices:
            yield (
                f"{self.contract!r} is a `{contract.type}` contract; name an `index` contract, or "
                "a `combined` one, or give households' records in `farms.yields`."
            )
        elif all(indices := contract.within(study).variables):
            if not self.judges_regions(contract, study):
                yield (
                    f"it needs `pairs: {{x: {indices[0]}, y: YIELD}}`, without `neighbours`, or "
                    "`protects: YIELD`, a series that the contract is not written on."
                )
            stated = [key for key in _OF_HOUSEHOLDS if getattr(self, key)]
            for key in stated + ["premium"] * (not isinstance(self.premium, str)):
                yield f"this `{key}` is for households. Add `farms.yields`, or remove it."

    def _household_problems(
        self, name: str, contracts: Mapping[str, ContractTerms], study: StudySeries
    ) -> Iterator[str]:
        if name not in contracts:
            yield f"`seasons` names {name!r}, which is no contract. {suggestion(name, contracts)}"
            return
        contract = contracts[name].within(study)
        if contract.rate_is_formula:
            yield f"{name!r} has a rate but no payout, so it cannot be judged. Name another."
        if self.coverage and not self.coverage_of(contract):
            yield f"{name!r} has no coverage level {self.coverage:g}. Give one of its own."
        if self.is_loss and contract.insures_farms:
            yield f"{name!r} pays on the farms' yields, so they cannot be losses. Remove `is_loss`."
        if self.price and not contract.sum_insured and not contract.pays_on_indices:
            yield f"{name!r} values the yield itself. Give it `market_price` in place of `price`."
        elif self.price and not contract.liability_is_money:
            yield f"`price` sets the harvest against money, so give {name!r} its `sum_insured`."
