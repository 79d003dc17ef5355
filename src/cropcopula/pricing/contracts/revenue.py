"""Cover against a low revenue."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from cropcopula.core.arrays import Floats
from cropcopula.core.config.base import Several
from cropcopula.core.config.contract import Role
from cropcopula.core.config.inputs import DataFile
from cropcopula.core.config.market import AnnualVolatility, Volatility
from cropcopula.core.config.study_series import StudySeries, predictor_names
from cropcopula.pricing.contracts.description import (
    INPUT,
    Curve,
    Formulas,
    Quantity,
    TermsRow,
    WorkbookCells,
)
from cropcopula.pricing.contracts.guarantee import (
    GuaranteeContract,
    line_terms,
)
from cropcopula.pricing.contracts.guarantee_description import ShortfallDescription
from cropcopula.pricing.contracts.roles import price_leaning, yield_among
from cropcopula.pricing.contracts.schedule import (
    Schedule,
    SeriesOutlook,
    StatedPayout,
    UnpriceableError,
    by_coverage,
    shortfall,
)


class RevenueTerms(GuaranteeContract):
    """Keys of the contracts on yield × price."""

    yield_series: str | None = Field(None, alias="yield")
    """The yield series. The default is the member of `pairs` that is not the price, or the only
    yield by name and unit."""
    price: Several[str] | None = None
    """The price series. The default is the member of `pairs` that has `relative_to` or a price's
    name or unit, else its `y`. Several, such as a world price and an exchange rate, are
    multiplied, and joined to the yield by a vine."""
    price_risk: Literal["level", "change"] | None = None
    """Whether the price series is a price, or a harvest price over its projected price, which
    is expected to be 1. The default is `change` for a series with `relative_to`."""
    volatility: Volatility | None = None
    """Makes the harvest price a lognormal around the expected one, with this log standard
    deviation: a number, a file of `time,value` by year, or `{annual: 0.23, months: 7.5}`. The burn
    rate keeps a history of price changes, and stretches one of price levels to it."""
    tau: float | None = Field(None, gt=-1, lt=1)
    """Kendall's tau of the region's yield and the price. A Gaussian copula with it takes the place
    of the fitted ones. With `volatility`, no price series is then needed."""
    harvest_price: bool = False
    """The guarantee rises with the harvest price, so a payout can exceed the liability."""
    price_cap: float | None = Field(2.0, ge=1)
    """The harvest price counts up to this multiple of the expected price, in the guarantee and in
    the revenue alike; null for no cap. Left out, it binds `area_revenue` and `harvest_price`."""

    def within(self, study: StudySeries) -> Self:
        paired = [study.pairs.x, study.pairs.y] if study.pairs else list(study.series)
        changes = [name for name, series in study.series.items() if series.relative_to]
        free = [name for name in paired if name not in (self.yield_series, *predictor_names(study))]
        # Where nothing tells them apart, the price is the last.
        likeliest = sorted(free, key=lambda name: price_leaning(study, name))[-1:]
        price = self.price or likeliest or [""]
        if self.tau is not None and not self.price:
            price = [name for name in likeliest if price_leaning(study, name) > (0, 0, 0)]
        harvest = yield_among(study, [name for name in paired if name not in price])
        is_change = all(name in changes for name in price)
        return self.model_copy(
            update={
                "price": price or None,
                "yield_series": self.yield_series or harvest,
                "price_risk": (price and self.price_risk) or ("change" if is_change else "level"),
            }
        ).with_units_of(study)

    @property
    def roles(self) -> Sequence[tuple[str, Role]]:
        names = self.price or ([""] if self.tau is None else [])
        prices: list[tuple[str, Role]] = [(name, "price") for name in names]
        return [(self.yield_series or "", "yield"), *prices]

    @property
    def guesses_roles(self) -> bool:
        return self.yield_series is None and self.price is None

    @property
    def price_changes(self) -> tuple[str, ...]:
        return self.series_of("price") if self.price_risk == "change" else ()

    @property
    def market_prices(self) -> tuple[str, ...]:
        return self.series_of("price") if self.market_price and not self.price_changes else ()

    @property
    def needs_pairs(self) -> bool:
        return self.tau is None

    @property
    def stated_tau(self) -> float | None:
        return self.tau

    @property
    def states_volatility(self) -> bool:
        return self.volatility is not None

    @property
    def stated_files(self) -> Mapping[str, DataFile]:
        given, _ = self._volatility_and_years
        yearly = {"volatility": given} if isinstance(given, DataFile) else {}
        return {**super().stated_files, **yearly}

    def volatility_in(self, year: float) -> float:
        given, years = self._volatility_and_years
        if isinstance(given, DataFile):
            given = self.stated.volatilities.get(math.floor(year))
        if given is None:
            raise UnpriceableError(f"the file of `volatility` has no value for {math.floor(year)}")
        return given * math.sqrt(years)

    @property
    def _volatility_and_years(self) -> tuple[float | DataFile | None, float]:
        """The volatility as it is given, and the number of its periods up to the harvest price."""
        if isinstance(self.volatility, AnnualVolatility):
            return self.volatility.annual, self.volatility.months / 12
        return self.volatility, 1.0

    def expected_outcome(self, means: Sequence[float]) -> float:
        return math.prod(means) * self.unit_value(math.prod(means[1:]))

    def as_first_released(self) -> Self:
        """That release converted no units. It recorded a cap for every revenue, but used only a
        harvest price's."""
        terms = self.with_stated(converts_units=False)
        return terms if self.harvest_price else terms.model_copy(update={"price_cap": None})

    def problems(self, study: StudySeries) -> list[str]:
        terms = self.within(study)
        prices = terms.series_of("price")
        if not prices and not self.volatility:
            return ["`tau` needs `volatility`, or a price series that is named in `price`."]
        if "" in terms.variables and self.tau is not None:
            return ["name its yield series with `yield`."]
        if "" in terms.variables and self.volatility:
            return [
                "without a price series it needs `tau`, Kendall's tau of the yield and the price. "
                "Else name its series with `yield` and `price`, and join them with `pairs`."
            ]
        if "" in terms.variables:
            return ["name its series with `yield` and `price`, and join them with `pairs`."]
        if len(prices) > 1 and (self.volatility or self.tau is not None or terms.market_prices):
            return ["`market_price`, `volatility` and `tau` are of one price; name one series."]
        if self.volatility and terms.price_risk != "change" and not self.market_price:
            return [
                "`volatility` needs `market_price`, or a price series that is a change; see "
                "`price_risk`."
            ]
        return super().problems(study)

    def expectations(self, outlooks: Sequence[SeriesOutlook]) -> tuple[float, float]:
        """Expected yield and expected price."""
        if self.price_risk == "change":
            return self.expectation(outlooks[0]), 1.0
        prices = (self.expectation(outlook, of_price=True) for outlook in outlooks[1:])
        return self.expectation(outlooks[0]), math.prod(prices)

    def capped_price(self, factors: Sequence[Floats] | Floats, expected: float) -> Floats:
        """The harvest price that counts: the product of the price series, up to the cap."""
        price = reduce(np.multiply, (np.maximum(factor, 0.0) for factor in factors))
        return np.minimum(price, self.price_cap * expected) if self.price_cap else price

    def revenue_terms(self, expected_yield: float, expected_price: float) -> dict[str, Any]:
        """The columns of `terms` that only a revenue has."""
        return self.price_terms(expected_price) | {
            "expected_yield": expected_yield,
            "expected_price": expected_price,
            "price_cap": self.price_cap and self.price_cap * expected_price,
            "harvest_price": self.harvest_price,
        }

    def price_ratios(self, factors: Sequence[Floats], expected: float) -> tuple[Floats, Floats]:
        """The prices that value the harvest and the guarantee, over the expected price."""
        ratio = self.capped_price(factors, expected)[..., None] / expected
        return ratio, np.maximum(ratio, 1.0) if self.harvest_price else np.ones(1)


