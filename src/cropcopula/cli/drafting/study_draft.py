"""A commented config for the series that were found."""

import json
import re
from calendar import month_name
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cropcopula.cli.drafting.data_folder import nested
from cropcopula.cli.drafting.draft import Draft, description
from cropcopula.cli.drafting.found_series import FEWEST_YEARS, WEATHER, FoundSeries, Question
from cropcopula.cli.drafting.measures import may_be_places
from cropcopula.core.config.study import Study
from cropcopula.ingest.formats.units import is_daily_rate
from cropcopula.reporting.escaping import one_line

SEASON_MONTHS = 3
COVERAGE = "coverage: [0.7, 0.8, 0.9]"
ANY_CELL = "`at` is only some cell of the grid: write your place, or use the study's `boundaries`."
USUAL_YEARS = Study.model_fields["min_observations"].default
# Intervals refit everything 200 times, which takes minutes beyond this many regions.
MOST_REGIONS_WITH_INTERVALS = 60


def config_text(draft: Draft, study: str) -> str:
    lines = [
        "# Written by `cropcopula init --from`. File names start in the folder data/.",
        "# `cropcopula check` reads everything; `cropcopula run` gives the rates and the report.",
        "",
        "studies:",
        f"  {study}:",
        *(f"    {line}" for line in _study_lines(draft)),
    ]
    return "\n".join([*lines, ""])


def _study_lines(draft: Draft) -> Iterator[str]:
    if len(draft.regions) > 1:
        yield f"# regions: {_value(draft.regions[:2])}  # to rate only some"
    read = [found for found in draft.found if found.is_read]
    for years in (found.reading.rows["year"] for found in read[:1]):
        yield f"# years: [{years.min()}, {years.max()}]  # to use only some"
    yield "rating_year: next  # the season after the last one in the data"
    shortest = max(min(map(_seasons, read), default=USUAL_YEARS), FEWEST_YEARS)
    if shortest < USUAL_YEARS:
        yield f"min_observations: {shortest}  # usually {USUAL_YEARS}, so the rate is rough"
    if draft.boundaries:
        yield f"boundaries: {_value(draft.boundaries)}"
    yield "series:"
    for name, found in draft.series.items():
        yield f"  # {description(found)}"
        yield f"  {name}:"
        yield from (f"    {line}" for line in _series_lines(found, len(draft.regions) > 1))
    yield from (f"  # Not used: {one_line(reason)}" for reason in draft.unused)
    if draft.farms:
        yield "farms:  # their own risk around the region's yield"
        yield f"  yields: {_value(draft.farms)}"
    yield from _contract_lines(draft)


def _seasons(found: FoundSeries) -> int:
    """A season that crosses the new year is one fewer than the years that it is cut from."""
    if found.measure in WEATHER and found.reading.resolution != "annual" and found.years:
        months = _highest_months(found)
        return found.years - 1 if months[0] > months[-1] else found.years
    return found.years


def _file_lines(found: FoundSeries) -> Iterator[str]:
    if found.is_of_farms:
        yield "# Each farm is rated as a region of its own."
    if len(found.files) > 1:
        yield "# These files are taken for parts of one series. Remove any that is of another."
    settings = nested(found.keys)
    asked: dict[str, list[Question]] = {}
    for question in found.questions:
        asked.setdefault(question.key.partition(".")[0], []).append(question)
    for key, value in settings.items():
        if key == "at":
            yield f"# {ANY_CELL}"
        if key not in asked:
            yield f"{key}: {_value(value)}"
    for key, questions in asked.items():
        yield from _question_lines(key, questions, settings.get(key, {}))
    yield from (f"# FAULT: {one_line(fault)}" for fault in (*found.faults, *found.marks.values()))
    if found.faults or found.marks:
        yield "# To mend a row, edit the copy of its file in data/."
    if found.marks:
        yield "# CHOOSE ONE meaning for each mark: take the # from before it, under one key only."
        for key, meaning in (("missing", "no value"), ("zero", "0: a trace of rain, a lost crop")):
            yield f"{key}:  # {meaning}"
            yield from (f"  # - {_value(mark)}" for mark in found.marks)


def _question_lines(key: str, questions: list[Question], certain: dict[str, Any]) -> Iterator[str]:
    """A key may stand only once, so all that goes under `where` or `columns` shares one."""
    is_shared = len(questions) + len(certain) > 1
    indent = "  " if is_shared else ""
    if is_shared:
        yield f"{key}:"
        yield from (f"  {_value(inner)}: {_value(value)}" for inner, value in certain.items())
    for question in questions:
        if key == "at":
            yield f"# {ANY_CELL}"
        yield f"{indent}# CHOOSE ONE `{one_line(question.key)}`: take the # from before it."
        for choice in question.choices:
            if is_shared:
                yield f"  # {_value(question.key.partition('.')[2])}: {_value(choice)}"
            else:
                yield f"# {key}: {_value(nested({question.key: choice})[key])}"
        if key == "variable" and may_be_places(question.choices):
            yield "# regions_across: true  # or this, if they are places: it takes them all"


def _series_lines(found: FoundSeries, among_regions: bool) -> Iterator[str]:
    yield from _file_lines(found)
    unit = found.unit
    if found.area:
        yield f"area:  # the yield is production over {description(found.area)}"
        yield from (f"  {line}" for line in _file_lines(found.area))
    elif found.measure == "rain" and is_daily_rate(unit):
        yield f"unit: {_value(re.split('/| per ', unit)[0])}  # the season's total"
    elif unit:
        yield f"unit: {_value(unit)}  # write another to convert"
    elif not found.questions:
        yield "# unit: ...  # such as kg/ha, bu/acre or mm"
    if found.measure == "price":
        yield "# deflator: {file: cpi.csv}  # if these prices still hold inflation"
    if among_regions and found.reading.has_regions and len(found.reading.names) == 1:
        yield "every_region: true  # the file has one place, whose values serve every region"
    if not found.years:
        yield "# months: [6, 7, 8]  # the season, if the file has months or days"
        yield f"# aggregate: {'sum' if found.measure == 'rain' else 'mean'}"
    elif found.reading.resolution != "annual":
        yield from _season_lines(found)
    yield "# title: ...  # what the term sheet calls it"
    yield "trend: auto  # these three are chosen from the data, and the report says why"
    yield "scaling: auto"
    yield "margins: auto"


