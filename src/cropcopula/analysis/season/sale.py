"""A study as it was sold: its contracts and the measure of its series, from the `terms` table."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from pydantic import ValidationError

from cropcopula.analysis.season.sold import SoldCover
from cropcopula.analysis.season.sold_table import CURE
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.config.series import Series
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.core.history import ByRegion, region_id
from cropcopula.core.plugins.plugin import is_registered
from cropcopula.core.status import Failure
from cropcopula.ingest.formats.units import same_unit
from cropcopula.pricing.contracts.payout import has_payout
from cropcopula.pricing.policies.sale_record import (
    NAMED_BY_USER,
    Keys,
    as_json,
    contract_from_keys,
    measuring_keys,
    with_parts,
)
from cropcopula.pricing.rating.tables import TERMS

NOT_AS_SOLD = "it cannot be measured as it was sold"
# What these keys name cannot be found unless today's config says where it is.
NAMING_A_FILE = ("area", "at", "backup", "deflator", "lookup", "rain", "relative_to")
NUMBERS = {column.name: float for column in TERMS.columns if column.kind == "number"}
CoverKey = tuple[str, str | None]
"""A contract's name and a region."""


class NotAsSoldError(Exception):
    """A series cannot be measured as it was sold. The message says which key is in the way."""


@dataclass
class Sale:
    """What was sold, and how today's config stands to it."""

    study: Study
    """Today's, with the contracts and the measure of each series that were sold."""
    rows: dict[CoverKey, list[Any]]
    """Of the sold `terms`, with each guarantee as it was quoted."""
    units: Keys = field(default_factory=dict)
    """Of each series at sale."""
    restored: dict[str, str] = field(default_factory=dict)
    """By series, the keys in which the config has departed from the sale."""
    unmeasurable: dict[str, str] = field(default_factory=dict)
    """By series, why it cannot be measured as it was sold."""
    contracts: dict[str, ContractTerms | Failure] = field(default_factory=dict)
    """With their series named. An old table does not hold them, and has the config's."""

    @property
    def terms(self) -> pd.DataFrame:
        """`rows` as one table."""
        rows = [row for own in self.rows.values() for row in own]
        return pd.DataFrame(rows, columns=TERMS.column_names).astype(NUMBERS)

    def cover(self, name: str, region: str | None) -> SoldCover | Failure:
        contract = self.contracts.get(name, Failure("it was sold, but the config lacks it"))
        if isinstance(contract, Failure):
            return contract
        if not has_payout(contract):
            return Failure("it is a formula for a premium and defines no payout; sell an `index`")
        if (name, region) not in self.rows:
            return Failure("it is not among the terms that were sold")
        cover = SoldCover(contract, self.rows[name, region])
        for cause in filter(None, map(self.obstacle, cover.variables)):
            return Failure(f"{NOT_AS_SOLD}: {cause}")
        return cover

    def obstacle(self, series: str) -> str | None:
        """Why this series, or one whose points it adds up, cannot be measured as it was sold."""
        known = self.study.series
        names = with_parts((series,), known) if series in known else [series]
        return next(filter(None, map(self.unmeasurable.get, names)), None)

    def regional(self) -> ByRegion[Keys]:
        """By series and region, the normal and the gauge that it had at sale."""
        found: ByRegion[Keys] = ByRegion()
        for (_, region), rows in self.rows.items():
            for row in (row for row in rows if row.normal > 0):
                found[row.series, region] = {"normal": row.normal}
            recorded = json.loads(rows[0].recorded) if pd.notna(rows[0].recorded) else {}
            found.update({(name, region): own for name, own in recorded.get("series", {}).items()})
        return found

    def require_units(self, inventory: pd.DataFrame) -> None:
        """Notes as unmeasurable each series whose values have come to be in another unit."""
        for name, unit in inventory[["series", "unit"]].dropna().drop_duplicates().to_numpy():
            if name in self.units and not same_unit(unit, self.units[name]):
                cause = f"{name} is in {unit}, and was sold in {self.units[name]}"
                self.unmeasurable.setdefault(name, cause)


