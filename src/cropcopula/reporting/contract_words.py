"""A contract and its series in the words of a policy."""

import calendar
import math
from collections.abc import Iterable
from typing import Any

from cropcopula.analysis.cautions.checks.seasons import YEAR, season_span
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.config.series import Series
from cropcopula.core.config.series_input import Onset, PointsRule
from cropcopula.core.config.study import Study
from cropcopula.core.plugins.plugin import PLUGINS
from cropcopula.core.words import counted, level, listing
from cropcopula.pricing.contracts.description import describe
from cropcopula.reporting.money_words import MoneyWords
from cropcopula.reporting.number_format import amount, exact
from cropcopula.reporting.results import StudyResults

_AGGREGATES = {
    "mean": "the mean",
    "sum": "the total",
    "max": "the highest value",
    "min": "the lowest value",
    "count": "the number of days",
    "longest_run": "the longest run of days",
}

MARKET_TERMS = ("market_price", "volatility", "tau")


def what_is_insured(contract: ContractTerms, coverage: float | None, results: StudyResults) -> str:
    """When it pays and how much, as far as that is the same in every region."""

    def quantity(series: str, value: float) -> str:
        return f"{amount(value)} {results.units.get(series, '')}".strip()

    description = describe(contract, results.series_titles)
    words = " ".join([description.words(coverage, quantity), *description.provisos()])
    if contract.sum_insured:
        money = MoneyWords(contract.currency or "", area=contract.area_unit or "")
        words += f" The sum insured is {money(contract.sum_insured)}{money.per_area}."
    return words


def loads_in_words(contract: ContractTerms) -> str:
    loads = contract.loads
    if loads.factor == 1:
        return "None: the commercial rate is the pure rate."
    costs = ("administration", "commission", "profit")
    shares = [f"{cost} {level(getattr(loads, cost))}" for cost in costs if getattr(loads, cost)]
    parts = [f"safety {level(loads.safety)} of the pure premium"] if loads.safety else []
    parts += [f"{listing(shares)} of the commercial premium"] if shares else []
    return f"Commercial rate = {loads.factor:.3g} × pure rate: {'; '.join(parts)}."


def interest_in_words(contract: ContractTerms) -> str:
    """`6% a year, over 4 months`."""
    rate = f"{level(contract.interest)} a {contract.interest_per}"
    return f"{rate}, over {contract.term_months:g} months"


def market_in_words(contract: ContractTerms, line: Any) -> str:
    """What the contract states of the price, from its row of `terms`; empty if nothing."""
    price, volatility, tau = (getattr(line, key, math.nan) for key in MARKET_TERMS)
    parts = []
    if price > 0:
        unit = contract.unit_of_price or ""
        parts.append(f"expected at {price:,.10g} {unit}".strip())
    if volatility > 0:
        parts.append(f"a volatility of {volatility:.3g} up to the harvest")
    if abs(tau) < 1:
        parts.append(f"a Kendall's tau of {tau:g} with the yield")
    return f"As stated: {'; '.join(parts)}." if parts else ""


def farmer_share_in_words(contract: ContractTerms) -> str:
    """Empty where the farmer pays the whole commercial premium."""
    parts = []
    if isinstance(contract.subsidy, dict):
        shares = [f"{level(1 - contract.subsidy_at(c))} at {level(c)}" for c in contract.subsidy]
        parts.append(
            f"a share of the commercial premium that goes by coverage: {', '.join(shares)}"
        )
    elif contract.subsidy:
        parts.append(f"{level(1 - contract.subsidy)} of the commercial premium")
    if contract.farmer_rate_cap is not None:
        parts.append(f"at most {level(contract.farmer_rate_cap)} of the liability")
    return f"The farmer pays {', and '.join(parts)}." if parts else ""


def season_name(study: Study, series: Iterable[str], year: int) -> str:
    """`2027`, or `2026/27` where the days on which these series are measured cross New Year."""
    years = [year]
    parts = [study.series[part] for name in series for part in study.series[name].points or [name]]
    for part in parts if study.frequency == "annual" else ():
        if days := season_span(part):
            # A season that is counted from the onset starts with that.
            first = days[0] - (part.onset.days[0] - 1 if part.onset else 0)
            years += [year + day // YEAR for day in (first, days[1])]
    return f"{min(years)}/{max(years) % 100:02}" if min(years) < max(years) else str(year)


def series_in_words(series: Series) -> str:
    """How raw values become the series; empty where they are taken as they stand."""
    steps = []
    if series.points:
        each = (points_in_words(n.replace("_", " "), rule) for n, rule in series.points.items())
        steps.append(f"the sum of {listing(each, most=None)}")
    if season := _season(series):
        steps.append(f"{_aggregate(series)} {season}")
    if series.daily_cap is not None:
        steps.append(f"counting up to {_daily(series.daily_cap, series)} a day")
    reference = listing((series.relative_to and series.relative_to.file) or ["the same file"])
    optional = {
        "production divided by area": series.area,
        f"in the money of {series.deflator and series.deflator.base}": series.deflator,
        f"divided by its reference in {reference}": series.relative_to,
        "as a percentage of its normal": series.percent_of_normal,
        f"as a z-score against {'–'.join(map(str, series.z_score or ()))}": series.z_score,
        "with the monthly means taken out": series.remove_monthly_means,
        f"taken with a lag of {series.lag}": series.lag,
    }
    return ", ".join([*steps, *(words for words, applies in optional.items() if applies)])


def points_in_words(series_title: str, rule: PointsRule) -> str:
    side = "above" if rule.below is None else "below"
    return f"{exact(rule.weight)} for each unit of {series_title} {side} {exact(rule.threshold)}"


def _aggregate(series: Series) -> str:
    side, bound = ("below", series.below) if series.above is None else ("above", series.above)
    words = _AGGREGATES.get(series.aggregate, series.aggregate.replace("_", " "))
    words = f"the index `{series.aggregate}`" if series.aggregate in PLUGINS else words
    if series.rolling_days:
        words = words.replace("value", f"total of {series.rolling_days} days in a row")
    return words if bound is None else f"{words} {side} {_daily(bound, series)}"


def _daily(value: float, series: Series) -> str:
    return f"{amount(value)} {series.unit or ''}".strip()


def _day(month_and_day: str) -> str:
    return f"{int(month_and_day[3:])} {calendar.month_name[int(month_and_day[:2])]}"


def _onset(onset: Onset, series: Series) -> str:
    first, last = map(_day, onset.between)
    rain = f"{amount(onset.total)} mm" if onset.rain else _daily(onset.total, series)
    rule = f"the first day from {first} by which {rain} fell in {counted(onset.over_days, 'day')}"
    if onset.dry_spell:
        rule += f", with no {onset.dry_spell} dry days in a row in the next {onset.within_days}"
    return f"the onset of the rains (day 1 is {rule}, or else {last})"


def _season(series: Series) -> str:
    if series.onset:
        return "over days {} to {} from ".format(*series.onset.days) + _onset(series.onset, series)
    if series.dates:
        return "from {} to {}".format(*map(_day, series.dates))
    if series.months:
        names = [calendar.month_name[month] for month in series.months]
        is_run = len(names) > 2 and all(
            (month - series.months[0]) % 12 == at for at, month in enumerate(series.months)
        )
        return f"from {names[0]} to {names[-1]}" if is_run else f"in {listing(names, 12)}"
    return ""
