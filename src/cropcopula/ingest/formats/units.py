"""Units of yields, prices, areas and weather, and conversion among them."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from cropcopula.core.errors import ChoiceError, InputError
from cropcopula.core.names import fold, listed
from cropcopula.ingest.formats.reading import Reading, days_in

KG_PER_LB = 0.45359237
MINUTES_A_DAY = 1440
OPEN = "?"
"""The half of a unit that a file leaves open, as in `kg/?`."""
_SPELLINGS = {
    ("mass", 1.0): "kg|kgs|kilo|kilogram|kilogramme|quilo|quilograma|kilogramo",
    ("mass", 0.001): "g|gram",
    ("mass", 0.1): "hg|hectogram",
    ("mass", 100.0): "q|ku|kw|kuintal|kwintal|quintal|qtl|dt|dezitonnen",
    ("mass", 1000.0): "t|ton|tonne|tonelada|tonnen|metric ton|metric tonne|mt|tm|tn",
    ("mass", KG_PER_LB): "lb|pound",
    ("mass", 100 * KG_PER_LB): "cwt|hundredweight",
    ("mass", 2000 * KG_PER_LB): "short ton",
    ("mass", 60.0): "sc|saca",
    ("mass", 15.0): "arroba|@",
    ("bushel", 1.0): "bu|bushel",
    ("area", 1.0): "ha|hectare|hectarea|hektar",
    ("area", 0.40468564224): "ac|acre",
    ("area", 1e-4): "m2",
    ("area", 100.0): "km2",
    ("depth", 1.0): "mm|millimeter|millimetre|milimetro|milimeter|millimetri",
    ("depth", 10.0): "cm|centimeter|centimetre|centimetro|sentimeter",
    ("depth", 1000.0): "m",
    ("depth", 25.4): "in|in.|ins|inch|inches|polegada|pulgada|inci|pouce|zoll",
    ("day", 1.0): "day|dia|hari|d|jour",
    ("day", 1 / 24): "h|hr|hour|hora|heure|stunde|jam",
    ("day", 1 / 1440): "minute|minuto",
    ("day", 1 / 86400): "s|sec|second",
    ("dollar", 1.0): "$|us$|us $|$us|usd|dollar|us dollar|u.s. dollar|u$s|dolar|dolare",
    ("dollar", 0.01): "cent|¢|us cent|u.s. cent|usc",
    ("real", 1.0): "r$|brl|real|reais",
    ("rupiah", 1.0): "rp|idr|rupiah",
    ("euro", 1.0): "€|eur|euro",
    ("rupee", 1.0): "₹|rs|rs.|inr|rupee",
    ("sterling", 1.0): "£|gbp",
    ("celsius", 1.0): "c|°c|oc|degc|deg c|celsius|degree celsius|degrees celsius|degrees c"
    "|degree c|graus celsius|grados celsius|grad celsius|derajat celsius|derajat celcius",
    ("fahrenheit", 1.0): "f|°f|degf|deg f|fahrenheit|degrees fahrenheit|degrees f"
    "|degree f|degree fahrenheit|grados fahrenheit",
    ("kelvin", 1.0): "k|kelvin",
}
_CURRENCY_CODES = [
    "cad",
    "aud",
    "nzd",
    "ars",
    "mxn",
    "cny",
    "jpy",
    "zar",
    "kes",
    "etb",
    "ngn",
    "php",
    "thb",
    "vnd",
    "pkr",
    "bdt",
    "rub",
    "uah",
]
CURRENCIES = ("dollar", "real", "rupiah", "euro", "rupee", "sterling", *_CURRENCY_CODES)
_WORDS = {word: size for size, words in _SPELLINGS.items() for word in words.split("|")}
_WORDS |= {code: (code, 1.0) for code in _CURRENCY_CODES}
_PER = re.compile(r"/| per | por | par | pro ")
_INVERSE = re.compile(r"[ .·*]([a-z]+)(?:\^|\*\*)?[-−]([12])\b")
# A month's rain in mm/month is in mm.
_OWN_PERIOD = re.compile(r"(/| per | por )\s*(month|mo|mes|bulan|year|yr|ano|annum|season|dekad)$")
_MULTIPLES = {"mil": 1e3, "thousand": 1e3, "ths": 1e3, "ribu": 1e3, "000": 1e3, "million": 1e6}
FRACTIONS = dict.fromkeys(("tenth", "decimo", "decima", "dixieme", "zehntel", "persepuluh"), 0.1)
FRACTIONS |= dict.fromkeys(("hundredth", "centesimo", "centesima", "centieme", "hundertstel"), 0.01)
_MULTIPLES |= {"lakh": 1e5, "miles": 1e3} | FRACTIONS
_AMOUNT = re.compile(
    rf"(?:(?:saca|sc) (?:de )?(?=\d)|x ?(?=\d))?(?:({'|'.join(_MULTIPLES)})s? (?:of |de )?(?:an? )?"
    r"|(\d+(?:\.\d+)?) ?)?(.+)"
)
_DEGREES = {"celsius": (1.0, 0.0), "fahrenheit": (1.8, 32.0), "kelvin": (1.0, 273.15)}


@dataclass(frozen=True)
class Unit:
    size: float
    dimensions: frozenset[tuple[str, int]]


def with_plain_fractions(text: str) -> str:
    """`1/10 mm`, `0,1 mm` and `.1 mm` as `0.1 mm`."""
    text = re.sub(
        r"(?<![\d/])1[/⁄]1(0?)0(?:th)?s?(?: of| de)?(?: an?)?(?![\d/])", r"0.\g<1>1", text
    )
    text = re.sub(r"\b10(0?)ths?(?: of)?(?: an?\b)?", r"0.\g<1>1", text)
    text = re.sub(r"\b10(?:\^|\*\*)-([12])\b", lambda power: f"{10.0 ** -int(power[1]):g}", text)
    return re.sub(r"(?<![\d\w])(?:0, ?|\.)(0?1)(?!\d)", r"0.\1", text)


@lru_cache(maxsize=4096)
def parse_unit(text: str, bushel_lb: float | None = None) -> Unit | None:
    """The unit that `text` names, such as `R$/60 kg`, or None for one that is not known."""
    plain = unicodedata.normalize("NFKD", text).casefold().replace("1,000", "1000")
    plain = re.sub("[\u0300-\u036f'’]|\\b(harvested|nominal|current) ", "", plain).strip()
    plain = with_plain_fractions(plain)
    plain = _INVERSE.sub(lambda power: f"/{power[1]}{power[2].strip('1')}", plain)
    plain = _OWN_PERIOD.sub("", plain)
    if re.search(r"\bac(res?)?\b", plain):
        plain = re.sub(r"^tons?\b", "short ton", plain)
    size, powers = 1.0, Counter[str]()
    for position, term in enumerate(_PER.split(plain)):
        parts = _AMOUNT.fullmatch(" ".join(term.split()))
        word = parts and _word(parts[3])
        if not parts or not word:
            return None
        dimension, factor = (
            ("mass", bushel_lb * KG_PER_LB) if word[0] == "bushel" and bushel_lb else word
        )
        amount = _MULTIPLES[parts[1]] if parts[1] else float(parts[2] or 1)
        if amount == 0:
            return None
        power = -1 if position else 1
        size *= (amount * factor) ** power
        powers[dimension] += power
    dimensions = frozenset((name, power) for name, power in powers.items() if power)
    return Unit(float(f"{size:.15g}"), dimensions)


def _word(text: str) -> tuple[str, float] | None:
    is_plural = len(text) > 2 and text != "mms"
    return _WORDS.get(text) or (_WORDS.get(text.removesuffix("s")) if is_plural else None)


def is_currency(text: str) -> bool:
    unit = parse_unit(text)
    return unit is not None and any(unit.dimensions == {(name, 1)} for name in CURRENCIES)


def _kind(unit: Unit) -> frozenset[tuple[str, int]]:
    """Its dimensions, with those that convert into each other as one, and without time."""
    alike = dict.fromkeys(_DEGREES, "celsius") | {"bushel": "mass"}
    alike |= dict.fromkeys(CURRENCIES, "dollar")
    return frozenset((alike.get(n, n), power) for n, power in unit.dimensions if n != "day")


def are_of_one_kind(first: str, second: str) -> bool:
    """As mm and in/hour are, or °C and °F."""
    one, other = parse_unit(first), parse_unit(second)
    return one is not None and other is not None and _kind(one) == _kind(other)


def is_unit_of(text: str, measure: str | None) -> bool:
    """Whether rain, a yield or another `Measure` can be in this unit."""
    usual = {"rain": ["mm"], "heat": ["°C"], "yield": ["t/ha"], "price": ["$/t", "$"]}
    usual |= {"production": ["t"]} | {area: ["ha"] for area in ("planted", "harvested", "area")}
    return any(are_of_one_kind(text, unit) for unit in usual.get(measure or "", ()))


def _completes(stated: str, unit: str) -> bool:
    """Whether `stated` is one half of `unit`, as `USD` is of `$/t`, and `?/ha` of `kg/ha`."""
    own = _PER.split(f"{stated}/{OPEN}" if is_currency(stated) else stated)
    halves = _PER.split(unit)
    if OPEN not in own or not len(own) == len(halves) == 2:
        return False
    return all(a == OPEN or same_unit(a, b) for a, b in zip(own, halves, strict=True))


def is_daily_rate(text: str | None) -> bool:
    unit = parse_unit(text or "")
    return unit is not None and ("day", -1) in unit.dimensions


def same_unit(first: str, second: str) -> bool:
    unit = parse_unit(first)
    return fold(first) == fold(second) or (unit is not None and unit == parse_unit(second))


def spelled_alike(units: pd.Series) -> pd.Series:
    """Each unit as it is first written, so that sums in `USD` and in `US$` are one."""
    written = units.dropna().unique()
    return units.map({one: next(w for w in written if same_unit(w, one)) for one in written})


def unit_factors(
    given: pd.Series, wanted: str | None, bushel_lb: float | None, stated_in: str
) -> pd.Series:
    """From the unit of each row of a list to `wanted`; 1 where either is not known."""
    factors = {}
    for unit in filter(None, given.dropna().unique()):
        if not wanted or same_unit(unit, wanted):
            continue
        one, other = parse_unit(unit, bushel_lb), parse_unit(wanted, bushel_lb)
        if not one or not other or one.dimensions != other.dimensions:
            raise InputError(
                f"The list's {unit!r} cannot be converted to {wanted}. Say what it is with "
                f"{stated_in}; for bushels, give the yield series its `bushel_lb`."
            )
        factors[unit] = one.size / other.size
    return given.astype(object).map(factors).astype(float).fillna(1.0)


def with_file_unit(reading: Reading, file_unit: str | None, key: str) -> Reading:
    """With the unit that the config says the file has, unless the file says otherwise."""
    for stated in reading.rows["unit"].unique():
        if stated.startswith(f"{OPEN}/") and is_daily_rate(stated.replace(OPEN, "mm")):
            return _with_rate_unit(reading, stated, file_unit)
    if file_unit is None:
        return reading
    for stated in reading.rows["unit"].unique():
        # A bare dollar may be any country's.
        own = re.sub(r"(?i)^(\$|dollars?)(?=/| per |$)", _PER.split(file_unit)[0], stated)
        agrees = same_unit(stated, file_unit) or _completes(stated, file_unit)
        is_other_dollar = file_unit[:3].lower() in ("cad", "aud", "nzd") and same_unit(
            own, file_unit
        )
        if parse_unit(stated) and not agrees and not is_other_dollar:
            raise InputError(
                f"{key}.file_unit: {reading.files} says that it is in {stated}, not {file_unit}. "
                "Remove `file_unit`; `unit` converts."
            )
    return reading.with_columns(unit=file_unit)


def _with_rate_unit(reading: Reading, stated: str, file_unit: str | None) -> Reading:
    """For rain that is headed `per hour` or `per day`, with no depth."""
    period = stated.partition("/")[2]
    if file_unit:
        unit = file_unit if is_daily_rate(file_unit) else f"{file_unit}/{period}"
        return reading.with_columns(unit=unit)
    rows, minutes = reading.rows, 0.0
    if reading.resolution == "hourly":
        minutes = float(rows["minute"].diff().abs().median())
    elif reading.resolution == "daily":
        minutes = MINUTES_A_DAY
    if minutes and same_unit(period, f"{minutes:g} minutes"):
        return reading.with_columns(unit="")
    raise ChoiceError(
        f"{reading.files} gives rain per {period}, which is not the time between its rows, and "
        f"no depth. Say which with `file_unit: mm/{period}` or `file_unit: in/{period}`.",
        "file_unit",
        (f"mm/{period}", f"in/{period}"),
    )


def _refuse_relabelling(reading: Reading, unit: str, key: str) -> None:
    """Rows without a unit are taken to be in `unit`, but not while their file shows another."""
    unlabelled = reading.rows["file"][reading.rows["unit"] == ""]
    for shown in reading.shown_units if len(unlabelled) else ():
        is_daily = reading.resolution == "daily" and same_unit(shown, f"{unit}/day")
        if are_of_one_kind(shown, unit) and not (same_unit(shown, unit) or is_daily):
            raise ChoiceError(
                f"{key}.unit: {unlabelled.iloc[0]} mentions {shown}, and does not say if these "
                f"values are in it. Add `file_unit: {shown}` if they are, or `file_unit: {unit}`.",
                "file_unit",
                (shown, unit),
            )


def converted(reading: Reading, unit: str | None, bushel_lb: float | None, key: str) -> Reading:
    """With every value in `unit`, or in the one unit that the file has."""
    rows = reading.rows
    if unit:
        _refuse_relabelling(reading, unit, key)
    stated = [text for text in rows["unit"].unique() if text]
    target = unit or next(iter(stated), "")
    if unit is None and not all(same_unit(text, target) for text in stated):
        raise InputError(
            f"{key}: {reading.files} mixes the units {listed(stated)}. Set `unit` to convert them, "
            "or keep to the `years` that share one."
        )
    values = rows["value"].to_numpy(copy=True)
    for text in stated:
        if not same_unit(text, target) and not _completes(text, target):
            at = (rows["unit"] == text).to_numpy()
            place = f"{key}.unit: {rows['file'][at].iloc[0]} is in {text}"
            values[at] = _convert(rows[at], text, target, bushel_lb, place)
    return reading.with_columns(value=values, unit=target)


def _convert(
    rows: pd.DataFrame, given: str, target: str, bushel_lb: float | None, place: str
) -> np.ndarray:
    values = rows["value"].to_numpy()
    old, new = parse_unit(given, bushel_lb), parse_unit(target, bushel_lb)
    cure = f"Change `unit` to {given}, or to a unit of the same kind."
    if old is None:
        cure = (
            "`file_unit` must say what the values are in by a unit that is known, such as "
            "`90 kg/acre` for bags of 90 kg, or `0.1 mm` for tenths."
        )
    elif new is not None:
        if ("depth", 1) in new.dimensions and {("mass", 1), ("area", -1)} <= old.dimensions:
            # A kilogram of water on a square metre stands a millimetre deep.
            others = old.dimensions - {("mass", 1), ("area", -1)}
            old = (
                Unit(old.size / 1e4, others | {("depth", 1)})
                if re.search(r"m(\^|\*\*)?[-−]?[2²]|m⁻²", given)
                else old
            )
        differing = dict(old.dimensions ^ new.dimensions)
        if not differing:
            return values * (old.size / new.size)
        if differing == {"day": -1}:
            spans = rows.get("days", 1.0)
            whole = rows.get("calendar_days", days_in(rows["year"], rows["month"]))
            days = np.where(rows["day"] > 0, spans, whole)
            return values * (old.size / new.size) * (days if is_daily_rate(given) else 1 / days)
        scales = [_DEGREES.get(name) for unit in (old, new) for name, _ in unit.dimensions]
        if len(scales) == 2 and scales[0] and scales[1]:
            celsius = (values * old.size - scales[0][1]) / scales[0][0]
            return (celsius * scales[1][0] + scales[1][1]) / new.size
        if differing.keys() == {"bushel", "mass"}:
            cure = "Add `bushel_lb`: 56 for corn, 60 for soybeans and wheat."
    raise InputError(f"{place}, which cannot be converted to {target}. {cure}")
