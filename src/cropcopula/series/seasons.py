"""From days, months or years to the periods of a study.

A period is a year, or in a monthly study a count of months since year 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cropcopula.formats.reading import Reading, days_in, time_texts

KEY = ["region", "period"]


@dataclass(frozen=True)
class Season:
    monthly: bool
    months: Sequence[int] | None
    aggregate: str
    min_days: int | None
    lag: int

    def periods(self, rows: pd.DataFrame) -> pd.Series:
        """The period that each row counts toward, after the lag."""
        if self.monthly:
            return rows["year"] * 12 + rows["month"] - 1 + self.lag
        before_new_year = rows["month"] > (self.months[-1] if self.months else 12)
        return rows["year"] + before_new_year + self.lag

    def years(self, periods: pd.Series) -> pd.Series:
        return periods // 12 if self.monthly else periods


def period_texts(periods: pd.Series, monthly: bool) -> pd.Series:
    return time_texts(
        periods // 12 * 10000 + (periods % 12 + 1) * 100 if monthly else periods * 10000
    )


def form_periods(reading: Reading, season: Season) -> tuple[Reading, pd.DataFrame, pd.DataFrame]:
    """The rows that are used; region, period, value, file and rows; and the incomplete periods."""
    rows = reading.rows
    if reading.resolution == "annual" or (season.monthly and reading.resolution == "monthly"):
        values = rows[[*KEY, "value", "file"]].assign(rows=rows["row"].astype("str"))
        return reading, values, rows[KEY].iloc[:0]
    whole = _in_whole_period(reading, season)
    used = reading.without(~whole, "in an incomplete season")
    groups = used.rows.groupby(KEY, sort=False)
    values = groups.agg(value=("value", season.aggregate), file=("file", "first"))
    several_files = groups["file"].nunique() > 1
    values["file"] = values["file"].mask(several_files, values["file"] + " and others")
    values["rows"] = _row_spans(groups["row"].agg(["min", "max", "nunique"])).mask(several_files)
    return used, values.reset_index(), rows.loc[~whole, KEY].drop_duplicates()


def _in_whole_period(reading: Reading, season: Season) -> pd.Series:
    rows = reading.rows
    in_whole_month = pd.Series(True, index=rows.index)
    if reading.resolution == "daily":
        days = rows.groupby([*KEY, "month"], sort=False)["day"].transform("size")
        in_whole_month = days >= (season.min_days or days_in(rows["year"], rows["month"]))
    whole_months = rows["month"].where(in_whole_month).groupby([rows[k] for k in KEY], sort=False)
    needed = 1 if season.monthly else len(season.months or range(12))
    return whole_months.transform("nunique") == needed


def _row_spans(rows: pd.DataFrame) -> pd.Series:
    first, last, count = (rows[name].astype("str") for name in ("min", "max", "nunique"))
    span = first.where(first == last, first + "-" + last)
    unbroken = rows["max"] - rows["min"] + 1 == rows["nunique"]
    return span.where(unbroken, count + " rows within " + span)


def without_monthly_means(values: pd.DataFrame) -> pd.DataFrame:
    """Each value less its calendar month's mean, plus its region's mean, which keeps the level."""
    by_month = values.groupby(["region", values["period"] % 12])["value"].transform("mean")
    overall = values.groupby("region")["value"].transform("mean")
    return values.assign(value=values["value"] - by_month + overall)


def quotient(values: pd.DataFrame, divisors: pd.DataFrame, key: list[str]) -> np.ndarray:
    """Each value over the divisor that has its `key`; NaN where that is missing or zero."""
    matched = values[key].merge(divisors[[*key, "value"]], on=key, how="left")["value"].to_numpy()
    return values["value"].to_numpy() / np.where(matched == 0, np.nan, matched)
