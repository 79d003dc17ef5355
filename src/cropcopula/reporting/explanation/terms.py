"""The terms in a region's own amounts, and for the workings how they were set."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

import cropcopula.reporting.contract_words as words
from cropcopula.core.arrays import Floats
from cropcopula.core.config.base import titles_of
from cropcopula.core.words import capitalised, level
from cropcopula.pricing.contracts.description import Curve
from cropcopula.pricing.contracts.schedule import TOTAL
from cropcopula.reporting.clauses import payout_clause
from cropcopula.reporting.explanation.blocks import Block, Facts, Mark, Plot, grid
from cropcopula.reporting.explanation.farms import farm_facts
from cropcopula.reporting.explanation.quoted_terms import QuotedTerms
from cropcopula.reporting.explanation.region_rows import Subject
from cropcopula.reporting.number_format import amount, amounts, exact, percents, span

Fact = tuple[str, str]


def terms_blocks(terms: QuotedTerms) -> Iterator[Block]:
    subject, contract, lines = terms.subject, terms.contract, terms.lines
    facts = [*_season(subject), *_sum_insured(terms)]
    if terms.has_triggers and contract.index_terms:
        facts += _parts(terms)
    else:
        facts += [*_cover(terms), *_expectation(terms)]
        for series in subject.series:
            if built := _measure(terms, series):
                facts.append((capitalised(subject.results.series_titles[series]), built))
    if lines and (market := words.market_in_words(contract, lines[0])):
        facts.append(("Harvest price", market))
    if farmer := words.farmer_share_in_words(contract):
        facts.append(("Subsidy", farmer))
    yield Facts([*facts, *_limits(terms)])
    if not lines or (contract.expectation_rule and math.isnan(terms.expected)):
        return
    if len(contract.coverages) > 1:
        yield _coverage_table(terms)
    curves = subject.description.curves(terms.stored, terms.at_coverage("schedule_samples"))
    yield from (_picture(terms, curve) for curve in curves)


def pricing_blocks(terms: QuotedTerms) -> Iterator[Block]:
    """The contract as the config has it, and what lies between its payouts and its premium."""
    subject, contract = terms.subject, terms.contract
    facts = []
    if terms.has_triggers and contract.index_terms:
        insured = words.what_is_insured(contract, subject.coverage, subject.results)
        facts.append(("In every region", insured))
    if contract.insures_farms:
        facts += farm_facts(subject)
    facts.append(("Loads", words.loads_in_words(contract)))
    if contract.discount != 1:
        facts.append(
            ("Discount", f"× {contract.discount:.4f}: {words.interest_in_words(contract)}.")
        )
    yield Facts(facts)


def part_titles(terms: QuotedTerms) -> dict[str, str]:
    titles = titles_of(terms.contract.index_terms)
    return {line.part: titles.get(line.part, line.part) for line in terms.lines}


def _season(subject: Subject) -> Iterator[Fact]:
    if not subject.season:
        return
    if subject.is_past_season:
        past = "which the record already holds. `rating_year: next` rates the coming one."
        yield "Season", f"{subject.season}, {past}"
    elif subject.results.period == "month":
        yield "Season", f"Any one month of {subject.season}."
    else:
        yield "Season", f"{subject.season}."


def _sum_insured(terms: QuotedTerms) -> Iterator[Fact]:
    money = terms.money
    if not terms.lines:
        return
    insured = f"{money(terms.lines[0].liability)}{money.per_area}."
    if money.is_share:
        insured = "Not stated, so payouts are shares of it."
    elif money.harvest_unit:
        valued = ", valued at its projected price" if terms.contract.price_changes else ""
        insured += f" No price is stated, so amounts are of the harvest{valued}."
    elif not money.currency:
        insured += " No currency is stated."
    if len(part_titles(terms)) > 1:
        insured += " The parts below are added, and together pay no more than this."
    if money.area:
        insured += f" Every payout is{money.per_area} too."
    yield "Sum insured", insured


def _parts(terms: QuotedTerms) -> Iterator[Fact]:
    titles = part_titles(terms)
    for part, grouped in groupby(terms.lines, lambda line: line.part):
        lines = list(grouped)
        index = terms.subject.results.series_titles[lines[0].series]
        clause = payout_clause(terms.wording, lines, index)
        if measure := _measure(terms, lines[0].series):
            clause += f" {capitalised(index)} is {measure[0].lower()}{measure[1:]}"
        yield "Payout" if part == TOTAL else capitalised(titles[part]), clause


def _cover(terms: QuotedTerms) -> Iterator[Fact]:
    subject, description = terms.subject, terms.subject.description
    if not terms.has_triggers:
        yield "Cover", words.what_is_insured(terms.contract, subject.coverage, subject.results)
        return
    insured = f"the {terms.contract.insures}'s {description.insured_words()}"
    yield (
        "Payout",
        " ".join([payout_clause(terms.wording, terms.lines, insured), *description.provisos()]),
    )


def _expectation(terms: QuotedTerms) -> Iterator[Fact]:
    if not (terms.contract.expectation_rule and terms.lines) or math.isnan(terms.expected):
        return
    description, line = terms.subject.description, terms.lines[0]
    what = description.outcome_name or terms.subject.results.series_titles.get(line.series)
    stated = ", ".join(
        filter(
            None, [terms.wording.measured(line, terms.expected), description.expectation_words()]
        )
    )
    if terms.has_triggers:
        stated += f". The trigger is {100 * line.trigger / terms.expected:.3g}% of it"
    yield f"Expected {what or 'outcome'}", f"{stated}."


def _measure(terms: QuotedTerms, series: str) -> str:
    """How a series is formed, as a sentence; empty where its values are taken as they stand."""
    if series in terms.contract.price_changes:
        return "The harvest price over the projected one."
    built = words.series_in_words(terms.subject.results.study.series[series])
    normal = next((line.normal for line in terms.lines if line.series == series), math.nan)
    if normal > 0:
        built += f", which is {exact(normal)} here"
    return built and f"{capitalised(built)}."


def _limits(terms: QuotedTerms) -> Iterator[Fact]:
    """What a buyer should know that the cover does not do."""
    if terms.contract.series_of("yield") and not terms.contract.insures_farms:
        yield "Not covered", "A loss on one farm, in a season when the region has none."
    elif terms.lines and terms.contract.series_of("index"):
        yield "Not covered", "A loss that the index does not show: it pays on the index alone."


def _coverage_table(terms: QuotedTerms) -> Block:
    subject, line, money = terms.subject, terms.lines[0], terms.money
    quotes = sorted(subject.of_contract("headline_rates"), key=lambda quote: quote.coverage)
    sums = money.column
    triggers = [subject.description.trigger(q.coverage, terms.expected) for q in quotes]
    numbers = {
        "pays below": ["" if math.isnan(at) else exact(at) for at in triggers],
        "in full at": [exact(line.exit) if line.exit > 0 else ""] * len(quotes),
        "sum insured": sums([quote.liability for quote in quotes]),
        "pure rate": percents([quote.pure_rate for quote in quotes]),
        subject.results.interval_name: [span(quote.lower, quote.upper) for quote in quotes],
        "commercial rate": percents([quote.commercial_rate for quote in quotes]),
        "premium": sums([quote.pure_premium + quote.load for quote in quotes]),
        "farmer pays": sums([q.farmer_premium if q.subsidy else math.nan for q in quotes]),
    }
    at = [quote.coverage for quote in quotes].index(subject.coverage)
    coverages = {"coverage": [level(quote.coverage) for quote in quotes]}
    caption = "Every coverage level" + (f" (sums: {money.unit})" if money.unit else "")
    return grid(caption, coverages, numbers, marked=[at])


def _picture(terms: QuotedTerms, curve: Curve) -> Plot:
    """One of the contract's curves, with each past year on it."""
    subject, liability = terms.subject, terms.lines[0].liability
    past = terms.at_coverage("payouts", part=curve.part)
    outcomes = past["index"]
    # The column `index` may hold what the series are made into, such as revenue.
    is_other = subject.description.outcome_name and not curve.expected
    if (is_other or np.isnan(outcomes).all()) and curve.series in subject.series:
        history = subject.history("detrended", curve.series)
        outcomes = history["value"][np.searchsorted(history["time"], past["time"])]
    x, y = _extended(curve, outcomes)
    title = "Payout schedule"
    if curve.part != TOTAL:
        title += f": {part_titles(terms)[curve.part]}"
    if curve.expected:
        title += ", as a share of the sum insured"
        label = f"{subject.description.title_of(curve.series)}, as a share of what is expected"
        drawn = _shares(x / curve.expected), _shares(y)
        years = _shares(outcomes / curve.expected), _shares(past["payout"])
    else:
        label = subject.results.title_with_unit(curve.series)
        money = percents if terms.money.is_share else amounts
        title += f", in {terms.money.unit}" if terms.money.unit else ""
        drawn = [amount(at) for at in x], money(y * liability)
        years = amounts(outcomes), money(past["payout"] * liability)
    marks = [Mark("payout", "line", "main", *drawn)]
    if curve.condition:
        title += f", {curve.condition}"
    else:
        name = f"past {subject.results.period}s"
        marks.append(Mark(name, "points", "warm", *years, past["time"].tolist()))
    return Plot(title, marks, label, from_zero=not curve.expected, short=True)


def _extended(curve: Curve, past: Floats) -> tuple[Floats, Floats]:
    """The curve's points, carried on level to a little beyond the past outcomes."""
    known = np.r_[past[~np.isnan(past)], curve.outcomes]
    room = 0.05 * np.ptp(known)
    low = max(known.min() - room, 0) if known.min() >= 0 else known.min() - room
    x = np.r_[low, curve.outcomes, known.max() + room]
    return x, np.r_[curve.payouts[0], curve.payouts, curve.payouts[-1]]


def _shares(values: Floats) -> list[str]:
    return [f"{share:.1%}" for share in values]
