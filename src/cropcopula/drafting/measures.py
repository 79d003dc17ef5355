"""Telling what a variable measures, from its unit or else its name."""

import re
from typing import Literal

from cropcopula.formats.units import parse_unit
from cropcopula.names import fold

Measure = Literal["yield", "price", "rain", "temperature", "production", "area", "other"]

# In order: "production" and "area" also occur in the names of yields and prices.
_WORDS: dict[Measure, str] = {
    "other": r"valor da|value of|index|indice|percent\w*|pct|cv",
    "yield": r"yields?|yld|rendimi?ento?|rinde|produtividade|produktivitas|productivity|ertrag",
    "price": r"prices?|precos?|precios?|harga|prix|cotacao",
    "rain": r"rain\w*|precip\w*|prcp|prectot\w*|pcpn?|chuvas?|lluvias?|hujan|rr|tp",
    "temperature": r"temp\w*|tmax|tmin|tavg|t2m\w*|tx|suhu",
    "area": r"area|acres|superficie|luas",
    "production": r"production|producao|produzida|produccion|produksi",
}


def measure_of(unit: str, *names: str) -> Measure:
    """`names` go from the most telling, such as the variable's, to the least."""
    parsed = parse_unit(unit)
    powers = dict(parsed.dimensions) if parsed else {}
    weight = powers.get("mass", 0) + powers.get("bushel", 0)
    if weight == 1 and powers.get("area") == -1:
        return "yield"
    if weight == -1:
        return "price"
    if powers.keys() & {"celsius", "fahrenheit"}:
        return "temperature"
    if len(powers) == 1 and (weight == 1 or "area" in powers):
        return "production" if weight else "area"
    for name in names:
        words = " ".join(re.findall(r"[a-z0-9]+", fold(name)))
        for measure, pattern in _WORDS.items():
            if re.search(rf"\b({pattern})\b", words):
                return measure
    return "rain" if powers.get("depth") == 1 else "other"


def measure_of_choice(choice: str) -> Measure:
    """Of a variable or sheet that has not been read, by a unit in brackets or by its words."""
    brackets = re.findall(r"\(([^()]+)\)", choice)
    return measure_of(brackets[-1] if brackets else "", choice)
