"""Lists with a row for each record: farms' yields, and an insurer's claims."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from cropcopula.core.config.farms import FarmColumn, FarmFile, insured_yields
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.core.names import fold, listed
from cropcopula.core.status import OK
from cropcopula.ingest.formats import headings
from cropcopula.ingest.formats.policy_list import name_and_unit
from cropcopula.ingest.formats.region_tables import listed_records
from cropcopula.ingest.formats.units import is_unit_of, unit_factors
from cropcopula.ingest.formats.wanted_cells import is_total
from cropcopula.ingest.geography.region_ids import RegionIndex, clean_id
from cropcopula.ingest.sheets.grid import Cells, Records, each
from cropcopula.ingest.sheets.numbers import NumberStyle, parse_numbers
from cropcopula.ingest.sheets.times import TimeStyle, parse_times

HEADINGS: dict[FarmColumn, tuple[str, ...]] = {
    "farm": (
        "farm",
        "farm id",
        "farmer",
        "household",
        "hhid",
        "fazenda",
        "produtor",
        "finca",
        "petani",
    ),
    "region": (*headings.REGION[:-1], *headings.NAME),
    "time": (*headings.TIME[:1], *headings.YEAR, *headings.TIME[1:]),
    "season": ("season",),
    "value": (*headings.VALUE, "yield", "produtividade", "rendimento", "rendimiento"),
    "contract": ("contract", "plan", "product", "produto"),
    "coverage": ("coverage", "coverage level", "nivel de cobertura", "cobertura"),
    "liability": ("liability", "sum insured", "limite de garantia"),
    "indemnity": ("indemnity", "indemnities", "claims", "paid", "indenizacao"),
    "premium": ("premium", "total premium", "premio"),
}
LABELS = ("farm", "season", "contract")
# A coverage level above this is a percentage.
HIGHEST_COVERAGE = 1.5
UNKNOWN_REGION = "the study has no such region"


class FarmList(NamedTuple):
    """Every row of the files, with `ok` or the reason for leaving it out as its `status`."""

    rows: pd.DataFrame
    simulated: bool


def read_farm_yields(study: Study, data_dir: Path, inventory: pd.DataFrame) -> FarmList:
    """The rows of `farm_yields`, in the unit of the yield that farms are insured on. A yield of
    zero is a lost crop, and a blank one is a gap."""
    assert study.farms and study.farms.yields
    columns: list[FarmColumn] = ["farm", "time", "value"]
    regions = RegionIndex.of_inventory(inventory)
    rows, simulated = _read(study.farms.yields, data_dir, regions, columns, ["season"])
    units = rows.pop("unit")
    for name in insured_yields(study.contracts, study):
        wanted = [*inventory.loc[inventory["series"] == name, "unit"].dropna(), *units]
        pounds, cure = study.series[name].bushel_lb, "a column `unit` in `farms.yields`"
        rows["value"] *= unit_factors(units, next(filter(None, wanted), None), pounds, cure)
    _leave_out_beyond(rows, study.years)
    if study.season:
        _leave_out(rows, rows["time"].astype(int) >= study.season.year, "it is not before `season`")
    _leave_out(rows, rows["value"].isna(), "it has no value")
    _refuse(rows[rows["value"] < 0], "the yield is negative. Mend it, or list it under `missing`.")
    usable = rows[rows["status"] == OK]
    _refuse(
        usable[usable.duplicated(["farm", "region", "time", "season"])],
        "this farm has a yield for that year already. Keep one, choose rows with `where`, or tell "
        "them apart in a column `season`.",
    )
    return FarmList(rows, simulated)


def read_claims(study: Study, data_dir: Path, regions: RegionIndex) -> FarmList:
    """The rows of `claims`. A study with one farm contract needs no column of contracts."""
    assert study.farms and study.farms.claims
    contracts = {name: terms for name, terms in study.contracts.items() if terms.insures_farms}
    floors = {name: terms.model_dump().get("floor") or 0.0 for name, terms in contracts.items()}
    columns: list[FarmColumn] = ["time", "coverage", "liability", "indemnity"]
    optional: list[FarmColumn] = ["premium"]
    (columns if len(contracts) > 1 else optional).append("contract")
    rows, simulated = _read(study.farms.claims, data_dir, regions, columns, optional)
    _leave_out_beyond(rows, study.years)
    given = rows["contract"].fillna(next(iter(contracts)))
    names = {fold(name): name for name in contracts}
    rows["contract"] = given.map({text: names.get(fold(text), text) for text in given.unique()})
    coverage = rows["coverage"].mask(rows["coverage"] > HIGHEST_COVERAGE, rows["coverage"] / 100)
    rows["coverage"] = coverage.round(6)
    is_known = rows["contract"].isin(list(contracts))
    if not is_known.any():
        raise InputError(
            f"farms.claims: its contracts are {listed(given.unique())}, but those with `insures: "
            f"farm` are {listed(contracts)}. Give them the names that the file has."
        )
    _leave_out(rows, ~is_known, "no contract of this name has `insures: farm`")
    _leave_out(rows, ~(rows["liability"] > 0), "it has no liability")
    _leave_out(rows, ~coverage.between(0.01, HIGHEST_COVERAGE), "it has no coverage level")
    _leave_out(rows, coverage <= rows["contract"].map(floors), "it is not above the `floor`")
    _leave_out(rows, rows["indemnity"] < 0, "its indemnity is negative")
    # Leaving these out would keep only the rows that paid, and zero might be as wrong.
    _refuse(
        rows[rows["indemnity"].isna() & (rows["status"] == OK)],
        "the indemnity is blank. Write 0 where nothing was paid, or leave open years out with "
        "`where`.",
    )
    return FarmList(rows, simulated)


def _read(
    spec: FarmFile,
    data_dir: Path,
    regions: RegionIndex,
    columns: Collection[FarmColumn],
    optional: Collection[FarmColumn] = (),
) -> FarmList:
    frames, simulated = [], False
    for records in listed_records(spec, data_dir):
        records = records.only(~each(records.cells[:, 0], is_total, bool))
        frame = pd.DataFrame({"file": records.name, "row": records.rows})
        for column in (*columns, *optional):
            cells = _cells(records, spec, column, required=column in columns)
            frame[column] = np.nan if cells is None else _parsed(cells, column, records, spec)
        if "value" in columns:
            frame["unit"] = _yield_units(records, spec)
        frame["region"], frame["status"] = _regions(records, spec, regions)
        frames.append(frame)
        simulated |= "simulated" in map(fold, set(records.or_blank("origin")))
    rows = pd.concat(frames, ignore_index=True)
    if not (rows["status"] == OK).any():
        raise InputError(
            f"{listed(spec.file or ())}: it has no row of a region of the study, which are "
            f"{listed(regions.names)}. Use the same ids or names."
        )
    return FarmList(rows, simulated)


def _cells(records: Records, spec: FarmFile, column: FarmColumn, required: bool) -> Cells | None:
    if column in spec.columns:
        return records.column(spec.columns[column])
    cells = records.get(
        *HEADINGS[column], *(_yields_with_unit(records) if column == "value" else ())
    )
    if (
        column == "season"
        and cells is not None
        and (cells == _cells(records, spec, "time", True)).all()
    ):
        return None  # That column holds the year.
    if cells is None and required:
        raise InputError(
            f"{records.name} has no column {column!r}; it has {listed(records.headings, 12)}. "
            f"Name it with `columns: {{{column}: HEADING}}`."
        )
    return cells


def _yields_with_unit(records: Records) -> list[str]:
    """Headings such as `Yield (t/ha)`."""
    parts = {heading: name_and_unit(heading) for heading in records.headings}
    return [
        heading
        for heading, (name, unit) in parts.items()
        if name in HEADINGS["value"] and is_unit_of(unit, "yield")
    ]


def _yield_units(records: Records, spec: FarmFile) -> Cells:
    """Each row's, from a column `unit` or else from the heading; empty where neither says."""
    names = [spec.columns["value"]] if "value" in spec.columns else HEADINGS["value"]
    at = records.position(*names, *_yields_with_unit(records))
    assert at is not None
    heading = records.headings[at]
    headed = name_and_unit(heading)[1] or heading.replace("_", "/")
    headed = headed if is_unit_of(headed, "yield") else ""
    return each(records.or_blank("unit", "unidade", "unidad"), lambda unit: unit or headed)


