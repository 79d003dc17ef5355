"""The slips of a hurried user, each made in a study whose truth is known."""

import numpy as np
import pandas as pd

from tests.support.truths import (
    area_yields,
    daily_policy,
    monthly_rain,
    revenue,
    season_rain,
    yields,
)

REFUSED = "the file is refused"


def linear_yields(world, **truth):
    return yields(world, trend="linear", **truth)


def price_change(world):
    return revenue(world, "change")


def series(name, **settings):
    """Write these settings of a series; None leaves a key out."""

    def slip(study):
        written = study.series[name] | settings
        study.series[name] = {key: value for key, value in written.items() if value is not None}

    return slip


def contract(**settings):
    return lambda study: study.contract.update(settings)


def top_level(**settings):
    return lambda study: study.settings.update(settings)


def values(file, change, first="0000", last="9999"):
    """Change the values of a file from the time `first` to the time `last`."""

    def slip(study):
        rows = study.files[file]
        at = rows["time"].astype(str).between(first, last)
        rows.loc[at, "value"] = change(rows.loc[at, "value"])

    return slip


def triggers_times(factor, part=None):
    def slip(study):
        terms = study.contract["parts"][part] if part else study.contract
        terms.update(trigger=terms["trigger"] * factor, exit=terms["exit"] * factor)

    return slip


def ends_early(study):
    """The first region's record stops, and a twin of it goes on."""
    rows = study.files["yield.csv"]
    first = rows[rows["region"] == "R000"]
    study.files["yield.csv"] = pd.concat(
        [rows.drop(first.index[-12:]), first.assign(region="twin")]
    )


def one_region_in_tonnes(study):
    rows = study.files["yield.csv"]
    first = rows["region"] == "R000"
    study.files["yield.csv"] = pd.concat(
        [
            rows.assign(value=rows["value"].mask(first, rows["value"] / 1000)),
            rows[first].assign(region="twin"),
        ]
    )


def rises_and_falls(study):
    rows = study.files["yield.csv"]
    rows["value"] *= (
        1.4 - 1.6 * ((rows["time"] - rows["time"].mean()) / rows["time"].nunique() * 1.4) ** 2
    )


def as_logarithms(study):
    study.files["price.csv"]["value"] = np.log(study.files["price.csv"]["value"] / 100)
    series("price", margins=None)(study)
    study.contract["price_risk"] = "change"


def inflation(study):
    rows = study.files["price.csv"]
    rows["value"] *= 1.06 ** (rows["time"] - rows["time"].max())


def unnamed_and_swapped(study):
    study.settings["series"] = {"a": study.series["price"], "b": study.series["yield"]}
    study.settings["pairs"] = {"x": "a", "y": "b"}
    for name, file in (("a", "price.csv"), ("b", "yield.csv")):
        study.files[f"{name}.csv"] = study.files[file]
        study.series[name] = study.series[name] | {"file": f"{name}.csv", "unit": None}
    study.contract["harvest_price"] = True


def nothing(study):
    """The config is the careful one, but the truth is not what it takes for granted."""


