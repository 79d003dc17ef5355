"""The sections of a study's paper, each with its text, tables and figures."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass
from pathlib import Path

from cropcopula.analysis.cautions.findings import Reported, findings_of
from cropcopula.core.words import listing
from cropcopula.reporting.figures import (
    dependence,
    distance,
    maps,
    margins,
    rates,
    series,
    uncertainty,
)
from cropcopula.reporting.figures.drawing import Material
from cropcopula.reporting.figures.study_figures import Drawer
from cropcopula.reporting.paper import (
    copula_tables,
    fitting_text,
    further,
    rate_tables,
    rating_text,
    series_tables,
)
from cropcopula.reporting.paper.figures import FigureFolder
from cropcopula.reporting.paper.sheets import paper_tables
from cropcopula.reporting.results import SIMULATED_NOTICE, StudyResults
from cropcopula.reporting.sheet import Sheet
from cropcopula.reporting.typeset.bibliography import works_in
from cropcopula.reporting.typeset.characters import told_apart
from cropcopula.reporting.typeset.document import (
    Exhibit,
    Manuscript,
    Topic,
    TypesetFigure,
    TypesetTable,
)
from cropcopula.reporting.typeset.prose import (
    Citation,
    CrossReference,
    Maths,
    Prose,
    joined,
    listed,
    prose,
    with_quotes,
)

MOST_NAMED_REGIONS = 8
REFERENCES = Path(__file__).with_name("references.bib")


@dataclass(frozen=True)
class _Plan:
    """Of one section. It is left out where the study lacks the `table`, or it has no text."""

    title: str
    table: str
    text: Callable[[StudyResults], Iterable[Prose | Maths]]
    sheets: Sequence[Callable[[StudyResults], Iterable[Sheet]]] = ()
    drawers: Sequence[Drawer] = ()


_SECTIONS = (
    _Plan("Data", "inventory", fitting_text.data_text, [series_tables.data_sheets]),
    _Plan(
        "Trends and diagnostics",
        "trends",
        fitting_text.trend_text,
        [series_tables.trend_sheets],
        [series.series_over_regions, series.series_of_regions],
    ),
    _Plan(
        "Margins",
        "margins",
        fitting_text.margin_text,
        [series_tables.margin_sheets],
        [margins.margins_over_regions, margins.margins_of_regions],
    ),
    _Plan(
        "Copulas",
        "copulas",
        fitting_text.copula_text,
        [copula_tables.copula_sheets],
        [dependence.pairs_over_regions, dependence.pairs_of_regions],
    ),
    _Plan(
        "Goodness of fit and selection",
        "selection",
        fitting_text.selection_text,
        [copula_tables.selection_sheets],
        [maps.copula_maps],
    ),
    _Plan(
        "Dependence against distance",
        "distance_bands",
        fitting_text.distance_text,
        [copula_tables.distance_sheets],
        [distance.dependence_by_distance],
    ),
    _Plan("Farms", "farm_risk", rating_text.farm_text, [rate_tables.farm_sheets]),
    _Plan(
        "Contracts and rates",
        "premiums",
        rating_text.rate_text,
        [copula_tables.vine_sheets, rate_tables.rate_sheets],
        [rates.rates_by_model, uncertainty.rate_intervals, maps.rate_maps],
    ),
    _Plan("Further analyses", "inventory", further.further_text, [further.further_sheets]),
    _Plan("Software and checks", "inventory", rating_text.software_text),
)


def manuscript_of(material: Material, figures_folder: Path) -> Manuscript:
    """Its figures are saved in the folder."""
    results = copy(material.results)
    names = told_apart(results.labels.values())
    results.labels = {region: names[name] for region, name in results.labels.items()}
    folder = FigureFolder(material.seen_through(results), figures_folder)
    topics: list[Topic] = []
    tables: list[TypesetTable] = []
    figures: list[TypesetFigure] = []
    for plan in _SECTIONS:
        if plan.table in results and (paragraphs := list(plan.text(results))):
            sheets = (sheet for make in plan.sheets for sheet in make(results) if len(sheet.rows))
            own_tables = [table for sheet in sheets for table in paper_tables(sheet, results)]
            own_figures = list(folder.draw(*plan.drawers))
            if own_tables or own_figures:
                shown = joined(
                    [_numbers("Table", own_tables), _numbers("Figure", own_figures)], ", and "
                )
                paragraphs.append(prose("See {}.", shown))
            topics.append(Topic(plan.title, paragraphs))
            tables += own_tables
            figures += own_figures
    spans = (
        span for t in topics for text in t.paragraphs if isinstance(text, tuple) for span in text
    )
    cited = {key for span in spans if isinstance(span, Citation) for key in span.keys}
    blockers = [_blocker(results, finding) for finding in findings_of(results.blockers)]
    return Manuscript(
        results.title,
        [SIMULATED_NOTICE] * results.simulated + blockers,
        topics,
        [work for work in works_in(REFERENCES.read_text("utf-8")) if work.key in cited],
        tables,
        figures,
    )


def _numbers(kind: str, exhibits: Sequence[Exhibit]) -> Prose:
    """`Table 1`, `Tables 1 and 2`, `Tables 1 to 4`."""
    numbers = [(CrossReference(exhibit.label),) for exhibit in exhibits]
    if len(numbers) > 2:
        return prose("{}s {} to {}", kind, numbers[0], numbers[-1])
    return prose("{} {}", kind + "s" * (len(numbers) - 1), listed(numbers)) if numbers else ()


def _blocker(results: StudyResults, finding: Reported) -> str:
    cases = finding.cases
    contracts = [f"“{contract}”" for contract in cases["contract"].dropna()]
    regions = map(results.label, [*cases["region"].dropna(), *cases["region_y"].dropna()])
    scope = f" of {listing(contracts)}" if cases["contract"].notna().all() else ""
    scope += f" in {listing(regions, MOST_NAMED_REGIONS)}" if cases["region"].notna().all() else ""
    said = f"{finding.title}. {finding.message} {finding.cure} {finding.effect}"
    return f"BLOCKED: do not use the results{scope}. {with_quotes(said).strip()}"
