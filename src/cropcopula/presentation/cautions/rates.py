"""Cautions about the rates: missing, imprecise, or dependent on the model."""

from collections.abc import Iterator

import pandas as pd

from cropcopula.presentation.cautions.caution import Caution, caution_about, places
from cropcopula.presentation.headline_rates import headline_rates
from cropcopula.presentation.results import StudyResults
from cropcopula.rating.precision import allowed_error
from cropcopula.rating.quoted import BASELINES, KEYS
from cropcopula.rating.tables import RECOMMENDED
from cropcopula.words import counted, cover_name, out_of, percent

# A range is worth a warning when its top is this many times its bottom, and the gap is material.
WIDE_RATIO = 2.0
MATERIAL_RATE = 0.001


def missing_rates(results: StudyResults) -> Iterator[Caution]:
    rates = headline_rates(results)
    rows = rates[rates["pure_rate"].isna()]
    text = f"There is no rate for {places(rows, results)}. The table of rates gives the reason."
    detail = rows["contract"] + ": " + rows["status"]
    yield from caution_about("No rate", text, "premiums", rows, detail)


def formula_rates(results: StudyResults) -> Iterator[Caution]:
    for name, terms in results.study.contracts.items():
        if terms.type == "quartile_bands":
            text = (
                f"The rate of “{name}” follows a published formula, band by band. It is not the "
                "expected payout of any contract; an index contract gives that."
            )
            case = pd.DataFrame({"region": [None], "detail": [f"{name}: quartile_bands"]})
            yield from caution_about("Not an expected payout", text, "bands", case, case["detail"])


def wide_intervals(results: StudyResults) -> Iterator[Caution]:
    ranges = headline_rates(results).dropna(subset=["lower", "upper"])
    opening = "The top of the interval is more than twice its bottom"
    yield from _wide_ranges("Wide intervals", opening, ranges, results)


def failed_resamples(results: StudyResults) -> Iterator[Caution]:
    intervals = results["intervals"]
    rows = intervals[intervals["failed"] > 0]
    text = (
        f"Up to {(rows['failed'] / rows['replicates']).max():.1%} of the resamples gave no rate in "
        f"{places(rows, results)}, so those intervals rest on the others."
    )
    detail = rows["contract"] + ": " + rows["failure"]
    yield from caution_about("Failed resamples", text, "intervals", rows, detail)


def model_spread(results: StudyResults) -> Iterator[Caution]:
    premiums = results["premiums"].dropna(subset="pure_rate")
    fitted = premiums[~premiums["model"].isin([*BASELINES, RECOMMENDED, "independence"])]
    rates = fitted.groupby(KEYS, dropna=False, sort=False, as_index=False)["pure_rate"]
    opening = "The dearest fitted model gives more than twice the cheapest"
    ranges = rates.agg(lower="min", upper="max")
    yield from _wide_ranges("The model matters", opening, ranges, results)


def numerical_errors(results: StudyResults) -> Iterator[Caution]:
    premiums = results["premiums"]
    allowed = allowed_error(premiums["pure_rate"].to_numpy(float))
    rows = premiums[premiums["numerical_error"] > allowed]
    text = f"The integration error is above 1% of the rate for {counted(len(rows), 'rate')}."
    detail = rows["contract"] + ": " + rows["model"]
    yield from caution_about("Numerical error", text, "premiums", rows, detail)


def _wide_ranges(
    title: str, opening: str, ranges: pd.DataFrame, results: StudyResults
) -> Iterator[Caution]:
    gaps = ranges["upper"] - ranges["lower"]
    rows = ranges[(ranges["upper"] > WIDE_RATIO * ranges["lower"]) & (gaps > MATERIAL_RATE)]
    if rows.empty:
        return
    detail = pd.Series(map(_range_in_words, rows.to_dict("records")), index=rows.index)
    widest = gaps[rows.index].idxmax()
    text = (
        f"{opening} for {out_of(len(rows), len(ranges), 'rate')}. The widest range is in "
        f"{results.label(rows['region'][widest])}, for {detail[widest]}."
    )
    yield from caution_about(title, text, "premiums", rows, detail)


def _range_in_words(row: dict) -> str:
    ends = f"{percent(row['lower'])} to {percent(row['upper'])}"
    return f"{cover_name(row['contract'], row['coverage'])}: {ends}"
