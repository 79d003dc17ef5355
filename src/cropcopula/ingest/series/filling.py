"""The rule for missing days: the back-up station, then a like day of the record, up to a share."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cropcopula.core.arrays import Floats
from cropcopula.ingest.formats.reading import time_texts
from cropcopula.ingest.grids.calendars import Integers
from cropcopula.ingest.series.analogues import DAYS_EITHER_SIDE, draw_analogues
from cropcopula.ingest.series.days import DailyRecord
from cropcopula.ingest.series.seasons import FILLED, KEY
from cropcopula.ingest.series.windows import Windows

BACKUP, ANALOGUE = "backup", "analogue"
LONGEST_MONTH = 31


@dataclass(frozen=True)
class Stations:
    own: DailyRecord
    backup: DailyRecord | None
    max_missing: float
    years: tuple[int, int] | None
    """The calendar years from which analogues are drawn."""


class SeasonDays(NamedTuple):
    """The days of some seasons, with the missing ones filled as far as they can be."""

    seasons: pd.DataFrame
    """region and period of each row of the arrays."""
    windows: Windows
    values: Floats
    """NaN outside the window."""
    own: Integers
    """Position in the station's record, or -1."""
    backup: Integers
    analogue: Integers
    """Position in the station's record of the day that stands in, or -1."""
    years: Integers
    """Years that the analogue was drawn from."""

    def only(self, inside: NDArray[np.bool_]) -> "SeasonDays":
        """With narrower windows."""
        return self._replace(windows=self.windows._replace(inside=self.windows.inside & inside))

    def measured(self) -> Integers:
        return (self.windows.inside & ((self.own >= 0) | (self.backup >= 0))).sum(axis=1)

    def whole(self, max_missing: float) -> NDArray[np.bool_]:
        inside = self.windows.inside
        missing = (inside & (self.own < 0)).sum(axis=1)
        allowed = missing <= (max_missing * inside.sum(axis=1)).round(9)
        return allowed & (self.measured() > 0) & ~(inside & np.isnan(self.values)).any(axis=1)


def season_days(stations: Stations, seasons: pd.DataFrame, windows: Windows) -> SeasonDays:
    def places(record: DailyRecord, wanted: NDArray[np.bool_]) -> Integers:
        return np.where(wanted, record.places(seasons["region"], windows.days), -1)

    own = places(stations.own, windows.inside)
    values = stations.own.values(own)
    backup, analogue, years = np.full_like(own, -1), np.full_like(own, -1), np.zeros_like(own)
    if stations.backup:
        backup = places(stations.backup, windows.inside & (own < 0))
        values = np.where(backup >= 0, stations.backup.values(backup), values)
    lacking = windows.inside & np.isnan(values)
    # A season that lacks more is lost, unless the record ends after an early onset.
    allowed = (stations.max_missing * windows.inside.sum(axis=1, keepdims=True)).round(9)
    has_a_day = ~np.isnan(values).all(axis=1, keepdims=True)
    lacking &= (lacking.cumsum(axis=1) <= allowed) & has_a_day
    if lacking.any():
        regions = seasons["region"].iloc[lacking.nonzero()[0]]
        analogue[lacking], years[lacking] = _analogues(stations, regions, windows.days[lacking])
        values[lacking] = stations.own.values(analogue[lacking])
    return SeasonDays(seasons, windows, values, own, backup, analogue, years)


def _analogues(
    stations: Stations, regions: pd.Series, dates: Integers
) -> tuple[Integers, Integers]:
    days, calendar = stations.own.days, stations.own.calendar
    if stations.years:
        days = days[days["year"].between(*stations.years)]
    centuries = calendar.days(np.array([2000, 2400]), 1, 1)
    year_length = (centuries[1] - centuries[0]) / 400
    numbers, reach = days["date"].to_numpy(), DAYS_EITHER_SIDE
    if "opens" in days:
        # The days of a ten-day total are all alike, so only the very same date is a fair match.
        numbers, dates = (_in_equal_months(*calendar.dates(each)) for each in (numbers, dates))
        year_length, reach = 12 * LONGEST_MONTH, 0
    measured = days.groupby("region", sort=False).indices
    places, years = np.full(len(dates), -1), np.zeros(len(dates), dtype=int)
    for region, at in regions.groupby(regions.to_numpy(), sort=False).indices.items():
        if region in measured:
            own = days.iloc[measured[region]]
            by_date = pd.Series(own["value"].to_numpy(), numbers[measured[region]])
            drawn, years[at] = draw_analogues(by_date, dates[at], year_length, reach)
            places[at] = np.append(own.index, -1)[drawn]
    return places, years


def _in_equal_months(year: Integers, month: Integers, day: Integers) -> Integers:
    """Day numbers that no leap day shifts."""
    return (12 * year + month) * LONGEST_MONTH + day


def filled_days(stations: Stations, days: SeasonDays, used: NDArray[np.bool_]) -> pd.DataFrame:
    """A row for each day that was filled in the seasons that are `used`."""
    # Under `min_days`, a day without a value stays without one.
    at = used[:, None] & days.windows.inside & (days.own < 0) & ~np.isnan(days.values)
    is_backup = days.backup[at] >= 0

    def of_lenders(column: str) -> np.ndarray:
        backups = (stations.backup or stations.own).days[column].reindex(days.backup[at])
        return np.where(is_backup, backups, stations.own.days[column].reindex(days.analogue[at]))

    def as_text(dates: Integers) -> np.ndarray:
        year, month, day = stations.own.calendar.dates(dates.astype(int))
        return time_texts(pd.Series(year * 10000 + month * 100 + day)).to_numpy()

    table = days.seasons[KEY].iloc[at.nonzero()[0]]
    return table.assign(
        date=as_text(days.windows.days[at]),
        value=days.values[at],
        source=np.where(is_backup, BACKUP, ANALOGUE),
        file=of_lenders("file"),
        row=of_lenders("row").astype(float),
        years=np.where(is_backup, np.nan, days.years[at]),
        taken_from=as_text(of_lenders("date")),
    )[FILLED]


def periods_of_rows(
    record: DailyRecord, days: SeasonDays, at: NDArray[np.bool_]
) -> NDArray[np.float64]:
    """For each raw row of `record`, the period in which its day is among `at`, or NaN."""
    keys = record.keys(days.seasons["region"], days.windows.days)[at]
    periods = np.append(days.seasons["period"].to_numpy(dtype=float)[at.nonzero()[0]], np.nan)
    rows = record.reading.rows
    return periods[pd.Index(keys).get_indexer(record.keys(rows["region"], rows["date"].to_numpy()))]