def _season_lines(found: FoundSeries) -> Iterator[str]:
    daily = found.reading.resolution != "monthly"
    if found.measure in WEATHER:
        months = _highest_months(found)
        which = {"rain": "wettest", "temperature": "hottest", "vegetation": "greenest"}[
            found.measure
        ]
        span = f"{month_name[months[0]]} to {month_name[months[-1]]}"
        yield f"months: {months}  # {span}, the {which}: put the crop's own season here"
        yield f"aggregate: {'sum' if found.measure == 'rain' else 'mean'}"
        if daily and found.measure == "vegetation":
            yield "min_days: 1  # images that suffice for a month"
        elif daily:
            yield "max_missing: 0.1  # up to this share of days is filled with like days"
        return
    present = sorted(found.reading.rows.dropna(subset="value")["month"].unique().tolist())
    yield f"months: {present}  # all that the file has: keep those in which the crop is sold"
    yield "aggregate: mean"
    if daily:
        yield "min_days: 10  # days that suffice for a month, as markets close"


def _highest_months(found: FoundSeries) -> list[int]:
    """The run of months with the highest mean, among those that the file has."""
    means = found.reading.rows.groupby("month")["value"].mean().dropna()
    for length in range(SEASON_MONTHS, 0, -1):
        runs = [[(first + k - 1) % 12 + 1 for k in range(length)] for first in means.index]
        if whole := [run for run in runs if set(run) <= set(means.index)]:
            break
    return [int(month) for month in max(whole, key=lambda run: means[run].sum())]


def _contract_lines(draft: Draft) -> Iterator[str]:
    yields, weather = draft.named("yield"), draft.named(*WEATHER)
    if not yields and not weather:
        yield "# There is nothing to insure yet: add a yield or a weather series, and a contract."
        return
    yield "contracts:"
    for name in yields:
        yield "  # Pays the shortfall below this share of the expected yield."
        yield f"  {name}: {{type: yield, series: {name}, {COVERAGE}, expected: forecast}}"
        if draft.farms:
            yield "  # The same, on a farm's own yield."
            terms = f"series: {name}, insures: farm, {COVERAGE}, expected: forecast"
            yield f"  farm_{name}: {{type: yield, {terms}}}"
    for name in weather:
        is_deficit = draft.series[name].measure != "temperature"
        terms = (
            "trigger: 0.25, exit: 0.02"
            if is_deficit
            else "peril: excess, trigger: 0.75, exit: 0.98"
        )
        yield "  # Pays in each region's worst quarter of seasons, and in full in its worst 2%."
        yield f"  {name}: {{type: index, series: {name}, quantiles: true, {terms}}}"
        yield "  # For money on its term sheet, add `sum_insured`, `currency` and `area_unit`."
    yield from _revenue_lines(draft)
    yield from _design_lines(draft)
    off = "# " * (len(draft.regions) > MOST_REGIONS_WITH_INTERVALS)
    yield f"{off}uncertainty: {{level: 0.9}}  # an interval for each rate"
    yield "figures: {formats: [png]}  # add pdf for print; it takes longer"


def _revenue_lines(draft: Draft) -> Iterator[str]:
    """The last of the contracts, and the study's `pairs`."""
    off = "" if draft.revenue else "# "
    if draft.revenue:
        yield "  # Pays the shortfall of yield × price."
        if not all(draft.series[name].crop for name in draft.revenue):
            yield "  # The price is taken to be of the yield's crop, though the files do not say."
    elif draft.revenues:
        yield "  # CHOOSE ONE yield and price of the same crop, if you want revenue cover:"
        yield "  # take the # from before both its lines. A study has one pair."
    elif draft.named("yield") and draft.named("price"):
        yield "  # There is no revenue cover, as no price is of the same crop as a yield."
    for x, y in draft.revenues:
        terms = f"yield: {x}, price: {y}, {COVERAGE}, expected: forecast"
        yield f"  {off}revenue: {{type: revenue, {terms}}}"
        yield f"{off}pairs: {{x: {x}, y: {y}}}  # joined by a copula in each region"


def _design_lines(draft: Draft) -> Iterator[str]:
    yields = draft.named("yield")
    rain = [n for n in draft.named("rain") if draft.series[n].reading.resolution == "daily"]
    if yields and rain and not draft.series[rain[0]].questions:
        weather = _value({"rain": nested(draft.series[rain[0]].keys)})
        yield "# To have a weather cover proposed, give the crop's season here and take the # off:"
        terms = f'protects: {yields[0]}, season: ["05-01", "09-30"], premium: 0.02'
        yield f"# design: {{{terms}, weather: {weather}}}"


def _value(value: Any) -> str:
    """YAML that reads back as `value`, whatever text it holds."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_value(k)}: {_value(v)}" for k, v in value.items()) + "}"
    if isinstance(value, Sequence) and not isinstance(value, str):
        return f"[{', '.join(map(_value, value))}]"
    is_plain = isinstance(value, str) and re.fullmatch(r"[a-zA-Z]\w*([./]\w+)+", value)
    return value if is_plain else json.dumps(value, ensure_ascii=not str(value).isprintable())
