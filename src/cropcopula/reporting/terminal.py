"""A study's blockers, rates and reserve, in about a screen."""

import textwrap

import pandas as pd

from cropcopula.analysis.cautions.findings import caution_lines, findings_of, tally, touching
from cropcopula.analysis.cautions.tables import BLOCKER
from cropcopula.core.words import counted, level, percent
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.answer import design_finding, findings
from cropcopula.reporting.bearings import backtest_words, moving_cautions
from cropcopula.reporting.columns import aligned
from cropcopula.reporting.escaping import one_line
from cropcopula.reporting.headline_rates import headline_rates
from cropcopula.reporting.results import SIMULATED_NOTICE, StudyResults
from cropcopula.reporting.stage_findings import findings_in

WIDTH = 78
MOST_BLOCKERS = 4
MOST_ROWS = 24
"""Of regions, over all contracts. Beyond it, each contract shows only its spread."""
SPREAD = {"lowest": "min", "median": "median", "highest": "max"}


def study_lines(results: StudyResults) -> list[str]:
    title = one_line(results.title)
    lines = [SIMULATED_NOTICE] if results.simulated else []
    lines += _blocker_lines(results.cautions)
    if "premiums" in results:
        rates = headline_rates(results)
        has_room = len(rates.drop_duplicates(["contract", "region"])) <= MOST_ROWS
        for contract, own in rates.groupby("contract", sort=False):
            in_full = has_room or own["region"].nunique() <= len(SPREAD)
            lines += _rate_lines(str(contract), own, results, in_full)
            lines += (f"  {line}" for line in _bearing_lines(str(contract), own, results))
    else:
        lines += [line for text in findings(results) for line in _wrapped(text)]
    lines += _wrapped(design_finding(results))
    lines += [line for text in findings_in("reserve", results) for line in _wrapped(text)]
    if counts := tally(results.cautions):
        lines.append(f"The report lists {counts}.")
    heading = title if title == results.name else f"{results.name}: {title}"
    return [heading, *(f"  {line}" for line in lines)]


def _blocker_lines(cautions: pd.DataFrame) -> list[str]:
    blockers = findings_of(cautions[cautions["severity"] == BLOCKER])
    shown, rest = blockers[:MOST_BLOCKERS], blockers[MOST_BLOCKERS:]
    lines = [line for found in shown for line in caution_lines(found.cases, [BLOCKER], WIDTH)]
    if rest:
        checks = ", ".join(dict.fromkeys(found.check for found in rest))
        lines += _wrapped(f"BLOCKER: {len(rest)} more in the report: {checks}.")
    return lines


def _rate_lines(
    contract: str, rates: pd.DataFrame, results: StudyResults, in_full: bool
) -> list[str]:
    recommended = (rates["basis"] == RECOMMENDED).any()
    coverages = rates["coverage"].drop_duplicates()
    rows = [["", *("" if pd.isna(c) else level(c) for c in coverages), ""]]
    kind = "recommended pure rate" if recommended else "pure rate of the selected model"
    by = ", by coverage" if coverages.notna().any() else ""
    heading, remarks = f"{one_line(contract)}: {kind}{by}", []
    if in_full:
        for region, own in rates.groupby("region", sort=False, dropna=False):
            notes = [*own["status"][own["pure_rate"].isna()]]
            notes += [b for b in own["basis"].dropna() if recommended and b != RECOMMENDED]
            cells = _cells(own.set_index("coverage")["pure_rate"], coverages)
            rows.append([results.label(region), *cells, "; ".join(dict.fromkeys(notes))])
    else:
        by_coverage = rates.groupby("coverage", dropna=False)["pure_rate"]
        rows += [
            [name, *_cells(by_coverage.agg(how), coverages), ""] for name, how in SPREAD.items()
        ]
        priced = rates.loc[rates["pure_rate"].notna(), "region"].nunique()
        heading += f", in {counted(priced, 'region')}"
        if unpriced := rates["region"].nunique() - priced:
            remarks.append(f"No rate in {counted(unpriced, 'more region')}; the report says why.")
    table = aligned(rows if by else rows[1:], right=range(1, len(coverages) + 1))
    return [heading, *(f"  {line}" for line in [*table, *remarks])]


def _bearing_lines(contract: str, rates: pd.DataFrame, results: StudyResults) -> list[str]:
    """The cautions that would move these rates, and the backtest at the highest coverage level."""
    said = [f"CAUTION: {text}" for text in moving_cautions(touching(results.cautions, contract))]
    if len(priced := rates.dropna(subset="pure_rate")):
        coverage = priced["coverage"].max() if priced["coverage"].notna().any() else None
        if tested := backtest_words(results, contract, coverage, priced["basis"].mode()[0]):
            said.append(f"At {level(coverage)}: {tested}" if coverage else tested)
    return [line for text in said for line in _wrapped(text, WIDTH - 2)]


def _cells(rates: pd.Series, coverages: pd.Series) -> list[str]:
    return ["-" if pd.isna(rate) else percent(rate) for rate in rates.reindex(coverages)]


def _wrapped(text: str, width: int = WIDTH) -> list[str]:
    return textwrap.wrap(one_line(text), width, subsequent_indent="  ")
