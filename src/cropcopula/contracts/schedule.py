"""A contract's terms made definite for one region: what is insured, and what is paid."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cropcopula.arrays import Floats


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


@dataclass(frozen=True)
class Schedule:
    """Every array has one entry for each of the contract's coverage levels."""

    expected: float
    liability: Floats
    payout: Callable[..., Floats]
    """From one array for each series to shares of liability, with coverage as the last axis."""
    kinks: Sequence[float] = ()
    """Values at which the payout on a single series bends or jumps."""


def by_coverage(outcome: Floats) -> Floats:
    """A yield or price with room for the coverage axis. Neither can be negative."""
    return np.maximum(outcome, 0.0)[..., None]


def shortfall(outcome: Floats, trigger: Floats | float, exhaustion: Floats | float) -> Floats:
    """0 at the trigger, rising in a line to 1 at the point where the cover is used up."""
    return np.clip((trigger - outcome) / (trigger - exhaustion), 0.0, 1.0)
