"""The models behind a rate, why one was selected, and what the recommended rate is made of."""

import math
from collections.abc import Iterator

from cropcopula.core.status import FITTED, OK
from cropcopula.core.words import capitalised, listing, model_name, p_value, spoken
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.explanation.blocks import Block, Facts, Ranges, Tone, grid
from cropcopula.reporting.explanation.region_rows import NULL, Row, Subject
from cropcopula.reporting.number_format import amount, parameters_in_words, percents

_CRITERIA = {"aicc": "AICc", "bic": "BIC", "a_star": "A*", "w_star": "W*", "loo": spoken("loo")}
_MOVEMENTS = {
    "steady": "about one steady mean",
    "trend": "along a trend that may bend",
    "wandering": "mostly from its last value, as it wanders",
}
_PARTS = {
    "own_errors": "the region's own past forecast errors",
    "heavy_tailed": "a heavier tail than its record shows",
    "atoms": "values that repeat, such as zero",
    "empirical": "the region's own history",
    "neighbours": "borrowed from its neighbours",
    "other_regions": "borrowed from the other regions",
}
MOST_PAIRS = 12


def model_blocks(subject: Subject) -> Iterator[Block]:
    facts = [*_margins(subject), *_dependence(subject), *_forecasts(subject), *_plugins(subject)]
    rates = subject.at_coverage("premiums") if subject.contract else []
    priced = [row for row in rates if not math.isnan(row.pure_rate)]
    if priced:
        yield _basis(rates, priced)
    if facts:
        yield Facts(facts)
    yield from _neighbour_pairs(subject)
    if subject.contract and (parts := subject.at_coverage("recommendation")):
        numbers = {
            "weight": [f"{part.weight:.0%}" if part.weight >= 0.005 else "<1%" for part in parts],
            "pure rate": percents([part.pure_rate for part in parts]),
            "adds": percents([part.weight * part.pure_rate for part in parts]),
        }
        names = [_PARTS.get(part.part) or f"fitted {spoken(part.part)}" for part in parts]
        yield grid("The recommended rate is the sum of", {"part": names}, numbers)
    if len(priced) > 1:
        priced.sort(key=lambda row: (row.model != RECOMMENDED, not row.selected))
        tones: list[Tone] = [
            "ink" if r.model == RECOMMENDED else "main" if r.selected else "quiet" for r in priced
        ]
        rate, lower, upper = (
            percents([getattr(r, c) for r in priced]) for c in ("pure_rate", "lower", "upper")
        )
        labels = list(map(_label, priced))
        yield Ranges(
            "Pure rate under each model",
            labels,
            rate,
            lower,
            upper,
            tones,
            subject.results.interval_name,
        )
    failed = [f"{_label(row)}: {row.status}" for row in rates if row not in priced]
    if priced and failed:
        yield f"No rate under {'; '.join(failed)}."


def _label(row: Row) -> str:
    name = model_name(row.model, row.inference or None)
    return f"{name}, selected" if row.selected and row.model != RECOMMENDED else name


def _basis(rates: list[Row], priced: list[Row]) -> str:
    if any(row.model == RECOMMENDED for row in priced):
        return (
            "The rate quoted is the recommended one, which blends several models, since a short "
            "record rarely singles one out. The selected model is the best single fit."
        )
    failure = [
        f" There is no recommended rate: {r.status}." for r in rates if r.model == RECOMMENDED
    ]
    return "The rate quoted is that of the selected model." + "".join(failure)


def _margins(subject: Subject) -> Iterator[tuple[str, str]]:
    for series in subject.series:
        fits = subject.of_series("margins", series)
        chosen = next((fit for fit in fits if fit.selected), None)
        if chosen is None:
            if fits:
                yield f"Margin of {series}", f"No fit: {listing(f.status for f in fits)}."
            continue
        words = capitalised(spoken(chosen.family))
        if chosen.parameters and (parameters := parameters_in_words(chosen.parameters)):
            words += f" ({parameters})"
        left_out = chosen.loo != NULL and not math.isnan(chosen.loo)
        criterion = "loo" if left_out else subject.results.study.select.margin
        scored = [f for f in fits if f.status in FITTED and not math.isnan(getattr(f, criterion))]
        if chosen.reason and not left_out:
            words += f". {chosen.reason}"
        elif len(scored) < 2 or chosen not in scored:
            words += ", the only one " + ("listed." if len(fits) == 1 else "that has a score.")
        else:
            scored.sort(key=lambda fit: getattr(fit, criterion))
            scores = [f"{spoken(f.family)} {getattr(f, criterion):.5g}" for f in scored]
            scores = [score.replace(" -", " −") for score in scores]
            rule = "" if scored[0] is chosen else " of those that did not run to a boundary"
            words += f". It has the lowest {_CRITERIA[criterion]}{rule}: {', '.join(scores)}."
        yield f"Margin of {series}", f"{words} {chosen.note}".strip()


