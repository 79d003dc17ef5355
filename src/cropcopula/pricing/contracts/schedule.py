"""A contract's terms made definite for one region: what is insured, and what is paid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cropcopula.core.arrays import Floats

TOTAL = "total"
# More whole numbers than this between two thresholds are as good as a line.
MOST_KINKS = 200


class UnpriceableError(Exception):
    """A region has no rate under a model. The message becomes the row's status."""


@dataclass(frozen=True)
class SeriesOutlook:
    """What the terms may refer to in one series."""

    mean: float
    level: float
    """The trend in the rating year."""
    values: Floats
    """The restated history, in time order."""
    observed: Floats
    """The same history as it was recorded."""
    shift: float | None = None
    """How far `target_rate` has moved the triggers toward paying."""
    forecast: float = np.nan
    """The mean of its forecast."""
    seasons_back: Callable[[], Floats] | None = None
    """Gives how many seasons before the rated one each of `observed` lies. None for no gaps."""
    centre: float = np.nan
    """The mean of the distribution that is being priced. A market price stands for this."""
    stated: float | None = None
    """The region's value in the file of `expected_yield`."""


@dataclass(frozen=True)
class Part:
    """One payout on one index, with every threshold in the index's unit."""

    name: str
    position: int
    """Of its series among the contract's `variables`."""
    sign: int
    """1 for a deficit, -1 for an excess."""
    expected: float
    limit: float
    trigger: float = np.nan
    exit: float = np.nan
    per_unit: float = np.nan
    steps: Sequence[tuple[float, float]] = ()
    """Each step's trigger and amount, in place of the line."""
    whole: bool = False
    """The index is a count, so an outcome is settled at the nearest whole number."""
    rounding: bool = False

    def settled(self, index: Floats) -> Floats:
        """The index as a claim would be settled on it."""
        return np.floor(index + 0.5) if self.whole else index

    def pays(self, index: Floats) -> Floats:
        """The money that this part pays at these values of its index."""
        index = self.settled(index)
        if self.steps:
            paid = [
                np.where(self.sign * (at - index) > 0, amount, 0.0) for at, amount in self.steps
            ]
            return np.max(paid, axis=0)
        share = np.clip(self.sign * (self.trigger - index) * self.per_unit / self.limit, 0.0, 1.0)
        share = np.where(self.sign * (self.exit - index) >= 0, 1.0, share)
        return self.limit * (rounded(share, 3) if self.rounding else share)

    @property
    def kinks(self) -> list[float]:
        """Values at which the payout bends or jumps."""
        kinks = [at for at, _ in self.steps] or [self.trigger, self.exit]
        if self.whole and max(kinks) - min(kinks) < MOST_KINKS:
            return (np.arange(np.floor(min(kinks)), np.ceil(max(kinks)) + 2) - 0.5).tolist()
        return kinks


@dataclass(frozen=True)
class StatedPayout:
    """A payout together with the terms that state it, so that neither outlives the other."""

    function: Callable[..., Floats]
    terms: dict[str, Any] = field(default_factory=dict)
    """Columns of the `terms` table. An array has an entry for each coverage level."""
    parts: Sequence[Part] = ()
    """If there are any, the payout is their sum, up to the liability."""

    def __call__(self, *values: Floats) -> Floats:
        return self.function(*values)


@dataclass(frozen=True)
class Schedule:
    """What a contract insures and pays in one region."""

    expected: float
    """The expected yield, revenue or index that the terms refer to."""
    liability: Floats
    """One for each coverage level."""
    payout: Callable[..., Floats]
    """From one array for each series to shares of liability, with coverage as the last axis."""
    kinks: Sequence[Sequence[float]] = ()
    """For each series, the values at which the payout bends or jumps whatever the others are."""

    @property
    def parts(self) -> Sequence[Part]:
        """The payouts on single indices that it adds up, if it is such a sum."""
        return self.payout.parts if isinstance(self.payout, StatedPayout) else ()

    @property
    def exit_share(self) -> float:
        """The share of what is expected at which a guarantee pays in full. No level is so low."""
        return round(float(np.max(self.stated.get("exit", 0.0))) / self.expected, 9)

    @property
    def stated(self) -> dict[str, Any]:
        """The columns of the `terms` table that its payout states."""
        return self.payout.terms if isinstance(self.payout, StatedPayout) else {}

    def kinks_of(self, position: int) -> Sequence[float]:
        return self.kinks[position] if self.kinks else ()


def sum_of_parts(parts: Sequence[Part], liability: float) -> Schedule:
    """The schedule that pays what the parts pay together, up to `liability`."""

    def payout(*indices: Floats) -> Floats:
        paid = sum(part.pays(indices[part.position]) for part in parts)
        return np.minimum(np.asarray(paid) / liability, 1.0)[..., None]

    positions = range(1 + max(part.position for part in parts))
    kinks = [[k for part in parts if part.position == at for k in part.kinks] for at in positions]
    expected = parts[0].expected if len(positions) == 1 else np.nan
    return Schedule(expected, np.array([liability]), StatedPayout(payout, parts=parts), kinks)


def by_coverage(outcome: Floats) -> Floats:
    """A yield or price with room for the coverage axis. Neither can be negative."""
    return np.maximum(outcome, 0.0)[..., None]


def shortfall(outcome: Floats, trigger: Floats | float, exhaustion: Floats | float) -> Floats:
    """0 at the trigger, rising in a line to 1 at the point where the cover is used up."""
    return np.clip((trigger - outcome) / (trigger - exhaustion), 0.0, 1.0)


def rounded(values: Floats, decimals: int) -> Floats:
    """Halves go up, even where binary arithmetic leaves them a hair short."""
    return np.floor(values * 10**decimals + 0.5 + 1e-9) / 10**decimals
