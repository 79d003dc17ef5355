"""A researcher's own contract, with the keys, money and schedule that a built-in one has.

All but its payout comes from the plug-in's record, so stored results are explained without it.
"""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, ValidationError, create_model, model_validator

from cropcopula.core.arrays import Floats
from cropcopula.core.config.base import Several
from cropcopula.core.config.contract import ContractTerms, Role
from cropcopula.core.config.study_series import StudySeries, predictor_names
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.plugin import Plugin, blaming
from cropcopula.core.words import listing
from cropcopula.pricing.contracts.description import Curve, Description, Quantity, TermsRow
from cropcopula.pricing.contracts.guarantee import GuaranteeContract
from cropcopula.pricing.contracts.guarantee_description import ShortfallDescription
from cropcopula.pricing.contracts.payout import PayoutContract
from cropcopula.pricing.contracts.revenue import RevenueDescription, RevenueTerms
from cropcopula.pricing.contracts.roles import only_series, yield_among
from cropcopula.pricing.contracts.schedule import (
    MOST_KINKS,
    Schedule,
    SeriesOutlook,
    StatedPayout,
    UnpriceableError,
)

# Where a payout is searched for jumps, and where the other series are held meanwhile: for a share
# of what is expected, and for a series whose scale is not known.
SHARES, HELD_SHARES = np.linspace(0, 3, 1501), (0.3, 1.0, 2.0)
AMOUNTS, HELD_AMOUNTS = 0.01 * np.sinh(np.linspace(-21, 21, 20001)), (-1e7, 1.0, 1e7)
SMALLEST_JUMP = 1e-4
_BISECTIONS = 56


class PluggedContract(PayoutContract):
    """What the three shapes of a plug-in's contract share."""

    plugin: ClassVar[Plugin]
    shares: ClassVar[int] = 0
    """How many of its first series the payout takes as shares of what is expected."""

    @model_validator(mode="after")
    def _valid_to_its_author(self) -> Self:
        for key in ("floor", "harvest_price"):
            if getattr(self, key, None):
                raise ValueError(f"`{key}` is not a key of this contract; remove it.")
        if self.plugin.code:
            with blaming(f"validating {self.plugin.record.title}"):
                try:
                    self.plugin.model(**self.own_keys)
                except ValidationError as failure:
                    problem = failure.errors()[0]["msg"]
                else:
                    return self
            raise ValueError(problem)
        return self

    @property
    def plugin_name(self) -> str | None:
        return self.plugin.record.name

    @property
    def own_keys(self) -> dict[str, Any]:
        """Those that its author declared, as plain values."""
        return self.model_dump(mode="json", include=set(self.plugin.record.keys))

    def stated_payout(self, units: Sequence[float], terms: Mapping[str, Any] = {}) -> Schedule:
        """The plug-in's payout, given each series over its unit, on a liability of 1."""
        plugin, keys, levels = self.plugin, self.own_keys, self.coverages
        written = json.dumps(keys)

        def payout(*values: Floats) -> Floats:
            given = [np.maximum(v, 0.0) / unit for v, unit in zip(values, units, strict=False)]
            given += values[len(units) :]
            return np.stack([share_paid(plugin, keys, level, *given) for level in levels], axis=-1)

        found = [jumps(plugin, written, level, self.shares) for level in levels]
        kinks = [sorted({at for each in own for at in each}) for own in zip(*found, strict=True)]
        kinks[: len(units)] = (
            [unit * at for at in own] for unit, own in zip(units, kinks, strict=False)
        )
        return Schedule(np.nan, np.ones(len(levels)), StatedPayout(payout, dict(terms)), kinks)


class PluggedGuarantee(PluggedContract, GuaranteeContract):
    """What those on a yield and on a revenue share."""

    def has_level(self, coverage: float) -> bool:
        """Policies, and the lattice that prices them, reach levels that the config has not."""
        terms = self.model_copy(update={"coverage": [coverage]})
        try:
            terms.insured_shares()
            terms.stated_payout([])
        except (InputError, UnpriceableError):
            return False
        return True

    def for_policy(self, coverage: Sequence[float], expected_yield: float | None = None) -> Self:
        if not all(map(self.has_level, coverage)):
            raise UnpriceableError("its contract has no such coverage level")
        return super().for_policy(coverage, expected_yield)

    def insured_shares(self) -> Floats:
        """For each coverage level, its liability over what is expected."""
        shares = np.array(self.coverages, dtype=float)
        if self.plugin.defines("liability"):
            own = (
                self.plugin.call_on(self.own_keys, "liability", level) for level in shares.tolist()
            )
            shares = np.array([share.item() for share in own])
        if not np.all((shares > 0) & np.isfinite(shares)):
            raise UnpriceableError("the plug-in's liability is not positive at this coverage level")
        return shares


