"""The paper's tables of single series: data, trends, tests and margins."""

from collections.abc import Iterator

import pandas as pd

from cropcopula.core.artifacts.definition import SERIES_UNIT, integer, number, text
from cropcopula.core.status import BOUNDARY, FITTED
from cropcopula.reporting.number_format import parameters_in_words
from cropcopula.reporting.paper.sheets import (
    REJECTED,
    Shown,
    are_many,
    failures,
    rejected,
    sheet_of,
    side_by_side,
)
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.sheet import Sheet

TESTS = {
    "ljung_box": "Ljung-Box",
    "ljung_box_squared": "Ljung-Box, squared",
    "ks_normal": "Kolmogorov-Smirnov",
}
CRITERIA = ("aicc", "bic", "a_star", "w_star", "loo")
EXPLAINED = number("adj_r2", "Share of the variance explained, adjusted for the coefficients")
STRAIGHT_TRENDS = ("linear", "robust")


def data_sheets(results: StudyResults) -> Iterator[Sheet]:
    inventory = results["inventory"]
    yield _records_over_regions(results) if are_many(inventory) else _records(results)
    if "summary" in results:
        pooled = ", pooled over the regions" if len(results.names) > 1 else ""
        rows = results["summary"]
        rows = rows[(rows["values"] == "observed") | rows["series"].isin(_trending(results))]
        rows = rows.replace({"values": {"detrended": "restated"}})
        caption = f"Summary statistics of each series{pooled}."
        shown = "series values n mean sd minimum q1 median q3 maximum"
        yield sheet_of(results, "summary", caption, rows, "summary", [shown])


def _records(results: StudyResults) -> Sheet:
    observed = results["observations"].groupby(["series", "region"], dropna=False)["value"]
    moments = observed.agg(mean="mean", sd="std", minimum="min", maximum="max").reset_index()
    rows = results["inventory"].merge(moments, how="left", on=["series", "region"])
    statistics = [number(name, "", SERIES_UNIT) for name in moments.columns[2:]]
    caption = "The data: each record's span, and its values as observed."
    shown: Shown = ["series region n first last gaps", *statistics]
    return sheet_of(results, "data", caption, rows, "inventory observations", shown)


def _records_over_regions(results: StudyResults) -> Sheet:
    rows = []
    for series, own in results["inventory"].groupby("series", sort=False):
        used = own[own["status"].isin(FITTED)]
        rows.append(
            {"series": series, "unit": results.units.get(str(series))}
            | {"records": len(used), "left_out": len(own) - len(used)}
            | {"first": used["first"].dropna().min(), "last": used["last"].dropna().max()}
            | {"shortest": used["n"].min(), "longest": used["n"].max()}
            | {"gaps": used["gaps"].sum(), "note": failures(own["status"])}
        )
    shown: Shown = [
        "series unit",
        integer("records", "Those used: one for each region, or one that serves all"),
        integer("left_out", ""),
        "first last",
        integer("shortest", "Observations in the shortest record that is used"),
        integer("longest", "In the longest"),
        "gaps",
    ]
    caption = "The data: the records of each series."
    return sheet_of(results, "data", caption, pd.DataFrame(rows), "inventory", shown)


def _trending(results: StudyResults) -> set[str]:
    trends = results["trends"]
    return set(trends.loc[trends["trend"].notna() & (trends["trend"] != "none"), "series"])


def trend_sheets(results: StudyResults) -> Iterator[Sheet]:
    trends = results["trends"]
    if trending := _trending(results):
        rows = trends[trends["series"].isin(trending)]
        yield _trends_over_regions(results, rows) if are_many(rows) else _trends(results, rows)
    if "diagnostics" in results:
        tested = results["diagnostics"]
        yield (_tests_over_regions if are_many(tested) else _tests)(results, tested)


def _trends(results: StudyResults, rows: pd.DataFrame) -> Sheet:
    rows = rows.assign(curvature=rows["curvature"].where(rows["trend"] == "quadratic"))
    shown: Shown = ["series region trend intercept slope curvature knot_1 bend_1 knot_2 bend_2"]
    shown += [EXPLAINED, "p_value exponent rating_year level"]
    caption = "The fitted trends, and the level at which each series is restated."
    return sheet_of(results, "trends", caption, rows, "trends", shown)


