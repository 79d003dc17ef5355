"""The days of each season. A day is a count of days since 1970."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from cropcopula.config.series_input import Dates
from cropcopula.formats.reading import days_in
from cropcopula.series.seasons import Season

Integers = NDArray[np.int64]


class Windows(NamedTuple):
    """A row of consecutive days for each season."""

    days: Integers
    inside: NDArray[np.bool_]
    """Which of them belong to the season."""

    @classmethod
    def spanning(cls, first: Integers, last: Integers) -> "Windows":
        days = first[:, None] + np.arange((last - first).max(initial=0) + 1)
        return cls(days, days <= last[:, None])


def day_numbers(years: ArrayLike, months: ArrayLike, days: ArrayLike) -> Integers:
    since_1970 = (np.asarray(years, dtype=np.int64) - 1970) * 12 + np.asarray(months) - 1
    return since_1970.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) + days - 1


def days_of(rows: pd.DataFrame) -> Integers:
    return day_numbers(*(rows[part].to_numpy() for part in ("year", "month", "day")))


def calendar(days: Integers) -> tuple[Integers, Integers, Integers]:
    """The year, month and day of the month."""
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    first = months.astype("datetime64[D]").astype(np.int64)
    return months.astype(np.int64) // 12 + 1970, months.astype(np.int64) % 12 + 1, days - first + 1


def between(dates: Dates, years: Integers) -> tuple[Integers, Integers]:
    """The first and last day of the `dates` that end in each year.

    Where a year has no 29 February, a season begins on the day after, or ends on the day before.
    """
    (first_month, first_day), (last_month, last_day) = (map(int, d.split("-")) for d in dates)
    last_days = np.minimum(last_day, days_in(years, np.full(len(years), last_month)))
    return (
        day_numbers(years - (dates[0] > dates[1]), first_month, first_day),
        day_numbers(years, last_month, last_days),
    )


def calendar_windows(season: Season, periods: Integers) -> Windows:
    """The windows of a season that is set by `months` or `dates`, or is the whole period."""
    own = periods - season.lag
    if season.monthly:
        first, after = day_numbers(0, own + 1, 1), day_numbers(0, own + 2, 1)
        windows = Windows.spanning(first, after - 1)
    else:
        windows = Windows.spanning(*between(season.first_and_last, own))
    if season.months:
        return windows._replace(
            inside=windows.inside & np.isin(calendar(windows.days)[1], season.months)
        )
    return windows