def sale_of(study: Study, sold: pd.DataFrame) -> Sale:
    """From today's study and the `terms` table at sale."""
    sold = sold.reindex(columns=TERMS.column_names).astype(NUMBERS)
    rows: dict[CoverKey, list[Any]] = defaultdict(list)
    for row in sold.itertuples(index=False):
        rows[row.contract, region_id(row.region)].append(row)
    written = sold[["contract", "settings"]].dropna().drop_duplicates().to_numpy()
    settings = _agreed((name, json.loads(text)) for name, text in written)
    sale = Sale(
        study, dict(rows), _agreed(u for s in settings.values() for u in s["units"].items())
    )
    series = dict(study.series)
    digests = _agreed(p for s in settings.values() for p in s.get("plugins", {}).items())
    for name, keys in _agreed(k for s in settings.values() for k in s["series"].items()).items():
        try:
            if cause := _other_code(keys.get("aggregate"), digests):
                raise NotAsSoldError(cause)
            series[name] = _as_measured(name, study.series.get(name), keys)
        except NotAsSoldError as obstacle:
            sale.unmeasurable[name] = str(obstacle)
        else:
            if departures := list(_departures(study.series[name], series[name])):
                sale.restored[name] = "; ".join(departures)
    study = study.model_copy(update={"series": series})
    sale.contracts = {name: terms.within(study) for name, terms in study.contracts.items()}
    sale.contracts |= {name: _as_written(name, own, study) for name, own in settings.items()}
    contracts = {
        name: terms
        for name, terms in sale.contracts.items()
        if not isinstance(terms, Failure) and {*terms.variables} <= series.keys()
    }
    sale.study = study.model_copy(update={"contracts": contracts})
    for key in rows:
        if isinstance(cover := sale.cover(*key), SoldCover):
            sale.rows[key] = cover.quoted_rows()
    return sale


def _agreed(pairs: Iterator[tuple[str, Any]]) -> Keys:
    found: Keys = {}
    for name, value in pairs:
        if found.setdefault(name, value) != value:
            raise InputError(
                f"season.sold: its rows disagree on the settings of {name}, as if they came from "
                f"two runs. {CURE}"
            )
    return found


def _other_code(name: str | None, digests: Keys) -> str | None:
    """Why a model cannot serve, if it is a plug-in whose code is not what it was at sale."""
    if name is None or name not in digests or is_registered(name, digests[name]):
        return None
    return f"the plug-in {name} is not the code that was sold; use the file or package of the sale"


def _as_written(name: str, settings: Keys, study: Study) -> ContractTerms | Failure:
    """The contract that was sold, with today's volatilities and farm risk for its outlook."""
    if cause := _other_code(settings["contract"]["type"], settings.get("plugins", {})):
        return Failure(cause)
    try:
        contract = contract_from_keys(settings["contract"])
    except ValidationError as failure:
        return Failure(f"its keys at sale cannot be read: {failure.errors()[0]['msg']}")
    if today := study.contracts.get(name):
        contract = contract.with_stated(volatilities=today.stated.volatilities)
    contract = contract.with_farm_risks(next(iter(study.contracts.values())).farm_risks)
    own = {series: study.series[series] for series in settings["series"] if series in study.series}
    at_sale = study.model_copy(update={"series": own, "pairs": None})
    return contract.with_stated(units=settings["units"]).within(at_sale)


def _as_measured(name: str, today: Series | None, sold: Keys) -> Series:
    """Today's files, measured by the keys that were sold."""
    if today is None:
        raise NotAsSoldError(f"the config has no series {name}")
    now = measuring_keys(today)
    # Where a file states no unit, `unit` is all that says what its values are in.
    if not same_unit(now.get("unit", ""), sold.get("unit", "")):
        raise NotAsSoldError(f"`series.{name}.unit` was {sold.get('unit', 'left out')}")
    if ("points" in now) != ("points" in sold):
        raise NotAsSoldError(f"{name} was {'a' if 'points' in sold else 'no'} sum of `points`")
    # More days may be filled than was foreseen, or no amount could be given. Each is named.
    sold = {key: now[key] for key in ("backup",) if key in now} | sold
    sold |= {key: now[key] for key in ("unit",) if key in now}
    if now.get("max_missing", 0) > sold.get("max_missing", 0):
        sold["max_missing"] = now["max_missing"]
    if sold == now:
        return today
    whole = today.model_dump(mode="json", exclude_defaults=True)
    return Series.model_validate(_merged(whole, now, sold, f"series.{name}"))


def _merged(whole: Keys, now: Keys, sold: Keys, place: str) -> Keys:
    """`whole`, whose measuring keys are `now`, with those that were `sold` in their place."""
    keys = {key: value for key, value in whole.items() if key not in now}
    for key, value in sold.items():
        if key in NAMING_A_FILE and key not in now:
            raise NotAsSoldError(f"`{place}.{key}` is gone from the config")
        if isinstance(value, dict) and key not in NAMED_BY_USER:
            value = _merged(whole.get(key, {}), now.get(key, {}), value, f"{place}.{key}")
        keys[key] = value
    return keys


def _departures(today: Series, sold: Series) -> Iterator[str]:
    now, then = measuring_keys(today), measuring_keys(sold)
    for key in (key for key in then | now if now.get(key) != then.get(key)):
        yield f"`{key}` was {as_json(then[key]) if key in then else 'left out'}"
