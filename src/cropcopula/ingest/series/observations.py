"""From the files of one series to its observations."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, fields, replace

import pandas as pd

from cropcopula.core.config.series_input import SeriesInput
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.ingest.formats.reading import Reading
from cropcopula.ingest.grids.reading import GridReading
from cropcopula.ingest.series.forming import form_seasons
from cropcopula.ingest.series.indices import DECIMALS
from cropcopula.ingest.series.outages import likely_outages, outage_remarks, without_outages
from cropcopula.ingest.series.reference import in_likely_unit
from cropcopula.ingest.series.seasons import (
    KEY,
    Formed,
    NormalSeason,
    Remark,
    Season,
    among,
    quotient,
)
from cropcopula.ingest.series.series_files import SeriesFiles

RATIO = "ratio"
PERCENT_OF_NORMAL = "% of normal"
Z_SCORE = "z-score"
# The mean of fewer seasons is off by a tenth or more, where they vary by a third as rain does.
FEWEST_FOR_A_NORMAL = 10
LEAST_SHARE_OF_A_NORMAL = 2 / 3


@dataclass(frozen=True, kw_only=True)
class BuiltSeries(Formed):
    """`values` is in order of region and period. Raw rows keep the ids of `files`."""

    files: SeriesFiles
    takes: dict[str, str] | None
    """For each region of the study, the id in the files whose series it takes."""
    monthly: bool

    @property
    def coverage(self) -> dict[str, float]:
        """For a grid, the share of each region that it covers."""
        values = self.files.values
        shares = values.coverage if isinstance(values, GridReading) else {}
        if self.takes is None:
            return shares
        return {region: shares[own] for region, own in self.takes.items() if own in shares}

    def normal_of(self, region: str) -> NormalSeason:
        return self.normals.get((self.takes or {}).get(region, region), NormalSeason())

    def lent(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of `table` once for each region that takes them."""
        if self.takes is None:
            return table
        links = {"region": list(self.takes), "lender": list(self.takes.values())}
        lent = pd.DataFrame(links, dtype="str").merge(table.rename(columns={"region": "lender"}))
        return lent.drop(columns="lender")


def build_series(
    name: str, study: Study, files: SeriesFiles, regions: Collection[str]
) -> BuiltSeries:
    """The observations of a series in `regions`."""
    key, series, monthly = f"series.{name}", study.series[name], study.frequency == "monthly"
    season = Season(monthly, series.months, series.dates, series.lag, study.years)
    takes = files.lookup and {r: files.lookup[r] for r in regions if r in files.lookup}
    wanted = list(regions if takes is None else takes.values())
    own = without_outages(files, series, key)
    own = replace(
        own,
        values=_of_regions(own.values, wanted),
        backup=own.backup and _of_regions(own.backup, wanted),
    )
    formed = _divided(own, series, season, key)
    if span := series.z_score or series.percent_of_normal:
        basis = formed
        if span is not True:
            basis = _divided(own, series, replace(season, years=span), key)
            thin = _thin_normals(basis.values, span, monthly)
            # Seasons outside the study's years reach no other check.
            outages = likely_outages(basis.account, monthly)
            outside = outage_remarks(outages[~season.wants(outages["period"])])
            formed = replace(formed, remarks=(*formed.remarks, *thin, *outside))
        scaled = _z_scores if series.z_score else _percent_of_normal
        formed = scaled(formed, basis.values, monthly, key)
    if series.remove_monthly_means:
        formed = replace(formed, values=_without_monthly_means(formed.values))
    parts = {field.name: getattr(formed, field.name) for field in fields(Formed)}
    built = BuiltSeries(**parts, files=files, takes=takes, monthly=monthly)
    return replace(
        built,
        values=built.lent(built.values).sort_values(KEY, ignore_index=True),
        incomplete=built.lent(built.incomplete),
        filled=built.lent(built.filled),
        without_onset=built.lent(built.without_onset),
    )


def _of_regions(reading: Reading, regions: list[str]) -> Reading:
    if not reading.has_regions:
        return reading
    return reading.without(~reading.rows["region"].isin(regions), "of another region")


