"""What each past year would have paid, beside its harvest, and the raw rows behind it."""

import math
from collections.abc import Iterator

import numpy as np

from cropcopula.core.arrays import Booleans, Floats
from cropcopula.core.words import capitalised, counted, listing, percent
from cropcopula.pricing.contracts.roles import yield_among
from cropcopula.pricing.contracts.schedule import TOTAL
from cropcopula.pricing.rating.tables import MOVED
from cropcopula.reporting.explanation.blocks import Block, Mark, Plot, Tone, grid
from cropcopula.reporting.explanation.quoted_terms import QuotedTerms
from cropcopula.reporting.explanation.record import raw_rows_of
from cropcopula.reporting.explanation.region_rows import Columns, Subject
from cropcopula.reporting.explanation.terms import part_titles
from cropcopula.reporting.number_format import EXACT_DIGITS, amounts, exact

MOST_DRIVERS = 8
COUNTS_AS = "counts as"


def years_blocks(terms: QuotedTerms) -> Iterator[Block]:
    if not terms.lines:
        return
    subject, line, money = terms.subject, terms.lines[0], terms.money
    total = terms.at_coverage("payouts", part=TOTAL)
    times, paid = total["time"].tolist(), total["payout"]
    drivers = [
        at for at in np.argsort(-paid, kind="stable")[:MOST_DRIVERS].tolist() if paid[at] > 0
    ]
    numbers = _indices(terms, total)
    yield " ".join([*_summary(terms, times, paid, drivers), *_restating(terms, numbers)])

    shares = [
        f"{share:.1%}" if share >= 0.001 else percent(share) if share else "" for share in paid
    ]
    numbers["payout"] = shares
    if not money.is_share:
        numbers[f"paid ({money.unit})" if money.unit else "paid"] = _sums(terms, paid)
    if drivers:
        bars = Mark("payout", "bars", "main", times, [share or "0%" for share in shares])
        title = "What it would have paid, as a share of the sum insured"
        yield Plot(title, [bars], over_time=True, from_zero=True, short=True)
    if harvest := _harvest_series(subject):
        yield from _harvest(subject, harvest, times, paid, numbers)
    elif len(subject.series) == 1:
        label = subject.results.title_with_unit(line.series)
        past = terms.at_coverage("payouts", part=line.part)["index"]
        mark = Mark(label, "line", "ink", times, amounts(past))
        triggers = [("trigger", exact(line.trigger))] if terms.has_triggers else []
        # A count's trigger lies between two whole numbers, and the terms name the one that pays.
        levels = [] if line.whole else triggers
        yield Plot(capitalised(label), [mark], levels=levels, over_time=True, short=True)

    period = subject.results.period
    if drivers:
        own = {heading: [texts[at] for at in drivers] for heading, texts in numbers.items()}
        when = [times[at] for at in drivers]
        sources = {"raw file and rows": _sources(subject, when)}
        yield grid(f"The {period}s that would have paid most", {period: when}, own, sources)
    numbers["payout"] = [share or "0%" for share in shares]
    marked = np.flatnonzero(paid).tolist()
    yield grid(f"Every {period}'s payout", {period: times}, numbers, marked=marked, full=True)


def _sums(terms: QuotedTerms, shares: Floats) -> list[str]:
    """Shares of the sum insured as amounts; blank where nothing is paid."""
    return terms.money.column(np.where(shares > 0, shares * terms.lines[0].liability, np.nan))


def _summary(
    terms: QuotedTerms, times: list[str], paid: Floats, drivers: list[int]
) -> Iterator[str]:
    discount, period = terms.contract.discount, terms.subject.results.period
    record = f"{counted(len(times), period)} from {times[0]} to {times[-1]}"
    burn = discount * paid.mean()
    if drivers:
        yield f"It would have paid in {np.count_nonzero(paid)} of the {record}."
        mean = "The mean payout" if discount == 1 else "The mean payout, discounted,"
        yield f"{mean} is the burn rate, {percent(burn)}."
        if len(drivers) > 3:
            worst = listing(times[at] for at in drivers[:3])
            yield f"{worst} make up {paid[drivers[:3]].sum() / paid.sum():.0%} of it."
    else:
        yield f"It would have paid in none of the {record}, so the burn rate is 0."
        yield "Any rate above that comes from the model's tail alone."
    stored = terms.quote.burn_rate if terms.quote else math.nan
    if not math.isnan(stored) and not math.isclose(stored, burn, abs_tol=1e-9):
        yield f"The results hold a burn rate of {percent(stored)}, which these payouts do not give."