class RevenueDescription(ShortfallDescription[Any]):
    """Of a shortfall of yield × price, under any `RevenueTerms`."""

    multiplies_prices = True
    outcome_name = "revenue"

    def insured_words(self) -> str:
        harvest, *prices = map(self.title_of, self.contract.variables)
        return f"revenue ({' × '.join([harvest, *(prices or ['the harvest price'])])})"

    def words(self, coverage: float | None, quantity: Quantity) -> str:
        words = super().words(coverage, quantity)
        if self.contract.harvest_price:
            words += " The guarantee rises with the harvest price."
        return words

    def provisos(self) -> Iterator[str]:
        if self.contract.price_cap:
            yield f"The price counts up to {self.contract.price_cap:g} times the expected."
        if not self.contract.price:
            yield (
                "There is no history of prices, so a past year's payout is the mean over the "
                "prices that go with its yield."
            )
        elif self.contract.market_prices and self.contract.volatility:
            yield "Past prices are stretched to the stated volatility."

    def outcome(self, schedule: Schedule, values: Floats) -> dict[str, Floats]:
        harvest, *prices = values
        if not self.contract.price:
            return {}
        sold_at = self.contract.capped_price(prices, schedule.stated["expected_price"])
        revenue = np.maximum(harvest, 0.0) * sold_at * schedule.stated["unit_value"]
        return {"index": revenue, "price": sold_at}

    def curves(self, lines: Sequence[TermsRow], samples: Mapping[str, Any]) -> list[Curve]:
        condition = "at the expected price" if self.contract.harvest_price else ""
        if not self.contract.price:
            condition = condition or "once the harvest price is known"
        return [replace(curve, condition=condition) for curve in super().curves(lines, samples)]

    def terms_formulas(self, cells: WorkbookCells, line: int) -> Formulas:
        stated = cells.lines[line]
        # The capped prices depend on the expected one, so their mean would be a circle.
        price = INPUT
        if self.contract.price and not stated.price_cap > 0:
            price = self.expectation_formula(cells, "price", stated.expected_price)
        product = f"{cells.term('expected_yield')}*{cells.term('expected_price')}"
        return super().terms_formulas(cells, line) | {
            "expected_yield": self.expectation_formula(cells, "yield", stated.expected_yield),
            "expected_price": price,
            "price_cap": INPUT,
            "expected": self.in_money(cells, product),
        }

    def payout_formulas(self, cells: WorkbookCells, part: str) -> Formulas:
        harvest = {"yield": cells.restated(self.contract.yield_series)}
        if not self.contract.price:
            # Each payout is a mean over prices, which no formula gives.
            return harvest
        price = "*".join(f"MAX(0,{cells.restated(name)})" for name in self.contract.price)
        if cells.lines[0].price_cap > 0:
            price = f"MIN({price},{cells.term('price_cap')})"
        revenue = f"MAX(0,{cells.past('yield')})*{cells.past('price')}"
        if self.contract.harvest_price:
            rise = f"MAX(1,{cells.past('price')}/{cells.term('expected_price')})"
            share = self.shortfall_formula(cells, f"{cells.past('index')}/{rise}")
            payout = f"{self.protection_formula(cells, rise)}*{share}"
        else:
            payout = self.shortfall_formula(cells, cells.past("index"))
        # Levels that were stretched to a volatility are not those of the restated history.
        is_stretched = self.contract.market_prices and self.contract.volatility
        prices = {} if is_stretched else {"price": price}
        return harvest | prices | {"index": self.in_money(cells, revenue), "payout": payout}

    def protection_formula(self, cells: WorkbookCells, rise: str) -> str:
        """The protection as a multiple of the liability, after the harvest price's `rise`."""
        return rise