# Each slip: the study that it is made in, the slip, and the check that should find it.
SLIPS = {
    "`trend` left out of rising yields": (linear_yields, series("yield", trend=None), "no_trend"),
    "`trend` left out of an area plan": (area_yields, series("yield", trend=None), "no_trend"),
    "`scaling` left out of a constant spread": (
        lambda world: linear_yields(world, growth=4, power=0, scaling="additive"),
        series("yield", scaling=None),
        "constant_spread",
    ),
    "`margins` left out, with deep droughts": (
        lambda world: linear_yields(world, droughts=True, margins="auto"),
        series("yield", margins=None),
        "poor_tail_fit",
    ),
    "one region's record ends 12 years early": (linear_yields, ends_early, "different_years"),
    "`rating_year: 2042` for 2024": (linear_yields, top_level(rating_year=2042), "far_rating_year"),
    "one yield ten times too large": (
        linear_yields,
        values("yield.csv", lambda v: 10 * v, "2015", "2015"),
        "slipped_values",
    ),
    "one yield ten times too small": (
        linear_yields,
        values("yield.csv", lambda v: v / 10, "2015", "2015"),
        "suspect_data",
    ),
    "the last year in t/ha": (
        linear_yields,
        values("yield.csv", lambda v: v / 1000, "2023"),
        "slipped_values",
    ),
    "early years per acre": (
        lambda world: linear_yields(world, growth=1.2),
        values("yield.csv", lambda v: v / 2.471, last="2004"),
        "level_break",
    ),
    "a missing yield written as -1": (
        linear_yields,
        values("yield.csv", lambda v: -1, "2015", "2015"),
        REFUSED,
    ),
    "a missing yield written as 0": (
        linear_yields,
        values("yield.csv", lambda v: 0, "2015", "2015"),
        "zero_yields",
    ),
    "one region in t/ha": (linear_yields, one_region_in_tonnes, "region_in_other_unit"),
    "no trend on yields that rise and fall": (
        lambda world: yields(world, growth=1),
        rises_and_falls,
        "bent_trend",
    ),
    "a price change as a logarithm": (revenue, as_logarithms, "price_change_off_one"),
    "triggers 60% too high": (season_rain, triggers_times(1.6), "pays_most_times"),
    "nominal prices": (revenue, inflation, "no_trend"),
    "a missing price written as 0": (
        revenue,
        lambda study: (
            values("price.csv", lambda v: 0, "2015", "2015")(study),
            series("price", margins=None)(study),
        ),
        "impossible_values",
    ),
    "a price that wanders": (lambda world: revenue(world, "walk"), nothing, "wandering_price"),
    "a price taken for a change": (revenue, contract(price_risk="change"), "price_change_off_one"),
    "a projected price in cents": (
        price_change,
        values("projected.csv", lambda v: 100 * v),
        "price_change_off_one",
    ),
    "yield and price unnamed, the price first": (revenue, unnamed_and_swapped, "yield_or_price"),
    "`aggregate` left out of rain": (season_rain, series("rain", aggregate=None), "mean_of_rain"),
    "`months` sorted": (season_rain, series("rain", months=[1, 2, 11, 12]), "split_season"),
    "`months` left out": (season_rain, series("rain", months=None), "trigger_beyond_record"),
    "`margins` left out of one month's rain": (
        lambda world: season_rain(world, [6], shape=2),
        series("rain", margins=None),
        "weight_below_zero",
    ),
    "`trend: linear` on steady rain": (
        season_rain,
        series("rain", trend="linear"),
        "needless_trend",
    ),
    "triggers in inches": (season_rain, triggers_times(1 / 25.4), "trigger_beyond_record"),
    "rain in inches, called mm": (
        season_rain,
        values("rain.csv", lambda v: v / 25.4),
        "trigger_beyond_record",
    ),
    "`quantiles` left out": (
        season_rain,
        contract(trigger=0.2, exit=0.02),
        "trigger_beyond_record",
    ),
    "a missing month written as -1": (
        season_rain,
        values("rain.csv", lambda v: -1, "2015-01", "2015-01"),
        REFUSED,
    ),
    "a month's trigger on anomalies": (
        monthly_rain,
        series("rain", remove_monthly_means=True, months=None, margins="auto"),
        "trigger_on_anomalies",
    ),
    "`months` left out of a monthly study": (
        monthly_rain,
        series("rain", months=None),
        "seasonal_months",
    ),
    "`aggregate` left out of a part": (
        daily_policy,
        series("june", aggregate=None),
        "mean_of_rain",
    ),
    "a part's triggers in cm": (
        daily_policy,
        triggers_times(0.1, "deficit"),
        "trigger_beyond_record",
    ),
    "a dry day's threshold in inches": (daily_policy, series("spell", below=0.1), None),
}
