"""From months or years to the periods of a study.

A period is a year, or in a monthly study a count of months since year 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from cropcopula.core.config.series_input import Dates
from cropcopula.core.errors import InputError
from cropcopula.ingest.formats.reading import Reading, days_in, time_texts

KEY = ["region", "period"]
FILLED = [*KEY, "date", "value", "source", "file", "row", "years", "taken_from"]
IMPOSSIBLE = "that cannot be physically true"


@dataclass(frozen=True)
class Season:
    monthly: bool
    months: Sequence[int] | None
    dates: Dates | None
    lag: int
    years: tuple[int, int] | None
    """First and last year of the periods that are wanted, after the lag."""

    @property
    def first_and_last(self) -> Dates:
        """The 31st stands for the end of any month."""
        months = self.months or (1, 12)
        return self.dates or (f"{months[0]:02}-01", f"{months[-1]:02}-31")

    @property
    def end(self) -> tuple[int, int]:
        """The month and day on which it ends in a common year."""
        month, day = map(int, self.first_and_last[1].split("-"))
        return month, min(day, _last_day(month))

    def periods(self, rows: pd.DataFrame) -> pd.Series:
        """The period that each row counts toward, after the lag."""
        if self.monthly:
            return rows["year"] * 12 + rows["month"] - 1 + self.lag
        before_new_year = rows["month"] > (self.months[-1] if self.months else 12)
        return rows["year"] + before_new_year + self.lag

    def wants(self, periods: pd.Series) -> pd.Series:
        years = periods // 12 if self.monthly else periods
        return years.between(*(self.years or (-np.inf, np.inf)))


def no_seasons() -> pd.DataFrame:
    return pd.DataFrame({"region": pd.array([], dtype="str"), "period": np.array([], dtype=int)})


class Remark(NamedTuple):
    """What forming a series showed about one region, for `data_quality`."""

    region: str
    check: str
    is_flag: bool
    number: int
    detail: str
    role: str = "file"
    """The file that it is about."""


class NormalSeason(NamedTuple):
    """What a region's seasons are set against."""

    mean: float = np.nan
    spread: float = np.nan
    """Their standard deviation, for a z-score. A percentage of normal has none."""


@dataclass(frozen=True)
class Formed:
    """The seasons of one reading."""

    values: pd.DataFrame
    """region, period, value."""
    incomplete: pd.DataFrame
    """region and period of each season that lacks a month or day."""
    unit: str | None
    account: Reading
    """The rows that were used, each with its period, and the count of those that were not."""
    impossible: pd.DataFrame
    """The rows within seasons that were taken for codes of no value."""
    other_rows: dict[str, pd.DataFrame] = field(default_factory=dict)
    """The rows of other files that were used, by role, each with its region and period."""
    filled: pd.DataFrame = field(default_factory=lambda: no_seasons().reindex(columns=FILLED))
    without_onset: pd.DataFrame = field(default_factory=no_seasons)
    totals: pd.DataFrame = field(default_factory=no_seasons)
    """What lies under each index: region, period, the `total` of its `n` values, and its `days`."""
    row_unit: str | None = None
    """The unit of those values."""
    remarks: tuple[Remark, ...] = ()
    days: tuple[pd.DataFrame, np.ndarray, np.ndarray] | None = None
    """Where an index was formed from days: its seasons, and a row of dates and values for each."""
    normals: dict[str, NormalSeason] = field(default_factory=dict)
    """By region, for a yearly series that is a percentage of normal or a z-score."""


def period_texts(periods: pd.Series, monthly: bool) -> pd.Series:
    return time_texts(
        periods // 12 * 10000 + (periods % 12 + 1) * 100 if monthly else periods * 10000
    )


def whole_months(dates: Dates, files: str, key: str) -> list[int]:
    """The months that `dates` stand for in a monthly file."""
    (first, first_day), (last, last_day) = (map(int, day.split("-")) for day in dates)
    if first_day != 1 or last_day < _last_day(last):
        raise InputError(
            f"{key}.dates: {files} has one value a month, and these dates split a month. "
            "Use `months`, or give a daily file."
        )
    return [(first + ahead - 1) % 12 + 1 for ahead in range((last - first) % 12 + 1)]


def _last_day(month: int) -> int:
    return int(days_in(np.array([2001]), np.array([month]))[0])


def within_seasons(reading: Reading, season: Season) -> Reading:
    """The rows of the seasons that are wanted, each with its period."""
    if season.months:
        reading = reading.without(~reading.rows["month"].isin(season.months), "outside the season")
    reading = reading.with_columns(period=season.periods(reading.rows))
    return reading.without(~season.wants(reading.rows["period"]), "outside the study's years")


def with_values(reading: Reading) -> tuple[Reading, pd.DataFrame]:
    """Without the rows that have no value; and those of them that had an impossible one."""
    impossible = reading.rows["value"].isna() & reading.rows["raw"].notna()
    possible = reading.without(impossible, IMPOSSIBLE)
    valued = possible.without(possible.rows["value"].isna(), "marked as missing")
    return valued, reading.rows[impossible]


def form_periods(
    reading: Reading, season: Season, aggregate: str, min_days: int | None
) -> tuple[Reading, pd.DataFrame, pd.DataFrame]:
    """The rows that are used; region, period and value; and the incomplete periods."""
    rows = reading.rows
    if reading.resolution == "annual" or (season.monthly and reading.resolution == "monthly"):
        return reading, rows[[*KEY, "value"]], no_seasons()
    whole = _in_whole_period(reading, season, min_days)
    used = reading.without(~whole, "in an incomplete season")
    values = used.rows.groupby(KEY, sort=False)["value"].agg(aggregate)
    return used, values.reset_index(), rows.loc[~whole, KEY].drop_duplicates()


def _in_whole_period(reading: Reading, season: Season, min_days: int | None) -> pd.Series:
    rows = reading.rows
    in_whole_month = pd.Series(True, index=rows.index)
    if reading.resolution == "daily":
        days = rows.groupby([*KEY, "month"], sort=False)["day"].transform("size")
        in_whole_month = days >= (min_days or days_in(rows["year"], rows["month"]))
    whole_months = rows["month"].where(in_whole_month).groupby([rows[k] for k in KEY], sort=False)
    needed = 1 if season.monthly else len(season.months or range(12))
    return whole_months.transform("nunique") == needed


def among(rows: pd.DataFrame, seasons: pd.DataFrame) -> np.ndarray:
    """Whether each row's region and period is one of `seasons`."""
    return pd.MultiIndex.from_frame(rows[KEY]).isin(pd.MultiIndex.from_frame(seasons[KEY]))


def quotient(values: pd.DataFrame, divisors: pd.DataFrame, key: list[str]) -> np.ndarray:
    """Each value over the divisor that has its `key`; NaN where that is missing or zero."""
    matched = values[key].merge(divisors[[*key, "value"]], on=key, how="left")["value"].to_numpy()
    return values["value"].to_numpy() / np.where(matched == 0, np.nan, matched)