def _restating(terms: QuotedTerms, numbers: dict[str, list[str]]) -> Iterator[str]:
    """What stands between a recorded value and the one to which the terms are applied."""
    line, period = terms.stored[0], terms.subject.results.period
    if any(COUNTS_AS in heading for heading in numbers):
        yield f"The terms apply to what a {period} “{COUNTS_AS}” at the level of the rated season."
    for column in MOVED:
        if not math.isnan(factor := vars(line).get(column, math.nan)):
            what = column.removesuffix("_moved")
            yield f"The restated {what} is multiplied by {factor:.3g}, to stand at its forecast."
    if terms.contract.expectation_rule and abs(terms.expected / line.expected - 1) > 0.0005:
        words = f"This history alone expects {terms.wording.measured(line, line.expected)}"
        if terms.scale != 1:
            words += f", so it is multiplied by {terms.scale:.4g}"
        yield f"{words}."


def _indices(terms: QuotedTerms, total: Columns) -> dict[str, list[str]]:
    """Each series as recorded and, where that differs, as it counts; then what each part pays."""
    subject, numbers = terms.subject, {}
    outcome, line = subject.description.outcome_name, terms.lines[0]
    parts = {each.series: each.part for each in terms.lines}
    for series in subject.series:
        history = subject.history("detrended", series)
        at = np.searchsorted(history["time"], total["time"])
        recorded, counts = history["observed"][at], history["value"][at]
        if series in parts and not outcome:
            counts = terms.at_coverage("payouts", part=parts[series])["index"] * terms.scale
        numbers[subject.results.title_with_unit(series)] = amounts(recorded, EXACT_DIGITS)
        if not np.allclose(recorded, counts, rtol=1e-9):
            title = subject.results.series_titles[series]
            heading = f"restated {title}" if outcome else f"{title} {COUNTS_AS}"
            numbers[heading] = amounts(counts, EXACT_DIGITS)
    if outcome and not np.isnan(total["index"]).all():
        numbers[f"{outcome} {COUNTS_AS}"] = amounts(total["index"] * terms.scale, EXACT_DIGITS)
        if line.harvest_price:
            ratios = total["price"] / line.expected_price
            numbers["price over the expected"] = amounts(ratios, EXACT_DIGITS)
    if len(titles := part_titles(terms)) > 1:
        for part, title in titles.items():
            paid = terms.at_coverage("payouts", part=part)["payout"]
            numbers[f"{title} pays"] = _sums(terms, paid)
    return numbers


def _harvest_series(subject: Subject) -> str:
    """The yield that the contract is on, or that its index is meant to protect."""
    study = subject.results.study
    if subject.contract and (yields := subject.contract.series_of("yield")):
        return yields[0]
    others = [name for name in study.series if name not in subject.series]
    named = yield_among(study, list(study.series))
    protected = study.basis_risk and study.basis_risk.contract == subject.name and study.pairs
    candidates = [study.pairs.x, study.pairs.y] if protected and study.pairs else [named]
    found = (name for name in candidates if name in others and subject.history("detrended", name))
    return next(found, "")


def _harvest(
    subject: Subject, series: str, times: list[str], paid: Floats, numbers: dict[str, list[str]]
) -> Iterator[Block]:
    """Adds the harvest to `numbers`, and draws it under the payouts."""
    history = subject.history("detrended", series)
    at = np.searchsorted(history["time"], times).clip(max=len(history["time"]) - 1)
    known = history["time"][at] == times
    numbers.setdefault(
        subject.results.title_with_unit(series),
        amounts(np.where(known, history["observed"][at], np.nan)),
    )
    if not (history["fitted"] > 0).all():
        return
    gaps = np.where(known, history["observed"][at] / history["fitted"][at] - 1, np.nan)
    texts = [
        "" if math.isnan(gap) else f"{gap:+.0%}".replace("-0%", "+0%").replace("-", "−")
        for gap in gaps.tolist()
    ]
    normal = "trend" if np.ptp(history["fitted"]) else "mean"
    if series not in subject.series:
        numbers[f"against its {normal}"] = texts
    kinds: list[tuple[str, Tone, Booleans]] = [
        ("cover paid", "main", paid > 0),
        ("did not pay", "quiet", paid == 0),
    ]
    marks = [
        Mark(
            name,
            "bars",
            tone,
            times,
            [text if chosen else "" for text, chosen in zip(texts, which, strict=True)],
        )
        for name, tone, which in kinds
    ]
    title = f"The harvest: {subject.results.series_titles[series]} against its {normal}"
    yield Plot(title, marks, over_time=True, from_zero=True, short=True)


def _sources(subject: Subject, times: list[str]) -> list[str]:
    found = [raw_rows_of(subject, series) for series in subject.series]
    return ["; ".join(dict.fromkeys(rows.get(time, "") for rows in found)) for time in times]
