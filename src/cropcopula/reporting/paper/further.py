"""The paper's section on the optional stages: what each did, and the report's summary of it."""

from collections.abc import Iterator

from cropcopula.analysis.backtest.tables import TOO_FEW_LOSSES
from cropcopula.analysis.basis_risk.tables import AS_SOLD
from cropcopula.core.config.basis_risk import BasisRisk
from cropcopula.core.words import counted, level, listing, spoken
from cropcopula.reporting.paper.fitting_text import Paragraphs
from cropcopula.reporting.paper.sheets import are_many, sheet_of
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.sheet import Sheet, artifact_sheet
from cropcopula.reporting.summaries import summary_sheets
from cropcopula.reporting.typeset.prose import joined, with_quotes

SHOWN_SHEETS = (
    "sensitivity_ranges",
    "backtest_summary",
    "claims_scores",
    "claims_by_year",
    "basis_risk_summary",
    "household_gains",
    "portfolio_summary",
)


def further_sheets(results: StudyResults) -> Iterator[Sheet]:
    """Those that are short enough to print."""
    sheets = {sheet.name: sheet for sheet in summary_sheets(results)}
    if "claims_scores" in results:
        sheets["claims_scores"] = artifact_sheet(results, "claims_scores")
    for sheet in (sheets[name] for name in SHOWN_SHEETS if name in sheets):
        rows, caption = sheet.rows, sheet.caption
        if sheet.name == "household_gains" and are_many(rows):
            rows, caption = rows.head(1), "What the policy does for all households together."
        if "verdict" in rows:
            # The backtest's other verdicts are conclusions, and those are the author's.
            rows = rows.assign(note=rows["verdict"].where(rows["verdict"] == TOO_FEW_LOSSES))
        if not are_many(rows):
            columns = [column for column in sheet.columns if column.name != "status"]
            yield sheet_of(results, sheet.name, caption, rows, sheet.sources[0], columns)


def further_text(results: StudyResults) -> Paragraphs:
    study, sentences = results.study, []
    if "sensitivity" in results:
        sentences.append("The selected model was priced again with one choice changed at a time.")
    if study.backtest:
        sentences.append(
            f"In a backtest from {study.backtest.first_year}, each year was rated from earlier "
            "years only and set against what the contract then paid. Its intervals and tests come "
            f"from {counted(study.backtest.replicates, 'random weighing')} of whole years."
        )
    if "claims_scores" in results:
        sentences.append(
            "The insurer’s policies of each of those years were rated in the same way, with that "
            "year’s volatility where a contract has one, and set against the claims that were paid."
        )
    if study.basis_risk:
        sentences += _basis_risk_sentences(results, study.basis_risk)
    if book := study.portfolio:
        models = listing(map(spoken, book.models), most=None)
        sentences.append(
            f"A book of “{book.contract}” in every region, with "
            f"{'given' if book.exposures else 'equal'} liabilities, was simulated for "
            f"{book.simulations:,} years under these models of dependence: {models}."
        )
    others = {
        "quotes for a list of policies": study.policies,
        "a designed weather cover": study.design,
        "the settlement of a season": study.season,
        "a comparison with a published paper": study.replicates_paper,
    }
    if made := [what for what, is_on in others.items() if is_on]:
        sentences.append(f"The run’s report also has {listing(made)}, not shown here.")
    if sentences:
        yield joined(sentences)


def _basis_risk_sentences(results: StudyResults, risk: BasisRisk) -> Iterator[str]:
    threshold = level(risk.loss_threshold)
    if "basis_risk" in results:
        yield (
            f"The basis risk of “{risk.contract}” was measured for regions, with a loss taken as a "
            f"harvest below {threshold} of the expected one."
        )
    if "household_summary" in results:
        yield from _household_sentences(results, risk)
    yield (
        f"A gain is the rise in the certainty equivalent of income, under {risk.utility} utility "
        f"at a relative risk aversion of {risk.risk_aversion:g}."
    )
    if risk.other_income:
        yield f"Other income was taken as {level(risk.other_income)} of the expected harvest."


def _household_sentences(results: StudyResults, risk: BasisRisk) -> Iterator[str]:
    whole = results["household_summary"].iloc[0]
    contracts = listing(f"“{name}”" for name in list(risk.seasons.values()) or [risk.contract])
    if isinstance(risk.premium, str):
        whose = "its region’s" if risk.premium_by_region else "the mean of the"
        premium = f"{whose} quoted {risk.premium} premium{'s' * (not risk.premium_by_region)}"
    else:
        premium = f"a premium of {risk.premium:g} a season"
    yield f"Each household’s recorded seasons were replayed under {contracts}, at {premium}."
    if whole["left_out"] > 0:
        yield f"The records of {counted(int(whole['left_out']), 'household')} could not be judged."
    if isinstance(whole["sizing"], str) and whole["sizing"] != AS_SOLD:
        yield f"The cover was {with_quotes(whole['sizing'])}."
    usual = "the whole" if risk.is_loss else "its own mean"
    yield f"A household had a loss when less than {level(risk.loss_threshold)} of {usual} was left."
    if risk.least_income:
        yield f"A season’s income counted as at least {risk.least_income:g}."
