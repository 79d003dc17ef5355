"""Measuring the season of one series from its files, as far as it has come."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from cropcopula.analysis.season.completing import spare_years, window_of, with_completed_seasons
from cropcopula.analysis.season.paths import SeasonSteps, path_of, steps_by_region
from cropcopula.analysis.season.prices import can_be_carried, carried, over_the_weekend, up_to_day
from cropcopula.analysis.season.progress import Progress
from cropcopula.analysis.season.tables import CLOSED, NOT_STARTED, OPEN
from cropcopula.core.config.study import Study
from cropcopula.core.status import OK
from cropcopula.ingest.formats.reading import time_text
from cropcopula.ingest.grids.reading import calendar_of
from cropcopula.ingest.series.known import before_season, day_number_of, last_days, up_to
from cropcopula.ingest.series.observations import BuiltSeries, build_series
from cropcopula.ingest.series.outages import without_outages
from cropcopula.ingest.series.series_files import SeriesFiles
from cropcopula.ingest.series.tracing import raw_rows

TOO_MANY_MISSING = "more is missing than `max_missing` allows"


class SeriesSeason:
    """The season of one series in every region. The empty id stands for a series without any."""

    def __init__(
        self, name: str, study: Study, files: SeriesFiles, regions: Mapping[str, str]
    ) -> None:
        assert study.season
        self.name, self.study, self.season = name, before_season(study), study.season
        self.series, self.calendar = self.study.series[name], calendar_of(files.values)
        self.asked = regions
        self.regions = list(regions) if files.values.has_regions else [""]
        self.first, self.last = window_of(self.series, self.season.year, self.calendar)
        self.is_yearly = files.values.resolution == "annual"
        files = without_outages(files, self.series, f"series.{name}")
        self.cut = self._last_day_known(files)
        # An hourly day that begins late is not over until the next.
        self.known = min(self.cut - (self.series.day_starts > 0), self.last)
        # Days after the window would change which like days are drawn, and so what is owed.
        ends = last_days(files.values)
        # The last of its values may cover days beyond it, as a composite does.
        is_spanned = "days" in files.values.rows
        needed = ends[ends >= self.last].min(initial=self.cut) if is_spanned else self.last
        self.files = up_to(files, min(self.cut, int(needed) + (self.series.day_starts > 0)))
        self._has_later_rows = len(files.values.rows) > len(self.files.values.rows)
        self.built = self._build(self.files, self.season.year)
        self.filled = self._of_season(self.built.filled)
        self.traced = self._of_season(raw_rows(self.built))

    def progress(self, is_price: bool) -> dict[str, Progress]:
        """By region. Nothing in it is restated."""
        values = _values_by_region(self.built)
        year, ended = self.season.year, self.known >= self.last
        is_under_way = self.first <= self.known and not ended and not self.is_yearly
        # Only an onset ends before its latest day. It has not if a day to come would be filled.
        waiting = set(self.filled["region"][self.filled["date"] > self._text(self.known)])
        closed = {
            region
            for region in self.regions
            if (ended and (not self.is_yearly or year in values.get(region, ())))
            or (self.series.onset and year in values.get(region, ()) and region not in waiting)
        }
        completed: dict[str, pd.Series] = {}
        steps, ahead = steps_by_region(self.built), dict[str, SeasonSteps]()
        is_carried, elapsed = is_price and is_under_way and can_be_carried(self.series), {}
        if is_carried:
            elapsed, steps = self._elapsed(), {}
            completed = {
                r: carried(own, values[r], year) for r, own in elapsed.items() if r in values
            }
        elif is_under_way and len(closed) < len(self.regions):
            completed, ahead = self._complete(closed)
        else:
            self.filled = self.filled[self.filled["region"].isin(closed)]
            self.traced = self.traced[self.traced["region"].isin(closed)]
        to_come = np.clip((self.last - self.known) / (self.last - self.first + 1), 0, 1)
        fills = dict(list(self.filled.groupby("region")))
        step = "month" if self.built.account.resolution == "monthly" else "day"
        found = {}
        for region in self.regions:
            own = values.get(region, pd.Series(dtype=float))
            past = own[own.index <= self._history[1]]
            filled = fills.get(region, self.filled[:0])
            state = (
                CLOSED if region in closed else OPEN if self.known >= self.first else NOT_STARTED
            )
            ends = completed.get(region, past[:0]) if is_under_way else past
            path, so_far = None, elapsed.get(region, past).get(year, np.nan)
            if region in steps:
                path, so_far = path_of(
                    self.series, self.season, steps[region], past, ahead.get(region), filled, state
                )
            value = own.get(year, np.nan) if state == CLOSED else so_far
            found[region] = Progress(
                state,
                value,
                ends,
                self._status(state, value, ends),
                self._text(self.first),
                self._text(self.last),
                self._text(self.known),
                path,
                None if path is None else step,
                len(filled),
                self.built.normal_of(region),
                0.0 if is_carried else to_come if is_under_way else 1.0,
                is_carried and len(ends) > 0,
            )
        return found

    def _status(self, state: str, value: float, ends: pd.Series) -> str:
        if state == CLOSED and np.isnan(value):
            return TOO_MANY_MISSING
        if state != CLOSED and self.known >= self.last:
            return f"no value for {self.season.year} yet"
        if state != CLOSED and ends.empty:
            return TOO_MANY_MISSING if state == OPEN and not self.is_yearly else "no past seasons"
        as_of = self.season.as_of
        if state == CLOSED or as_of is None:
            return OK
        if self.is_yearly and self._has_later_rows:
            return (
                f"a yearly value counts from {self._text(self.last)}; to settle on it "
                "sooner, leave out `season.as_of`"
            )
        is_late = self.first <= (day := day_number_of(as_of, self.calendar)) and self.cut < day
        if is_late and (day >= self.last or self.files.values.resolution in ("daily", "hourly")):
            return f"the file ends on {self._text(self.cut)}"
        return OK

    def _last_day_known(self, files: SeriesFiles) -> int:
        """A file that stops short of `as_of` is late: its last days are not gaps to be filled."""
        readings = [files.values, *([files.backup] if files.backup else [])]
        ends = [last_days(reading)[reading.rows["value"].notna()] for reading in readings]
        as_of = day_number_of(self.season.as_of, self.calendar) if self.season.as_of else None
        if as_of is not None:
            ends = [days[days <= as_of] for days in map(last_days, readings)]
            if self.is_yearly:
                lacks_season = self.last <= as_of and not (ends[0] >= self.last).any()
                return self.last - 1 if lacks_season else as_of
        last = int(np.concatenate(ends).max(initial=self.first - 10**5))
        return over_the_weekend(last, files.values, as_of) if self.series.min_days else last

    @property
    def _history(self) -> tuple[int, int]:
        assert self.study.years
        return self.study.years

    def _build(self, files: SeriesFiles, last_year: int, **settings: object) -> BuiltSeries:
        if self.series.percent_of_normal is True:
            settings["percent_of_normal"] = self._history
        series = {self.name: self.series.model_copy(update=settings)}
        study = self.study.model_copy(
            update={"years": (self._history[0], last_year), "series": series}
        )
        return build_series(self.name, study, files, self.asked)

    def _elapsed(self) -> dict[str, pd.Series]:
        """Each region's value of every year over the days of the window that are over this year.
        It also traces them."""
        days = self._text(self.first), self._text(self.known), self._text(self.last)
        files, settings = up_to_day(self.files, self.series, *days)
        built = self._build(files, self.season.year, **settings)
        self.filled, self.traced = self._of_season(built.filled), self._of_season(raw_rows(built))
        return _values_by_region(built)

    def _complete(self, closed: set[str]) -> tuple[dict[str, pd.Series], dict[str, SeasonSteps]]:
        """Each region's completed values and days, by past year. It also traces what is known."""
        year, periods = self.season.year, self.built.values["period"]
        spare = spare_years(year, sorted(set(periods[periods <= self._history[1]])))
        past_of = {later: past for past, later in spare.items()}
        files = with_completed_seasons(self.files, (self.first, self.last), self.cut, year, spare)
        built = self._build(files, max(past_of, default=year))
        completed = {}
        for region, own in _values_by_region(built).items():
            completed[region] = own[own.index.isin(list(past_of))].rename(index=past_of)
        self._trace_so_far(built, closed, past_of)
        ahead = steps_by_region(built)
        return completed, {
            r: steps.completed(past_of, year, self.known) for r, steps in ahead.items()
        }

    def _trace_so_far(
        self, completed: BuiltSeries, closed: set[str], past_of: dict[int, int]
    ) -> None:
        """Adds the raw rows and the filled days of the regions that are still open."""
        year, known = self.season.year, self._text(self.known)
        is_closed = self.filled["region"].isin(closed)
        filled = [self.filled[is_closed]]
        if self.series.max_missing:
            # The share that is allowed is of the whole window, so `completed` is the judge of it.
            gaps = self._of_season(self._build(self.files, year, max_missing=1.0).filled)
            usable = completed.values["region"][completed.values["period"].isin(list(past_of))]
            filled.append(gaps[(gaps["date"] <= known) & gaps["region"].isin(set(usable) - closed)])
        self.filled = pd.concat(filled)

        def so_far(rows: pd.DataFrame) -> pd.DataFrame:
            """Of each region's first completed season, the rows that are the season's own."""
            rows = rows[rows["period"].isin(list(past_of))]
            rows = rows[rows["period"] == rows.groupby("region")["period"].transform("min")]
            rows = rows.assign(year=rows["year"] - rows["period"] + year, period=year)
            return rows[last_days(replace(completed.account, rows=rows)) <= self.cut]

        own = replace(
            completed,
            values=pd.DataFrame({"region": self.regions, "period": year}),
            account=replace(completed.account, rows=so_far(completed.account.rows)),
            other_rows={role: so_far(rows) for role, rows in completed.other_rows.items()},
        )
        traced = raw_rows(own)
        pieces = [
            self.traced[self.traced["region"].isin(closed)],
            traced[~traced["region"].isin(closed)],
        ]
        self.traced = pd.concat(pieces)

    def _of_season(self, rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows[rows["period"] == self.season.year]
        return rows.astype({"date": "str"}) if "date" in rows else rows

    def _text(self, day: int) -> str:
        return time_text(*(int(part[0]) for part in self.calendar.dates(np.array([day]))))


def _values_by_region(built: BuiltSeries) -> dict[str, pd.Series]:
    return {str(r): rows.set_index("period")["value"] for r, rows in built.values.groupby("region")}
