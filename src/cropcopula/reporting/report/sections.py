"""The sections of a study's report. Every table of every stage falls in exactly one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from cropcopula.analysis.backtest import tables as backtest
from cropcopula.analysis.basis_risk import tables as basis_risk
from cropcopula.analysis.design import tables as design
from cropcopula.analysis.distance import tables as distance
from cropcopula.analysis.portfolio import tables as portfolio
from cropcopula.analysis.replication import tables as replication
from cropcopula.analysis.season import tables as season
from cropcopula.analysis.uncertainty import tables as uncertainty
from cropcopula.core.artifacts.definition import Table
from cropcopula.fitting.copulas import tables as copulas
from cropcopula.fitting.forecasts import tables as forecasts
from cropcopula.fitting.gof import tables as gof
from cropcopula.fitting.margins import tables as margins
from cropcopula.fitting.trends import tables as trends
from cropcopula.ingest.series import tables as ingest
from cropcopula.pricing.farms import tables as farms
from cropcopula.pricing.policies import tables as policies
from cropcopula.pricing.rating import tables as pricing
from cropcopula.reporting.results import StudyResults


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    reading: str
    """How to read its tables and figures."""
    open: tuple[str, ...]
    """Tables that are shown from the start."""
    stage: tuple[Table, ...] = ()
    """Its other tables, which are folded away, are those here that no section opens."""
    notes: tuple[tuple[Callable[[StudyResults], object], str], ...] = ()
    """More of the reading, each sentence after the test of whether it applies to a study."""

    def reading_for(self, results: StudyResults) -> str:
        return " ".join([self.reading, *(note for applies, note in self.notes if applies(results))])


def _any(table: str, column: str, *values: str) -> Callable[[StudyResults], bool]:
    return lambda results: table in results and bool(results[table][column].isin(values).any())


def _other_than(table: str, column: str, value: str) -> Callable[[StudyResults], bool]:
    return lambda results: table in results and bool((results[table][column] != value).any())


def _has(table: str) -> Callable[[StudyResults], bool]:
    return lambda results: table in results


SECTIONS = (
    Section(
        "season",
        "The season",
        "What is owed under the terms that were sold, and what is expected by the season's end. "
        "Open weather is completed with each past year's days; a yield or a price comes from its "
        "forecast. Each region's statement is in the study's folder of statements.",
        ("settlement", "reserve", "season_filled_days", "policy_settlement"),
        season.TABLES,
    ),
    Section(
        "quotes",
        "Quotes",
        "Each policy of the list is priced by the model of its region's quoted rate, at its own "
        "coverage level and expected yield. One that cannot be priced has its reason as status.",
        ("quote_totals", "quotes"),
        policies.TABLES,
    ),
    Section(
        "data",
        "Data",
        "What was read for each series and region. Each row of the observations names its raw "
        "file and its rows there.",
        ("inventory",),
        ingest.TABLES,
        ((_other_than("inventory", "status", "ok"), "The status says why one was left out."),),
    ),
    Section(
        "quality",
        "Data quality",
        "A count accounts for rows read, used and left out.",
        ("data_quality",),
        notes=(
            (
                _any("data_quality", "severity", "flag"),
                "A flag marks something to check against the source.",
            ),
        ),
    ),
    Section(
        "trends",
        "Trends",
        "The series that the models are fitted to should show no drift and no change of spread.",
        ("trends",),
        (trends.DETRENDED, trends.SUMMARY),
        (
            (
                _other_than("trends", "trend", "none"),
                "One with a trend is restated at its rating year's level, so that an old bad year "
                "counts as it would today.",
            ),
        ),
    ),
    Section(
        "diagnostics",
        "Diagnostics",
        "A p-value below 0.05 is evidence against independence from one period to the next "
        "(ljung_box), steady variance (ljung_box_squared) or normality (ks_normal). The later "
        "stages assume the first two, but not normality.",
        ("diagnostics",),
        trends.TABLES,
    ),
    Section(
        "margins",
        "Margins",
        "The distribution of each series on its own. Lower AICc, BIC, A* and W* are better.",
        ("margins",),
        margins.TABLES,
        (
            (
                _has("premiums"),
                "It is the fit of the tail in which the cover pays that sets the rate.",
            ),
        ),
    ),
    Section(
        "copulas",
        "Copulas",
        "How the two series of a pair move together. Tau is the overall strength, from −1 to 1. "
        "The lower tail coefficient is the chance that one is extremely low when the other is. "
        "Lower AIC is better.",
        ("pairs", "copulas"),
    ),
    Section(
        "selection",
        "Model choice",
        "Why each pair got its copula, and its rivals: the families that the data cannot tell "
        "from it.",
        ("selection", "gof"),
        (*copulas.TABLES, *gof.TABLES),
        (
            (
                _has("gof"),
                "A goodness-of-fit p-value below 0.05 rejects a family; a larger one does not show "
                "that the family is right.",
            ),
        ),
    ),
    Section(
        "distance",
        "Dependence against distance",
        "A tail is the chance that one region has one of its lowest, or highest, years when the "
        "other does. Even a Gaussian copula, which has no tail dependence, puts that well above "
        "zero, so read each tail beside the Gaussian value. Bands share their years and are not "
        "separate tests; the row of all pairs is one test for the whole.",
        ("distance_summary",),
        distance.TABLES,
    ),
    Section(
        "farms",
        "Farms",
        "How a farm's yield differs from its region's, as estimated from records or claims. A "
        "credibility is the weight of a region's or a farm's own record, from 0 to 1.",
        ("farm_risk",),
        farms.TABLES,
        (
            (
                _has("claims"),
                "Level and spread trade off against each other in claims, so read neither alone.",
            ),
        ),
    ),
    Section(
        "premiums",
        "Rates by model",
        "A pure rate is the discounted expected payout as a share of liability; the commercial "
        "rate adds the loads.",
        ("rates", "bands"),
        pricing.TABLES,
        (
            (
                _any("premiums", "model", "burn"),
                "The burn rate is what the restated history would have paid. The numerical error "
                "is that of the integration alone, not of the data.",
            ),
        ),
    ),
    Section(
        "terms",
        "Terms and payouts",
        "Each contract's terms in their own units, and what the restated history would have paid "
        "under them. The workbook has both, as formulas where the contract gives them.",
        ("terms", "payouts", "schedule_samples"),
    ),
    Section(
        "forecasts",
        "Forecasts",
        "The recommended rate is priced from a forecast of each series. A good one is narrow, and "
        "yet holds 9 values in 10 within its 90% band.",
        ("forecasts",),
        forecasts.TABLES,
    ),
    Section(
        "predictors",
        "Predictors",
        "Series that were already known moved these forecasts, and so the recommended rate. The "
        "terms and the single models ignore them. A shift is shrunk by the chance that its "
        "predictor does nothing.",
        ("predictors",),
    ),
    Section(
        "recommended",
        "Recommended rate",
        "A forecast mixes the region's own past errors with a heavy tail and with the errors of "
        "other regions. Each part's weight times its pure rate adds up to the recommended rate.",
        ("recommendation",),
    ),
    Section(
        "uncertainty",
        "Uncertainty",
        "An interval shows how far a rate could move with another run of years, by refitting "
        "trend, margins and copula to resamples. The sensitivity table shows how far it moves "
        "when one choice is changed and the data stays the same.",
        ("sensitivity_ranges",),
        uncertainty.TABLES,
    ),
    Section(
        "backtest",
        "Backtest",
        "Each year is rated from earlier years only, then set against what was paid. A loss "
        "ratio above 1 means that the rates were too low. A few bad years dominate, so read the "
        "intervals before the estimates.",
        ("backtest_summary", "backtest_games", "backtest_skips", "experience_ranks"),
        tuple(table for table in backtest.TABLES if table is not backtest.CLAIMS_BACKTEST),
    ),
    Section(
        "claims",
        "Against claims",
        "Each year's policies are rated from earlier years only, then set against the money that "
        "was paid. The recommended rate never reads the premiums. Few years decide the loss "
        "ratio; the score within years shows how well policies are told apart.",
        ("claims_scores", "claims_by_year"),
        (backtest.CLAIMS_BACKTEST,),
    ),
    Section(
        "basis_risk",
        "Basis risk",
        "An index pays on the weather, not on the harvest. It protects a farmer only if a loss "
        "with no payout is rare, and if it removes a good part of the downside.",
        ("basis_risk_summary",),
        (basis_risk.BASIS_RISK,),
    ),
    Section(
        "households",
        "Households",
        "Each household's own seasons are replayed under the policy that is sold. Its gain is the "
        "rise in its certainty equivalent: the sure income that it would find as good. The minimum "
        "quality standard asks for a gain above 0. One household's few seasons say little alone.",
        ("household_gains",),
        basis_risk.HOUSEHOLD_TABLES,
    ),
    Section(
        "portfolio",
        "The book",
        "Dependence between regions leaves the mean loss alone and sets the capital needed. "
        "Losses are shares of total liability. Distrust a model whose spread is far from that of "
        "the historical book.",
        ("portfolio_summary", "portfolio_exceeded", "portfolio_layers"),
        portfolio.TABLES,
    ),
    Section(
        "design",
        "Designed cover",
        "A weather cover proposed for the yield, beside plain rain cover at the same premium. Each "
        "year is paid by a design that never saw it. The proposal, as config, is design.yaml.",
        ("design_scores", "design_parts"),
        design.TABLES,
    ),
    Section(
        "replication",
        "Replication",
        "Each number that the paper prints, beside the one computed here. It is reproduced when "
        "the gap is within the stated tolerance, and not comparable when the data or the years "
        "are not the paper's.",
        ("verdicts", "replication", "reading_summary", "implied_losses", "tail_estimates"),
        replication.TABLES,
        ((lambda results: results.simulated, "Simulated data never reproduces anything."),),
    ),
)
FURTHER = Section("further", "Further tables", "Each caption says what its table holds.", ())


def section_of(table: str) -> Section:
    opening = (section for section in SECTIONS if table in section.open)
    holding = (section for section in SECTIONS if table in _names(section.stage))
    return next(opening, None) or next(holding, FURTHER)


def section_keyed(key: str) -> Section:
    return next((section for section in SECTIONS if section.key == key), FURTHER)


def _names(tables: Iterable[Table]) -> list[str]:
    return [table.name for table in tables]
