"""Checks of the year that each region is rated for."""

from collections.abc import Iterator

from cropcopula.cautions.check import Finding, check, region_cases
from cropcopula.cautions.evidence import Evidence
from cropcopula.cautions.tables import BLOCKER, CAUTION
from cropcopula.config.series import NEXT
from cropcopula.trends.trend import fit_trend

# A region's level may be this far behind before it is mentioned, and before it blocks.
STALE_SHARES = {BLOCKER: 0.08, CAUTION: 0.01}
FEWEST_STALE_YEARS = {BLOCKER: 4, CAUTION: 1}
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
            slope = fit_trend("linear", history.years, history.values).coefficients[1]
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
                "Write `rating_year: next` to rate all for one year, or `null` to confirm.",
                region_cases(regions, series=name),
                regions.values(),
                severity,
                confirmed="rating_year" in study.model_fields_set,
                cured=study.model_copy(update={"rating_year": NEXT}),
            )


@check("A rating year far from the record", BLOCKER, "trends", "observations")
def far_rating_year(evidence: Evidence) -> Iterator[Finding]:
    study = evidence.study
    for name in study.series if study.rating_year is not None else ():
        trends = evidence.trends(name)
        ends = {region: int(evidence.observed(name)[region].years[-1]) for region in trends}
        if not ends:
            continue
        year = int(next(iter(trends.values())).rating_year)
        far = {r: end for r, end in ends.items() if abs(year - end) > FAR_YEARS[CAUTION]}
        # A region that stops early is carried forward on purpose; a mistyped year is not.
        is_mistaken = (
            study.rating_year != NEXT and abs(year - max(ends.values())) >= FAR_YEARS[BLOCKER]
        )
        is_moved = any(trends[region].trend != "none" for region in far)
        span = " to ".join(
            map(str, sorted({min(far.values(), default=0), max(far.values(), default=0)}))
        )
        yield Finding(
            f"The rating year is {year}, and the record of “{name}” ends in {span}"
            f"{evidence.where(far, name)}. Its level then is not the one that the record ends on.",
            "Add the missing years, or leave such regions out with `regions`; `rating_year` is "
            "already the next."
            if study.rating_year == NEXT
            else "Write `rating_year: next`, or a year near the end of the record.",
            region_cases(far, series=name),
            [f"{name}: ends in {end}" for end in far.values()],
            BLOCKER if is_mistaken and is_moved else CAUTION,
            cured=study.model_copy(update={"rating_year": NEXT}) if is_mistaken else None,
        )
