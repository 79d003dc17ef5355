"""A price whose window is partly over.

A price goes on from where it is, and not from where it was in another year. So a past year lends
only its change: its mean over the whole window, over its mean in the days that are over by now.
"""

from dataclasses import replace

import pandas as pd

from cropcopula.core.config.series_input import SeriesInput
from cropcopula.ingest.formats.reading import Reading
from cropcopula.ingest.grids.reading import calendar_of
from cropcopula.ingest.series.known import last_days
from cropcopula.ingest.series.series_files import SeriesFiles

A_SATURDAY = (2000, 1, 1)


def can_be_carried(series: SeriesInput) -> bool:
    """Whether the series is a mean over fixed days, so that a ratio of two of them is a change."""
    is_other = series.onset or series.z_score or series.percent_of_normal
    return series.aggregate == "mean" and not is_other


def up_to_day(
    files: SeriesFiles, series: SeriesInput, first: str, known: str, last: str
) -> tuple[SeriesFiles, dict[str, object]]:
    """The files and the settings that end the window from `first` to `last` on the day `known`,
    in every year. Each is written as YYYY-MM-DD."""
    # A season belongs to the year in which it ends, which may now be the one before.
    early = int(last[:4]) - int(known[:4])
    if (reference := files.relative_to) and reference.resolution == "annual":
        files = replace(
            files, relative_to=reference.with_columns(year=reference.rows["year"] - early)
        )
    window = {"months": None, "dates": (first[5:], known[5:]), "lag": series.lag + early}
    return files, {**window, "min_days": series.min_days and 1}


def carried(elapsed: pd.Series, whole: pd.Series, year: int) -> pd.Series:
    """By past year, the season's mean so far times that year's change. Both are by year."""
    changes = (whole / elapsed.where(elapsed > 0)).drop(year, errors="ignore")
    return (elapsed.get(year, float("nan")) * changes).dropna()


def over_the_weekend(last: int, quotes: Reading, as_of: int | None) -> int:
    """The day number up to which a file is complete that ends on `last`: a Friday's lasts until
    Sunday, if it has no quotes on any weekend."""
    saturday = int(calendar_of(quotes).days(*A_SATURDAY))
    weekdays = (last_days(quotes)[quotes.rows["value"].notna()] - saturday) % 7
    if quotes.resolution != "daily" or (weekdays < 2).any():
        return last
    while (last + 1 - saturday) % 7 < 2 and (as_of is None or last < as_of):
        last += 1
    return last
