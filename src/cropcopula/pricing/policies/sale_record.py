"""What the `terms` table holds beside its amounts, so that a sale can be settled from it alone."""

import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import pandas as pd
from pydantic import TypeAdapter

from cropcopula.core.config.contract import AnyContract, ContractTerms
from cropcopula.core.config.inputs import DataFile, Lookup
from cropcopula.core.config.series_input import GaugeFile, SeriesInput
from cropcopula.core.config.study import Study
from cropcopula.core.history import ByRegion, region_id
from cropcopula.core.plugins.plugin import PLUGINS
from cropcopula.pricing.policies.own_terms import RecordedFarms, farm_terms

Keys = dict[str, Any]

# These say where values are and how they are written, which a later file may do otherwise.
READING_KEYS = {*GaugeFile.model_fields, *DataFile.model_fields, *Lookup.model_fields, "kind"} - {
    "at",
    "yield_per",
}
# The keys within these are names of series and regions.
NAMED_BY_USER = ("points", "stations")
# Of the `inventory`: what a series' value in one region rests on, besides its settings.
REGIONAL = ("normal", "normal_spread", "takes")
# Of `farm_terms`: what sets a farm's guarantee.
OF_A_FARM = ("level", "approved")


def with_sale(
    terms: pd.DataFrame, study: Study, inventory: pd.DataFrame, farms: RecordedFarms | None
) -> pd.DataFrame:
    """`terms` with its columns `normal`, `settings` and `recorded` complete."""
    units = dict(inventory.dropna(subset="unit")[["series", "unit"]].to_numpy().tolist())
    regional = ByRegion(
        {
            (row["series"], region_id(row["region"])): _given(row, REGIONAL)
            for row in inventory.to_dict("records")
        }
    )
    settings, records = {}, {}
    for name, rows in terms.drop_duplicates(["contract", "region"]).groupby("contract"):
        contract = study.contracts[str(name)].within(study)
        names = with_parts(contract.variables, study.series)
        own_farms = _farms_by_region(contract, farms)
        for row in rows.itertuples():
            region = region_id(row.region)
            found = json.loads(row.recorded) if pd.notna(row.recorded) else {}
            found["series"] = {n: own for n in names if (own := regional.find(n, region))}
            found["farms"] = own_farms.get(region)
            found = {key: value for key, value in found.items() if value}
            records[name, region] = as_json(found) if found else None
        keeps_trigger = study.policies and name in (study.policies.region_trigger or ())
        named = {contract.plugin_name, *(study.series[n].aggregate for n in names)}
        plugins = {n: plugin.record.digest for n, plugin in sorted(PLUGINS.items()) if n in named}
        settings[name] = as_json(
            {
                "contract": _contract_keys(contract),
                "series": {n: measuring_keys(study.series[n]) for n in names},
                "units": {n: units[n] for n in names if n in units},
            }
            | ({"plugins": plugins} if plugins else {})
            | ({"region_trigger": bool(keeps_trigger)} if study.policies else {})
        )
    regions = list(map(region_id, terms["region"]))
    usual = (regional.find(*key) or {} for key in zip(terms["series"], regions, strict=True))
    return terms.assign(
        normal=[None if "normal_spread" in own else own.get("normal") for own in usual],
        settings=terms["contract"].map(settings),
        recorded=[records[key] for key in zip(terms["contract"], regions, strict=True)],
    ).astype({"normal": float})


def with_parts(names: tuple[str, ...], series: Mapping[str, SeriesInput]) -> list[str]:
    """These series, and those whose points they add up."""
    parts = (part for name in names for part in series[name].points or ())
    return list(dict.fromkeys([*names, *parts]))


def measuring_keys(series: SeriesInput) -> Keys:
    """The keys that say how raw values become the series' value, without those at their default."""
    keys = series.model_dump(
        mode="json", include=set(SeriesInput.model_fields), exclude_defaults=True
    )
    return _without_reading_keys(keys)


def contract_from_keys(keys: Keys) -> ContractTerms:
    """The contract that a config with these keys has."""
    return TypeAdapter(AnyContract).validate_python(keys)


def as_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _without_reading_keys(keys: Keys) -> Keys:
    return {
        key: _without_reading_keys(value)
        if isinstance(value, dict) and key not in NAMED_BY_USER
        else value
        for key, value in keys.items()
        if key not in READING_KEYS
    }


def _contract_keys(contract: ContractTerms) -> Keys:
    """Without the keys at their default, unless leaving one out would mean something else."""
    whole = contract.model_dump(mode="json")
    keys = {"type": whole["type"]} | contract.model_dump(mode="json", exclude_defaults=True)
    again = contract_from_keys(keys).model_dump(mode="json")
    return keys | {key: value for key, value in whole.items() if again[key] != value}


def _farms_by_region(
    contract: ContractTerms, farms: RecordedFarms | None
) -> dict[str | None, dict[str, Keys]]:
    found: dict[str | None, dict[str, Keys]] = defaultdict(dict)
    for key, farm in farm_terms(contract, farms).to_dict("index").items():
        region, _, name = str(key).partition("\n")
        found[region or None][name] = _given(farm, OF_A_FARM)
    return found


def _given(row: Mapping[Any, Any], columns: tuple[str, ...]) -> Keys:
    return {column: row[column] for column in columns if pd.notna(row[column])}
