"""Yield × price as money for an area, from the units of both."""

import math
import re
from collections import Counter
from functools import lru_cache

from cropcopula.core.stated_terms import Money

SYMBOLS = {
    "dollar": "$",
    "real": "R$",
    "rupiah": "Rp",
    "euro": "€",
    "rupee": "Rs",
    "sterling": "£",
}
PER = re.compile(r"\s*/\s*| (?:per|por|par|pro) ", re.IGNORECASE)
TO_MINUS_ONE = re.compile(r"[ .·*](\w+?)(?:\^|\*\*)?[-−⁻][1¹]$")
US_DOLLAR = re.compile(r"\bu\.?s|\$us|u\$s", re.IGNORECASE)
USUAL_BUSHEL_LB = 60.0
NOT_MONEY = re.compile(r"index|ratio|percent|%|=", re.IGNORECASE)


@lru_cache(maxsize=256)
def money_of(
    yield_unit: str | None, price_units: tuple[str | None, ...], bushel_lb: float | None
) -> Money:
    """What a yield × these prices is counted in. Nothing is converted unless every unit is known.

    A unit is read as two halves, so a currency or an area that is not known, as in KSh/kg or
    kg/rai, needs no conversion and keeps its name.
    """
    harvest, area = unit_halves(yield_unit)
    prices = [unit_halves(unit) for unit in price_units]
    area_unit = _area_name(area)
    if not prices or not all(all(halves) for halves in prices):
        return Money(area_unit=area_unit)
    if any(NOT_MONEY.search(unit or "") for unit in price_units):
        return Money(area_unit=area_unit)
    # An exchange rate's lower half cancels the currency of another price.
    factor, powers = 1.0, Counter[str]()
    above = [top for top, _ in prices] + [harvest] * bool(harvest)
    for halves, power in ((above, 1), ([bottom for _, bottom in prices], -1)):
        for half in halves:
            dimension, size = _measure(half, area_unit, bushel_lb)
            factor *= size**power
            powers[dimension] += power
    left = {dimension: power for dimension, power in powers.items() if power}
    paid_in = [top for top, _ in prices if left.get(_measure(top, None, None)[0]) == 1]
    if not harvest:
        return Money(_currency_name(paid_in[0]) if len(paid_in) == 1 else None)
    if len(left) == 1 and paid_in:
        is_plain = math.isclose(factor, 1.0)
        return Money(_currency_name(paid_in[0]), area_unit, 1.0 if is_plain else factor)
    product = " × ".join(map(str, (yield_unit, *price_units)))
    if {"bushel", "mass"} <= left.keys():
        cure = "give the yield series its `bushel_lb`: 56 for corn, 60 for soybeans and wheat"
        return Money(None, area_unit, mismatch=f"{product} needs the weight of a bushel; {cure}")
    cure = "state the price for a weight, such as $/t, or for the yield's own measure"
    return Money(None, area_unit, mismatch=f"{product} cannot be turned into money; {cure}")


def counted_in(price_unit: str | None) -> str | None:
    """`kg` of `R$/60 kg`: what a yield that has no unit is taken to be in, beside such a price."""
    multiple = re.fullmatch(r"\d[\d.,]*\s*([a-z]+)", unit_halves(price_unit)[1], re.IGNORECASE)
    return multiple[1] if multiple else None


def harvest_unit(yield_unit: str | None, currency: str | None) -> str:
    """`kg` of `kg/ha`: what a guarantee of that yield is counted in while no price values it.

    Empty where that is not known, or where the yield is itself an amount of `currency`.
    """
    unit = unit_halves(yield_unit)[0]
    is_money = currency and _measure(unit, None, None) == _measure(currency, None, None)
    return "" if is_money else unit


def kilograms_priced(price_unit: str | None) -> float:
    """The weight of one unit of a yield that has none, beside this price; NaN if unknown."""
    dimension, size = _measure(
        counted_in(price_unit) or unit_halves(price_unit)[1], None, USUAL_BUSHEL_LB
    )
    return size / _measure("kg", None, None)[1] if dimension == "mass" else math.nan


def unit_halves(unit: str | None) -> tuple[str, str]:
    """`kg` and `ha` of `kg/ha`. The second is empty where the unit is not one thing per another."""
    first, *others = PER.split(TO_MINUS_ONE.sub(r"/\1", (unit or "").strip()))
    return first, others[0] if len(others) == 1 else ""


def _measure(half: str, area_unit: str | None, bushel_lb: float | None) -> tuple[str, float]:
    """Its dimension and size. A word that is not known is a dimension of its own."""
    # The reader's units bring pandas, which planning a run does without.
    from cropcopula.ingest.formats.units import parse_unit

    if area_unit == "acre":
        half = re.sub(r"(?i)^tons?$", "short ton", half)
    unit = parse_unit(half, bushel_lb)
    if unit and len(unit.dimensions) == 1:
        return next(iter(unit.dimensions))[0], unit.size
    return half.casefold().removesuffix("s"), 1.0


def _area_name(area: str) -> str | None:
    from cropcopula.ingest.formats.units import same_unit

    return next((name for name in ("ha", "acre") if same_unit(area, name)), area or None)


def _currency_name(written: str) -> str:
    """Its symbol or code. Cents are counted in dollars."""
    from cropcopula.ingest.formats.units import CURRENCIES

    dimension, _ = _measure(written, None, None)
    if dimension == "dollar" and US_DOLLAR.search(written):
        return "US$"
    if written.isupper() and written.isalpha() and len(written) == 3:
        return written
    return SYMBOLS.get(dimension, dimension.upper() if dimension in CURRENCIES else written)
