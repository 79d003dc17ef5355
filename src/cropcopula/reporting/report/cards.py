"""The report's first screen: what is insured, at what rate, how sure, and what blocks it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from cropcopula.analysis.cautions.findings import Reported, findings_of, tally, touching
from cropcopula.analysis.cautions.tables import BLOCKER, NOTE
from cropcopula.core.words import counted, level, out_of, percent
from cropcopula.pricing.contracts.description import describe
from cropcopula.pricing.rating.quoted import KEYS
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.answer import design_finding, model_findings
from cropcopula.reporting.bearings import backtest_words, moving_cautions, why_no_interval
from cropcopula.reporting.blockers import blocked_by
from cropcopula.reporting.contract_words import (
    farmer_share_in_words,
    what_is_insured,
)
from cropcopula.reporting.headline_rates import headline_rates
from cropcopula.reporting.money_words import MoneyWords, contract_money
from cropcopula.reporting.number_format import span
from cropcopula.reporting.results import StudyResults

# With more regions than this, the ends of the range say less than its middle.
MOST_IN_A_RANGE = 12


@dataclass(frozen=True, eq=False)
class Card:
    """One contract at one coverage level, or the fits of a study without contracts."""

    contract: str
    level: float | None
    is_top: bool
    blockers: list[Reported]
    """Those that head the study, the widest first. There are none unless most rates are blocked."""
    is_all_blocked: bool
    status: str
    wary: str
    """The count of its cautions, in words."""
    label: str
    rate: str
    spread: str
    facts: list[tuple[str, str]]
    left_out: Sequence[str] = ()
    """The blocked regions, where the figures are those of the others."""
    left_out_for: str = ""
    """The headings of their blockers."""
    moving_cautions: Sequence[str] = ()

    @property
    def coverage(self) -> str:
        return level(self.level) if self.level else ""


def cards_of(results: StudyResults) -> list[Card]:
    if "premiums" not in results:
        return [_fits_card(results)]
    by_contract = headline_rates(results).groupby("contract", sort=False)
    return [card for name, rates in by_contract for card in _cards(results, str(name), rates)]


def _cards(results: StudyResults, name: str, rates: pd.DataFrame) -> Iterator[Card]:
    contract = results.study.contracts[name].within(results.study)
    cautions, titles = touching(results.cautions, name), blocked_by(results.blockers)
    blockers = findings_of(cautions[cautions["severity"] == BLOCKER])
    blockers.sort(key=lambda found: (found.cases["region"].notna().all(), -len(found.cases)))
    wary = tally(cautions[cautions["severity"] != NOTE])
    for _, rows in rates.groupby("coverage", dropna=False):
        at = None if rows["coverage"].isna().all() else float(rows["coverage"].iloc[0])
        priced = rows.dropna(subset="pure_rate").sort_values("pure_rate")
        usable = priced.loc[[not titles(name, region) for region in priced["region"]]]
        # Where only some regions are blocked, the figures are those of the others.
        shown = usable if len(usable) else priced
        left_out = sorted(priced["region"].drop(shown.index), key=results.label)
        facts = [("What is insured", what_is_insured(contract, at, results))]
        if len(shown):
            facts.append(("How sure", " ".join(_sureness(results, shown))))
            facts.append(
                ("Commercial rate", f"{_commercial(shown)} {farmer_share_in_words(contract)}")
            )
            facts += _premium(shown, contract_money(results, name))
        yield Card(
            name,
            at,
            at is None or at == rates["coverage"].max(),
            blockers if 2 * len(usable) < len(priced) or priced.empty else [],
            bool(blockers) and usable.empty,
            _status(len(priced) - len(usable), len(priced), bool(blockers)),
            wary,
            *_rate(results, rows, shown, at),
            facts,
            left_out,
            " ".join(dict.fromkeys(f"{found.title}." for found in blockers)),
            list(moving_cautions(cautions)),
        )


def limits_of(results: StudyResults) -> list[str]:
    """What no check can find, for the kinds of contract that the study has."""
    contracts = results.study.contracts.values()
    if not contracts:
        return []
    notes = dict.fromkeys(describe(contract).caveat() for contract in contracts)
    return [" ".join([*filter(None, notes), "These are estimates for study, not filed rates."])]


def _status(blocked: int, priced: int, has_blocker: bool) -> str:
    these = "this rate" if priced == 1 else "these rates"
    if priced / 2 < blocked < priced:
        return f"Do not use the rates of {out_of(blocked, priced, 'region')}. The rest follow."
    if 0 < blocked < priced:
        return f"Nothing blocks {out_of(priced - blocked, priced, 'region')}."
    if has_blocker and not priced:
        return "No region has a rate."
    if has_blocker and not blocked:
        return "Only regions that have no rate are blocked."
    return f"Do not use {these}." if blocked else f"Nothing blocks {these}."


def _commercial(priced: pd.DataFrame) -> str:
    rates = priced["commercial_rate"]
    if len(rates) > MOST_IN_A_RANGE:
        return f"With the loads, {percent(rates.median())} in the median region."
    return f"With the loads, {span(rates.min(), rates.max())}."


def _premium(priced: pd.DataFrame, money: MoneyWords) -> list[tuple[str, str]]:
    """The premium in money, where its currency is known."""
    if not money.currency:
        return []
    premiums = priced.assign(premium=priced["pure_premium"] + priced["load"])
    middle = premiums.sort_values("premium").iloc[len(priced) // 2]
    where = ", in the median region" if len(priced) > 1 else ""
    amounts = f"{money(middle['premium'])}{money.per_area}, to insure {money(middle['liability'])}"
    return [("Commercial premium", f"{amounts}{where}.")]


def _rate(
    results: StudyResults, rows: pd.DataFrame, priced: pd.DataFrame, at: float | None
) -> tuple[str, str, str]:
    """What the big number is, the number, and the line below it."""
    kind = "Recommended pure rate" if (priced["basis"] == RECOMMENDED).any() else "Pure rate"
    label = kind + (f" at {level(at)} coverage" if at else "")
    if priced.empty:
        return label, "No rate", f"{rows['status'].iloc[0]}."
    rates, shown = priced["pure_rate"], priced["pure_rate"].map(percent)
    # An end of the range that several regions share belongs to none of them.
    tied = [priced["region"][shown == end] for end in shown.iloc[[0, -1]]]
    low, high = (counted(len(at), "region") if len(at) > 1 else results.label(*at) for at in tied)
    missing = int(rows["pure_rate"].isna().sum())
    rest = f" {counted(missing, 'region')} with no rate." * bool(missing)
    if len(priced) == 1:
        place = f", in {low}" if results.names else ""
        return label, percent(rates.iloc[0]), f"of the liability{place}.{rest}"
    if shown.nunique() == 1:
        return label, shown.iloc[0], f"of the liability, in each of {low}.{rest}"
    if len(priced) <= MOST_IN_A_RANGE:
        ends = f"of the liability: lowest in {low}, highest in {high}."
        return label, span(rates.min(), rates.max()), ends + rest
    ends = f"from {percent(rates.min())} in {low} to {percent(rates.max())} in {high}."
    return f"{label}, median region", percent(rates.median()), f"of the liability; {ends}{rest}"


def _sureness(results: StudyResults, priced: pd.DataFrame) -> Iterator[str]:
    bounded = priced.dropna(subset=["lower", "upper"])
    rows = bounded if len(bounded) else priced
    middle = rows.iloc[len(rows) // 2]
    whose = (
        "The"
        if len(priced) == 1
        else f"For {results.label(middle['region'])}, at {percent(middle['pure_rate'])}, the"
    )
    if len(bounded):
        yield f"{whose} {results.interval_name} is {span(middle['lower'], middle['upper'])}."
    else:
        own = rows.iloc[[len(rows) // 2]][KEYS].merge(results["premiums"])["pure_rate"]
        if own.count() > 1:
            yield f"{whose} models give {span(own.min(), own.max())}."
        yield why_no_interval(results, middle["contract"], middle["basis"])
    coverage = None if pd.isna(middle["coverage"]) else middle["coverage"]
    if tested := backtest_words(results, middle["contract"], coverage, middle["basis"]):
        yield tested


def _fits_card(results: StudyResults) -> Card:
    blockers = findings_of(results.blockers)
    status = "Do not use these fits." if blockers else "Nothing blocks these fits."
    wary = tally(results.cautions[results.cautions["severity"] != NOTE])
    found = [
        (head, text) for head, _, text in (line.partition(": ") for line in model_findings(results))
    ]
    facts = [*found, ("What is insured", "Nothing: add `contracts` to the study to get rates.")]
    if designed := design_finding(results):
        facts.insert(0, ("Designed cover", designed))
    size = (
        counted(int(results["copulas"]["selected"].eq(True).sum()), "pair")
        if "copulas" in results
        else counted(len(results["inventory"]), "series")
    )
    return Card(
        "",
        None,
        True,
        blockers,
        bool(blockers),
        status,
        wary,
        "Fitted, with no contract priced",
        size,
        "",
        facts,
    )
