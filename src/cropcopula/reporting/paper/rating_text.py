"""How the run priced its contracts, and with what software, in the words of a methods section."""

import re
from collections.abc import Iterator

import pandas as pd

import cropcopula.reporting.contract_words as contract_words
from cropcopula.analysis.cautions.findings import findings_of
from cropcopula.analysis.cautions.tables import CAUTION
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.words import counted, level, listing, spoken
from cropcopula.pricing.contracts.description import describe
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.paper.fitting_text import Paragraphs, named
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.typeset.prose import Maths, Prose, joined, prose, with_quotes


def rate_text(results: StudyResults) -> Paragraphs:
    contracts, models = results.study.contracts, set(results["premiums"]["model"])
    for name, contract in contracts.items():
        yield joined(_contract_sentences(results, name, contract.within(results.study)))
    if all(contract.rate_is_formula for contract in contracts.values()):
        return
    yield prose(
        "With the payout $I$, the liability $M$ and the discount factor $d$, a pure rate is"
    )
    yield Maths("r = d · E[I] / M.")
    sentences: list[str | Prose] = [
        "The expectation was integrated numerically under each fitted model."
    ]
    if _joins_series(results, results["premiums"]["inference"] == "ranks"):
        sentences.append("A copula that was fitted on ranks was priced with the empirical margins.")
    if "vines" in results:
        sentences.append(
            prose(
                "{} were joined by a copula that was selected from {}, or if three or more by a "
                "vine whose structure and families were chosen by AIC [@aas2009].",
                "A contract’s series" + ", unless they are the pair above," * ("pairs" in results),
                listing(map(spoken, results.study.copulas), most=None),
            )
        )
    if "burn" in models:
        sentences.append("The burn rate is the mean payout over the restated history.")
    if "bivariate_normal" in models:
        sentences.append("A bivariate normal of yield and price is a further baseline.")
    yield joined(sentences)
    if RECOMMENDED in models:
        yield joined(_recommended_sentences(results))
    if results.study.uncertainty:
        yield joined(_interval_sentences(results))


def _joins_series(results: StudyResults, rows: pd.Series) -> bool:
    """Whether any of these rows of `premiums` is the expected payout of several series."""
    study, names = results.study, results["premiums"].loc[rows, "contract"].unique()
    priced = (study.contracts[name].within(study) for name in names)
    return any(len(terms.variables) > 1 and not terms.rate_is_formula for terms in priced)


def _contract_sentences(
    results: StudyResults, name: str, contract: ContractTerms
) -> Iterator[str | Prose]:
    levels = [level(coverage) for coverage in contract.coverages if coverage]
    at = f", at {listing(levels, most=None)} coverage" if levels else ""
    called = named(name, results.contract_titles)
    yield f"The contract {called} is of the type “{contract.type}”{at}."
    only = contract.coverages[0] if len(levels) == 1 else None
    insured = with_quotes(contract_words.what_is_insured(contract, only, results))
    yield re.sub("^Pays", "It pays", insured)
    if contract.rate_is_formula and "bands" in results:
        yield prose(
            "After @handoyo2020, a band’s premium is its share of the observations times its share "
            "of the loss, of the discounted sum insured."
        )
        yield f"Its settings are: {'; '.join(_own_settings(contract))}."
    if contract.expectation_rule and (expected := describe(contract).expectation_words()):
        yield f"What is expected is {expected}."
    terms = results.term_sheet["terms"]
    lines = terms[terms["contract"] == name].dropna(subset="series").head(1).itertuples()
    for market in filter(None, (contract_words.market_in_words(contract, line) for line in lines)):
        yield f"The harvest price is {market[0].lower()}{market[1:]}"
    if contract.discount != 1:
        yield f"It is discounted at {contract_words.interest_in_words(contract)}."
    has_loads = contract.loads.factor != 1
    yield contract_words.loads_in_words(contract) if has_loads else "It has no loads."
    yield contract_words.farmer_share_in_words(contract)


def _own_settings(contract: ContractTerms) -> list[str]:
    def worded(value: object) -> str:
        if isinstance(value, list):
            return ", ".join(map(worded, value))
        return f"{value:.6g}" if isinstance(value, float) else str(value)

    own = contract.model_dump(mode="json", exclude={*ContractTerms.model_fields, "coverage"})
    return [f"{key} = {worded(value)}" for key, value in own.items()]


