"""What reading the files flagged in `data_quality`, each kind under its own name."""

import json
import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError
from scipy.ndimage import median_filter
from scipy.special import ndtri

from cropcopula.analysis.cautions.check import Check, Finding, check
from cropcopula.analysis.cautions.cures import advised_settings, with_settings
from cropcopula.analysis.cautions.evidence import Evidence
from cropcopula.analysis.cautions.tables import BLOCKER, CAUTION, NOTE
from cropcopula.core.arrays import Floats
from cropcopula.core.check_registry import CHECKS
from cropcopula.core.config.input_checks import design_tables, input_tables
from cropcopula.core.config.series_input import EVERY_GAUGE, SeriesInput
from cropcopula.core.config.study import Study
from cropcopula.core.history import region_id
from cropcopula.core.tuned import LARGE_STUDY, SLIP_RATIO
from cropcopula.core.words import counted, listing
from cropcopula.ingest.series.quality import SD_PER_MAD
from cropcopula.ingest.series.row_tests import observed_slips

MOST_OUTLIERS = 3
# The chance that any of a series' values lies beyond the reach of its year by weather alone.
BEYOND_REACH = 0.01
# A time at which this share of the regions seems to have slipped may be in another unit.
MANY_SLIPS = 0.1
# Inches among millimetres are a smaller share of their level than this.
DRIEST_SEASON = 1 / 15
# Shares of the seasons without an onset.
MOSTLY, NEARLY_ALWAYS = 0.5, 0.9
MEND_OR_MARK = "Mend the file, or list the value under `series.{series}.missing`."
# A small negative number among rain is often a trace, and no gap to be filled.
MEND_MARK_OR_ZERO = f"{MEND_OR_MARK} If it stands for a trace of rain, list it under `zero`."


def flagged(
    name: str, title: str, severity: str, cure: str | Callable[[Any], str], mark: str = ""
) -> Check:
    """The check that reports the rows of `data_quality` called `name`. Only a note takes counts.

    A `cure` may be a function of the file's settings. Where listing `mark` under `missing` is the
    cure, it is tried out.
    """

    def find(evidence: Evidence) -> Iterator[Finding]:
        quality = evidence.quality
        rows = quality[quality["check"] == name]
        rows = rows if severity == NOTE else rows[rows["severity"] == "flag"]
        for key, own in rows.groupby("key", sort=False, dropna=False):
            about = cure if isinstance(cure, str) else cure(_file_at(str(key), evidence))
            about = about.replace("series.{series}", str(key))
            cured = None
            if mark:
                # The key is written anew, so the marks that it has must stay.
                missing = [*(_file_at(str(key), evidence).missing or ()), mark]
                about = about.replace("{marks}", json.dumps(missing, ensure_ascii=False))
                cured = _followed(about, str(key), evidence)
            yield Finding(f"{title}{_where(own, evidence)}", about, own, _details(own), cured=cured)

    return Check(title, severity, ("data_quality",), find)


def _file_at(key: str, evidence: Evidence) -> Any:
    """The settings of the file that has this place in the config."""
    return (input_tables(evidence.study) | design_tables(evidence.study))[key]


def _followed(cure: str, key: str, evidence: Evidence) -> Study | None:
    """None for a design's weather, on which no rate rests, and where a name blurs the path."""
    try:
        cured = with_settings(evidence.study, advised_settings(cure))
    except ValidationError:
        return None
    is_priced = key.startswith("series.")
    return evidence.study.model_copy(update={"series": cured.series}) if is_priced else None


def _where(rows: pd.DataFrame, evidence: Evidence) -> str:
    """The series, the places and the first case."""
    first = rows.iloc[0]
    series = f" in “{first['series']}”" if isinstance(first["series"], str) else ""
    detail = first["detail"].rstrip(".")
    if rows["region"].isna().all():
        return f"{series}: {detail}."
    if rows["region"].nunique() == 1:
        return f"{series}, in {evidence.places(rows)}: {detail}."
    return f"{series}, in {evidence.places(rows)}. In {evidence.label(first['region'])}: {detail}."


def _details(rows: pd.DataFrame) -> list[str]:
    named = zip(rows["series"], rows["detail"], strict=True)
    return [f"{s}: {detail}" if isinstance(s, str) else detail for s, detail in named]


