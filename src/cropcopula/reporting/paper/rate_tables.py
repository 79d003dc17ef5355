"""The paper's tables of rates, and of the farm risk behind them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from cropcopula.core.artifacts.definition import (
    FRACTION,
    SERIES_UNIT,
    Column,
    integer,
    number,
    text,
)
from cropcopula.core.words import level
from cropcopula.pricing.contracts.schedule import TOTAL
from cropcopula.pricing.rating.quoted import KEYS, at_top_coverage
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.blockers import blocked_by
from cropcopula.reporting.escaping import file_stem
from cropcopula.reporting.headline_rates import COMPARED, SELECTED_MODEL, headline_rates
from cropcopula.reporting.money_words import contract_money
from cropcopula.reporting.paper.sheets import (
    QUARTILES,
    Shown,
    are_many,
    failures,
    sheet_of,
    spread_columns,
    spread_of,
)
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.sheet import Sheet

COVERAGE = number("coverage", "", FRACTION)
TRIGGERS = {"trigger": "Payment starts beyond this", "exit": "The limit is paid from here on"}
FARM_MEASURES = ("spread", "level", "stress", "other_causes", "factor")


def rate_sheets(results: StudyResults) -> Iterator[Sheet]:
    stems: set[str] = set()
    for contract, rates in headline_rates(results).groupby("contract", sort=False):
        stem = file_stem(str(contract), stems)
        stems.add(stem)
        for sheet in _of_contract(results, str(contract), rates):
            yield replace(sheet, name=f"{sheet.name}_of_{stem}", contract=str(contract))


def _of_contract(results: StudyResults, contract: str, rates: pd.DataFrame) -> Iterator[Sheet]:
    named = f"the contract “{contract}”"
    if are_many(rates):
        yield _over_regions(results, contract, rates)
        ranked = at_top_coverage(rates).dropna(subset="pure_rate")
        if ranked.empty:
            return
        ranked = ranked.sort_values("pure_rate", kind="stable")
        places = np.unique([round(share * (len(ranked) - 1)) for share in QUARTILES.values()])
        rates = ranked["region"].iloc[places].to_frame().merge(rates)
        named += ", in the regions at the extremes and quartiles of its quoted rate"
        named += f" at {level(top)} coverage" if (top := ranked["coverage"].max()) > 0 else ""
    own = rates[["contract", "region"]].drop_duplicates()
    triggers = own.merge(results.term_sheet["terms"]).dropna(subset="trigger")
    if triggers["coverage"].isna().any():
        yield _terms(results, f"Terms of {named}.", triggers)
    yield _quoted(results, f"{_kind(rates, 'rates')} of {named}.", contract, rates)
    if (rates["basis"] == RECOMMENDED).any() or rates["burn_rate"].notna().any():
        yield _compared(results, f"Pure rates under single models of {named}.", rates)
    if "bands" in results:
        shown = ["region inference model band upper_edge count observation_share loss_share"]
        caption, bands = f"Premiums by band of {named}.", own.merge(results["bands"])
        yield sheet_of(
            results, "bands", caption, bands, "bands", [*shown, "pure_rate pure_premium"]
        )


def _terms(results: StudyResults, caption: str, terms: pd.DataFrame) -> Sheet:
    rows = terms[["region", "part", "series", "peril", "step", *TRIGGERS, "per_unit", "limit"]]
    rows = rows.assign(part=rows["part"].mask(rows["part"] == TOTAL))
    common = rows.drop(columns="region").drop_duplicates()
    if len(common) * rows["region"].nunique(dropna=False) == len(rows):
        rows = common
    amounts = [number(name, meaning, SERIES_UNIT) for name, meaning in TRIGGERS.items()]
    shown: Shown = ["region part series peril step", *amounts, "per_unit limit"]
    return sheet_of(results, "terms", caption, rows, "terms", shown)


def _kind(rates: pd.DataFrame, noun: str) -> str:
    """Whose rates are quoted, to begin a caption."""
    is_recommended = rates["basis"].dropna() == RECOMMENDED
    if is_recommended.all() and len(is_recommended):
        return f"Recommended {noun}"
    if is_recommended.any():
        return f"Recommended {noun}, or else the selected model’s,"
    return f"The selected model’s {noun}"


def _interval(results: StudyResults) -> list[Column]:
    lower = number("lower", f"Lower end of that rate's {results.interval_name}", FRACTION)
    return [lower, number("upper", "Its upper end", FRACTION)]


def _quoted(results: StudyResults, caption: str, contract: str, rates: pd.DataFrame) -> Sheet:
    shown: Shown = ["region", COVERAGE, "pure_rate", *_interval(results), "commercial_rate"]
    if results.study.contracts[contract].sum_insured:
        money = contract_money(results, contract).unit
        meaning = f"Pure rate × sum insured{f', in {money}' if money else ''}"
        shown.append(number("pure_premium", meaning, "money"))
    rates = rates.assign(selected_model=rates["selected_model"].mask(rates["basis"] == RECOMMENDED))
    return sheet_of(results, "rates", caption, rates, "premiums", [*shown, SELECTED_MODEL])


def _compared(results: StudyResults, caption: str, rates: pd.DataFrame) -> Sheet:
    premiums = results["premiums"]
    is_selected = premiums["selected"].eq(True) & (premiums["model"] != RECOMMENDED)
    selected = premiums[is_selected].dropna(subset="pure_rate").drop_duplicates(KEYS)
    ends = selected[[*KEYS, "lower", "upper"]]
    rows = rates.drop(columns=["lower", "upper"]).merge(ends, how="left", on=KEYS)
    model, own, *baselines = COMPARED
    shown: Shown = ["region", model, COVERAGE, own, *_interval(results), *baselines]
    return sheet_of(results, "model_rates", caption, rows, "premiums", shown)


def _over_regions(results: StudyResults, contract: str, rates: pd.DataFrame) -> Sheet:
    titles = blocked_by(results.blockers)
    rows = [
        {"coverage": coverage, "regions": own["pure_rate"].count(), "note": failures(own["status"])}
        | {"blocked": sum(bool(titles(contract, region)) for region in own["region"]) or None}
        | spread_of(own["pure_rate"])
        | {f"{end}_median": own[end].median() for end in ("lower", "upper")}
        for coverage, own in rates.groupby("coverage", dropna=False)
    ]
    shown: Shown = [
        COVERAGE,
        integer("regions", "Those with a rate"),
        integer("blocked", "Regions under a blocker, whose rates are counted here all the same"),
        *spread_columns(FRACTION),
        number("lower_median", f"Median lower end of a region's {results.interval_name}", FRACTION),
        number("upper_median", "Median upper end", FRACTION),
    ]
    caption = f"{_kind(rates, 'pure rates')} of the contract “{contract}”, over the regions."
    return sheet_of(results, "rate_summary", caption, pd.DataFrame(rows), "premiums", shown)


def farm_sheets(results: StudyResults) -> Iterator[Sheet]:
    if "farm_risk" not in results:
        return
    risks = results["farm_risk"]
    has_claims = risks["claim_years"].notna().any()
    measures = FARM_MEASURES if has_claims else FARM_MEASURES[:1]
    if not are_many(risks):
        shown: Shown = ["region source farms records own_spread spread_credibility", *measures]
        yield sheet_of(results, "farm_risk", "The farms’ own risk.", risks, "farm_risk", shown)
        return
    rows = [
        {"measure": name.replace("_", " "), "note": failures(risks["status"])}
        | spread_of(risks[name])
        for name in measures
    ]
    caption = "The farms’ own risk over the regions. A spread is a share of the expected yield."
    shown = [text("measure", ""), *spread_columns()]
    yield sheet_of(results, "farm_risk", caption, pd.DataFrame(rows), "farm_risk", shown)
