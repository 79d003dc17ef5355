"""Tables of the stage that measures dependence against distance."""

from cropcopula.core.artifacts.definition import (
    FRACTION,
    REGION,
    SERIES,
    STATUS,
    Column,
    Table,
    integer,
    number,
    text,
)

ALL_PAIRS = "all"
MEASURES = ("tau", "lower_tail", "upper_tail", "difference")
REFERENCES = ("gaussian", "clayton")


def _measure(name: str, meaning: str) -> tuple[Column, ...]:
    return (
        number(name, meaning),
        number(f"{name}_from", "Lower end of its interval, from resampling whole years"),
        number(f"{name}_to", "Upper end of that interval"),
    )


def _references(family: str) -> tuple[Column, ...]:
    given = f"under a {family.capitalize()} copula with each pair's tau and years"
    return tuple(number(f"{family}_{name}", f"`{name}` {given}") for name in MEASURES[1:])


DISTANCE_BANDS = Table(
    "distance_bands",
    "Kendall's tau and both tails of the restated series, counted from ranks and pooled over all "
    "pairs of regions in each band of distance.",
    (
        SERIES,
        text("band", f"The distances in words, or `{ALL_PAIRS}` for every pair"),
        number("from_km", "The band holds pairs that are further apart than this", "km"),
        number("to_km", "And no further than this; null for an open band", "km"),
        number("mean_km", "Mean great-circle distance of its pairs", "km"),
        integer("pairs", "Pairs pooled"),
        integer(
            "short_pairs", "Pairs left out, with fewer years in common than `min_observations`"
        ),
        integer("years", "Years resampled"),
        number("threshold", "Share of a region's years that counts as each tail", FRACTION),
        number("level", "Confidence level of the intervals", FRACTION),
        *_measure("tau", "Kendall's tau-b: the mean of the pairs, weighted by their untied years"),
        *_measure("lower_tail", "Chance that a region is in its lower tail when the other is"),
        *_measure("upper_tail", "Chance that a region is in its upper tail when the other is"),
        *_measure("difference", "Lower tail less upper tail, in the pairs that show both"),
        number("p_value", "Two-sided test that the difference is 0; small values reject"),
        *(column for family in REFERENCES for column in _references(family)),
        number(
            "lower_tail_shown", "Share of the pairs' years that ties do not bar from it", FRACTION
        ),
        number("upper_tail_shown", "The same for the upper tail", FRACTION),
        STATUS,
    ),
    lambda study: study.distance,
)
DISTANCE_REGIONS = Table(
    "distance_regions",
    "The position from which each region's distances are measured, or why it is in no pair.",
    (
        SERIES,
        REGION,
        number("lat", "Latitude", "degrees north"),
        number("lon", "Longitude", "degrees east"),
        text(
            "placed_by", "`coordinates` for a file of them, or `boundaries` for an outline's centre"
        ),
        STATUS,
    ),
    lambda study: study.distance,
)
TABLES = (DISTANCE_BANDS, DISTANCE_REGIONS)