zero_rows = flagged(
    "zero_rows",
    "Zeros inside a season",
    BLOCKER,
    "If zero stands for no value, write `series.{series}.missing: {marks}`.",
    mark="0",
)
negative_rows = flagged(
    "negative_rows", "Negative values inside a season", BLOCKER, MEND_MARK_OR_ZERO
)
tenfold_rows = flagged("tenfold_rows", "Tenfold slips inside a season", BLOCKER, MEND_OR_MARK)
coded_rows = flagged("coded_rows", "Codes for a missing value", BLOCKER, MEND_OR_MARK)
impossible_rows = flagged(
    "impossible_rows", "Impossible values, taken as missing", CAUTION, MEND_MARK_OR_ZERO
)
doubtful_rows = flagged("doubtful_rows", "Weather far outside its record", CAUTION, MEND_OR_MARK)
beyond_world_records = flagged(
    "beyond_world_records",
    "Values that no place on earth has",
    BLOCKER,
    "Give the file's true unit in `series.{series}.file_unit`, or in its heading if it states one. "
    "If the values are running totals, or only a few are wrong, mend the file.",
)
backup_off_gauge = flagged(
    "backup_off_gauge",
    "A back-up far off its gauge",
    BLOCKER,
    "Give the back-up's true unit in `series.{series}.backup.file_unit`, or in its heading if it "
    "states one. If that is right, take `backup` out, and the gauge's own record fills its days.",
)
unlike_backup = flagged(
    "unlike_backup",
    "A back-up with other weather than its gauge",
    CAUTION,
    "Choose a nearer station, or take `series.{series}.backup` out, and the gauge's own record "
    "fills its days.",
)


def _widen_normal(series: SeriesInput) -> str:
    if series.z_score:
        return "Give `series.{series}.z_score` ten or more years that the record has."
    return (
        "Write `series.{series}.percent_of_normal: true` for all of the study's years, or give it "
        "ten or more years that the record has."
    )


thin_normal = flagged("thin_normal", "A normal of a few seasons", BLOCKER, _widen_normal)
short_normal = flagged("short_normal", "A short or patchy normal", CAUTION, _widen_normal)
possible_lost_crops = flagged(
    "possible_lost_crops",
    "Years that may be lost crops",
    BLOCKER,
    "List the mark under `series.{series}.zero` if the crop was lost, or under `missing` if it "
    "was not planted.",
)
abandoned_area = flagged(
    "abandoned_area",
    "Abandoned area that the yield hides",
    CAUTION,
    "Write `series.{series}.yield_per: planted`. To confirm the published yield, write "
    "`series.{series}.yield_per: harvested`.",
)
aggregate_region = flagged(
    "aggregate_region",
    "A total among the regions",
    CAUTION,
    "Leave it out with `regions` or `series.{series}.where`.",
)
planted_without_yield = flagged(
    "planted_without_yield",
    "Planted years without a yield",
    CAUTION,
    'Give a lost crop a yield of 0, or confirm the gaps with `series.{series}.missing: ""`.',
)
variable_not_found = flagged(
    "variable_not_found",
    "A variable that the file does not name",
    CAUTION,
    "If it is the right file, remove `series.{series}.variable`.",
)
unit_not_known = flagged(
    "unit_not_known",
    "A unit that was not understood",
    CAUTION,
    "State it in `series.{series}.file_unit`.",
)
flag_not_known = flagged(
    "flag_not_known",
    "Values with a flag that was not understood",
    CAUTION,
    "List each flag under `series.{series}.flags` as `keep`, `missing` or `zero`.",
)
multi_day_totals = flagged(
    "multi_day_totals",
    "Multi-day totals, shared among their days",
    CAUTION,
    "List `multi-day` under `series.{series}.flags` as `keep` or `missing`.",
)
grid_coverage = flagged(
    "grid_coverage",
    "A grid that misses part of a region",
    CAUTION,
    "Use a wider grid, or leave the region out with `regions`.",
)
lost_crops = flagged(
    "lost_crops",
    "Lost crops, counted as zero",
    NOTE,
    "Nothing need change if the crops were lost. A margin for positive values needs "
    "`series.{series}.zeros: point_mass`.",
)
filled_days = flagged(
    "filled_days",
    "Days that were filled",
    NOTE,
    "`series.{series}.max_missing` limits how many may be.",
)


@check("Seasons of zeros at a wet gauge", BLOCKER, "data_quality")
def zero_seasons(evidence: Evidence) -> Iterator[Finding]:
    rows = evidence.quality[evidence.quality["check"] == "zero_seasons"]
    for key, own in rows.groupby("key", sort=False):
        outages = dict(_file_at(str(key), evidence).outages)
        verb = "Extend it to" if outages else "Write"
        for region, detail in zip(own["region"], own["detail"], strict=True):
            gauge = region_id(region) or EVERY_GAUGE
            outages[gauge] = [*outages.get(gauge, ()), *re.findall(r"[\d-]+/[\d-]+", detail)]
        cure = (
            f"The key `outages` makes those days missing. {verb} "
            f"`{key}.outages: {json.dumps(outages, ensure_ascii=False)}`."
        )
        yield Finding(
            f"A gauge seems to have been out{_where(own, evidence)} That is taken for a drought.",
            cure,
            own,
            _details(own),
            cured=_followed(cure, str(key), evidence),
        )


@check("Seasons in which the rains did not start", BLOCKER, "data_quality", "observations")
def no_onset(evidence: Evidence) -> Iterator[Finding]:
    rows = evidence.quality[evidence.quality["check"] == "no_onset"]
    for series, own in rows.groupby("series", sort=False):
        share = own["count"].sum() / (evidence["observations"]["series"] == series).sum()
        yield Finding(
            f"The rains did not start in {share:.0%} of the seasons{_where(own, evidence)}",
            f"If there are many, see that `series.{series}.onset.total` is in the rain's unit, "
            "and that `between` holds the start of the rains.",
            own,
            _details(own),
            BLOCKER if share >= NEARLY_ALWAYS else CAUTION if share > MOSTLY else NOTE,
        )


