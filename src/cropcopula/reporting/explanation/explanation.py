"""A region's explanation, section by section."""

import math
from collections.abc import Iterator
from itertools import groupby

from cropcopula.analysis.cautions.tables import BLOCKER, SEVERITIES
from cropcopula.core.words import cover_name, level, listing
from cropcopula.reporting.explanation.blocks import Alert, Block, Explanation, Passage
from cropcopula.reporting.explanation.models import model_blocks
from cropcopula.reporting.explanation.record import data_blocks, trend_blocks
from cropcopula.reporting.explanation.region_rows import NULL, RegionRows, Row, Subject
from cropcopula.reporting.explanation.terms import rate_blocks, terms_blocks
from cropcopula.reporting.explanation.years import years_blocks
from cropcopula.reporting.results import SIMULATED_NOTICE

MOST_DETAILS = 6
# A contract on one series rests on no copula.
OF_COPULAS = ("copulas.parquet", "selection.parquet", "gof.parquet")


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
    alerts = list(_alerts(subject))
    blockers = [alert for alert in alerts if alert.severity == BLOCKER]
    verdict = ["Do not use this rate until each blocker is cured, or accepted in the config."]
    parts: list[tuple[str, str, list[Block]]] = [
        ("blockers", "", [*blockers, *verdict * bool(blockers and contract)])
    ]
    if contract:
        parts += [
            ("rate", "", list(rate_blocks(subject))),
            ("terms", "The terms", list(terms_blocks(subject))),
            ("years", f"What past {results.period}s would have paid", list(years_blocks(subject))),
        ]
    parts += [
        ("data", "What it was priced on" if contract else "The data", list(data_blocks(subject))),
        ("trend", "The trend", list(trend_blocks(subject))),
        ("models", "The models", list(model_blocks(subject))),
        ("cautions", "Cautions", [alert for alert in alerts if alert.severity != BLOCKER]),
    ]
    title = results.label(region or None)
    about = [f"Region {region}"] * bool(region and region != title) + [results.title]
    if contract:
        about.append(f"contract {cover_name(contract, coverage or math.nan)}")
    return Explanation(
        contract,
        title if region else results.title,
        " · ".join(about),
        [SIMULATED_NOTICE] * results.simulated,
        [Passage(*part) for part in parts if part[2]],
        level(coverage) if coverage else "",
    )


def _alerts(subject: Subject) -> Iterator[Alert]:
    """The findings with a case that touches this region and contract, the gravest first."""
    rows, region = subject.study_rows, subject.region
    cases = rows.rows("cautions", region=NULL)
    if region:
        cases += rows.rows("cautions", region=region) + rows.rows("cautions", region_y=region)
    own = [
        case
        for case in cases
        if case.contract == subject.name
        or (
            not case.contract
            and (case.severity == BLOCKER or case.series in (NULL, *subject.series))
        )
    ]

    if subject.contract and len(subject.series) == 1:
        own = [case for case in own if case.contract or case.evidence not in OF_COPULAS]

    def finding(case: Row) -> tuple[int, str, str, str]:
        return SEVERITIES.index(case.severity), case.caution, case.message, case.cure

    for (severity, title, message, cure), group in groupby(sorted(own, key=finding), finding):
        found = list(group)
        details = [case.detail.rstrip(".") for case in found if case.region and case.detail]
        if details := [detail for detail in details if detail not in message]:
            message += f" Here: {'; '.join(list(dict.fromkeys(details))[:MOST_DETAILS])}."
        effects = [f"{float(f'{c.effect:.2g}'):g}" for c in found if not math.isnan(c.effect)]
        if set(effects) == {"1"}:
            cure += " The cure leaves the rate here about as it is."
        elif effects:
            cure += f" Once cured, the rate here is {listing(effects)} times the one given."
        yield Alert(SEVERITIES[severity], title, message, cure)
