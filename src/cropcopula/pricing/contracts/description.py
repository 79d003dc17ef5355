"""How a contract tells of its payout: in words, in pictures, and in spreadsheet formulas.

`Description` is right for any payout, because it assumes nothing: its words name only the series,
its pictures are sampled from the payout, and it leaves the workbook with plain values. A contract
that can say more names a subclass as its `described_by`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from cropcopula.core.arrays import Floats
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.words import level, listing
from cropcopula.pricing.contracts.schedule import TOTAL, Schedule

Described = TypeVar("Described", bound=ContractTerms)
TermsRow = Any
"""A row of the `terms` table, whose columns are its attributes."""
Quantity = Callable[[str, float], str]
"""From a series and a value of it to that value with its unit, as a reader would write it."""
Formulas = dict[str, str]
"""By column, without the leading `=`."""
INPUT = ""
"""In place of a formula: a number that the reader may change, and that formulas refer to."""


@dataclass(frozen=True)
class Curve:
    """One picture of a schedule: straight lines through points, and level beyond the last."""

    series: str
    """What is along the axis: one of the contract's series, or its `outcome_name`."""
    outcomes: Sequence[float]
    """In rising order. A jump has the same outcome twice."""
    payouts: Sequence[float]
    """Shares of the contract's liability."""
    part: str = TOTAL
    expected: float | None = None
    """If given, the axis shows outcomes as shares of this."""
    condition: str = ""
    """What is held fixed, such as `at the expected price`. Past years lie off such a curve."""


class WorkbookCells(Protocol):
    """The workbook's cells for one contract, region and coverage level, by their addresses."""

    @property
    def lines(self) -> Sequence[TermsRow]:
        """Its rows of the `terms` table."""

    def term(self, column: str, line: int = 0) -> str:
        """A cell of one of `lines`."""

    def restated(self, series: str) -> str:
        """A series' restated value in the year whose payout is being written."""

    def past(self, column: str, part: str = TOTAL) -> str:
        """A cell of that year's row of payouts."""

    def mean_or_input(self, column: str, stated: float) -> str:
        """The mean of a column of the payouts if that gives `stated`, else `INPUT`."""


@dataclass(frozen=True)
class Description(Generic[Described]):
    """What can be said of a contract without knowing the shape of its payout."""

    contract: Described
    """With its series named."""
    titles: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    """What a reader calls each series."""

    is_sampled = True
    """Whether `curves` needs the `schedule_samples` table."""
    multiplies_prices = False
    """Whether the prices follow the yield in `roles`, and matter only through their product."""
    outcome_name = ""
    """What the series are made into before they pay, such as `revenue`, if anything."""

    def words(self, coverage: float | None, quantity: Quantity) -> str:
        """When it pays and how much, as far as that is the same in every region."""
        at_level = f", at {level(coverage)} coverage" if coverage else ""
        return f"A `{self.contract.type}` contract on {self.insured_words()}{at_level}."

    def title_of(self, series: str) -> str:
        return self.titles.get(series, series)

    def insured_words(self) -> str:
        """What it pays on."""
        return listing(map(self.title_of, self.contract.variables))

    def provisos(self) -> Iterator[str]:
        """Sentences that qualify its `words`, and its terms in any region."""
        return iter(())

    def expectation_words(self) -> str:
        """How the expected outcome is found; empty if that is not known."""
        return ""

    def caveat(self) -> str:
        """What its rate cannot tell, whatever the data."""
        if self.contract.series_of("yield"):
            return (
                "A region's yield varies less than a farm's, so its rate understates a farm's risk."
            )
        if self.contract.series_of("index"):
            return "An index pays on the weather, and a harvest can fail without it paying."
        return ""

    def trigger(self, coverage: float, expected: float) -> float:
        """The outcome below which it pays, given the expected one; NaN if it has none."""
        return np.nan

    def outcome(self, schedule: Schedule, values: Floats) -> dict[str, Floats]:
        """The `index` and `price` columns of `payouts`, from a row of values for each series."""
        return {"index": values[0]} if len(values) == 1 else {}

    def curves(self, lines: Sequence[TermsRow], samples: Mapping[str, Any]) -> list[Curve]:
        """The schedule's pictures, from its rows of `terms` or columns of `schedule_samples`."""
        curves = []
        for series in self.contract.variables:
            own = samples["series"] == series
            others = [name for name in self.contract.variables if name != series]
            condition = f"at the mean of {listing(map(self.title_of, others))}" if others else ""
            outcomes, payouts = samples["index"][own], samples["payout"][own]
            curves.append(Curve(series, outcomes, payouts, condition=condition))
        return curves

    def terms_formulas(self, cells: WorkbookCells, line: int) -> Formulas:
        """For a row of the workbook's terms. Columns that are left out hold plain values."""
        return {}

    def payout_formulas(self, cells: WorkbookCells, part: str) -> Formulas:
        """For a past year's row of the workbook's payouts, where `payout` is a share of the
        liability. Columns that are left out hold plain values."""
        return {}


@dataclass(frozen=True)
class FarmDescription(Description[Any]):
    """Of any contract that insures farms. Its words are the contract's own.

    A past year's payout is a mean over farms, which the contract's formulas do not give. So the
    workbook has plain values, and a second picture shows that mean against the region's yield.
    """

    own: Description[Any]

    def __post_init__(self) -> None:
        for name in ("multiplies_prices", "outcome_name"):
            object.__setattr__(self, name, getattr(self.own, name))

    def words(self, coverage: float | None, quantity: Quantity) -> str:
        return self.own.words(coverage, quantity)

    def insured_words(self) -> str:
        return self.own.insured_words()

    def provisos(self) -> Iterator[str]:
        yield from self.own.provisos()
        yield (
            "A farm's yield is its region's with a risk of its own, and each past year's payout "
            "is the mean over farms."
        )

    def expectation_words(self) -> str:
        return self.own.expectation_words()

    def caveat(self) -> str:
        return (
            "A farm's rate rests on the farm risk that was stated or estimated, and its interval "
            "takes that as known."
        )

    def trigger(self, coverage: float, expected: float) -> float:
        return self.own.trigger(coverage, expected)

    def outcome(self, schedule: Schedule, values: Floats) -> dict[str, Floats]:
        return self.own.outcome(schedule, values)

    def curves(self, lines: Sequence[TermsRow], samples: Mapping[str, Any]) -> list[Curve]:
        one_farm = [] if self.own.is_sampled else self.own.curves(lines, samples)
        mean = super().curves(lines, samples)
        return [
            *(_on_condition(curve, "for one farm's own outcome") for curve in one_farm),
            *(curve for curve in mean if curve.series in self.contract.series_of("yield")),
        ]


def _on_condition(curve: Curve, condition: str) -> Curve:
    return replace(curve, condition=" ".join([condition, curve.condition]).strip())


def describe(contract: ContractTerms, titles: Mapping[str, str] | None = None) -> Description[Any]:
    """The description that the contract's own class names, or else the one that fits any payout.

    A description is never inherited: a subclass may have changed the payout, and its parent's
    words and formulas would then be false.
    """
    own = vars(type(contract)).get("described_by", Description)(contract, titles=titles or {})
    return FarmDescription(contract, own, titles=own.titles) if contract.insures_farms else own


def times(formula: str, factor: float) -> str:
    """A formula multiplied by a number, unless that is 1."""
    return formula if factor == 1 else f"{formula}*{factor!r}"
