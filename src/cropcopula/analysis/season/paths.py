"""An index as it builds up, day by day or month by month."""

import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from cropcopula.analysis.season.tables import CLOSED
from cropcopula.core.arrays import Floats
from cropcopula.core.config.season import SoldSeason
from cropcopula.core.config.series_input import SeriesInput
from cropcopula.core.errors import InputError
from cropcopula.ingest.formats.reading import WHEN
from cropcopula.ingest.grids.calendars import Calendar, Integers
from cropcopula.ingest.grids.reading import calendar_of
from cropcopula.ingest.series.daily_index import index_of
from cropcopula.ingest.series.known import last_days
from cropcopula.ingest.series.observations import BuiltSeries
from cropcopula.ingest.series.seasons import KEY

BANDS = ("low", "median", "high")


class SeasonSteps(NamedTuple):
    """The days or months of one region's seasons, with a row for each season."""

    periods: Integers
    dates: Integers
    """The day on which each step ends."""
    values: Floats
    """NaN outside the season."""
    calendar: Calendar
    known: int = 0
    """In completed seasons, the steps at the start that they all have from the season itself."""

    def rows(self, at: np.ndarray) -> "SeasonSteps":
        return self._replace(periods=self.periods[at], dates=self.dates[at], values=self.values[at])

    def completed(self, past_of: Mapping[int, int], year: int, known: int) -> "SeasonSteps":
        """The completed seasons alone, dated in the season's `year`, which is `known` to a day."""
        own = self.rows(np.isin(self.periods, list(past_of)))
        years, months, days = self.calendar.dates(own.dates)
        dates = self.calendar.days(years - own.periods[:, None] + year, months, days)
        # Until an onset is settled, the past years disagree on which days count.
        is_settled = len(dates) and np.ptp(dates[:, 0]) == 0
        return own._replace(dates=dates, known=int((dates[0] <= known).sum()) if is_settled else 0)


def steps_by_region(built: BuiltSeries) -> dict[str, SeasonSteps]:
    """Of the whole seasons. A yearly series has none."""
    account = built.account
    if built.days is not None:
        seasons, dates, values = built.days
    elif account.resolution == "annual":
        return {}
    else:
        rows = account.rows.assign(end=last_days(account)).sort_values(["region", *WHEN])
        grid = rows.assign(step=rows.groupby(KEY).cumcount()).set_index([*KEY, "step"])
        ends, values = grid["end"].unstack().ffill(axis=1), grid["value"].unstack().to_numpy()
        seasons, dates = ends.index.to_frame(index=False), ends.to_numpy(dtype=int)
    every = SeasonSteps(seasons["period"].to_numpy(), dates, values, calendar_of(account))
    own = {str(region): every.rows(at) for region, at in seasons.groupby("region").indices.items()}
    if built.takes is None:
        return own
    return {region: own[lender] for region, lender in built.takes.items() if lender in own}


def running_index(days: Floats, series: SeriesInput) -> Floats:
    """For each row of `days` and each step, the index of the days up to that step."""

    def so_far(steps: int) -> Floats:
        try:
            return index_of(days[:, :steps], series)
        except InputError:
            # A plug-in is written for whole seasons, and may fail on their first days.
            return np.full(len(days), np.nan)

    with warnings.catch_warnings():
        # The mean of no days is NaN, as it should be.
        warnings.simplefilter("ignore", RuntimeWarning)
        return np.column_stack([so_far(n + 1) for n in range(days.shape[1])])


def path_of(
    series: SeriesInput,
    season: SoldSeason,
    steps: SeasonSteps,
    past: pd.Series,
    ahead: SeasonSteps | None,
    filled: pd.DataFrame,
    state: str,
) -> tuple[pd.DataFrame | None, float]:
    """The columns of `season_paths` by step, and the index so far. `past` has each past value.

    There is neither where each season is divided by a reference of its own.
    """
    before = steps.rows(np.isin(steps.periods, past.index))
    if series.relative_to or len(before.periods) < 2:
        return None, np.nan
    running = running_index(before.values, series)
    shares = [(1 - season.level) / 2, 0.5, (1 + season.level) / 2]

    def bands(kind: str, paths: Floats) -> dict[str, pd.Series]:
        levels = np.quantile(paths, shares, axis=0)
        return {f"{kind}_{n}": pd.Series(row) for n, row in zip(BANDS, levels, strict=True)}

    columns, own = bands("past", running), steps.values[steps.periods == season.year]
    if state != CLOSED:
        own = own[:0]
        if ahead and len(ahead.periods):
            own = ahead.values[:1, : ahead.known].copy()
            for day in filled.itertuples():
                number = steps.calendar.days(*map(int, day.date.split("-")))
                own[0, (ahead.dates[0, : ahead.known] == number) & ~np.isnan(own[0])] = day.value
            days = ahead.values.copy()
            days[:, : ahead.known] = own
            onward = bands("ahead", running_index(days, series))
            columns |= {name: row[max(ahead.known - 1, 0) :] for name, row in onward.items()}
    so_far = running_index(own, series)[0] if own.size else np.empty(0)
    path = pd.DataFrame(columns | {"so_far": pd.Series(so_far, dtype=float)})
    raw, recorded = running[:, -1], past[before.periods].to_numpy()
    if not np.allclose(raw, recorded):
        # A percentage of normal, like a z-score, is a straight line in the raw index.
        slope, intercept = np.polyfit(raw, recorded, 1)
        path, so_far = intercept + slope * path, intercept + slope * so_far
    return path.set_axis(path.index + 1), float(so_far[-1]) if len(so_far) else np.nan
