"""Weather indices. Each takes a row of days for every season, with NaN outside the season."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cropcopula.core.arrays import Floats
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.plugin import Plugin

# Converted and added values are rounded, so that 86 °F is not above 30 °C, and ties stay ties.
DECIMALS = 9


class Threshold(NamedTuple):
    below: float | None = None
    above: float | None = None

    def met(self, days: Floats) -> NDArray[np.bool_]:
        low = -np.inf if self.above is None else self.above
        high = np.inf if self.below is None else self.below
        return (days > low) & (days < high)


class Index(NamedTuple):
    of: Callable[[Floats, Threshold], Floats]
    unit: str = "{}"
    """Its unit, with `{}` for that of the days."""


def rolling_totals(days: Floats, length: int) -> Floats:
    """The total of the `length` days that end on each day; NaN unless all are in the season."""
    padded = np.pad(days, ((0, 0), (length - 1, 0)), constant_values=np.nan)
    return sliding_window_view(padded, length, axis=1).sum(axis=2).round(DECIMALS)


def run_lengths(met: NDArray[np.bool_]) -> NDArray[np.int64]:
    """How many days in a row have met the condition, up to and with each day."""
    place = np.arange(1, met.shape[1] + 1)
    return place - np.maximum.accumulate(np.where(met, 0, place), axis=1)


def count(days: Floats, threshold: Threshold) -> Floats:
    return threshold.met(days).sum(axis=1).astype(float)


def longest_run(days: Floats, threshold: Threshold) -> Floats:
    return run_lengths(threshold.met(days)).max(axis=1).astype(float)


def degree_days(days: Floats, threshold: Threshold) -> Floats:
    base = threshold.below if threshold.above is None else threshold.above
    assert base is not None
    return np.sum(np.abs(days - base), axis=1, where=threshold.met(days))


def index_of_plugin(plugin: Plugin) -> Index:
    """A researcher's own index, which takes one season at a time, and only its days."""

    def of(days: Floats, threshold: Threshold) -> Floats:
        keys = {key: getattr(threshold, key) for key in plugin.record.thresholds}
        found = [plugin.call("value", season[~np.isnan(season)], **keys) for season in days]
        if any(value.size != 1 or np.isinf(value).any() for value in found):
            raise InputError(f"`value` of {plugin.record.title} must give one finite number.")
        return np.array([value.item() for value in found])

    return Index(of, plugin.model.unit)


MEAN = Index(lambda days, _: np.nanmean(days, axis=1))
SUM = Index(lambda days, _: np.nansum(days, axis=1))
MAX = Index(lambda days, _: np.fmax.reduce(days, axis=1))
MIN = Index(lambda days, _: np.fmin.reduce(days, axis=1))
COUNT = Index(count, "days")
LONGEST_RUN = Index(longest_run, "days")
DEGREE_DAYS = Index(degree_days, "degree days")