def _divided(files: SeriesFiles, series: SeriesInput, season: Season, key: str) -> Formed:
    """The seasons of a series, each over its reference where it has one."""
    formed = form_seasons(files, series, season, key)
    if files.relative_to is None or series.relative_to is None:
        return formed
    key, reference, rule = f"{key}.relative_to", files.relative_to, series.relative_to
    if reference.has_regions and not files.values.has_regions:
        raise InputError(f"{key}: {reference.files} has regions, and the series itself has none.")
    reference, remarks = in_likely_unit(reference, files.values, series, key)
    values, periods = formed.values, formed.values["period"]
    settings = series.model_copy(update={"onset": None, "unit": formed.unit or series.unit})
    if reference.resolution != "hourly":
        settings = settings.model_copy(update={"each_day": None, "day_starts": 0.0})
    if rule.months or rule.dates or reference.resolution == "annual":
        own = Season(False, rule.months, rule.dates, 0, None)
        periods = _reference_years(periods, season, own, reference, files.values)
        years = (periods.min(), periods.max()) if len(periods) else None
        own = replace(own, years=years)
    elif series.onset:
        raise InputError(f"{key}: the series' season moves. Give this its own `months` or `dates`.")
    else:
        own = season
    divisors = form_seasons(SeriesFiles(reference, deflator=files.deflator), settings, own, key)
    match = KEY if reference.has_regions else ["period"]
    asked = values.assign(own_period=values["period"], period=periods)
    values = values.assign(value=quotient(asked, divisors.values, match))
    rows = asked[[*KEY, "own_period"]].merge(
        divisors.account.rows.drop(columns=[] if reference.has_regions else "region"), on=match
    )
    outages = likely_outages(divisors.account, own.monthly)
    outages = outages[outages["period"].isin(periods)]
    if reference.has_regions:
        outages = outages[outages["region"].isin(values["region"])]
    formed = replace(
        formed,
        remarks=(*formed.remarks, *remarks, *outage_remarks(outages, "relative_to")),
        impossible=pd.concat([formed.impossible, divisors.impossible]),
        other_rows=formed.other_rows | {"relative_to": rows.assign(period=rows["own_period"])},
    )
    return _with_quotients(formed, values, RATIO, "with nothing in `relative_to` to divide by")


def _reference_years(
    periods: pd.Series, season: Season, own: Season, reference: Reading, values: Reading
) -> pd.Series:
    """The year of the latest reference that does not end after each season."""
    periods = periods - season.lag
    years = periods // 12 if season.monthly else periods
    # A yearly file does not say when in the year its values are from.
    if "annual" in (reference.resolution, values.resolution):
        return years
    return years - (own.end[0] > periods % 12 + 1 if season.monthly else own.end > season.end)


def _with_quotients(formed: Formed, values: pd.DataFrame, unit: str, reason: str) -> Formed:
    lacking = values[values["value"].isna()]
    return replace(
        formed,
        values=values.dropna(subset="value"),
        unit=unit,
        account=formed.account.without(among(formed.account.rows, lacking), reason),
        filled=formed.filled[~among(formed.filled, lacking)],
    )


def _percent_of_normal(formed: Formed, basis: pd.DataFrame, monthly: bool, key: str) -> Formed:
    if basis.empty and len(formed.values):
        raise InputError(f"{key}.percent_of_normal: the file has no season in these years.")

    def by_month(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(period=table["period"] % 12 if monthly else 0)

    normals = by_month(basis).groupby(KEY, as_index=False)["value"].mean()
    values = formed.values.assign(value=100 * quotient(by_month(formed.values), normals, KEY))
    if not monthly:
        formed = replace(
            formed, normals={r.region: NormalSeason(r.value) for r in normals.itertuples()}
        )
    return _with_quotients(formed, values, PERCENT_OF_NORMAL, "with no normal to divide by")


def _z_scores(formed: Formed, basis: pd.DataFrame, monthly: bool, key: str) -> Formed:
    """Against the mean and the sample standard deviation of `basis`, by calendar month if any."""
    if basis.empty and len(formed.values):
        raise InputError(f"{key}.z_score: the file has no season in these years.")
    own, basis = (
        t.assign(period=t["period"] % (12 if monthly else 1)) for t in (formed.values, basis)
    )
    normals = basis.groupby(KEY)["value"].agg(["mean", "std"]).reset_index()
    if not monthly:
        by_region = {row.region: NormalSeason(row.mean, row.std) for row in normals.itertuples()}
        formed = replace(formed, normals=by_region)
    usual = own[KEY].merge(normals, how="left")
    spread = usual["std"].where(usual["std"].round(DECIMALS) > 0).to_numpy()
    values = formed.values.assign(value=(own["value"] - usual["mean"].to_numpy()) / spread)
    return _with_quotients(formed, values, Z_SCORE, "with no spread in the years of `z_score`")


def _thin_normals(basis: pd.DataFrame, years: tuple[int, int], monthly: bool) -> Iterator[Remark]:
    """The regions whose normal rests on few seasons, or on few of those that it claims."""
    asked = years[1] - years[0] + 1
    months = basis["period"] % (12 if monthly else 1)
    for region, count in basis.groupby(["region", months]).size().groupby("region").min().items():
        is_few, is_part = count < FEWEST_FOR_A_NORMAL, count < LEAST_SHARE_OF_A_NORMAL * asked
        if is_few or is_part:
            detail = f"the normal rests on {count} of the {asked} seasons of {years[0]}–{years[1]}"
            check = "thin_normal" if is_few and is_part else "short_normal"
            yield Remark(str(region), check, True, count, detail)


def _without_monthly_means(values: pd.DataFrame) -> pd.DataFrame:
    """Each value less its calendar month's mean, plus its region's mean, which keeps the level."""
    by_month = values.groupby(["region", values["period"] % 12])["value"].transform("mean")
    overall = values.groupby("region")["value"].transform("mean")
    return values.assign(value=values["value"] - by_month + overall)