def _parsed(cells: Cells, column: FarmColumn, records: Records, spec: FarmFile) -> np.ndarray:
    if column in LABELS:
        for blank in np.flatnonzero(cells == "")[:1]:
            raise InputError(f"{records.place(blank)}: the {column} is blank. Fill it in.")
        return each(cells, clean_id)
    if column == "time":
        stamps = parse_times(cells, TimeStyle(crop_year=spec.crop_year), records.place)
        for at in np.flatnonzero(stamps < 0)[:1]:
            raise InputError(f"{records.place(at)}: {cells[at]!r} is not a year. Mend it.")
        return (stamps // 10_000).astype(str).astype(object)
    if column == "coverage":
        cells = each(cells, lambda text: text.rstrip("% ") if "%" in text else text)
    style = NumberStyle(spec.decimal, markers=dict.fromkeys(spec.missing or (), np.nan))
    return parse_numbers(cells, style, records.place)


def _regions(records: Records, spec: FarmFile, index: RegionIndex) -> tuple[object, object]:
    """Each row's region and status. A study of one place needs no column of regions."""
    cells = _cells(records, spec, "region", required=len(index.names) > 1)
    if cells is None or (not index.names and len(set(cells)) == 1):
        return next(iter(index.names), None), OK
    given = each(cells, clean_id)
    found = each(given, lambda text: index.find(text, records.name))
    is_known = pd.notna(found)
    return np.where(is_known, found, given), np.where(is_known, OK, UNKNOWN_REGION).astype(object)


def _leave_out(rows: pd.DataFrame, which: pd.Series, reason: str) -> None:
    rows.loc[which & (rows["status"] == OK), "status"] = reason


def _leave_out_beyond(rows: pd.DataFrame, years: tuple[int, int] | None) -> None:
    if years:
        _leave_out(rows, ~rows["time"].astype(int).between(*years), "it is outside `years`")


def _refuse(rows: pd.DataFrame, fault: str) -> None:
    for row in rows.head(1).itertuples():
        raise InputError(f"{row.file}, row {row.row}: {fault}")