def _trends_over_regions(results: StudyResults, trends: pd.DataFrame) -> Sheet:
    rows = []
    for (series, trend), own in trends.groupby(["series", "trend"], sort=False, dropna=False):
        fitted = own[own["status"].isin(FITTED)]
        slopes = fitted["slope"].where(fitted["trend"].isin(STRAIGHT_TRENDS))
        rows.append(
            {"series": series, "trend": trend, "regions": len(fitted)}
            | {"slope_q1": slopes.quantile(0.25), "slope": slopes.median()}
            | {"slope_q3": slopes.quantile(0.75), "note": failures(own["status"])}
            | fitted[["adj_r2", "exponent", "level"]].median().to_dict()
        )
    shown: Shown = [
        "series trend",
        integer("regions", "Those with a fit"),
        number("slope", "Change in a year, for a straight trend", SERIES_UNIT),
        number("slope_q1", "Its first quartile over the regions", SERIES_UNIT),
        number("slope_q3", "Its third quartile", SERIES_UNIT),
        EXPLAINED,
        "exponent",
        number("level", "The trend in the rating year", SERIES_UNIT),
    ]
    caption = "The fitted trends: medians over the regions."
    return sheet_of(results, "trends", caption, pd.DataFrame(rows), "trends", shown)


def _tests(results: StudyResults, tested: pd.DataFrame) -> Sheet:
    rows = side_by_side(
        tested, ["series", "region"], ["statistic", "p_value", "lilliefors_p_value"]
    )
    rows = rows.rename(columns={"ks_normal_lilliefors_p_value": "lilliefors_p_value"})
    lag = results.study.ljung_box_lag
    shown: Shown = [
        "series region",
        number("ljung_box_statistic", f"Ljung-Box statistic up to lag {lag}, beside its p-value"),
        number("ljung_box_p_value", ""),
        number("ljung_box_squared_statistic", "The same for the squared series"),
        number("ljung_box_squared_p_value", ""),
        number("ks_normal_statistic", "Kolmogorov-Smirnov distance from the fitted normal"),
        number("ks_normal_p_value", "Takes that normal as given"),
        number("lilliefors_p_value", "Allows for its estimated mean and standard deviation"),
    ]
    caption = "Ljung-Box and Kolmogorov-Smirnov tests of the restated series."
    return sheet_of(results, "diagnostics", caption, rows, "diagnostics", shown)


def _tests_over_regions(results: StudyResults, tested: pd.DataFrame) -> Sheet:
    groups = tested.replace({"test": TESTS}).groupby(["series", "test"], sort=False)
    rows = groups.agg(
        tested=("p_value", "count"),
        median_statistic=("statistic", "median"),
        median_p_value=("p_value", "median"),
        rejected=("p_value", rejected),
        note=("status", failures),
    )
    shown: Shown = [
        "series test",
        integer("tested", "Regions with a result"),
        number("median_statistic", f"Ljung-Box Q up to lag {results.study.ljung_box_lag}, or D"),
        number("median_p_value", "Kolmogorov-Smirnov's takes the fitted normal as given"),
        REJECTED,
    ]
    caption = "Ljung-Box and Kolmogorov-Smirnov tests of the restated series, over the regions."
    return sheet_of(results, "diagnostics", caption, rows.reset_index(), "diagnostics", shown)


def margin_sheets(results: StudyResults) -> Iterator[Sheet]:
    margins = results["margins"]
    if are_many(margins):
        yield _margins_over_regions(results, margins)
        return
    caption = "The margins: likelihood, information criteria and goodness of fit."
    shown: Shown = [
        "series region family",
        number("loglik", "Log-likelihood"),
        *CRITERIA,
        "selected",
    ]
    yield sheet_of(results, "margins", caption, margins, "margins", shown)
    chosen = margins[margins["selected"].eq(True)].drop(columns=["note", "reason"])
    chosen["estimates"] = chosen["parameters"].map(parameters_in_words, na_action="ignore")
    caption = "The selected margins, with their estimated parameters."
    shown = ["series region family", text("estimates", "")]
    if chosen["estimates"].fillna("").astype(bool).any():
        yield sheet_of(results, "margin_parameters", caption, chosen, "margins", shown)


def _margins_over_regions(results: StudyResults, margins: pd.DataFrame) -> Sheet:
    rows = margins.groupby(["series", "family"], sort=False, dropna=False).agg(
        fitted=("status", lambda statuses: statuses.isin(FITTED).sum()),
        boundary=("status", lambda statuses: statuses.eq(BOUNDARY).sum()),
        chosen=("selected", lambda flags: flags.eq(True).sum()),
        note=("status", failures),
        **{criterion: (criterion, "median") for criterion in CRITERIA},
    )
    shown: Shown = [
        "series family",
        integer("fitted", "Regions with a fit"),
        integer("boundary", "Those at a limit of the family"),
        integer("chosen", "Regions for which it was selected"),
        *CRITERIA,
    ]
    caption = "The margins: counts of regions, and the median of each criterion over their fits."
    return sheet_of(results, "margins", caption, rows.reset_index(), "margins", shown)
