"""What is known on a day of a season that was sold, and the history that came before it."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from cropcopula.core.config.study import Study
from cropcopula.ingest.formats.reading import WHEN, Reading
from cropcopula.ingest.grids.calendars import Calendar, Integers
from cropcopula.ingest.grids.reading import calendar_of
from cropcopula.ingest.series.series_files import SeriesFiles


def before_season(study: Study) -> Study:
    """The study with its `years` and its normals ending before its season, if it has one."""
    if study.season is None:
        return study
    last = study.season.year - 1

    def ended(span: tuple[int, int] | None) -> tuple[int, int]:
        return (span[0], min(span[1], last)) if span else (0, last)

    series = dict(study.series)
    for name, own in study.series.items():
        spans = {"percent_of_normal": own.percent_of_normal, "z_score": own.z_score}
        series[name] = own.model_copy(
            update={key: ended(span) for key, span in spans.items() if isinstance(span, tuple)}
        )
    return study.model_copy(update={"years": ended(study.years), "series": series})


def day_number_of(day: date, calendar: Calendar) -> int:
    month_end = calendar.days(day.year, day.month + 1, 0)
    return int(min(calendar.days(day.year, day.month, day.day), month_end))


def last_days(reading: Reading) -> Integers:
    """For each row, the day on which the time that it covers ends."""
    calendar, rows = calendar_of(reading), reading.rows
    year, month, day = (rows[part].to_numpy() for part in WHEN)
    if reading.resolution in ("annual", "monthly"):
        return calendar.days(year, np.where(month > 0, month, 12) + 1, 0)
    return calendar.days(year, month, day) + (rows["days"].to_numpy() - 1 if "days" in rows else 0)


def with_dated_readings(files: SeriesFiles, change: Callable[[Reading], Reading]) -> SeriesFiles:
    """`files` with `change` made to those that hold a season's outcome. A deflator holds none,
    and nor does a yearly reference, which is set before its season."""
    reference = files.relative_to
    return replace(
        files,
        values=change(files.values),
        backup=files.backup and change(files.backup),
        onset_rain=files.onset_rain and change(files.onset_rain),
        relative_to=reference
        and (reference if reference.resolution == "annual" else change(reference)),
    )


def up_to(files: SeriesFiles, last: int) -> SeriesFiles:
    """Without the rows that end after the day number `last`."""
    return with_dated_readings(
        files, lambda reading: reading.without(last_days(reading) > last, "after `season.as_of`")
    )


def known_in(study: Study, files: SeriesFiles) -> SeriesFiles:
    """Without what comes after the study's `season.as_of`. A yearly value has no date to go by:
    an earlier year's is history, and a predictor's is known, as both were at sale."""
    if study.season is None or study.season.as_of is None or files.values.resolution == "annual":
        return files
    return up_to(files, day_number_of(study.season.as_of, calendar_of(files.values)))
