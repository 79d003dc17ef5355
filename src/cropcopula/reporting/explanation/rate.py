"""The rate with its premium, and beside it how sure it is."""

import math
from collections.abc import Iterator

from cropcopula.core.words import level, percent
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.bearings import backtest_words, why_no_interval
from cropcopula.reporting.explanation.blocks import Block, Facts, Headline
from cropcopula.reporting.explanation.quoted_terms import QuotedTerms
from cropcopula.reporting.number_format import span


def rate_blocks(terms: QuotedTerms) -> Iterator[Block]:
    subject, quote, money = terms.subject, terms.quote, terms.money
    if quote is None or math.isnan(quote.pure_rate):
        yield f"There is no rate here: {quote.status if quote else 'the region has no data'}."
        return
    kind = "Recommended pure rate" if quote.basis == RECOMMENDED else "Pure rate"
    kind += f" at {level(subject.coverage)}" if subject.coverage else ""
    sureness = "of the sum insured, with no interval"
    if interval := span(quote.lower, quote.upper):
        sureness = f"{subject.results.interval_name}: {interval}"
    items = [(kind, percent(quote.pure_rate), sureness)]
    items.append(("Commercial rate", percent(quote.commercial_rate), "with the loads"))
    if not money.is_share:
        insured = f"{money.per_area}, to insure {money(quote.liability)}".lstrip(", ")
        items.append(("Commercial premium", money(quote.pure_premium + quote.load), insured))
    if quote.subsidy:
        rate = percent(quote.farmer_premium / quote.liability)
        if money.is_share:
            items.append(("The farmer pays", rate, "after the subsidy"))
        else:
            share = f"{money.per_area}, {rate} of the sum insured".lstrip(", ")
            items.append(("The farmer pays", money(quote.farmer_premium), share))
    yield Headline(items)


def sureness_blocks(terms: QuotedTerms) -> Iterator[Block]:
    """Why the rate has no interval, if it has none, and how it did in the backtest."""
    subject, quote, results = terms.subject, terms.quote, terms.subject.results
    if quote is None or math.isnan(quote.pure_rate):
        return
    facts = []
    if math.isnan(quote.lower):
        is_recommended = quote.basis == RECOMMENDED
        tried = subject.at_coverage("intervals")
        status = next((r.status for r in tried if (r.model == RECOMMENDED) == is_recommended), "")
        facts.append(("Interval", why_no_interval(results, subject.name, quote.basis, status)))
    if tested := backtest_words(results, subject.name, subject.coverage, quote.basis):
        facts.append(("Backtest", tested))
    if facts:
        yield Facts(facts)
