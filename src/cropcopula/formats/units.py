"""Units of yields, prices, areas and weather, and conversion among them."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cropcopula.errors import InputError
from cropcopula.formats.reading import Reading, days_in
from cropcopula.names import fold, listed

KG_PER_LB = 0.45359237
_SPELLINGS = {
    ("mass", 1.0): "kg|kilogram|quilograma|kilogramo",
    ("mass", 0.001): "g|gram",
    ("mass", 0.1): "hg",
    ("mass", 100.0): "q|ku|kw|kuintal|quintal|dt",
    ("mass", 1000.0): "t|ton|tonne|tonelada|metric ton|mt",
    ("mass", KG_PER_LB): "lb|pound",
    ("mass", 100 * KG_PER_LB): "cwt",
    ("mass", 2000 * KG_PER_LB): "short ton",
    ("mass", 60.0): "sc|saca",
    ("mass", 15.0): "arroba|@",
    ("bushel", 1.0): "bu|bushel",
    ("area", 1.0): "ha|hectare|hectarea|hektar",
    ("area", 0.40468564224): "ac|acre",
    ("area", 1e-4): "m2",
    ("area", 100.0): "km2",
    ("depth", 1.0): "mm|millimeter|millimetre|milimetro",
    ("depth", 10.0): "cm",
    ("depth", 25.4): "in|inch|inches",
    ("day", 1.0): "day|dia|hari|d",
    ("dollar", 1.0): "$|us$|usd|dollar",
    ("dollar", 0.01): "cent|¢",
    ("real", 1.0): "r$|brl|real|reais",
    ("rupiah", 1.0): "rp|idr",
    ("euro", 1.0): "€|eur",
    ("celsius", 1.0): "c|°c|degc|celsius|degrees celsius",
    ("fahrenheit", 1.0): "f|°f|degf|fahrenheit|degrees fahrenheit",
}
_WORDS = {word: size for size, words in _SPELLINGS.items() for word in words.split("|")}
_PER = re.compile(r"/| per | por ")
_AMOUNT = re.compile(r"(?:(?:saca|sc) (?:de )?(?=\d))?(\d+(?:\.\d+)?|mil |thousand )? ?(.+)")


@dataclass(frozen=True)
class Unit:
    size: float
    dimensions: frozenset[tuple[str, int]]


def parse_unit(text: str, bushel_lb: float | None = None) -> Unit | None:
    """The unit that `text` names, such as `R$/60 kg`, or None for one that is not known."""
    plain = unicodedata.normalize("NFKD", text).casefold().replace("1,000", "1000")
    plain = re.sub("[\u0300-\u036f]", "", plain)
    if re.search(r"\bac(res?)?\b", plain):
        plain = re.sub(r"^tons?\b", "short ton", plain)
    size, powers = 1.0, Counter[str]()
    for position, term in enumerate(_PER.split(plain)):
        parts = _AMOUNT.fullmatch(" ".join(term.split()))
        word = parts and (_WORDS.get(parts[2]) or _WORDS.get(parts[2].removesuffix("s")))
        if not parts or not word:
            return None
        dimension, factor = (
            ("mass", bushel_lb * KG_PER_LB) if word[0] == "bushel" and bushel_lb else word
        )
        amount = 1000.0 if (parts[1] or "").endswith(" ") else float(parts[1] or 1)
        if amount == 0:
            return None
        power = -1 if position else 1
        size *= (amount * factor) ** power
        powers[dimension] += power
    return Unit(size, frozenset((name, power) for name, power in powers.items() if power))


def is_daily_rate(text: str | None) -> bool:
    unit = parse_unit(text or "")
    return unit is not None and ("day", -1) in unit.dimensions


def same_unit(first: str, second: str) -> bool:
    unit = parse_unit(first)
    return fold(first) == fold(second) or (unit is not None and unit == parse_unit(second))


def with_file_unit(reading: Reading, file_unit: str | None, key: str) -> Reading:
    """With the unit that the config says the file has, unless the file says otherwise."""
    if file_unit is None:
        return reading
    for stated in reading.rows["unit"].unique():
        if parse_unit(stated) and not same_unit(stated, file_unit):
            raise InputError(
                f"{key}.file_unit: {reading.files} says that it is in {stated}, not {file_unit}. "
                "Remove `file_unit`; `unit` converts."
            )
    return reading.with_columns(unit=file_unit)


def converted(reading: Reading, unit: str | None, bushel_lb: float | None, key: str) -> Reading:
    """With every value in `unit`, or in the one unit that the file has."""
    rows = reading.rows
    stated = [text for text in rows["unit"].unique() if text]
    target = unit or next(iter(stated), "")
    if unit is None and not all(same_unit(text, target) for text in stated):
        raise InputError(
            f"{key}: {reading.files} mixes the units {listed(stated)}. Set `unit` to convert them, "
            "or keep to the `years` that share one."
        )
    values = rows["value"].to_numpy(copy=True)
    for text in stated:
        if not same_unit(text, target):
            at = (rows["unit"] == text).to_numpy()
            place = f"{key}.unit: {rows['file'][at].iloc[0]} is in {text}"
            values[at] = _convert(rows[at], text, target, bushel_lb, place)
    return reading.with_columns(value=values, unit=target)


def _convert(
    rows: pd.DataFrame, given: str, target: str, bushel_lb: float | None, place: str
) -> np.ndarray:
    values = rows["value"].to_numpy()
    old, new = parse_unit(given, bushel_lb), parse_unit(target, bushel_lb)
    cure = f"Write `unit: {given}`, or a unit of the same kind."
    if old is None:
        cure = f"If the two are the same, add `file_unit: {target}`."
    elif new is not None:
        differing = dict(old.dimensions ^ new.dimensions)
        if not differing:
            return values * (old.size / new.size)
        if differing == {"day": -1}:
            days = np.where(rows["day"] > 0, 1.0, days_in(rows["year"], rows["month"]))
            return values * (old.size / new.size) * (days if is_daily_rate(given) else 1 / days)
        if old.dimensions | new.dimensions == {("celsius", 1), ("fahrenheit", 1)}:
            degrees, to_celsius = values * old.size, ("celsius", 1) in new.dimensions
            return ((degrees - 32) / 1.8 if to_celsius else degrees * 1.8 + 32) / new.size
        if differing.keys() == {"bushel", "mass"}:
            cure = "Add `bushel_lb`: 56 for corn, 60 for soybeans and wheat."
    raise InputError(f"{place}, which cannot be converted to {target}. {cure}")
