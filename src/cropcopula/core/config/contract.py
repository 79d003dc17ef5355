"""The terms that every contract has, and the choice of its type."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import (
    BeforeValidator,
    Field,
    PositiveFloat,
    PrivateAttr,
    SerializeAsAny,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from cropcopula.core.config.base import Settings, Share, Titled
from cropcopula.core.config.inputs import DataFile
from cropcopula.core.config.study_series import StudySeries
from cropcopula.core.errors import suggestion
from cropcopula.core.farm_risk import FarmRisk
from cropcopula.core.registry import CONTRACTS, load
from cropcopula.core.stated_terms import Money, StatedTerms
from cropcopula.core.status import Failure

if TYPE_CHECKING:
    from cropcopula.core.arrays import Floats

Role = Literal["yield", "price", "index"]
"""What a series is to a contract. It decides how the series is forecast and checked."""


class RateTarget(NamedTuple):
    """A rate that each region's triggers are moved to meet."""

    rate: float
    model: str
    """Whose rate it is: `quoted`, `selected` or `burn`."""
    is_commercial: bool
    """Whether it is the rate after the loads."""


class Loads(Settings):
    """Commercial rate = pure rate × (1 + safety) / (1 − administration − commission − profit)."""

    safety: float = Field(0.2, ge=0)
    """Technical margin, as a share of the pure premium."""
    administration: Share = 0.2
    """Share of the commercial premium."""
    commission: Share = 0.1
    """Share of the commercial premium."""
    profit: Share = 0.1
    """Share of the commercial premium."""

    @property
    def expenses(self) -> float:
        return self.administration + self.commission + self.profit

    @property
    def factor(self) -> float:
        return (1 + self.safety) / (1 - self.expenses)

    @model_validator(mode="after")
    def _leave_room_for_claims(self) -> Self:
        if self.expenses >= 1 - 1e-9:
            raise ValueError("administration, commission and profit must add up to less than 1.")
        return self