class OnNamedSeries(PluggedContract):
    """A contract on indices or prices, which insures `sum_insured` or else 1."""

    series: Several[str] | None = None

    def within(self, study: StudySeries) -> Self:
        roles = self.plugin.record.roles
        names = [only_series(study)] if len(roles) == 1 else [""] * len(roles)
        if roles[0] == "yield":
            names[0] = yield_among(study, [*study.series])
            others = study.series.keys() - {names[0], *predictor_names(study)}
            names[1:] = others if len(others) == 1 == len(roles[1:]) else names[1:]
        return self.model_copy(update={"series": self.series or names})

    @model_validator(mode="after")
    def _one_for_each_role(self) -> Self:
        roles = self.plugin.record.roles
        if self.series and len(self.series) != len(roles):
            raise ValueError(f"`series` must name one for each of: {', '.join(roles)}.")
        return self

    @property
    def roles(self) -> Sequence[tuple[str, Role]]:
        roles = self.plugin.record.roles
        return list(zip(self.series or [""] * len(roles), roles, strict=True))

    @property
    def needs_pairs(self) -> bool:
        return False

    @property
    def pays_on_indices(self) -> bool:
        return not self.shares

    @property
    def liability_is_money(self) -> bool:
        return bool(self.sum_insured or self.shares)

    def schedule(self, outlooks: Sequence[SeriesOutlook]) -> Schedule:
        return replace(self.stated_payout([]), liability=np.array([self.sum_insured or 1.0]))


class OnYield(OnNamedSeries, PluggedGuarantee):
    """A guarantee of a yield, which indices may have a say in."""

    shares: ClassVar[int] = 1

    def within(self, study: StudySeries) -> Self:
        return super().within(study).with_units_of(study)

    def expected_outcome(self, means: Sequence[float]) -> float:
        return means[0]

    def reference(self, series: str, outlook: SeriesOutlook) -> float | None:
        return super().reference(series, outlook) if series == self.variables[0] else None

    def schedule(self, outlooks: Sequence[SeriesOutlook]) -> Schedule:
        expected = self.expectation(outlooks[0])
        liability = self.liability(self.insured_shares() * expected * self.unit_value())
        schedule = self.stated_payout([expected], self.price_terms() | {"expected_yield": expected})
        return replace(schedule, expected=expected, liability=liability)


class OnRevenue(PluggedGuarantee, RevenueTerms):
    """A guarantee of yield × price."""

    price_cap: float | None = Field(None, ge=1)

    shares: ClassVar[int] = 2

    def schedule(self, outlooks: Sequence[SeriesOutlook]) -> Schedule:
        harvest, price = self.expectations(outlooks)
        own = self.stated_payout([harvest, price])

        def payout(harvests: Floats, *prices: Floats) -> Floats:
            return own.payout(harvests, self.capped_price(prices, price))

        expected = harvest * price * self.unit_value(price)
        stated = StatedPayout(payout, own.stated | self.revenue_terms(harvest, price))
        # A jump in the product of several prices lies at no one value of any.
        kinks = own.kinks if len(outlooks) <= 2 else [own.kinks[0], *[()] * len(outlooks[1:])]
        return Schedule(expected, self.liability(self.insured_shares() * expected), stated, kinks)


class PluggedDescription(Description[Any]):
    """Its author's words, with the values of its own keys."""

    def words(self, coverage: float | None, quantity: Quantity) -> str:
        record = self.contract.plugin.record
        keys = [f"{key} = {_spelt(value)}" for key, value in self.contract.own_keys.items()]
        terms = f"Its own terms are {listing(keys, most=None)}." if keys else ""
        return " ".join(filter(None, [super().words(coverage, quantity), record.words, terms]))

    def expectation_words(self) -> str:
        is_guarantee = self.contract.expectation_rule
        return ShortfallDescription(self.contract).expectation_words() if is_guarantee else ""


class PluggedRevenueDescription(PluggedDescription):
    multiplies_prices = True
    outcome_name = "revenue"

    def insured_words(self) -> str:
        return RevenueDescription(self.contract, titles=self.titles).insured_words()

    def provisos(self) -> Iterator[str]:
        return RevenueDescription(self.contract, titles=self.titles).provisos()

    def outcome(self, schedule: Schedule, values: Floats) -> dict[str, Floats]:
        return RevenueDescription(self.contract).outcome(schedule, values)

    def curves(self, lines: Sequence[TermsRow], samples: Mapping[str, Any]) -> list[Curve]:
        curves = super().curves(lines, samples)
        return [replace(c, condition=c.condition or "at the mean price") for c in curves]