class RevenueCoverDescription(RevenueDescription):
    """Of a revenue cover, whose coverage may apply to the yield and again to the price."""

    def guaranteed_share(self, coverage: float) -> float:
        return float(coverage**self.contract.coverage_power)

    def terms_formulas(self, cells: WorkbookCells, line: int) -> Formulas:
        formulas = super().terms_formulas(cells, line)
        if self.contract.coverage_on == "each_factor":
            formulas["trigger"] = f"{cells.term('coverage')}^2*{cells.term('expected')}"
        return formulas


class RevenueCover(RevenueTerms):
    """Pays the shortfall of yield × price below coverage × expected yield × expected price."""

    type: str = "revenue"
    coverage_on: Literal["revenue", "each_factor"] = "revenue"
    """`each_factor` applies coverage to the yield and again to the price, so squares it."""

    described_by = RevenueCoverDescription

    @property
    def coverage_power(self) -> int:
        """The guaranteed share of revenue is the coverage level to this power."""
        return 2 if self.coverage_on == "each_factor" else 1

    @model_validator(mode="after")
    def _cap_only_where_asked(self) -> Self:
        if not self.harvest_price and "price_cap" not in self.model_fields_set:
            object.__setattr__(self, "price_cap", None)
        return self

    @model_validator(mode="after")
    def _band_of_revenue(self) -> Self:
        if self.floor and self.coverage_on == "each_factor":
            raise ValueError("`floor` is a share of revenue, so it needs `coverage_on: revenue`.")
        return self

    def schedule(self, outlooks: Sequence[SeriesOutlook]) -> Schedule:
        expected_yield, expected_price = self.expectations(outlooks)
        share = np.array(self.coverage) ** self.coverage_power
        floor = self.floor or 0.0

        def payout(harvest: Floats, *prices: Floats) -> Floats:
            price, guarantee = self.price_ratios(prices, expected_price)
            revenue = (by_coverage(harvest) / expected_yield * price)[..., 0]
            if floor:
                return guarantee * shortfall(revenue[..., None] / guarantee, share, floor)
            # NumPy is several times faster with the short axis first.
            short = guarantee[..., 0] - np.multiply.outer(1 / share, revenue)
            return np.moveaxis(np.maximum(short, 0.0), 0, -1)

        expected = expected_yield * expected_price * self.unit_value(expected_price)
        liability = self.liability((share - floor) * expected)
        terms = line_terms(share * expected, floor * expected, liability)
        terms |= self.revenue_terms(expected_yield, expected_price)
        return Schedule(expected, liability, StatedPayout(payout, terms))
