"""From the files of one series to its observations."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cropcopula.config.inputs import SeriesInput
from cropcopula.config.study import Study
from cropcopula.errors import InputError
from cropcopula.formats.reading import WHEN, Reading
from cropcopula.formats.units import converted, is_daily_rate, parse_unit
from cropcopula.series.deflation import deflation_factors
from cropcopula.series.seasons import KEY, Season, form_periods, quotient, without_monthly_means

RATIO = "ratio"


@dataclass(frozen=True)
class SeriesFiles:
    """What was read for a series, under the study's region ids."""

    values: Reading
    area: Reading | None = None
    deflator: Reading | None = None
    relative_to: Reading | None = None
    lookup: dict[str, str] | None = None
    """For each region, the id in `values` whose series it takes."""

    @property
    def names(self) -> dict[str, str]:
        """The regions that the series can serve."""
        return self.values.names if self.lookup is None else {r: r for r in self.lookup}


@dataclass(frozen=True)
class BuiltSeries:
    values: pd.DataFrame
    """region, period, value, file, rows; in order of region and period."""
    incomplete: pd.DataFrame
    """region and period of each season that lacks a month or day."""
    unit: str | None
    account: Reading
    """The rows that were used, and the count of those that were not."""
    files: SeriesFiles


def build_series(
    name: str, study: Study, files: SeriesFiles, regions: Collection[str]
) -> BuiltSeries:
    """The observations of a series in `regions`."""
    key, series = f"series.{name}", study.series[name]
    season = Season(
        study.frequency == "monthly", series.months, series.aggregate, series.min_days, series.lag
    )
    takes = files.lookup and {r: files.lookup[r] for r in regions if r in files.lookup}
    reading = files.values
    if reading.has_regions:
        wanted = regions if takes is None else takes.values()
        reading = reading.without(~reading.rows["region"].isin(list(wanted)), "of another region")
    reading = _within_study(reading, season, study.years, key)
    if files.area:
        reading = _per_area(reading, files.area, series, key)
    reading = _real_values(reading, series.unit, series, files, key)
    unit = series.unit or next(iter(reading.rows["unit"]), None) or None
    _refuse_sum_of_rates(reading, season, unit, key)
    reading, values, incomplete = form_periods(reading, season)
    if files.relative_to:
        values = values.assign(
            value=_relative(values, files.relative_to, unit, name, study, files, season)
        )
        lacking = values.loc[values["value"].isna(), KEY]
        unmatched = pd.MultiIndex.from_frame(reading.rows[KEY]).isin(
            pd.MultiIndex.from_frame(lacking)
        )
        reading = reading.without(unmatched, "with nothing in `relative_to` to divide by")
        values, unit = values.dropna(subset="value"), RATIO
    if series.remove_monthly_means:
        values = without_monthly_means(values)
    if takes is not None:
        values, incomplete = _lent(values, takes), _lent(incomplete, takes)
    return BuiltSeries(values.sort_values(KEY, ignore_index=True), incomplete, unit, reading, files)


def _within_study(
    reading: Reading, season: Season, years: tuple[int, int] | None, key: str
) -> Reading:
    if len(reading.rows) and reading.resolution == "annual" and (season.monthly or season.months):
        setting = "`frequency: monthly`" if season.monthly else "`months`"
        raise InputError(
            f"{key}: {reading.files} has one value a year, so {setting} cannot apply. "
            "Remove that, or give a monthly or daily file."
        )
    if season.months:
        reading = reading.without(~reading.rows["month"].isin(season.months), "outside the season")
    reading = reading.with_columns(period=season.periods(reading.rows))
    if years:
        inside = season.years(reading.rows["period"]).between(*years)
        reading = reading.without(~inside, "outside the study's years")
    return reading.without(reading.rows["value"].isna(), "marked as missing")


def _per_area(production: Reading, area: Reading, series: SeriesInput, key: str) -> Reading:
    if len(production.rows) and production.resolution != "annual":
        raise InputError(f"{key}.area: {production.files} is not yearly. Give yearly production.")
    if area.resolution != "annual" or area.has_regions != production.has_regions:
        raise InputError(f"{key}.area: {area.files} must be yearly, with the regions of `file`.")
    area = converted(area, None, None, f"{key}.area")
    weights, surface = production.rows["unit"], area.rows["unit"].iloc[0]
    known = (weights != "") & bool(surface)
    if not known.all() and parse_unit(series.unit or ""):
        raise InputError(
            f"{key}: a yield in {series.unit} needs the units of production and area. "
            "Add `file_unit` to the series (such as t) and to its `area` (such as ha)."
        )
    yields = production.with_columns(
        value=quotient(production.rows, area.rows, ["region", *WHEN]),
        unit=(weights + f"/{surface}").where(known, ""),
    )
    return yields.without(yields.rows["value"].isna(), "with no area to divide by")


def _real_values(
    reading: Reading, unit: str | None, series: SeriesInput, files: SeriesFiles, key: str
) -> Reading:
    reading = converted(reading, unit, series.bushel_lb, key)
    if series.deflator is None or files.deflator is None:
        return reading
    factors = deflation_factors(reading.rows, files.deflator, series.deflator, f"{key}.deflator")
    real = reading.with_columns(value=reading.rows["value"] * factors)
    return real.without(np.isnan(factors), "at a time that the deflator lacks")


def _refuse_sum_of_rates(reading: Reading, season: Season, unit: str | None, key: str) -> None:
    is_summed = reading.resolution == "daily" or (
        reading.resolution == "monthly" and not season.monthly
    )
    if season.aggregate == "sum" and is_summed and unit and is_daily_rate(unit):
        raise InputError(
            f"{key}: a sum of values in {unit} is not in {unit}. For the total, write "
            f"`unit: {unit.split('/')[0]}` and `file_unit: {unit}`; or use `aggregate: mean`."
        )


def _relative(
    values: pd.DataFrame,
    reference: Reading,
    unit: str | None,
    name: str,
    study: Study,
    files: SeriesFiles,
    season: Season,
) -> np.ndarray:
    key, series = f"series.{name}.relative_to", study.series[name]
    own_months = series.relative_to.months if series.relative_to else None
    if own_months or reference.resolution == "annual":
        season = replace(season, months=own_months)
    if reference.has_regions and not files.values.has_regions:
        raise InputError(f"{key}: {reference.files} has regions, and the series itself has none.")
    reference = _within_study(reference, season, study.years, key)
    divisors = form_periods(_real_values(reference, unit, series, files, key), season)[1]
    return quotient(values, divisors, KEY if reference.has_regions else ["period"])


def _lent(table: pd.DataFrame, takes: dict[str, str]) -> pd.DataFrame:
    """The rows of `table` once for each region that takes them."""
    links = pd.DataFrame({"region": list(takes), "lender": list(takes.values())}, dtype="str")
    lent = links.merge(table.rename(columns={"region": "lender"}), on="lender")
    return lent.drop(columns="lender")
