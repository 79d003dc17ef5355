"""What the later stages found, a sentence or two each, for the top of their sections."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from cropcopula.analysis.basis_risk.tables import AS_SOLD
from cropcopula.analysis.distance.tables import ALL_PAIRS
from cropcopula.analysis.portfolio.tables import HISTORICAL
from cropcopula.analysis.season.tables import ALL
from cropcopula.core.status import OK
from cropcopula.core.words import counted, cover_name, level, out_of, p_is, percent, spoken
from cropcopula.pricing.rating.quoted import at_top_coverage
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.bearings import backtest_words
from cropcopula.reporting.number_format import money, money_texts
from cropcopula.reporting.quotes import quote_findings
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.summaries import VERDICTS


def findings_in(table: str, results: StudyResults) -> list[str]:
    return list(FINDERS[table](results)) if table in FINDERS and table in results else []


def _backtest(results: StudyResults) -> Iterator[str]:
    scores = at_top_coverage(results["backtest_scores"]).dropna(subset="loss_ratio")
    for contract, rows in scores.groupby("contract", sort=False):
        coverage = rows["coverage"].iloc[0]
        basis = RECOMMENDED if RECOMMENDED in set(rows["model"]) else "selected"
        tested = backtest_words(results, str(contract), coverage, basis)
        yield f"The {basis} rate of {cover_name(str(contract), coverage)}: {tested}"
        for ratio in rows.loc[rows["model"] == "burn", "loss_ratio"]:
            yield f"The burn rate's loss ratio was {ratio:.2f}."


def _claims(results: StudyResults) -> Iterator[str]:
    scores = results["claims_scores"].set_index("model")
    own = scores.loc[RECOMMENDED]
    yield (
        f"Over {counted(int(own['years']), 'year')} of claims, the recommended rate had a loss "
        f"ratio of {own['loss_ratio']:.2f}."
    )
    for model, rival in scores.drop(RECOMMENDED).iterrows():
        error, within = (
            f"{abs(cut):.1%} {'lower' if cut >= 0 else 'higher'}"
            for cut in rival[["error_cut", "within_years_cut"]]
        )
        yield (
            f"Against the {model} rate, whose loss ratio was {rival['loss_ratio']:.2f}, its "
            f"squared error was {error}, and its deviance within years {within}."
        )


def _left_out(table: str, results: StudyResults) -> Iterator[str]:
    rows = results[table]
    for reason, count in rows.loc[rows["status"] != OK, "status"].value_counts().items():
        share = f"{count:,} of {counted(len(rows), 'row')} of {spoken(table)}"
        yield f"Not used, as {str(reason).replace('`', '')}: {share}."


def _basis_risk(results: StudyResults) -> Iterator[str]:
    rows = results["basis_risk"]
    history = rows[rows["model"] == HISTORICAL].dropna(subset=["unpaid_share", "relative_gain"])
    if len(history):
        where = ", in the median region" if len(history) > 1 else ""
        yield (
            f"In history{where}, {history['unpaid_share'].median():.0%} of losses would have "
            f"brought no payout, and the cover would have given "
            f"{history['relative_gain'].median():.0%} of the gain from perfect cover."
        ).replace("-", "−")


def _distance(results: StudyResults) -> Iterator[str]:
    for series, rows in results["distance_bands"].groupby("series", sort=False):
        whole, bands = rows.iloc[-1], rows[rows["band"] != ALL_PAIRS].dropna(subset="tau")
        if len(bands) > 1:
            near, far = (
                f"{b.tau:.2f} for regions {b.band} apart" for b in bands.iloc[[0, -1]].itertuples()
            )
            yield f"Kendall's tau of “{series}” is " + f"{near}, and {far}.".replace("-", "−")
        if pd.notna(whole["p_value"]):
            found = f"{whole['difference']:.2f} ({whole['difference_from']:.2f} to "
            found += f"{whole['difference_to']:.2f}; {p_is(whole['p_value'])})"
            yield (
                f"Over all {counted(int(whole['pairs']), 'pair')} of “{series}”, the lower tail "
                f"less the upper is {found.replace('-', '−')}."
            )
        elif whole["status"] != OK:
            yield f"The tails of “{series}” are not compared: {whole['status'].replace('`', '')}."
        if whole["short_pairs"] > 0:
            short = counted(int(whole["short_pairs"]), "pair")
            yield f"Left out of “{series}”, with too few years in common: {short}."
        for tail in ("lower", "upper"):
            if 0 < (shown := whole[f"{tail}_tail_shown"]) < 1:
                hidden = f"{1 - shown:.1%} of the pairs' years"
                yield f"Ties hide the {tail} tail of “{series}” in {hidden}."


def _unpaired_regions(results: StudyResults) -> Iterator[str]:
    for series, rows in results["distance_regions"].groupby("series", sort=False):
        if count := int((rows["status"] != OK).sum()):
            share = out_of(count, len(rows), "region")
            yield f"In no pair of “{series}”: {share}. The table of regions says why."


def _households(results: StudyResults) -> Iterator[str]:
    row = results["household_summary"].iloc[0]
    if row["status"] != OK:
        yield f"There is {row['status']}.".replace("`", "")
        return
    mean, median, even, premium, income = (
        money(row[name])
        for name in ("mean_gain", "median_gain", "break_even_gain", "premium", "income")
    )
    on_mean, on_median = (
        "passes" if row[f"passes_on_{n}"] else "fails" for n in ("mean", "median")
    )
    interval = ""
    if pd.notna(row["lower"]):
        interval = f" (90% interval {money(row['lower'])} to {money(row['upper'])})"
    yield (
        f"At a premium of {premium} on a mean harvest of {income}, {row['share_gaining']:.0%} of "
        f"{counted(int(row['households']), 'household')} would have gained. The mean gain is "
        f"{mean}{interval} and the median {median}, so the policy {on_mean} the minimum quality "
        f"standard on the mean and {on_median} it on the median."
    )
    if pd.notna(row["loss_ratio"]):
        yield (
            f"These seasons paid {row['loss_ratio']:.2f} times the premium; at one that just met "
            f"the payouts, the mean gain would be {even}."
        )
    if row["losses"]:
        losses = f"{int(row['losses']):,} seasons with a loss"
        yield f"Of {losses}, {row['unpaid_share']:.0%} would have brought no payout."
    if row["sizing"] != AS_SOLD:
        yield f"The cover is {row['sizing'].replace('`', '')}, and amounts are not the contract's."


def _portfolio(results: StudyResults) -> Iterator[str]:
    losses = results["portfolio"].set_index("model")["pml_100"].dropna()
    if RECOMMENDED in losses:
        yield (
            f"Under the recommended model, the loss reached once in 100 years is "
            f"{percent(losses.pop(RECOMMENDED))} of liability."
        )
    if len(losses) > 1:
        low, high = (
            f"{percent(losses[m])} ({spoken(m)})" for m in losses.agg(["idxmin", "idxmax"])
        )
        yield f"On the selected margins, the 1 in 100 loss is between {low} and {high}."


def _replication(results: StudyResults) -> Iterator[str]:
    verdicts = results["replication"]["verdict"]
    tally = ", ".join(f"{verdict} {(verdicts == verdict).sum():,}" for verdict in VERDICTS)
    yield f"Verdicts on the paper's {counted(len(verdicts), 'number')}: {tally}."


def _readings(results: StudyResults) -> Iterator[str]:
    readings = results["reading_summary"]
    best = readings.loc[readings["near"].idxmax()]
    outcome = "none comes near any"
    if best["near"]:
        reading = f"{spoken(best['expected'])}, on {spoken(best['coverage_on'])}"
        outcome = f"the best ({reading}) comes near {best['near']}"
    yield (
        f"Of {counted(len(readings), 'reading')} of the guarantee and the expectations, "
        f"{outcome} of the {best['rates']} copula rates in Table 10."
    )


def _reserve(results: StudyResults) -> Iterator[str]:
    assert results.study.season
    whose = "the list" if results.study.policies else "one policy in each region"
    reserve = results["reserve"]
    settled_policies = reserve.loc[reserve["contract"] != ALL, "policies"].sum()
    for row in reserve.dropna(subset="expected").itertuples():
        owed, expected, lower, upper = money_texts([row.owed, row.expected, row.lower, row.upper])
        currency = f"{row.currency} " if isinstance(row.currency, str) else ""
        title = results.contract_titles.get(row.contract, row.contract)
        name = "All contracts" if row.contract == ALL else cover_name(title, row.coverage)
        if row.contract == ALL and row.policies < settled_policies:
            name = f"The contracts in {currency.strip() or 'no stated currency'}"
        due = f"{currency}{owed} is owed" if owed else "what is owed is not yet known"
        words = f"{name}, for {whose}: {due}"
        if row.closed < row.policies:
            words += f"{' so far' if owed else ''}, and {currency}{expected} is expected in all"
            if lower != upper:
                words += f" ({level(results.study.season.level)} interval {lower} to {upper})"
        yield f"{words}; {row.left_out:,} could not be settled." if row.left_out else f"{words}."


FINDERS: dict[str, Callable[[StudyResults], Iterator[str]]] = {
    "reserve": _reserve,
    "quotes": quote_findings,
    "backtest_scores": _backtest,
    "claims_scores": _claims,
    "claims": partial(_left_out, "claims"),
    "farm_yields": partial(_left_out, "farm_yields"),
    "basis_risk": _basis_risk,
    "household_summary": _households,
    "household_seasons": partial(_left_out, "household_seasons"),
    "portfolio": _portfolio,
    "distance_bands": _distance,
    "distance_regions": _unpaired_regions,
    "replication": _replication,
    "reading_summary": _readings,
}