def _one_or_by_level(given: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """Each form is checked by itself, so that an error speaks only of the one that was written."""
    form: Any = dict[float, Share] if isinstance(given, dict) else Share
    return TypeAdapter(form).validate_python(given)


class ContractTerms(Titled):
    """Keys that every contract takes."""

    type: str
    """`yield`, `revenue`, `area_yield`, `area_revenue`, `index`, `combined` or `quartile_bands`."""
    insures: Literal["region", "farm"] = "region"
    """Whose yield it pays on. A farm's is its region's with the risk that `farms` gives."""
    sum_insured: PositiveFloat | None = None
    """Liability in money. Without it, a yield or revenue cover insures its guarantee, a
    combined one the sum of its limits, and any other 1."""
    currency: str | None = None
    """What its money is counted in, where the price's unit does not say. It converts nothing: a
    guarantee of kg or bushels with no price stays one, and only a list's stated liabilities take
    it."""
    area_unit: str | None = None
    """The area that its money is for, such as `ha`, where the yield's unit does not say or the
    liability is `sum_insured`. It converts nothing."""
    loads: Loads = Loads()
    """What is added to the pure rate."""
    subsidy: Annotated[Share | dict[float, Share], WrapValidator(_one_or_by_level)] = 0.0
    """Share of the commercial premium that the farmer does not pay: one number, or one for each
    coverage level, as in `{0.75: 0.55, 0.85: 0.38}`."""
    farmer_rate_cap: Share | None = None
    """The most that the farmer pays, as a share of the liability. The rest is subsidy."""
    interest: float = Field(0.0, ge=0, lt=1)
    """Rate at which the payout is discounted, as a fraction."""
    interest_per: Literal["year", "month"] = "year"
    """Period of `interest`."""
    term_months: float = Field(12.0, ge=0)
    """Months from premium to payout."""
    _shifts: Mapping[str | None, float | Failure] = PrivateAttr({})
    _farm_risks: Mapping[str | None, FarmRisk | Failure] = PrivateAttr({})
    _stated: StatedTerms = PrivateAttr(StatedTerms())

    described_by: ClassVar[Any]
    """The class that gives its words, pictures and formulas; see `contracts/description.py`."""
    rate_is_formula: ClassVar[bool] = False
    """Whether it has no payout, and its rate comes from `rate_by_band`."""
    terms_can_be_stated: ClassVar[bool] = False
    """Whether a config or a policy may state its coverage level, expected yield and price. If not,
    a policy is sold on the terms that are listed."""

    @property
    def plugin_name(self) -> str | None:
        """The plug-in that gives its payout, if one does."""
        return None

    @property
    def shifts(self) -> Mapping[str | None, float | Failure]:
        """By region, how far `target_rate` has moved the triggers, or why it could not."""
        return self._shifts

    def solved(self, shifts: Mapping[str | None, float | Failure]) -> Self:
        terms = self.model_copy()
        terms._shifts = shifts
        return terms

    @property
    def insures_farms(self) -> bool:
        return self.insures == "farm"

    @property
    def farm_risks(self) -> Mapping[str | None, FarmRisk | Failure]:
        """The farm risk that was estimated for each region, or why there is none."""
        return self._farm_risks

    def with_farm_risks(self, risks: Mapping[str | None, FarmRisk | Failure]) -> Self:
        terms = self.model_copy()
        terms._farm_risks = risks
        return terms

    @property
    def stated(self) -> StatedTerms:
        """What it takes from the study's files."""
        return self._stated

    def with_stated(self, **changes: Any) -> Self:
        """A copy with these fields of `stated` replaced."""
        terms = self.model_copy()
        terms._stated = replace(self._stated, **changes)
        return terms

    @property
    def stated_files(self) -> Mapping[str, DataFile]:
        """The files that its keys name, by key."""
        return {}

    @property
    def money(self) -> Money:
        """What its liability and premiums are counted in, once `within` has named its series."""
        return Money(self.currency, self.area_unit)

    @property
    def insured_area(self) -> float:
        """How many of `unit_of_area` its liability is for."""
        return 1.0

    @property
    def unit_of_area(self) -> str | None:
        """What a policy's `area` is counted in; None where that is not known."""
        return self.money.area_unit

    @property
    def unit_of_yield(self) -> str | None:
        """What a stated expected yield is counted in; None where that is not known."""
        return None

    @property
    def unit_of_price(self) -> str | None:
        """What its stated market price is counted in; None where it states no unit."""
        return None

    @property
    def liability_is_money(self) -> bool:
        """False where its terms name no amount, so that it pays shares of a liability of 1."""
        return True

    def for_policy(self, coverage: Sequence[float], expected_yield: float | None = None) -> Self:
        """The terms on which a policy is sold that asks for these."""
        return self

    def without_tariff(self) -> Self:
        """With fixed values for the keys that turn given terms into premiums. A stage that reads
        none of them is given this, so that a change to one does not run it again."""
        return self.model_copy(update={"loads": Loads(), "subsidy": 0.0, "farmer_rate_cap": None})

    def money_problems(self) -> list[str]:
        """What its keys say of money that the units of its series contradict."""
        return []

    @property
    def discount(self) -> float:
        periods = self.term_months / (12 if self.interest_per == "year" else 1)
        return float((1 + self.interest) ** -periods)

    def subsidy_at(self, coverage: float | None) -> float:
        """NaN at a coverage level that `subsidy` does not list."""
        if not isinstance(self.subsidy, dict):
            return self.subsidy
        listed = (s for level, s in self.subsidy.items() if math.isclose(level, coverage or 0))
        return next(listed, math.nan)

    def farmer_rate(self, commercial_rate: float, coverage: float | None = None) -> float:
        rate = (1 - self.subsidy_at(coverage)) * commercial_rate
        return rate if self.farmer_rate_cap is None else min(rate, self.farmer_rate_cap)

    def within(self, study: StudySeries) -> Self:
        """These terms with every default that depends on the study filled in."""
        raise NotImplementedError

    @property
    def roles(self) -> Sequence[tuple[str, Role]]:
        """Each series that it is written on, once `within` has named them, with its role."""
        raise NotImplementedError

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of its series, in the order of `roles`."""
        return tuple(name for name, _ in self.roles)

    def series_of(self, role: Role) -> tuple[str, ...]:
        """The names of those of its series that have this role."""
        return tuple(name for name, own in self.roles if own == role)

    @property
    def guesses_roles(self) -> bool:
        """Whether the config leaves it to `within` to tell the yield from the price."""
        return False

    @property
    def price_changes(self) -> tuple[str, ...]:
        """Its prices that are a harvest price over a projected one, and so expected to be 1."""
        return ()

    @property
    def market_prices(self) -> tuple[str, ...]:
        """Its price levels that say only how the price moves, as the market says where it is."""
        return ()

    @property
    def states_volatility(self) -> bool:
        """Whether a lognormal takes the place of its price's fitted margin."""
        return False

    def volatility_in(self, year: float) -> float:
        """That lognormal's log standard deviation, for a policy of this year."""
        raise NotImplementedError

    @property
    def stated_tau(self) -> float | None:
        """A Kendall's tau of yield and price that takes the place of the fitted copulas."""
        return None

    @property
    def states_expected_yield(self) -> bool:
        """Whether its guarantee is a share of a stated yield, whatever the model expects."""
        return False

    def in_past_years(self, study: StudySeries) -> Self:
        """The terms as a backtest sells them."""
        return self

    @property
    def index_terms(self) -> Mapping[str, Any]:
        """The `IndexTerms` of each part whose triggers are set on an index, by the part's name."""
        return {}

    @property
    def pays_on_indices(self) -> bool:
        """Whether it pays a sum on indices alone, which can then be judged against a harvest."""
        return bool(self.index_terms)

    @property
    def target(self) -> RateTarget | None:
        """The rate that its triggers are solved for, if they are."""
        return None

    @property
    def coverages(self) -> Sequence[float | None]:
        """Its coverage levels; `[None]` if it has none."""
        return [None]

    @property
    def expectation_rule(self) -> str | None:
        """How it finds the expected outcome that its terms are shares of; None for amounts."""
        return None

    @property
    def expects_forecast(self) -> bool:
        return self.expectation_rule == "forecast"

    @property
    def expects_estimate(self) -> bool:
        """Whether its terms are shares of a model's own level, and so move with that."""
        return False

    @property
    def expects_last_price(self) -> bool:
        """Whether its guarantee is taken from the last price alone."""
        return False

    def expecting_forecast(self) -> Self:
        """The same terms, with any guarantee taken from the forecast."""
        return self

    def expected_outcome(self, means: Sequence[float]) -> float:
        """What it would expect if its series, apart from `price_changes`, had these means."""
        return float("nan")

    @property
    def is_public_scheme(self) -> bool:
        """Whether a government sets its loads, so that the default ones are unlikely to hold."""
        return bool(self.subsidy or self.farmer_rate_cap)

    @property
    def allows_zero_series(self) -> bool:
        """Whether it still has a rate where one of its series was always zero."""
        return False

    def as_first_released(self) -> Self:
        """What these terms meant, if the first release stored them."""
        return self

    def rate_by_band(self, index: "Floats", copula_values: "Floats") -> dict[str, Any]:
        """Where the rate is a formula: the columns of the `bands` table, from the index and the
        copula's value at each observation. The bands' `pure_rate` adds up to the contract's."""
        raise NotImplementedError

    @property
    def needs_pairs(self) -> bool:
        """Whether two series must be the study's `pairs`."""
        return True

    def is_paired(self, study: StudySeries) -> bool:
        """Whether the study's `pairs` join just its series, within each region."""
        pairs, variables = study.pairs, set(self.variables)
        return bool(pairs and pairs.neighbours is None and {pairs.x, pairs.y} == variables)

    def problems(self, study: StudySeries) -> list[str]:
        """What stops this contract from being priced in `study`."""
        terms = self.within(study)
        variables = terms.variables
        if unlisted := [c for c in self.coverages if math.isnan(self.subsidy_at(c))]:
            if unlisted == [None]:
                return ["it has no coverage levels, so `subsidy` must be one number."]
            return [f"`subsidy` has no share for the coverage level {unlisted[0]:g}; add it."]
        if "" in variables:
            return [f"name its series with `series`. {suggestion('', study.series)}"]
        if unknown := [name for name in variables if name not in study.series]:
            return [f"there is no series {n!r}. {suggestion(n, study.series)}" for n in unknown]
        if len(set(variables)) < len(variables):
            return [f"it needs different series, not {', '.join(variables)}."]
        if len(variables) == 2 and self.needs_pairs and not terms.is_paired(study):
            x, y = variables
            return [f"it needs `pairs: {{x: {x}, y: {y}}}`, within each region."]
        return []


def _of_its_type(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    kind = given.get("type")
    if not isinstance(kind, str) or kind not in CONTRACTS:
        cause = "`type` is required." if kind is None else f"unknown type {kind!r}."
        raise ValueError(f"{cause} {suggestion(kind or '', CONTRACTS)}")
    return load(CONTRACTS[kind]).model_validate(given)


AnyContract = Annotated[SerializeAsAny[ContractTerms], BeforeValidator(_of_its_type)]
