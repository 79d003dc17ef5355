"""The rows of `terms` as sentences, from which a reader can work out any payout."""

import math
from collections.abc import Sequence

import numpy as np

from cropcopula.pricing.contracts.schedule import Part
from cropcopula.reporting.explanation.quoted_terms import QuotedTerms
from cropcopula.reporting.explanation.region_rows import Row

_SIGNS = {"deficit": 1, "excess": -1}


def payout_clause(terms: QuotedTerms, lines: Sequence[Row], insured: str) -> str:
    """What one part pays, from its rows. `insured` names what it is written on."""
    line = lines[0]
    if line.step > 0:
        return _steps(terms, lines, insured)
    words = (_whole_line if line.whole else _line)(terms, line, insured)
    if line.decimals > 0:
        words += " The share of the most that is paid is rounded to the nearest 0.1%."
    if line.harvest_price:
        words += (
            " A harvest price above the expected one raises each of these amounts in proportion, "
            "but for the payment for each unit."
        )
    return words


def _line(terms: QuotedTerms, line: Row, insured: str) -> str:
    side = "below" if line.peril == "deficit" else "above"
    return (
        f"Pays when {insured} is {side} {terms.measured(line, line.trigger)}: "
        f"{terms.money.exactly(line.per_unit)} for each {_one(terms, line)} {side} that, and "
        f"{_the_most(terms, line, _full_at(line))}."
    )


def _whole_line(terms: QuotedTerms, line: Row, insured: str) -> str:
    """A count pays from the first whole number beyond its trigger, which need not be whole."""
    sign, money = _SIGNS[line.peril], terms.money
    first = _first_beyond(line)
    # The limit may be reached at a whole number that division misses by a hair.
    full = sign * math.floor(sign * _full_at(line) + 1e-9)
    opening = f"Pays when {insured} is {_or_beyond(terms, line, first)}:"
    if sign * (first - full) <= 0:
        return f"{opening} {money(line.limit)}."
    part = Part("", 0, sign, math.nan, line.limit, line.trigger, line.exit, line.per_unit)
    amounts = f"{money.exactly(float(part.pays(np.array(first))))} at {terms.measured(line, first)}"
    if abs(first - full) > 1:
        step = f"{_one(terms, line)} {'fewer' if sign > 0 else 'more'}"
        amounts += f", a further {money.exactly(line.per_unit)} for each {step}"
    return f"{opening} {amounts}, and {_the_most(terms, line, full)}."


def _steps(terms: QuotedTerms, lines: Sequence[Row], insured: str) -> str:
    def beyond(line: Row) -> str:
        if line.whole:
            return _or_beyond(terms, line, _first_beyond(line))
        side = "below" if line.peril == "deficit" else "above"
        return f"{side} {terms.measured(line, line.trigger)}"

    # Of steps that come to the same whole number, the last is the largest.
    paid = {beyond(line): terms.money(line.limit) for line in lines}
    (mildest, least), *others = paid.items()
    words = "; ".join(
        [f"Pays {least} when {insured} is {mildest}", *(f"{a} when it is {at}" for at, a in others)]
    )
    return f"{words}. Only the largest of these is paid." if others else f"{words}."


def _first_beyond(line: Row) -> int:
    """The mildest whole number that pays."""
    return math.ceil(line.trigger) - 1 if line.peril == "deficit" else math.floor(line.trigger) + 1


def _full_at(line: Row) -> float:
    """The exit, unless the payment for each unit reaches the limit before it."""
    reach = line.limit / line.per_unit
    if reach < abs(line.trigger - line.exit) * (1 - 1e-9):
        return line.trigger - _SIGNS[line.peril] * reach
    return line.exit


def _the_most(terms: QuotedTerms, line: Row, at: float) -> str:
    is_nothing = at == 0 and line.peril == "deficit"
    where = terms.measured(line, at) if is_nothing else _or_beyond(terms, line, at)
    return f"the most, {terms.money(line.limit)}, at {where}"


def _or_beyond(terms: QuotedTerms, line: Row, value: float) -> str:
    less = "fewer" if terms.unit_of(line) == "days" else "less"
    return f"{terms.measured(line, value)} or {less if line.peril == 'deficit' else 'more'}"


def _one(terms: QuotedTerms, line: Row) -> str:
    """One unit of what a line is written on, to follow `for each`."""
    if terms.subject.description.outcome_name:
        return terms.outcome.exactly(1) if terms.outcome.unit else "unit"
    unit = terms.unit_of(line)
    return {"days": "day", "": "unit"}.get(unit) or f"1 {unit}"
