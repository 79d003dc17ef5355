"""From one reading to a value for each season: units, deflation, and the season's index."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from cropcopula.core.config.series_input import SeriesInput
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.plugin import PLUGINS
from cropcopula.core.registry import THRESHOLD_INDICES
from cropcopula.ingest.formats.reading import WHEN, Reading, days_in
from cropcopula.ingest.formats.time_steps import quarters_as_months
from cropcopula.ingest.formats.units import converted, is_daily_rate, parse_unit
from cropcopula.ingest.grids.calendars import STANDARD
from cropcopula.ingest.grids.reading import GridReading, calendar_of
from cropcopula.ingest.series.backup import backup_record, unlike_its_gauge
from cropcopula.ingest.series.daily_index import form_index
from cropcopula.ingest.series.days import daily_record
from cropcopula.ingest.series.deflation import deflation_factors
from cropcopula.ingest.series.filling import Stations
from cropcopula.ingest.series.quantities import quantity, without_impossible
from cropcopula.ingest.series.seasons import (
    KEY,
    Formed,
    Remark,
    Season,
    form_periods,
    no_seasons,
    quotient,
    whole_months,
    with_values,
    within_seasons,
)
from cropcopula.ingest.series.series_files import SeriesFiles

NEED_EACH_DAY = ("below", "above", "daily_cap", "rolling_days", "onset", "aggregate")
NEED_DAYS = (*NEED_EACH_DAY, "max_missing")
NEED_HOURS = ("each_day", "day_starts")


def form_seasons(files: SeriesFiles, series: SeriesInput, season: Season, key: str) -> Formed:
    """The seasons of `files.values`."""
    unit = _unit_of_rows(files.values, series)
    reading = without_impossible(files.values, None if files.area else unit)
    if reading.rows.empty:
        reading = reading.with_columns(period=np.array([], dtype=int))
        return Formed(reading.rows[[*KEY, "value"]], no_seasons(), unit, reading, reading.rows)
    _require_fine_enough(reading, series, season, key)
    if reading.resolution == "monthly" and season.dates:
        season = replace(season, months=whole_months(season.dates, reading.files, key), dates=None)
    # A grid has already said what each of its steps covers.
    if not season.monthly and not isinstance(reading, GridReading):
        reading = quarters_as_months(reading, season.months, series.aggregate, key)
    has_model_days = reading.resolution == "daily" and calendar_of(reading) != STANDARD
    is_index = season.dates or _given(series, NEED_DAYS) or has_model_days
    if is_index or reading.resolution in ("hourly", "multi_day"):
        return _form_from_days(reading, files, series, season, unit, key)
    reading, impossible = with_values(within_seasons(reading, season))
    if files.area:
        reading = _per_area(reading, files.area, series, key)
    reading = _deflated(converted(reading, unit, series.bushel_lb, key), files, series, key)
    unit = unit or next(iter(reading.rows["unit"]), None) or None
    if reading.resolution == "daily" or (reading.resolution == "monthly" and not season.monthly):
        _refuse_sum_of_rates(series, unit, key)
    reading, values, incomplete = form_periods(reading, season, series.aggregate, series.min_days)
    rows = reading.rows
    totals = (
        rows.assign(days=np.where(rows["day"] > 0, 1, days_in(rows["year"], rows["month"])))
        .groupby(KEY, sort=False, as_index=False)
        .agg(total=("value", "sum"), n=("value", "size"), days=("days", "sum"))
    )
    return Formed(values, incomplete, unit, reading, impossible, totals=totals, row_unit=unit)


def _given(series: SeriesInput, keys: tuple[str, ...]) -> list[str]:
    """Those of `keys` that the series sets. Only a plug-in counts as setting `aggregate`."""
    given = [key for key in keys if getattr(series, key) != SeriesInput.model_fields[key].default]
    return [key for key in given if key != "aggregate" or series.aggregate in PLUGINS]


def _unit_of_rows(reading: Reading, series: SeriesInput) -> str | None:
    """The unit that the rows are converted to; None to keep the file's."""
    unit = series.unit
    may_count_days = series.aggregate in (*THRESHOLD_INDICES, *PLUGINS)
    if may_count_days and re.search(r"(^|[ -])days?$", unit or ""):
        unit = unit if is_daily_rate(unit) else None
    stated = next(iter(reading.rows["unit"]), "")
    has_days = reading.resolution not in ("annual", "monthly")
    is_depth = series.aggregate != "mean" and (has_days or isinstance(reading, GridReading))
    if unit is None and is_depth and quantity(stated) == "rate":
        depth = re.split(r"/| per | por ", stated)[0].strip()
        return depth if quantity(depth) == "depth" else "mm"
    return unit