def _spelt(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_spelt, value))}]"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def contract_of(plugin: Plugin) -> type[PluggedContract]:
    record = plugin.record
    base: Any = OnYield if record.roles[:1] == ["yield"] else OnNamedSeries
    base = OnRevenue if record.roles == ["yield", "price"] else base
    for key in record.keys:
        if key in base.model_fields or hasattr(base, key) or key in ("plugin", "described_by"):
            raise InputError(f"The key `{key}` of {record.title} is already in use. Rename it.")
    fields: dict[str, Any] = dict.fromkeys(record.keys, (Any, None))
    if plugin.code:
        fields = {
            key: (field.annotation, field) for key, field in plugin.model.model_fields.items()
        }
    described_by = PluggedRevenueDescription if base is OnRevenue else PluggedDescription
    fields |= {"plugin": (ClassVar[Plugin], plugin), "described_by": (ClassVar[Any], described_by)}
    return create_model(record.name, __base__=base, type=(str, record.name), **fields)


def trial_outcomes(contract: ContractTerms, draws: np.random.Generator, count: int) -> Floats:
    """A row for each series of a plug-in's contract, from far and wide."""
    assert isinstance(contract, PluggedContract)
    series = range(len(contract.plugin.record.roles))
    return np.array(
        [draws.choice(SHARES if at < contract.shares else AMOUNTS, count) for at in series]
    )


def trial_payouts(contract: ContractTerms, outcomes: Floats) -> Floats:
    """What `trial_outcomes` are paid at each coverage level, as shares of what is expected."""
    assert isinstance(contract, PluggedContract)
    paid = contract.stated_payout([1.0] * contract.shares).payout(*outcomes)
    return paid * contract.insured_shares() if isinstance(contract, PluggedGuarantee) else paid


def share_paid(
    plugin: Plugin, keys: Mapping[str, Any], coverage: float | None, *values: Floats
) -> Floats:
    """The plug-in's payout. One outside the liability is an error, and is never cut to fit."""
    level = [] if coverage is None else [coverage]
    points = np.broadcast_arrays(*values)
    paid = plugin.at_points("payout", *points, *level, keys=keys)
    is_known = ~np.isnan(sum(points))
    if (wrong := ~((paid > -1e-9) & (paid < 1 + 1e-9)) & is_known).any():
        given = ", ".join(f"{each:.6g}" for each in [*(p[wrong][0] for p in points), *level])
        raise InputError(
            f"`payout({given})` of {plugin.record.title} is {paid[wrong][0]:.6g}. It must be a "
            "share of the liability, from 0 to 1."
        )
    return np.where(is_known, np.clip(paid, 0.0, 1.0), np.nan)


@lru_cache(maxsize=1024)
def jumps(plugin: Plugin, keys: str, coverage: float | None, shares: int) -> list[list[float]]:
    """For each series, where the payout jumps. No bin of an integral then lies across one."""
    count, found = len(plugin.record.roles), []
    for at in range(count):
        held = [HELD_SHARES if other < shares else HELD_AMOUNTS for other in range(count)]
        places: set[float] = set()
        for others in product(*held[:at], *held[at + 1 :]):

            def along(values: Floats, at: int = at, others: tuple = others) -> Floats:
                given = [*others[:at], values, *others[at:]]
                return share_paid(plugin, json.loads(keys), coverage, *given)

            places.update(_jumps_along(along, SHARES if at < shares else AMOUNTS).tolist())
        found.append(sorted(places) if len(places) <= MOST_KINKS else [])
    return found


def _jumps_along(payout: Callable[[Floats], Floats], grid: Floats) -> Floats:
    """Each step of the grid is halved toward its larger change. Only a jump outlasts that."""
    paid = payout(grid)
    low, high, first, last = grid[:-1], grid[1:], paid[:-1], paid[1:]
    for _ in range(_BISECTIONS):
        if not (kept := np.abs(last - first) > SMALLEST_JUMP).any():
            return np.empty(0)
        low, high, first, last = low[kept], high[kept], first[kept], last[kept]
        middle = (low + high) / 2
        between = payout(middle)
        is_lower = np.abs(between - first) > np.abs(last - between)
        low, first = np.where(is_lower, [low, first], [middle, between])
        high, last = np.where(is_lower, [middle, between], [high, last])
    return high
