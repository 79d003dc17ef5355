"""Checks of the year that each region is rated for."""

from collections.abc import Iterator, Mapping

import numpy as np

from cropcopula.analysis.cautions.check import Finding, check, region_cases
from cropcopula.analysis.cautions.evidence import Evidence
from cropcopula.analysis.cautions.tables import BLOCKER, CAUTION
from cropcopula.core.arrays import Floats
from cropcopula.core.config.series import NEXT
from cropcopula.core.history import histories
from cropcopula.fitting.forecasts.forecast import forecast_series
from cropcopula.fitting.forecasts.panel_fit import SeriesRecord
from cropcopula.fitting.trends.automatic import rating_year_for

# A region's level may be this far behind before it is mentioned, and before it blocks.
STALE_SHARES = {BLOCKER: 0.08, CAUTION: 0.01}
FEWEST_STALE_YEARS = {BLOCKER: 4, CAUTION: 1}
# A second season widens a random walk 1.41 times, and a trending yield by a few in a hundred.
WIDER = 1.2
FAR_YEARS = {BLOCKER: 10, CAUTION: 5}


@check("Regions rated for different years", BLOCKER, "trends", "observations")
def different_years(evidence: Evidence) -> Iterator[Finding]:
    study = evidence.study
    # Without a rate, the level that a series is restated at changes nothing.
    if study.rating_year is not None or not study.contracts:
        return
    for name in study.series:
        joined = {name, *(s for c in evidence.contracts_on(name).values() for s in c.variables)}
        ends = [row.rating_year for each in joined for row in evidence.trends(each).values()]
        latest = max(ends, default=0)
        stale: dict[str, dict[str | None, str]] = {BLOCKER: {}, CAUTION: {}}
        for region, row in evidence.trends(name).items():
            if row.trend == "none" or (behind := latest - row.rating_year) < 1:
                continue
            history = evidence.observed(name)[region]
            slope = np.polyfit(history.years, history.values, 1)[0]
            share = abs(slope * behind / (row.level or 1))
            for severity, regions in stale.items():
                if share >= STALE_SHARES[severity] and behind >= FEWEST_STALE_YEARS[severity]:
                    regions[region] = (
                        f"{name}: rated for {row.rating_year // 1:.0f}, {share:.0%} off"
                    )
                    break
        for severity, regions in stale.items():
            yield Finding(
                f"“{name}” ends before {latest // 1:.0f}{evidence.where(regions, name)}, and is "
                "rated for its own last year, so its level and liability are out of date.",
                "Write `rating_year: next` to rate all for one year. To confirm a year for each, "
                "write `rating_year: null`.",
                region_cases(regions, series=name),
                regions.values(),
                severity,
                confirmed="rating_year" in study.model_fields_set,
                cured=study.model_copy(update={"rating_year": NEXT}),
            )


@check("Series that end in different years", BLOCKER, "trends", "detrended", "observations")
def different_ends(evidence: Evidence) -> Iterator[Finding]:
    study = evidence.study
    if study.rating_year != NEXT:
        return
    for name in filter(evidence.contracts_on, study.series):
        trends, observed = evidence.trends(name), evidence.observed(name)
        year = int(max((row.rating_year for row in trends.values()), default=0))
        ends = {region: int(observed[region].years[-1]) for region in trends}
        is_price = evidence.roles.get(name) == "price"
        # A harvest or an index that stops in some regions is carried forward on purpose.
        if not ends or (min if is_price else max)(ends.values()) >= year - 1:
            continue
        widened = _widening(evidence, name, ends, year)
        wide = {region: ratio for region, ratio in widened.items() if ratio >= WIDER}
        if not wide:
            continue
        first, last = min(h.years[0] for h in observed.values()), min(ends[r] for r in wide)
        yield Finding(
            f"“{name}” ends in {last}{evidence.where(wide, name)}, but later data makes "
            f"`rating_year: next` {year}. Its forecast bears {year - last} seasons' risk, and is "
            f"up to {max(wide.values()):.1f} times as wide as one season's.",
            f"Bring “{name}” up to {year - 1}, or write `years: [{first // 1:.0f}, {last}]` to "
            f"rate {last + 1}, or `rating_year: {year}` to confirm it.",
            region_cases(wide, series=name),
            [f"{name}: ends in {ends[r]}, spread × {ratio:.1f}" for r, ratio in wide.items()],
        )


def _widening(
    evidence: Evidence, name: str, ends: Mapping[str | None, int], year: int
) -> dict[str | None, float]:
    """The spread of each region's forecast for `year`, over that for the year after its end."""
    trends, observed, restated = (
        evidence.trends(name),
        evidence.observed(name),
        evidence.restated(name),
    )
    is_price = evidence.roles.get(name) == "price"

    def spreads(years: Mapping[str | None, int]) -> Floats:
        records = {
            r: SeriesRecord(observed[r], restated[r], trends[r].trend != "none", at, is_price)
            for r, at in years.items()
        }
        forecasts = forecast_series(records, {}, None)
        return np.array([forecasts[region].history.values.std() for region in ends])

    far, near = spreads(dict.fromkeys(ends, year)), spreads({r: end + 1 for r, end in ends.items()})
    ratios = np.divide(far, near, out=np.ones(len(far)), where=near > 0)
    return dict(zip(ends, ratios.tolist(), strict=True))


@check("A rating year far from the record", BLOCKER, "observations")
def far_rating_year(evidence: Evidence) -> Iterator[Finding]:
    study = evidence.study
    if study.rating_year is None:
        return
    observed = histories(evidence["observations"])
    for name, series in study.series.items():
        year = rating_year_for(study, name, observed, study.rating_year) or 0
        ends = {r: int(history.times[-1][:4]) for r, history in evidence.observed(name).items()}
        far = {region: end for region, end in ends.items() if abs(year - end) > FAR_YEARS[CAUTION]}
        if not far:
            continue
        # A region that stops early is carried forward on purpose; a mistyped year is not.
        is_mistaken = (
            study.rating_year != NEXT and abs(year - max(ends.values())) > FAR_YEARS[CAUTION]
        )
        is_grave = is_mistaken and abs(year - max(ends.values())) >= FAR_YEARS[BLOCKER]
        span = " to ".join(dict.fromkeys(map(str, (min(far.values()), max(far.values())))))
        yield Finding(
            f"The rating year is {year:.0f}, and the record of “{name}” ends in {span}"
            f"{evidence.where(far, name)}. Its level then is not the one that the record ends on.",
            "Write `rating_year: next`, or a year near the end of the record."
            if is_mistaken
            else "Add the years up to `rating_year`, or leave such regions out with `regions`.",
            region_cases(far, series=name),
            [f"{name}: ends in {end}" for end in far.values()],
            BLOCKER if is_grave and series.trend != "none" else CAUTION,
            cured=study.model_copy(update={"rating_year": NEXT}) if is_mistaken else None,
        )