def _require_fine_enough(reading: Reading, series: SeriesInput, season: Season, key: str) -> None:
    needing = _given(series, NEED_HOURS) if reading.resolution != "hourly" else []
    for setting in needing:
        raise InputError(f"{key}.{setting}: {reading.files} is not hourly. Remove this key.")
    if reading.resolution == "multi_day":
        needing = _given(series, NEED_EACH_DAY)
    elif reading.resolution in ("annual", "monthly"):
        needing = _given(series, NEED_DAYS)
    if reading.resolution == "annual":
        seasonal = {"frequency: monthly": season.monthly, "months": season.months}
        needing += [name for name, value in (seasonal | {"dates": season.dates}).items() if value]
    for setting in needing:
        step = {"annual": "a year", "monthly": "a month"}.get(
            reading.resolution, "for several days"
        )
        finer = "daily" if setting in NEED_DAYS else "monthly or daily"
        raise InputError(
            f"{key}: {reading.files} has one value {step}, so `{setting}` cannot apply. "
            f"Remove that, or give a {finer} file."
        )


def _form_from_days(
    reading: Reading,
    files: SeriesFiles,
    series: SeriesInput,
    season: Season,
    unit: str | None,
    key: str,
) -> Formed:
    if files.area:
        raise InputError(f"{key}.area: {reading.files} is not yearly. Give yearly production.")
    own = daily_record(_deflated(reading, files, series, key), series, unit, key)
    _refuse_sum_of_rates(series, own.unit, key)
    backup, remarks = None, list[Remark]()
    if files.backup:
        other = _deflated(files.backup, files, series, key)
        backup, remarks = backup_record(other, own, series, f"{key}.backup")
    lag = season.lag // 12 if season.monthly else season.lag
    first, last = season.first_and_last
    years = season.years and (season.years[0] - lag - (first > last), season.years[1] - lag)
    rain = None
    if files.onset_rain:
        if files.onset_rain.resolution == "multi_day":
            raise InputError(f"{key}.onset.rain: this is not daily. Give a daily file.")
        as_rain = SeriesInput(aggregate="sum", day_starts=series.day_starts)
        fallen = without_impossible(files.onset_rain, "mm")
        record = daily_record(fallen, as_rain, "mm", f"{key}.onset.rain")
        rain = Stations(record, None, series.max_missing, years)
    formed = form_index(Stations(own, backup, series.max_missing, years), rain, series, season, key)
    if backup:
        remarks += unlike_its_gauge(own, backup, set(formed.other_rows["backup"]["region"]))
    return replace(formed, remarks=(*formed.remarks, *remarks))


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


def _deflated(reading: Reading, files: SeriesFiles, series: SeriesInput, key: str) -> Reading:
    if series.deflator is None or files.deflator is None:
        return reading
    factors = deflation_factors(reading.rows, files.deflator, series.deflator, f"{key}.deflator")
    real = reading.with_columns(value=reading.rows["value"] * factors)
    return real.without(pd.isna(factors), "at a time that the deflator lacks")


def _refuse_sum_of_rates(series: SeriesInput, unit: str | None, key: str) -> None:
    if series.aggregate == "sum" and unit and is_daily_rate(unit):
        raise InputError(
            f"{key}: a sum of values in {unit} is not in {unit}. For the total, write "
            f"`unit: {unit.split('/')[0]}` and `file_unit: {unit}`; or use `aggregate: mean`."
        )
