"""Checks of how months become a season, and whether the parts of a policy lie in one."""

import re
from collections.abc import Iterator
from itertools import pairwise

from cropcopula.analysis.cautions.check import Finding, check, one_case, with_series
from cropcopula.analysis.cautions.evidence import Evidence
from cropcopula.analysis.cautions.tables import BLOCKER, CAUTION
from cropcopula.core.config.index_checks import day_number, days_between
from cropcopula.core.config.series_input import SeriesInput
from cropcopula.core.names import fold
from cropcopula.core.words import listing
from cropcopula.ingest.formats.units import parse_unit
from cropcopula.ingest.series.quantities import RAIN_WORDS, quantity

DEPTH_WORDS = re.compile(r"(mm|in|inches)\b.*\b(month|mes|bulan|rain)")
YEAR = 366
# Spring and autumn parts may be of one year or of two; only a much shorter season tells.
CLEARLY_SHORTER = 90


@check("Months that split a season", BLOCKER, "observations")
def split_season(evidence: Evidence) -> Iterator[Finding]:
    if evidence.study.frequency != "annual":
        return
    for name, series in evidence.study.series.items():
        listed = {f"series.{name}.months": series.months}
        if series.relative_to:
            listed[f"series.{name}.relative_to.months"] = series.relative_to.months
        for key, months in listed.items():
            if months and months[-1] % 12 + 1 in months and (meant := _unbroken(months)):
                if meant[-1] == months[-1]:
                    continue
                yield Finding(
                    f"`months: {list(months)}` of “{name}” ends in the middle of a run of months, "
                    "so each value joins the end of one season to the start of the next.",
                    f"Write them in the order of the season: `{key}: {meant}`.",
                    one_case(series=name),
                    [f"{name}: months {list(months)}"],
                    cured=with_series(evidence.study, name, months=meant)
                    if months is series.months
                    else None,
                )


def _unbroken(months: list[int]) -> list[int] | None:
    """The months in the order that starts after their longest gap; None if no gap stands out."""
    ordered = sorted(months)
    gaps = [later - earlier for earlier, later in pairwise([ordered[-1] - 12, *ordered])]
    if gaps.count(max(gaps)) > 1:
        return None
    start = gaps.index(max(gaps))
    return ordered[start:] + ordered[:start]


@check("A mean of rain depths", BLOCKER, "observations")
def mean_of_rain(evidence: Evidence) -> Iterator[Finding]:
    for name, series in evidence.study.series.items():
        if series.aggregate != "mean" or not _is_rain_depth(name, evidence):
            continue
        if (count := _values_in_a_season(name, evidence)) <= 1:
            continue
        # Quantile triggers and relative guarantees move with the series, so the rate stands.
        contracts = evidence.contracts_on(name).values()
        indices = [c.index_terms.values() for c in contracts]
        in_mm = any(t.series == name and not t.quantiles for terms in indices for t in terms)
        yield Finding(
            f"“{name}” is rain, and each value is the mean of {count:.0f} depths, not their total, "
            f"so it is {count:.0f} times smaller than the season's rain.",
            f"Write `series.{name}.aggregate: sum`. To confirm the mean, write "
            f"`series.{name}.aggregate: mean`.",
            one_case(series=name),
            [f"{name}: the mean of {count:.0f} values"],
            BLOCKER if in_mm or evidence.sums_of(name) or not evidence.contracts else CAUTION,
            confirmed="aggregate" in series.model_fields_set,
            cured=with_series(evidence.study, name, aggregate="sum"),
        )


def _is_rain_depth(name: str, evidence: Evidence) -> bool:
    unit = fold(evidence.unit(name) or "")
    if parse_unit(evidence.unit(name) or ""):
        return quantity(evidence.unit(name)) == "depth"
    if unit:
        return bool(DEPTH_WORDS.match(unit))
    series = evidence.study.series[name]
    read = f"{name} {series.variable} {series.columns.value} {series.file}"
    return bool(RAIN_WORDS.search(fold(read)))


def _values_in_a_season(name: str, evidence: Evidence) -> float:
    if "raw_rows" in evidence:
        raw = evidence["raw_rows"]
        raw = raw[(raw["series"] == name) & (raw["role"] == "file")]
        return float(raw.groupby(["region", "time"], dropna=False)["n"].sum().median())
    # Results of the first release say only which months were asked for.
    months = evidence.study.series[name].months
    return len(months) if months and evidence.study.frequency == "annual" else 1


@check("Parts of two seasons in one policy", BLOCKER, "observations")
def parts_of_two_seasons(evidence: Evidence) -> Iterator[Finding]:
    study = evidence.study
    if study.frequency != "annual":
        return
    wholes = [("series", name, [name]) for name, series in study.series.items() if series.points]
    wholes += [
        ("contract", name, list(contract.variables))
        for name, contract in evidence.contracts.items()
        if len(contract.variables) > 1 and not evidence.roles.keys() & contract.variables
    ]
    for kind, name, joined in wholes:
        parts = [part for each in joined for part in study.series[each].points or [each]]
        spans = {part: span for part in parts if (span := season_span(study.series[part]))}
        if early := _of_the_next_season(spans):
            cured = study
            for part in early:
                cured = with_series(cured, part, lag=study.series[part].lag + 1)
            keys = [f"`series.{part}.lag: {cured.series[part].lag}`" for part in early]
            yield Finding(
                f"A season belongs to the year in which it ends, so “{name}” adds the "
                f"{listing(early)} of one season to the other parts of the season before.",
                f"Write {listing(keys, most=None)}.",
                one_case(**{kind: name}),
                [f"{listing(early)}: before New Year"],
                confirmed=all("lag" in study.series[part].model_fields_set for part in early),
                cured=cured,
            )


def season_span(series: SeriesInput) -> tuple[int, int] | None:
    """The first and last day of a season, counted from the start of the year that it belongs to."""
    if series.onset:
        last = (day_number(series.onset.between[1]) + series.onset.days[1] - 1) % YEAR
        length = series.onset.days[1] - series.onset.days[0] + 1
    elif series.dates or series.months:
        months = series.months or []
        dates = series.dates or (f"{months[0]:02}-01", f"{months[-1]:02}-28")
        last, length = day_number(dates[1]), days_between(dates)
    else:
        return None
    return last - length + 1 - series.lag * YEAR, last - series.lag * YEAR


def _of_the_next_season(spans: dict[str, tuple[int, int]]) -> list[str]:
    """The parts that, taken from the year before, make the whole policy clearly shorter."""
    latest_first = sorted(spans, key=lambda part: spans[part][1], reverse=True)

    def length(moved: int) -> int:
        days = [d - YEAR * (part in latest_first[:moved]) for part in spans for d in spans[part]]
        return max(days) - min(days)

    best = min(range(len(spans)), key=length, default=0)
    return (
        sorted(latest_first[:best]) if best and length(best) < length(0) - CLEARLY_SHORTER else []
    )
