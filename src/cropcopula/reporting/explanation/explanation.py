"""A region's explanation, section by section."""

import math

from cropcopula.analysis.cautions.tables import BLOCKER, CAUTION
from cropcopula.core.words import cover_name, level
from cropcopula.reporting.explanation.alerts import RegionFinding, findings_on
from cropcopula.reporting.explanation.blocks import Block, Explanation, Passage
from cropcopula.reporting.explanation.models import model_blocks
from cropcopula.reporting.explanation.quoted_terms import QuotedTerms
from cropcopula.reporting.explanation.rate import rate_blocks, sureness_blocks
from cropcopula.reporting.explanation.record import data_blocks, trend_blocks
from cropcopula.reporting.explanation.region_rows import NULL, RegionRows, Subject
from cropcopula.reporting.explanation.terms import pricing_blocks, terms_blocks
from cropcopula.reporting.explanation.years import years_blocks
from cropcopula.reporting.results import SIMULATED_NOTICE

DO_NOT_USE = "Do not use this rate until each blocker is cured, or accepted in the config."


def explanations(rows: RegionRows, region: str) -> list[Explanation]:
    """One for each contract and coverage level; one of the fits if there is no contract."""
    return [
        explanation(rows, region, name, coverage)
        for name, contract in rows.contracts.items()
        for coverage in sorted(contract.coverages, key=lambda at: at or 0)
    ] or [explanation(rows, region, NULL)]


def explanation(
    rows: RegionRows, region: str, contract: str, coverage: float | None = None
) -> Explanation:
    results = rows.results
    if contract and coverage is None:
        coverage = max(filter(None, rows.contracts[contract].coverages), default=None)
    # A contract on series without regions has one rate, which serves them all.
    is_shared = contract and set(rows.contracts[contract].variables) <= results.shared_series
    subject = Subject(rows, NULL if is_shared else region, contract, coverage)
    findings = findings_on(subject)
    sections = _sheet_and_workings(subject, findings) if contract else _fits(subject, findings)
    title = results.label(region) if region else results.title
    about = [f"Region {region}"] * bool(region and region != title) + [results.title]
    head = [title]
    if contract:
        cover = cover_name(results.contract_titles[contract], coverage or math.nan)
        season = [f"season {subject.season}"] if subject.season else []
        about, head = [*about, f"contract {cover}", *season], [*head, cover, *season]
    if results.simulated:
        head.append("SIMULATED DATA")
    if any(finding.severity == BLOCKER for finding in findings):
        head.append("BLOCKED: DO NOT USE")
    return Explanation(
        contract,
        title,
        " · ".join(about),
        [SIMULATED_NOTICE] * results.simulated,
        [section for section in sections if section.blocks],
        level(coverage) if coverage else "",
        " · ".join(head),
    )


def _sheet_and_workings(subject: Subject, findings: list[RegionFinding]) -> list[Passage]:
    terms = QuotedTerms(subject)
    blockers: list[Block] = [each.in_brief() for each in findings if each.severity == BLOCKER]
    cautions = [each.in_brief() for each in findings if each.severity == CAUTION]
    period = subject.results.period
    sheet = [
        Passage("blockers", "", [*blockers, DO_NOT_USE] if blockers else []),
        Passage("rate", "", list(rate_blocks(terms))),
        Passage("sureness", "", [*cautions, *sureness_blocks(terms)]),
        Passage("terms", "The terms", list(terms_blocks(terms))),
        Passage("years", f"What past {period}s would have paid", list(years_blocks(terms))),
    ]
    in_full = [f.in_full() for f in findings if f.severity != BLOCKER or f.tells_of_others]
    workings: list[tuple[str, str, list[Block]]] = [
        ("pricing", "From the terms to the premium", list(pricing_blocks(terms))),
        ("data", "What it was priced on", list(data_blocks(subject))),
        ("trend", "The trend", list(trend_blocks(subject))),
        ("models", "The models", list(model_blocks(subject))),
        ("cautions", "Cautions, with their cures", list(in_full)),
    ]
    return [*sheet, *(Passage(*each, is_working=True) for each in workings)]


def _fits(subject: Subject, findings: list[RegionFinding]) -> list[Passage]:
    """For a study without contracts, which has no term sheet."""
    return [
        Passage("blockers", "", [each.in_full() for each in findings if each.severity == BLOCKER]),
        Passage("data", "The data", list(data_blocks(subject))),
        Passage("trend", "The trend", list(trend_blocks(subject))),
        Passage("models", "The models", list(model_blocks(subject))),
        Passage("cautions", "Cautions", [f.in_full() for f in findings if f.severity != BLOCKER]),
    ]