def _recommended_sentences(results: StudyResults) -> Iterator[str | Prose]:
    study = results.study
    yield prose(
        "The recommended rate does not use the selected margins. It is the software’s own method, "
        "which is set out in its manual and has not been published. Each series was forecast for "
        "the rating year by an average of models of its level. Its past errors, restated and "
        "transformed after @box1964, were smoothed by a kernel and mixed with a heavy tail."
    )
    if "forecasts" in results and (results["forecasts"]["borrowed"] > 0).any():
        years = study.recommended.half_weight_years if study.recommended else None
        yield prose(
            "A region borrowed the shape of its errors from others by credibility "
            "[@buhlmann1967], whose constant was {}.",
            f"fixed at {years:g} years" if years else "estimated",
        )
    if _joins_series(results, results["premiums"]["model"] == RECOMMENDED):
        yield prose(
            "The forecasts of two series were joined by a mixture of copulas on ranks with Akaike "
            "weights [@burnham2002], unless the contract states their dependence."
        )
    for name, series in study.series.items():
        if series.predictors:
            known = listing((f"“{predictor}”" for predictor in series.predictors), 8)
            yield f"The forecast of “{name}” was moved by a shrunken regression on {known}."


def _interval_sentences(results: StudyResults) -> Iterator[str | Prose]:
    uncertainty = results.study.uncertainty
    assert uncertainty is not None
    chosen = [f"“{name}”" for name in uncertainty.contracts or ()]
    yield (
        f"The {results.interval_name}s{f' of {listing(chosen, most=None)}' * bool(chosen)} come "
        f"from {counted(uncertainty.replicates, 'replicate')}, which treat a year alike in every "
        "region and series."
    )
    premiums = results["premiums"].dropna(subset="lower")
    if (premiums["model"] == RECOMMENDED).any():
        yield prose(
            "For the recommended rate, each weighed the years anew [@rubin1981], allowed for "
            "years worse than the record, and drew the forecast’s level from its standard error."
        )
    if (premiums["model"] != RECOMMENDED).any():
        yield (
            "For the selected model, each drew whole years with replacement, smoothed their "
            "values, and fitted and selected the trend, margins and copula again."
        )
    if "intervals" in results and (most := results["intervals"]["failed"].max()) > 0:
        yield f"Up to {counted(int(most), 'replicate')} of an interval gave no rate."


def farm_text(results: StudyResults) -> Paragraphs:
    farms = results.study.farms
    assert farms is not None
    yield prose(
        "With the region’s yield $Y$, its expected value $μ$, the spread $s$ and a standard normal "
        "$Z$, a farm’s yield is"
    )
    yield Maths("Y_f = max(0, Y + s μ Z).")
    sentences: list[str | Prose] = ["A contract on farms pays the mean over such farms."]
    if farms.spread:
        sentences.append(f"The spread was stated as {farms.spread:g}.")
    elif farms.yields:
        sentences.append(
            prose(
                "The spread was estimated from farms’ records, and each region’s was moved toward "
                "that of all by credibility [@buhlmann1967]."
            )
        )
    if farms.claims:
        sentences.append(
            "An insurer’s claims, given each year’s yield and price, were used to estimate "
            f"{'the spread, ' * (not (farms.spread or farms.yields))}the farms’ level against "
            "their region’s, how the spread widens in a bad year (stress), the chance of a total "
            "loss from other causes, and a factor on each region’s payouts."
        )
    yield joined(
        [*sentences, "Intervals take the farms’ risk as known." * bool(results.study.uncertainty)]
    )


def software_text(results: StudyResults) -> Paragraphs:
    made = next(iter(results.provenance.values()))
    yield prose(
        "The results were computed by cropcopula {}, a Snakemake workflow [@molder2021], under "
        "Python {} with NumPy {}, SciPy {} and pyvinecopulib {}. The random seed was {}.",
        *(
            made.packages[name]
            for name in ("cropcopula", "python", "numpy", "scipy", "pyvinecopulib")
        ),
        str(made.seed),
    )
    if results.plugins:
        own = [f"the {record.kind} “{record.name}”" for record in results.plugins]
        yield (f"The study adds models of its own, as plug-ins: {listing(own, most=None)}.",)
    if accepted := results.study.accept:
        checks = listing((f"“{check}”" for check in accepted), most=None)
        yield (f"The study’s settings accept the findings of these checks: {checks}.",)
    cautions = findings_of(results.cautions[results.cautions["severity"] == CAUTION])
    if cautions:
        yield (f"The software’s checks raised {counted(len(cautions), 'caution')}.",)
    for finding in cautions:
        yield (with_quotes(f"{finding.title}: {finding.message}"),)
