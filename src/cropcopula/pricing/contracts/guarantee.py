"""Contracts that guarantee a share of an expected yield or revenue."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Self, TypeGuard

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from cropcopula.core.arrays import Floats
from cropcopula.core.config.base import Several
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.config.inputs import DataFile
from cropcopula.core.config.market import ExpectedYield
from cropcopula.core.config.study_series import StudySeries
from cropcopula.core.stated_terms import Money
from cropcopula.pricing.contracts.money import counted_in, harvest_unit, money_of
from cropcopula.pricing.contracts.payout import PayoutContract
from cropcopula.pricing.contracts.schedule import SeriesOutlook, UnpriceableError

# An approved yield is the mean of the last ten recorded yields, or of all if there are fewer.
APPROVED_SEASONS = 10


class GuaranteeContract(PayoutContract):
    """A contract that guarantees a share of what is expected."""

    coverage: Several[Annotated[float, Field(gt=0, le=1.5)]]
    """Coverage levels, as fractions of what is expected."""
    expected: Literal["mean", "trend", "forecast", "last_seasons", "best_seasons", "approved"] = (
        "mean"
    )
    """What is expected of each series: the mean of its margin, its trend in the rating year,
    the mean of its forecast, or the mean of its last restated seasons. `best_seasons` is the mean
    of the `best` of the last years' recorded yields, and otherwise `last_seasons`. `approved`
    is likewise the plain mean of the last recorded yields: up to `seasons`, by default ten."""
    seasons: Annotated[list[PositiveInt], Field(min_length=2, max_length=2)] | PositiveInt = 5
    """Seasons in `last_seasons`: one number, or one for the yield and one for the price."""
    best: PositiveInt | None = None
    """How many of those seasons count in `best_seasons`."""
    expected_yield: ExpectedYield | None = None
    """The yield that is guaranteed a share of, in place of `expected`: a number in the yield's
    unit, or a file of `region,value`. It sets the guarantee, and not the forecast."""
    floor: float | None = Field(None, gt=0)
    """Makes it a band, which pays in full at this share of what is expected. The liability is
    (coverage − floor) × what is expected."""
    market_price: PositiveFloat | None = None
    """The expected harvest price, such as today's futures price. It values the guarantee, and a
    price series then says only how far the price may move from it."""
    price_unit: str | None = None
    """Unit of `market_price`, such as `R$/60 kg`. The default is that of the price series, if that
    is a price level, and else money for one unit of the yield."""
    yield_unit: str | None = None
    """Unit of the yield, where no series states it, as in the Python API."""
    projected_price: PositiveFloat = 1.0
    """A factor from yield, or yield × price series, to money, in place of any conversion of units.
    It scales the liability and leaves the rate alone. For a price, use `market_price`."""

    terms_can_be_stated: ClassVar[bool] = True

    @model_validator(mode="before")
    @classmethod
    def _ten_approved_seasons(cls, given: Any) -> Any:
        is_approved = isinstance(given, dict) and given.get("expected") == "approved"
        return {"seasons": [APPROVED_SEASONS, 5]} | given if is_approved else given

    @model_validator(mode="after")
    def _terms_agree(self) -> Self:
        if self.floor and self.floor >= min(self.coverage):
            raise ValueError("`floor` must be below every coverage level, as 0.86 is below 0.95.")
        if self.price_unit and not self.market_price:
            raise ValueError("`price_unit` is the unit of `market_price`; add that, or remove it.")
        if self.market_price and self.projected_price != 1:
            raise ValueError("`market_price` takes the place of `projected_price`; remove that.")
        return self

    @model_validator(mode="after")
    def _best_of_more(self) -> Self:
        if (self.expected == "best_seasons") != bool(self.best):
            raise ValueError("`expected: best_seasons` and `best` go together, as in `best: 5`.")
        if self.best and self.best >= self.seasons_averaged(of_price=False):
            raise ValueError("`seasons` must be more than `best`, as in the best 5 of 7.")
        return self

    def seasons_averaged(self, of_price: bool) -> int:
        if isinstance(self.seasons, int):
            return self.seasons
        of_yields, of_prices = self.seasons
        return of_prices if of_price else of_yields

    @property
    def unit_of_yield(self) -> str | None:
        return self.stated.units.get(self.variables[0]) or self.yield_unit

    @property
    def unit_of_price(self) -> str | None:
        return self.price_unit

    def without_tariff(self) -> Self:
        return super().without_tariff().model_copy(update={"coverage": [1.0], "floor": None})

    def for_policy(self, coverage: Sequence[float], expected_yield: float | None = None) -> Self:
        """These terms at other coverage levels, and with a policy's own expected yield if given."""
        if self.floor and self.floor >= min(coverage):
            raise UnpriceableError(f"the coverage level is not above the floor of {self.floor:g}")
        stated = {"expected_yield": expected_yield} if expected_yield else {}
        return self.model_copy(update={"coverage": list(coverage)} | stated)

    def has_level(self, coverage: float) -> bool:
        """Whether its payout means anything at a coverage level that is above its exit."""
        return True

    def with_units_of(self, study: StudySeries) -> Self:
        """With the units that the config gives its series, where their files gave none."""
        own = {name: study.series[name] for name in self.variables if name in study.series}
        units = {name: series.unit or series.file_unit for name, series in own.items()}
        pounds = next((series.bushel_lb for series in own.values() if series.bushel_lb), None)
        return self.with_stated(units=units | dict(self.stated.units), bushel_lb=pounds)

    def in_past_years(self, study: StudySeries) -> Self:
        """Today's expected yield is not that of earlier years, if the yield has a trend."""
        if not self.expected_yield or study.series[self.variables[0]].trend == "none":
            return self
        return self.model_copy(update={"expected_yield": None}).with_stated(expected_yields={})

    @property
    def stated_files(self) -> Mapping[str, DataFile]:
        given = self.expected_yield
        return {"expected_yield": given} if isinstance(given, DataFile) else {}

    @property
    def states_expected_yield(self) -> bool:
        return self.expected_yield is not None

    @property
    def converted(self) -> Money:
        """What the units alone make of the yield × the price that values it."""
        units = self.stated.units if self.stated.converts_units else {}
        prices = [units.get(n) for n in self.series_of("price") if n not in self.price_changes]
        priced_in = (self.price_unit,) if self.price_unit else tuple(prices)
        harvest = units.get(self.variables[0]) or self.yield_unit or counted_in(self.price_unit)
        return money_of(harvest, priced_in, self.stated.bushel_lb)

    @property
    def money(self) -> Money:
        money = self.converted
        if self.projected_price != 1:
            # It is known to give that currency only if it is the conversion itself.
            is_conversion = math.isclose(self.projected_price, money.factor, rel_tol=0.01)
            currency = money.currency if is_conversion else None
            money = Money(currency, money.area_unit, self.projected_price)
        if self.sum_insured:
            return Money(self.currency, self.area_unit, money.factor)
        currency = None if self._insures_harvest else self.currency or money.currency
        return replace(money, currency=currency, area_unit=self.area_unit or money.area_unit)

    @property
    def _insures_harvest(self) -> bool:
        """Whether it guarantees kilograms or bushels, which naming a `currency` cannot value."""
        has_level = set(self.series_of("price")) - set(self.price_changes)
        if has_level or self.market_price or self.price_unit or self.projected_price != 1:
            return False
        return bool(harvest_unit(self.stated.units.get(self.variables[0]), self.currency))

    def money_problems(self) -> list[str]:
        money, unit = self.converted, self.stated.units.get(self.variables[0])
        if self.market_price and money.mismatch:
            return [f"{money.mismatch}."]
        if unit and self.yield_unit and unit != self.yield_unit:
            return [f"the yield is in {unit}, not {self.yield_unit}. Remove `yield_unit`."]
        area = money_of(f"kg/{self.area_unit}", (), None).area_unit
        if self.area_unit and not self.sum_insured and money.area_unit not in (None, area):
            return [
                f"the yield is for one {money.area_unit}, and `area_unit` converts nothing. "
                "Remove it, and give the yield series the `unit` that you want."
            ]
        return []

    def unit_value(self, expected_price: float = 1.0) -> float:
        """The money for one unit of the yield × the price series, where that is expected at
        `expected_price`."""
        level = self.market_price / expected_price if self.market_price else 1.0
        return level * self.money.factor

    def price_terms(self, expected_price: float = 1.0) -> dict[str, Any]:
        """The columns of `terms` that say how its outcome becomes money."""
        return {"market_price": self.market_price, "unit_value": self.unit_value(expected_price)}

    @property
    def coverages(self) -> Sequence[float | None]:
        return self.coverage

    @property
    def expectation_rule(self) -> str | None:
        return self.expected

    @property
    def expects_last_price(self) -> bool:
        return not self.expects_estimate and self.seasons_averaged(of_price=True) == 1

    @property
    def expects_estimate(self) -> bool:
        return self.expected in ("mean", "trend", "forecast")

    def expecting_forecast(self) -> Self:
        return self.model_copy(update={"expected": "forecast", "best": None})

    def expected_outcome(self, means: Sequence[float]) -> float:
        return math.prod(means)

    def reference(self, series: str, outlook: SeriesOutlook) -> float | None:
        if series in self.series_of("price"):
            return 1.0 if series in self.price_changes else self.expectation(outlook, of_price=True)
        return (
            self.expectation(outlook)
            if self.expects_estimate and not self.states_expected_yield
            else None
        )

    def expectation(self, outlook: SeriesOutlook, of_price: bool = False) -> float:
        """The expected yield, or price, under the rule in `expected`."""
        estimates = {"mean": outlook.mean, "trend": outlook.level, "forecast": outlook.forecast}
        if of_price and self.market_price:
            expected = outlook.centre
        elif not of_price and isinstance(self.expected_yield, DataFile):
            if outlook.stated is None:
                raise UnpriceableError("the file of `expected_yield` has no value for this region")
            expected = outlook.stated
        elif not of_price and isinstance(self.expected_yield, int | float):
            expected = self.expected_yield
        elif self.expected in estimates:
            expected = estimates[self.expected]
        else:
            expected = self._recent_mean(outlook, of_price)
        if not expected > 0:
            raise UnpriceableError("the expected yield or price is not positive")
        return expected

    def _recent_mean(self, outlook: SeriesOutlook, of_price: bool) -> float:
        seasons = self.seasons_averaged(of_price)
        if self.expected == "approved" and not of_price:
            return float(outlook.observed[-seasons:].mean())
        if seasons > len(outlook.values):
            raise UnpriceableError(f"`seasons` is {seasons}, but there are {len(outlook.values)}")
        if self.best and not of_price:
            return float(
                np.sort(_of_last_seasons(outlook, seasons, self.best))[-self.best :].mean()
            )
        return float(outlook.values[-seasons:].mean())

    def liability(self, insured: Floats | float) -> Floats:
        """For each coverage level: the sum insured if there is one, else `insured`."""
        return np.full(len(self.coverage), self.sum_insured or insured)


def _of_last_seasons(outlook: SeriesOutlook, seasons: int, fewest: int) -> Floats:
    """The recorded values of the last `seasons` seasons, which reach no further back for a gap.

    They are those before the rated one, or the record's last where it ends too early for that.
    """
    if outlook.seasons_back is None:
        return outlook.observed[-seasons:]
    back = outlook.seasons_back()
    for within in (back <= seasons, back - back[-1] < seasons):
        if within.sum() >= fewest:
            return outlook.observed[within]
    raise UnpriceableError(
        f"only {within.sum()} of the last {seasons} seasons have a yield, and `best` is {fewest}"
    )


def line_terms(trigger: Floats, exhaustion: Floats | float, liability: Floats) -> dict[str, Any]:
    """The columns of `terms` for a payout that rises in a line from trigger to exit."""
    return {
        "peril": "deficit",
        "trigger": trigger,
        "exit": exhaustion,
        "per_unit": liability / (trigger - exhaustion),
        "limit": liability,
    }


def takes_stated_terms(contract: ContractTerms) -> TypeGuard[GuaranteeContract]:
    """Whether it says that its terms can be stated, and so has the keys for them."""
    return contract.terms_can_be_stated
