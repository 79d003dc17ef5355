"""What a study found, in a few sentences and the tables that go with them."""

from collections.abc import Iterator

import pandas as pd

from cropcopula.core.artifacts.definition import FRACTION, SERIES, integer, number, text
from cropcopula.core.config.study_series import predictor_names
from cropcopula.core.words import counted, cover_name, listing, percent, spoken
from cropcopula.pricing.rating.quoted import at_top_coverage
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.headline_rates import headline_rates, rate_grids
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.sheet import Sheet


def answer_sheets(results: StudyResults) -> list[Sheet]:
    """The rates; for a study without contracts, the models that were selected."""
    if "premiums" in results:
        return rate_grids(results)
    return [_selected_copulas(results) if "copulas" in results else _selected_margins(results)]


def findings(results: StudyResults) -> list[str]:
    return [*rate_findings(results), " ".join(model_findings(results))]


def design_finding(results: StudyResults) -> str:
    """Empty for a study without a design."""
    if "design_scores" not in results:
        return ""
    designed = results["design_scores"].iloc[0]
    where = " The cover is written out in design.yaml." if designed["proposed"] else ""
    return designed["verdict"] + where


def scope(results: StudyResults) -> list[str]:
    """The size of the study, in a few words each."""
    observed = results["observations"]
    times = observed["time"][~observed["series"].isin(predictor_names(results.study))]
    facts = [counted(len(results.names), "region")] if results.names else []
    if "pairs" in results:
        facts.append(counted(len(results["pairs"]), "pair"))
    series = results["inventory"]["series"].unique()
    units = (f"{name} ({results.units.get(name, 'unit not stated')})" for name in series)
    return [*facts, f"{times.min()} to {times.max()}", *units]


def rate_findings(results: StudyResults) -> Iterator[str]:
    if "premiums" not in results:
        yield "This study prices no contract."
        return
    for contract, rows in at_top_coverage(headline_rates(results)).groupby("contract", sort=False):
        priced = rows.dropna(subset="pure_rate")
        if priced.empty:
            yield f"The contract “{contract}” could not be priced in any region."
            continue
        cover = cover_name(str(contract), priced["coverage"].max())
        is_recommended = (priced["basis"] == RECOMMENDED).all()
        kind = "recommended pure rate" if is_recommended else "pure rate"
        ordered = priced.sort_values("pure_rate")
        low, high = (
            f"{percent(row.pure_rate)} in {results.label(row.region)}"
            for row in ordered.iloc[[0, -1]].itertuples()
        )
        span = f"runs from {low} to {high}"
        if len(priced) == 1:
            span = f"is {low}"
        elif len(rates := set(map(percent, priced["pure_rate"]))) == 1:
            span = f"is {rates.pop()} in all {counted(len(priced), 'region')}"
        alone = priced["selected_rate"].dropna()
        if is_recommended and len(alone):
            ends = " to ".join(dict.fromkeys(map(percent, alone.agg(["min", "max"]))))
            span += f"; the selected model alone gives {ends}"
        yield f"The {kind} of {cover} {span}."
    factors = {f"{terms.loads.factor:.3g}" for terms in results.study.contracts.values()}
    if len(factors) == 1:
        yield f"With the loads, a commercial rate is {factors.pop()} times its pure rate."


def model_findings(results: StudyResults) -> Iterator[str]:
    if "copulas" in results and len(chosen := _selected(results["copulas"])):
        yield f"Selected copula: {_tally(chosen['family'], 'pair')}."
    margins = _selected(results["margins"]).groupby("series", sort=False)["family"]
    if tallies := [f"for {series}, {_tally(families, 'region')}" for series, families in margins]:
        yield f"Selected margin: {'; '.join(tallies)}."


def _selected(fits: pd.DataFrame) -> pd.DataFrame:
    return fits[fits["selected"].eq(True)]


def _tally(families: pd.Series, noun: str) -> str:
    counts = families.value_counts()
    if len(counts) == 1:
        every = f" in all {counted(len(families), noun)}" if len(families) > 1 else ""
        return spoken(counts.index[0]) + every
    each = [f"{spoken(family)} in {count:,}" for family, count in counts.items()]
    return f"{listing(each, most=None)} of {counted(len(families), noun)}"


def _selected_copulas(results: StudyResults) -> Sheet:
    chosen = _selected(results["copulas"])
    rows = chosen.groupby("family", as_index=False).agg(
        pairs=("family", "size"),
        mean_tau=("tau", "mean"),
        mean_lower_tail=("lower_tail", "mean"),
        mean_upper_tail=("upper_tail", "mean"),
    )
    columns = (
        text("family", "Copula family"),
        integer("pairs", "Pairs for which it was selected"),
        number("share", "Their share of the pairs that have a model", FRACTION),
        number("mean_tau", "Mean Kendall's tau of those fits"),
        number("mean_lower_tail", "Their mean lower tail coefficient"),
        number("mean_upper_tail", "Their mean upper tail coefficient"),
    )
    rows = rows.assign(share=rows["pairs"] / len(chosen)).sort_values("pairs", ascending=False)
    caption = "The copula families that were selected, and the dependence that they imply."
    return Sheet("selected_copulas", caption, columns, rows, ("copulas",))


def _selected_margins(results: StudyResults) -> Sheet:
    chosen = _selected(results["margins"]).groupby(["series", "family"], as_index=False)
    columns = (
        SERIES,
        text("family", "The distribution"),
        integer("regions", "Regions for which it was selected"),
    )
    rows = chosen.agg(regions=("family", "size"))
    return Sheet("selected_margins", "The margins that were selected.", columns, rows, ("margins",))
