"""The rows of `terms` as sentences, from which a reader can work out any payout."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cropcopula.core.config.contract import ContractTerms
from cropcopula.pricing.contracts.description import TermsRow, describe
from cropcopula.pricing.contracts.schedule import Part
from cropcopula.reporting.money_words import MoneyWords, money_words, outcome_words
from cropcopula.reporting.number_format import exact
from cropcopula.reporting.results import StudyResults

_SIGNS = {"deficit": 1, "excess": -1}
_SIDES = {"deficit": "below", "excess": "above"}


@dataclass(frozen=True)
class Wording:
    """What one contract's payouts and triggers are counted in."""

    money: MoneyWords
    units: Mapping[str, str]
    """By series."""
    outcome: MoneyWords | None = None
    """Where its triggers are not values of a series, but of a revenue."""

    def unit_of(self, line: TermsRow) -> str:
        return self.outcome.unit if self.outcome else self.units.get(line.series, "")

    def measured(self, line: TermsRow, value: float) -> str:
        """A value of what a row of `terms` is written on, with its unit."""
        if self.outcome:
            return self.outcome.exactly(value) + self.outcome.per_area
        unit = self.unit_of(line)
        return f"{exact(value)} {'day' if (unit, value) == ('days', 1) else unit}".strip()


def wording_of(contract: ContractTerms, line: Any, results: StudyResults) -> Wording:
    outcome = outcome_words(contract, line, results) if describe(contract).outcome_name else None
    return Wording(money_words(contract, line, results), results.units, outcome)


def payout_clause(wording: Wording, lines: Sequence[TermsRow], insured: str) -> str:
    """What one part pays, from its rows. `insured` names what it is written on."""
    line = lines[0]
    if line.step > 0:
        return _steps(wording, lines, insured)
    words = (_whole_line if line.whole else _line)(wording, line, insured)
    if line.decimals > 0:
        words += " The share of the most that is paid is rounded to the nearest 0.1%."
    if line.harvest_price:
        words += (
            " A harvest price above the expected one raises each of these amounts in proportion, "
            "but for the payment for each unit."
        )
    return words


def pays_when(wording: Wording, line: TermsRow) -> str:
    """`below 134.23 mm`; or for a count, whose trigger need not be whole, `17 days or more`."""
    if line.whole:
        return _or_beyond(wording, line, _first_beyond(line))
    return f"{_SIDES[line.peril]} {wording.measured(line, line.trigger)}"


def _line(wording: Wording, line: TermsRow, insured: str) -> str:
    each = f"{wording.money.exactly(line.per_unit)} for each {_one(wording, line)}"
    return (
        f"Pays when {insured} is {pays_when(wording, line)}: {each} {_SIDES[line.peril]} that, "
        f"and {_the_most(wording, line, _full_at(line))}."
    )


def _whole_line(wording: Wording, line: TermsRow, insured: str) -> str:
    sign, money = _SIGNS[line.peril], wording.money
    first = _first_beyond(line)
    # The limit may be reached at a whole number that division misses by a hair.
    full = sign * math.floor(sign * _full_at(line) + 1e-9)
    opening = f"Pays when {insured} is {pays_when(wording, line)}:"
    if sign * (first - full) <= 0:
        return f"{opening} {money(line.limit)}."
    part = Part("", 0, sign, math.nan, line.limit, line.trigger, line.exit, line.per_unit)
    least = float(part.pays(np.array(first)))
    amounts = f"{money.exactly(least)} at {wording.measured(line, first)}"
    if abs(first - full) > 1:
        step = f"{_one(wording, line)} {'fewer' if sign > 0 else 'more'}"
        amounts += f", a further {money.exactly(line.per_unit)} for each {step}"
    return f"{opening} {amounts}, and {_the_most(wording, line, full)}."


def _steps(wording: Wording, lines: Sequence[TermsRow], insured: str) -> str:
    # Of steps that come to the same whole number, the last is the largest.
    paid = {pays_when(wording, line): wording.money(line.limit) for line in lines}
    (mildest, least), *others = paid.items()
    words = "; ".join(
        [f"Pays {least} when {insured} is {mildest}", *(f"{a} when it is {at}" for at, a in others)]
    )
    return f"{words}. Only the largest of these is paid." if others else f"{words}."


def _first_beyond(line: TermsRow) -> int:
    """The mildest whole number that pays."""
    return math.ceil(line.trigger) - 1 if line.peril == "deficit" else math.floor(line.trigger) + 1


def _full_at(line: TermsRow) -> float:
    """The exit, unless the payment for each unit reaches the limit before it."""
    reach = line.limit / line.per_unit
    if reach < abs(line.trigger - line.exit) * (1 - 1e-9):
        return line.trigger - _SIGNS[line.peril] * reach
    return line.exit


def _the_most(wording: Wording, line: TermsRow, at: float) -> str:
    is_nothing = at == 0 and line.peril == "deficit"
    where = wording.measured(line, at) if is_nothing else _or_beyond(wording, line, at)
    return f"the most, {wording.money(line.limit)}, at {where}"


def _or_beyond(wording: Wording, line: TermsRow, value: float) -> str:
    less = "fewer" if wording.unit_of(line) == "days" else "less"
    return f"{wording.measured(line, value)} or {less if line.peril == 'deficit' else 'more'}"


def _one(wording: Wording, line: TermsRow) -> str:
    """One unit of what a line is written on, to follow `for each`."""
    if outcome := wording.outcome:
        return outcome.exactly(1) if outcome.currency or outcome.harvest_unit else "unit"
    unit = wording.unit_of(line)
    return {"days": "day", "": "unit"}.get(unit) or f"1 {unit}"
