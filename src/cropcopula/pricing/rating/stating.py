"""Reading what contracts' terms take from files: expected yields, volatilities and units."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.config.inputs import DataFile
from cropcopula.core.config.market import MOST_VOLATILITY, ExpectedYieldFile
from cropcopula.core.config.solved import with_stated_terms
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.ingest.formats.data_files import read_data_file
from cropcopula.ingest.formats.region_tables import read_region_values
from cropcopula.ingest.formats.units import parse_unit, same_unit
from cropcopula.ingest.geography.region_ids import RegionIndex
from cropcopula.pricing.rating.premium_rows import Row
from cropcopula.pricing.rating.tables import STATED_TERMS


class _KeepingOthers(RegionIndex):
    """A file of terms may cover more regions than the study does."""

    def resolve(self, given: str, place: str) -> str:
        return self.find(given, place) or given


def state_terms(study: Study, data_dir: Path, inventory: pd.DataFrame) -> pd.DataFrame:
    """The `stated_terms` table. Terms whose units make no money are refused here."""
    units = dict(inventory.dropna(subset="unit")[["series", "unit"]].to_numpy().tolist())
    rows: list[Row] = []
    for name, terms in study.contracts.items():
        contract = terms.within(study)
        own: list[Row] = [
            {"term": "unit", "series": series, "unit": units[series]}
            for series in contract.variables
            if series in units
        ]
        for term, spec in contract.stated_files.items():
            key = f"contracts.{name}.{term}"
            if term == "volatility":
                found = _volatilities(spec, key, data_dir)
            else:
                found = _expected_yields(spec, key, data_dir, inventory, contract, units)
            own += ({"term": term, "file": ", ".join(spec.file or ())} | row for row in found)
        rows += ({"contract": name} | row for row in own)
    table = pd.DataFrame(rows, columns=STATED_TERMS.column_names)
    for name, terms in with_stated_terms(study, table).contracts.items():
        for problem in terms.within(study).money_problems():
            raise InputError(f"contracts.{name}: {problem}")
    return table


def _expected_yields(
    spec: DataFile,
    key: str,
    data_dir: Path,
    inventory: pd.DataFrame,
    contract: ContractTerms,
    units: dict[str, str],
) -> Iterator[Row]:
    (series,) = contract.series_of("yield")
    index = _KeepingOthers.of_inventory(inventory)
    aggregate = spec.aggregate if isinstance(spec, ExpectedYieldFile) else None
    values = read_region_values(spec, data_dir, index, spec.columns.value or "value", aggregate)
    factor = _to_unit(spec.file_unit, units.get(series), contract.stated.bushel_lb, key)
    regions = set(inventory["region"].dropna())
    if not regions & values.keys():
        raise InputError(
            f"{key}: {', '.join(spec.file or ())} has no region of the study. Use the ids or names "
            "of the yield's file, or give one number."
        )
    for region, value in values.items():
        if not value > 0:
            raise InputError(f"{key}: {region} has {value:g}. An expected yield must be above 0.")
        if region in regions:
            yield {"region": region, "value": value * factor, "unit": units.get(series)}


def _to_unit(given: str | None, wanted: str | None, bushel_lb: float | None, key: str) -> float:
    """The factor from a file's unit to that of the yield series."""
    if not given or (wanted and same_unit(given, wanted)):
        return 1.0
    one, other = parse_unit(given, bushel_lb), parse_unit(wanted or "", bushel_lb)
    if not one or not other or one.dimensions != other.dimensions:
        raise InputError(
            f"{key}.file_unit: {given} cannot be converted to the yield's unit "
            f"({wanted or 'not stated'}). Give the series its `unit`, and for bushels `bushel_lb`."
        )
    return one.size / other.size


def _volatilities(spec: DataFile, key: str, data_dir: Path) -> Iterator[Row]:
    reading = read_data_file(spec, data_dir, key).for_study()
    rows = reading.rows.dropna(subset="value")
    if reading.resolution != "annual" or rows["year"].duplicated().any():
        raise InputError(f"{key}: {reading.files} needs one value for each year, as `time,value`.")
    for row in rows.sort_values("year").itertuples():
        value = row.value / 100 if row.unit in ("%", "percent") else row.value
        if not 0 < value <= MOST_VOLATILITY:
            raise InputError(
                f"{key}: {row.file}, row {row.row} has {row.value:g}. A volatility is a fraction "
                'above 0, such as 0.18. For percentages, add `file_unit: "%"`.'
            )
        yield {"time": str(row.year), "value": value}
