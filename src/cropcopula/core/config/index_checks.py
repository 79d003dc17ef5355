"""Checks that the keys of a season and its index fit together."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from cropcopula.core.config.series_input import LEAP_YEAR, Dates, Onset, Seasonal, SeriesInput
from cropcopula.core.plugins.plugin import PLUGINS
from cropcopula.core.registry import THRESHOLD_INDICES

DAYS_A_YEAR = 365


def day_number(day: str) -> int:
    """The place of `MM-DD` in a leap year, from 0."""
    return (date.fromisoformat(f"{LEAP_YEAR}-{day}") - date(LEAP_YEAR, 1, 1)).days


def days_between(dates: Dates) -> int:
    """The days from the first date to the last, both counted, with a leap day."""
    return (day_number(dates[1]) - day_number(dates[0])) % (DAYS_A_YEAR + 1) + 1


def window_problems(table: Seasonal, monthly: bool) -> Iterator[str]:
    """Each problem as `.key: cause and cure`."""
    months = table.months or []
    if months != sorted(months) and any(b != a % 12 + 1 for a, b in pairwise(months)):
        yield (
            ".months: give the months in order, as in [3, 4, 5]. A season that crosses the new "
            "year skips none, as in [11, 12, 1]."
        )
    given = [key for key in ("months", "dates", "onset") if getattr(table, key, None)]
    if len(given) > 1:
        yield f".{given[1]}: `{given[0]}` sets the season too; keep one of them."
    elif monthly and isinstance(table, SeriesInput) and given and given != ["months"]:
        yield f".{given[0]}: this gives one value a year; remove `frequency: monthly`."
    if table.dates == ("02-29", "02-29"):
        yield ".dates: most years have no such day; widen the season."


def index_problems(series: SeriesInput, monthly: bool) -> Iterator[str]:
    yield from _threshold_problems(series)
    if series.rolling_days and series.aggregate not in ("max", "min"):
        yield ".rolling_days: this needs `aggregate: max` or `aggregate: min`."
    if (series.rolling_days or 0) > (length := _longest_season(series, monthly)):
        yield f".rolling_days: the season has only {length} days; lower this, or widen the season."
    if series.backup and not series.max_missing:
        yield ".backup: no day may be filled yet; add `max_missing`, such as 0.1."
    if series.min_days and series.aggregate != "mean":
        yield (
            f".min_days: a {series.aggregate} needs every day; remove this key or use "
            "`aggregate: mean`. To fill missing days, set `max_missing`."
        )
    if series.min_days and (series.max_missing or series.onset):
        yield ".min_days: this is for trading days; it cannot go with `max_missing` or `onset`."
    if series.remove_monthly_means and not monthly:
        yield ".remove_monthly_means: this needs `frequency: monthly`."
    if isinstance(normal := series.percent_of_normal, tuple) and normal[0] > normal[1]:
        yield f".percent_of_normal: {normal[0]} is after {normal[1]}; give the first year first."
    if series.z_score and series.z_score[1] - series.z_score[0] < 2:
        yield ".z_score: give the first and the last of at least three years, as in [2001, 2015]."
    if series.z_score and series.percent_of_normal:
        yield ".z_score: `percent_of_normal` sets the scale too; keep one of them."
    if series.onset:
        yield from _onset_problems(series.onset)


def _threshold_problems(series: SeriesInput) -> Iterator[str]:
    given = [key for key in ("below", "above") if getattr(series, key) is not None]
    if plugin := PLUGINS.get(series.aggregate):
        for key in sorted({*given} ^ {*plugin.record.thresholds}):
            cure = "does not take it; remove it" if key in given else "needs it; add it"
            yield f".{key}: the index {series.aggregate} {cure}."
    elif series.aggregate not in THRESHOLD_INDICES:
        for key in given:
            yield f".{key}: this needs an `aggregate` of {', '.join(THRESHOLD_INDICES)}."
    elif not given:
        yield f".aggregate: {series.aggregate} needs a threshold; add `below` or `above`."
    elif series.below is not None and series.above is not None:
        if series.aggregate == "degree_days":
            yield ".below: degree days have one base; for an upper limit, use `daily_cap`."
        elif series.below <= series.above:
            yield f".below: no day is above {series.above:g} and below {series.below:g}; keep one."
    cap = series.daily_cap
    if cap is not None and series.above is not None and cap <= series.above:
        yield ".daily_cap: no capped day would be `above` the threshold; raise the cap."


def _longest_season(series: SeriesInput, monthly: bool) -> int:
    if series.onset:
        return abs(series.onset.days[1] - series.onset.days[0]) + 1
    if monthly:
        return 28
    return days_between(series.dates) if series.dates else 31 * len(series.months or range(12))


def _onset_problems(onset: Onset) -> Iterator[str]:
    searched = days_between(onset.between)
    if onset.days[0] > onset.days[1]:
        yield f".onset.days: {onset.days[0]} is after {onset.days[1]}; give the first day first."
    if onset.over_days > searched:
        yield f".onset.over_days: `between` has only {searched} days; lower this, or widen that."
    if (onset.dry_spell or 0) > onset.within_days:
        yield ".onset.dry_spell: this cannot fit in `within_days`; lower it, or raise that."
    if searched + max(onset.days[1] - 1, onset.within_days if onset.dry_spell else 0) > DAYS_A_YEAR:
        yield ".onset: a late season would run into the next one; narrow `between` or `days`."
