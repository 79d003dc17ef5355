"""Cautions about the series: left out, short, suspect, or not independent over time."""

from collections.abc import Iterator

from cropcopula.presentation.cautions.caution import (
    SIGNIFICANCE,
    Caution,
    beside_chance,
    caution_about,
    places,
)
from cropcopula.presentation.results import StudyResults
from cropcopula.status import FITTED
from cropcopula.words import counted, listing, out_of, p_value

SHORT = 40
SERIAL_TESTS = {
    "ljung_box": (
        "Failed independence check",
        "Values are correlated over time",
        "The fits treat the values as independent, so their errors and p-values are too small.",
    ),
    "ljung_box_squared": (
        "Unsteady variance",
        "Squared values are correlated over time",
        "The risk may have changed over the period.",
    ),
}


def left_out(results: StudyResults) -> Iterator[Caution]:
    trends = results["trends"]
    rows = trends[~trends["status"].isin(FITTED)]
    text = f"There is no result for {out_of(len(rows), len(trends), 'series')}: "
    detail = rows["series"] + ": " + rows["status"]
    yield from caution_about("Left out", f"{text}{places(rows, results)}.", "trends", rows, detail)
    if "pairs" in results:
        pairs = results["pairs"]
        rows = pairs[~pairs["status"].isin(FITTED)]
        text = f"There is no result for {out_of(len(rows), len(pairs), 'pair')}: "
        text += f"{places(rows, results)}."
        yield from caution_about("Pairs left out", text, "pairs", rows, rows["status"])


def short_series(results: StudyResults) -> Iterator[Caution]:
    table, noun = ("pairs", "pair") if "pairs" in results else ("trends", "series")
    used = results[table][results[table]["status"].isin(FITTED)]
    rows = used[used["n"] < SHORT]
    if rows.empty:
        return
    lengths = " to ".join(dict.fromkeys(f"{n:.0f}" for n in (rows["n"].min(), rows["n"].max())))
    text = (
        f"There are only {lengths} observations in {out_of(len(rows), len(used), noun)}. "
        "A rare loss may not be on record at all, so the tails rest on the model, not on the data."
    )
    detail = rows["n"].map("{:.0f} observations".format)
    yield from caution_about("Short series", text, table, rows, detail)


def suspect_data(results: StudyResults) -> Iterator[Caution]:
    quality = results["data_quality"]
    rows = quality[quality["severity"] == "flag"]
    checks = listing((check.replace("_", " ") for check in rows["check"]), most=6)
    text = f"The data checks raised {counted(len(rows), 'flag')}: {checks}. Nothing was repaired."
    detail = (rows["series"].astype("str") + ": ").fillna("") + rows["detail"]
    yield from caution_about("Data to look at", text, "data_quality", rows, detail)


def serial_dependence(results: StudyResults) -> Iterator[Caution]:
    diagnostics = results["diagnostics"].dropna(subset="p_value")
    for test, (title, symptom, consequence) in SERIAL_TESTS.items():
        tested = diagnostics[diagnostics["test"] == test]
        rows = tested[tested["p_value"] < SIGNIFICANCE]
        text = (
            f"{symptom} (Ljung-Box, 5% level) in {out_of(len(rows), len(tested), 'series')}: "
            f"{places(rows, results)}. {beside_chance(len(rows), len(tested), consequence)}"
        )
        detail = rows["series"] + ": p-value " + rows["p_value"].map(p_value).astype("str")
        yield from caution_about(title, text, "diagnostics", rows, detail)
