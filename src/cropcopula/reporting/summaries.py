"""Short tables that sum up a long or a wide one."""

from dataclasses import replace

import pandas as pd

from cropcopula.analysis.distance.tables import MEASURES
from cropcopula.analysis.portfolio.tables import HISTORICAL
from cropcopula.core.artifacts.definition import CONTRACT, COVERAGE, STATUS, integer, number, text
from cropcopula.core.config.distance import Distance
from cropcopula.core.status import FITTED
from cropcopula.core.words import level
from cropcopula.pricing.rating.quoted import at_top_coverage
from cropcopula.reporting.headline_rates import rates_sheet
from cropcopula.reporting.quotes import quote_totals
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.sheet import Sheet, artifact_sheet

VERDICTS = ("reproduced", "differs", "not comparable")


def summary_sheets(results: StudyResults) -> list[Sheet]:
    makers = {
        "premiums": rates_sheet,
        "quotes": quote_totals,
        "sensitivity": _sensitivity_ranges,
        "backtest_scores": _backtest_summary,
        "backtest_skipped": _backtest_skips,
        "claims_backtest": _claims_by_year,
        "basis_risk": _basis_risk_summary,
        "household_summary": _household_gains,
        "portfolio": _portfolio_summary,
        "distance_bands": distance_summary,
        "replication": verdicts_sheet,
    }
    return [make(results) for table, make in makers.items() if table in results]


def verdicts_sheet(results: StudyResults) -> Sheet:
    compared = results["replication"]
    counts = pd.crosstab(compared["table"], compared["verdict"])
    counts = counts.reindex(columns=VERDICTS, fill_value=0).reset_index()
    columns = (
        integer("table", "Number of the table in the paper", "rank"),
        *(integer(verdict, "Printed numbers with this verdict") for verdict in VERDICTS),
    )
    caption = "How many numbers in each of the paper's tables have each verdict."
    return Sheet("verdicts", caption, columns, counts, ("replication",))


def _sensitivity_ranges(results: StudyResults) -> Sheet:
    rows = at_top_coverage(results["sensitivity"]).dropna(subset="ratio")
    keys = ["contract", "coverage", "choice", "series"]
    by_region = rows[rows["choice"] != "baseline"].groupby(
        [*keys, "region"], dropna=False, sort=False
    )
    ranges = by_region["ratio"].agg(lowest_ratio="min", highest_ratio="max")
    medians = ranges.groupby(keys, dropna=False, sort=False).median().reset_index()
    columns = (
        CONTRACT,
        COVERAGE,
        text("choice", "What is changed"),
        text("series", "The series for which it is changed"),
        number("lowest_ratio", "Lowest rate among the options, over the rate as configured"),
        number("highest_ratio", "Highest rate among the options, over the rate as configured"),
    )
    caption = (
        "How far each choice moves the selected model's rate at the highest coverage level, as a "
        "multiple of it: the median over regions."
    )
    return Sheet("sensitivity_ranges", caption, columns, medians, ("sensitivity",))


def _backtest_summary(results: StudyResults) -> Sheet:
    shown = "contract coverage model years mean_rate mean_loss loss_ratio loss_ratio_lower "
    shown += "loss_ratio_upper skill p_value"
    caption = "Out of sample: each model's loss ratio with its 90% interval, and its skill."
    sheet = _excerpt(results, "backtest_scores", "backtest_summary", caption, shown)
    return replace(sheet, intervals={"loss_ratio": ("loss_ratio_lower", "loss_ratio_upper")})


def _backtest_skips(results: StudyResults) -> Sheet:
    skipped = results["backtest_skipped"].groupby(["contract", "status"], as_index=False)
    columns = (CONTRACT, STATUS, integer("policies", "Regions × years left out for this reason"))
    caption = "What the backtest left out, by reason."
    counts = skipped.agg(policies=("status", "size"))
    return Sheet("backtest_skips", caption, columns, counts, ("backtest_skipped",))


def _claims_by_year(results: StudyResults) -> Sheet:
    rows = results["claims_backtest"].dropna(subset="pure_rate")
    money = rows[["pure_rate", "loss"]].mul(rows["liability"], axis=0).assign(of=rows["liability"])
    sums = money.groupby([rows["time"], rows["model"]]).sum()
    shares = sums.div(sums["of"], axis=0).unstack("model")
    models = list(rows["model"].unique())
    table = shares["pure_rate"][models].add_suffix("_rate")
    table.insert(0, "loss", shares["loss"][models[0]])
    columns = (
        text("time", "The year that is rated"),
        number("loss", "Indemnities over liability", "fraction"),
        *(number(f"{model}_rate", f"The {model} pure rate", "fraction") for model in models),
    )
    caption = "What each year's policies were paid, and their rates, as shares of their liability."
    return Sheet("claims_by_year", caption, columns, table.reset_index(), ("claims_backtest",))


def _basis_risk_summary(results: StudyResults) -> Sheet:
    shown = "contract region model unpaid_share loss_no_payout payout_no_loss downside_cut "
    shown += "relative_gain lower upper status"
    caption = "How well the index protects, under the selected copula and in history."
    sheet = _excerpt(results, "basis_risk", "basis_risk_summary", caption, shown)
    rows = sheet.rows
    kept = rows["selected"].eq(True) | (rows["model"] == HISTORICAL) | ~rows["status"].isin(FITTED)
    return replace(sheet, rows=rows[kept], intervals={"relative_gain": ("lower", "upper")})


def _household_gains(results: StudyResults) -> Sheet:
    shown = "region households loss_ratio share_gaining mean_gain lower upper median_gain "
    shown += "break_even_gain unpaid_share status"
    caption = "What the policy does for all households, and for those of each region."
    sheet = _excerpt(results, "household_summary", "household_gains", caption, shown)
    rows = sheet.rows.fillna({"region": "all"})
    return replace(sheet, rows=rows, intervals={"mean_gain": ("lower", "upper")})


def _portfolio_summary(results: StudyResults) -> Sheet:
    shown = "contract model premium mean sd pml_100 pml_250 tvar_100 sd_ratio spread status"
    caption = "The book's yearly loss as a share of its liability, under each model."
    return _excerpt(results, "portfolio", "portfolio_summary", caption, shown)


def distance_summary(results: StudyResults) -> Sheet:
    intervals = {name: (f"{name}_from", f"{name}_to") for name in MEASURES}
    tau, lower, upper, difference = (" ".join([name, *ends]) for name, ends in intervals.items())
    shown = f"series band pairs {tau} {lower} gaussian_lower_tail {upper} gaussian_upper_tail "
    shown += f"{difference} p_value status"
    settings = results.study.distance or Distance()
    caption = (
        f"Kendall's tau and both tails, each {level(settings.tail)} of the years, by band of "
        f"distance, with {level(settings.level)} intervals that resample whole years, beside the "
        "tails of a Gaussian copula with the same tau."
    )
    sheet = _excerpt(results, "distance_bands", "distance_summary", caption, shown)
    return replace(sheet, intervals=intervals)


def _excerpt(results: StudyResults, table: str, name: str, caption: str, shown: str) -> Sheet:
    whole = artifact_sheet(results, table)
    by_name = {column.name: column for column in whole.columns}
    columns = tuple(by_name[column] for column in shown.split())
    return replace(whole, name=name, caption=caption, columns=columns)