@check("Data to look at", CAUTION, "data_quality", "observations")
def suspect_data(evidence: Evidence) -> Iterator[Finding]:
    """Every flag that has no check of its own."""
    quality = evidence.quality
    flags = quality[(quality["severity"] == "flag") & ~quality["check"].isin(list(CHECKS))]
    cases = zip(flags["check"], flags["series"], flags["region"], strict=True)
    reach = cache(partial(_usual_reach, evidence=evidence))
    explained = cache(partial(_explained_by_weather, evidence=evidence))
    everyday = np.array(
        [
            (name in ("outliers", "tenfold_jumps") and (name, region) in explained(series))
            or _is_everyday(name, series, region, evidence, reach)
            for name, series, region in cases
        ],
        dtype=bool,
    )
    for severity, rows in ((CAUTION, flags[~everyday]), (NOTE, flags[everyday])):
        kinds = listing((name.replace("_", " ") for name in rows["check"]), most=6)
        yield Finding(
            f"The data checks raised {counted(len(rows), 'flag')}: {kinds}. Nothing was repaired.",
            "Look at each case. Mend the file, or list a value that is none under `missing`.",
            rows,
            _details(rows),
            severity,
        )


def _explained_by_weather(series: str, evidence: Evidence) -> set[tuple[str, str]]:
    """The flags, as check and region, that are to be expected among so many values.

    Each value is taken as a share of those around it, and set beside the other regions' shares at
    that time. So a drought that others have too is no slip, nor is the far end of a wide spread.
    """
    role = evidence.roles.get(series)
    values = evidence["observations"][evidence["observations"]["series"] == series]
    if role == "price" or values["region"].nunique() < LARGE_STUDY:
        return set()
    _, ratio, is_slip = observed_slips(values)
    time, region = values["time"], values["region"]
    usual = ratio.groupby(time).transform("median")
    off = (ratio - usual).abs()
    # A value that is itself the median of those around it says nothing of the spread.
    apart = off[ratio != 1].reindex(off.index)
    spread = SD_PER_MAD * apart.groupby(time).transform("median").clip(lower=apart.median())
    is_within = (off < -ndtri(BEYOND_REACH / 2 / len(values)) * spread) & usual.between(1 / 4, 1.6)
    is_drought = ratio.between(0 if role else DRIEST_SEASON, 1)
    is_drought &= is_slip.groupby(time).transform("mean") <= MANY_SLIPS
    has_no_slip = ((is_within & is_drought) | ~is_slip).groupby(region).all()
    is_sound = has_no_slip & is_within.groupby(region).all()
    # Without a slipped value, the flag is for a change of level.
    has_drought = has_no_slip & is_slip.groupby(region).any()
    found = {"outliers": is_sound, "tenfold_jumps": has_drought}
    return {(name, region) for name, own in found.items() for region in own.index[own]}


def _is_everyday(
    name: str, series: str, region: object, evidence: Evidence, usual_reach: Callable[[str], Floats]
) -> bool:
    """Most records have a gap, and a drought or a flood is an outlier, but seldom a lone one."""
    history = evidence.observed(series).get(region_id(region)) if name == "outliers" else None
    if history is None:
        # A design keeps no observations, and its rows have their own checks.
        return name == "gaps" or (name == "outliers" and series not in evidence.study.series)
    values, regions = np.sort(history.values), evidence.observed(series).values()
    if series in evidence.roles:
        # Among many regions a crop fails somewhere, and a slip of the point has its own flag.
        lowest = 1 / (SLIP_RATIO if len(regions) >= LARGE_STUDY else 4)
        levels = median_filter(history.values, 5, mode="mirror")
        return all(history.values > lowest * levels) and values[-1] < 1.6 * _usual_ends(values)[1]
    median = np.median(values)
    reach = np.abs(_usual_ends(values) - median)
    # Among many regions, some have a narrow record by chance.
    reach = np.maximum(reach, median * usual_reach(series))
    return bool(np.all(np.abs(values[[0, -1]] - median) < 4 * reach))


def _usual_ends(ordered: Floats) -> Floats:
    """The lowest and highest value, once the few that may be outliers are set aside."""
    apart = min(MOST_OUTLIERS, len(ordered) // 10)
    return ordered[[apart, -1 - apart]]


def _usual_reach(series: str, evidence: Evidence) -> Floats:
    """How far those ends lie from the median in the typical region, as shares of it."""
    records = [np.sort(history.values) for history in evidence.observed(series).values()]
    reaches = [np.abs(_usual_ends(v) / np.median(v) - 1) for v in records if v[0] > 0]
    return np.median(reaches, axis=0) if len(reaches) >= LARGE_STUDY else np.zeros(2)