def _dependence(subject: Subject) -> Iterator[tuple[str, str]]:
    rows, pairs = subject.study_rows, subject.results.study.pairs
    if subject.contract and (links := subject.of_contract("vines")):
        first = [r for r in links if r.tree == 1 and r.inference == links[0].inference]
        each = [
            f"{r.series_1} and {r.series_2} by {spoken(r.family)} (τ {r.tau:.2f})" for r in first
        ]
        yield (
            "Dependence",
            f"Joined in pairs, each family chosen by AIC: {'; '.join(each)}.".replace("τ -", "τ −"),
        )
        return
    if (
        not pairs
        or pairs.neighbours
        or (subject.contract and {pairs.x, pairs.y} != set(subject.series))
    ):
        return
    for choice in rows.rows("selection", region_x=subject.region):
        if not choice.family:
            yield "Copula", f"No fit: {choice.status}."
            continue
        own = (choice.family, choice.inference)
        (fit,) = (
            f
            for f in rows.rows("copulas", region_x=subject.region)
            if (f.family, f.inference) == own
        )
        name, tau = model_name(*own), f"{fit.tau:.2f}".replace("-", "−")
        words = f"{capitalised(name)}, with Kendall's τ of {tau}"
        if fit.lower_tail > 0 or fit.upper_tail > 0:
            words += (
                f" and tail dependence of {fit.lower_tail:.2f} below and {fit.upper_tail:.2f} above"
            )
        words += f". {choice.reason}"
        if choice.rivals:
            rivals = (spoken(rival.strip()) for rival in choice.rivals.split(","))
            words += f" The data cannot tell it from {listing(rivals, 8)}."
        if subject.contract and choice.inference == "ranks":
            words += " On ranks it is priced with each series' own record, not a fitted margin."
        yield "Copula", words
        tests = [
            t
            for t in rows.rows("gof", region_x=subject.region)
            if (t.family, t.inference) == own and not math.isnan(t.p_value)
        ]
        if tests:
            verdict = "rejected" if min(t.p_value for t in tests) < 0.05 else "not rejected"
            found = ", ".join(f"{spoken(t.test)} p = {p_value(t.p_value)}" for t in tests)
            yield "Its fit", f"The family is {verdict} at the 5% level: {found}."


def _neighbour_pairs(subject: Subject) -> Iterator[Block]:
    pairs = subject.results.study.pairs
    if not (pairs and pairs.neighbours):
        return
    chosen = [
        (getattr(fit, other), fit)
        for own, other in (("region_x", "region_y"), ("region_y", "region_x"))
        for fit in subject.study_rows.rows("selected_copulas", **{own: subject.region})
    ]
    if strongest := sorted(chosen, key=lambda found: -abs(found[1].tau))[:MOST_PAIRS]:
        labels = {
            "paired with": [subject.results.label(other) for other, _ in strongest],
            "selected copula": [model_name(fit.family, fit.inference) for _, fit in strongest],
        }
        numbers = {
            heading: [f"{getattr(fit, column):.2f}".replace("-", "−") for _, fit in strongest]
            for heading, column in (("Kendall's τ", "tau"), ("lower tail", "lower_tail"))
        }
        part = f": the {MOST_PAIRS} strongest of {len(chosen):,}" * (len(chosen) > MOST_PAIRS)
        yield grid(f"Its pairs with other regions{part}", labels, numbers)


def _plugins(subject: Subject) -> Iterator[tuple[str, str]]:
    if records := subject.results.plugins:
        titles = listing((record.title for record in records), most=None)
        yield "Plug-ins", f"This study uses code of its author's own: {titles}."


def _forecasts(subject: Subject) -> Iterator[tuple[str, str]]:
    for series in subject.series:
        for row in subject.of_series("forecasts", series):
            if row.status != OK:
                yield f"Forecast of {series}", f"No forecast: {row.status}."
                continue
            unit = subject.results.units.get(series, "")
            mean = f"{amount(row.mean)} {unit}".strip()
            band = f"{amount(row.quantiles[4])} and {amount(row.quantiles[94])}"
            words = f"{mean} for {row.time}, {_MOVEMENTS.get(row.movement, row.movement)}; "
            yield f"Forecast of {series}", f"{words}9 times in 10 between {band}."
            for each in subject.of_series("predictors", series):
                yield f"Predictor {each.predictor}", _influence(each, unit)


def _influence(row: Row, unit: str) -> str:
    if row.status != OK:
        return f"Not used: {row.status}."
    chance = "over 99%" if row.probability > 0.99 else f"{row.probability:.0%}"
    shift = f"{amount(abs(row.shift))} {unit}".strip()
    return (
        f"{amount(row.value)} by {row.known_by}, where {amount(row.usual)} is usual. It "
        f"{'raised' if row.shift > 0 else 'lowered'} the forecast by {shift} (90% interval of the "
        f"shift: {amount(row.lower)} to {amount(row.upper)}). On {row.n} years, the chance that it "
        f"has any effect is {chance}. "
        f"Without predictors the forecast is {amount(row.mean_without)}; the terms ignore them."
    )
