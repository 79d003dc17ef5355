"""An insurer's list of policies. A row with a fault is kept, with the fault as its status."""

import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from cropcopula.core.config.named_files import file_names
from cropcopula.core.config.policies import PolicyColumn, PolicyFile
from cropcopula.core.errors import InputError
from cropcopula.core.names import fold, listed
from cropcopula.core.status import OK
from cropcopula.ingest.formats import headings
from cropcopula.ingest.formats.region_tables import wanted_records
from cropcopula.ingest.formats.units import is_unit_of
from cropcopula.ingest.formats.wanted_cells import is_total
from cropcopula.ingest.geography.region_ids import RegionIndex, clean_id
from cropcopula.ingest.sheets.grid import Cells, Grid, Records, each, repeated
from cropcopula.ingest.sheets.numbers import DASHES, NumberStyle, is_mark, read_numbers
from cropcopula.ingest.sheets.opening import open_grids

_USUAL: dict[PolicyColumn, str] = {
    "policy": "policy, policy id, policy number, policy no, apolice, nr apolice, numero da "
    "apolice, poliza, polis",
    "region": ", ".join((*headings.REGION, *headings.NAME)),
    "contract": "contract, plan, product, contrato, produto, producto",
    "coverage": "coverage, coverage level, nivel de cobertura, cobertura",
    "area": "area, insured area, area segurada, area asegurada, superficie, luas, "
    "hectares, acres, ha",
    "liability": "liability, sum insured, limite de garantia, importancia segurada, "
    "valor segurado, suma asegurada",
    "farm": "farm, farm id, fazenda, finca",
    "expected_yield": "expected yield, approved yield, aph, aph yield, produtividade esperada, "
    "produtividade estimada, rendimiento esperado",
    "farms": "farms, farm count, number of farms, n farms, count",
    "premium": "premium, total premium, premio, prima",
}
HEADINGS = {column: usual.split(", ") for column, usual in _USUAL.items()}
NUMBERS: tuple[PolicyColumn, ...] = (
    "coverage",
    "area",
    "liability",
    "expected_yield",
    "farms",
    "premium",
)
MEASURES = {"area": "area", "expected_yield": "yield"}
# A coverage level above the highest is a percentage.
LOWEST_COVERAGE, HIGHEST_COVERAGE = 0.05, 1.5
NO_POLICY = "it is a total, and no policy"
_WITH_UNIT = re.compile(
    r"(.+?)[\s_]*(?:[(\[](.+)[)\]]|(?:[\s_,]|\bin )(\w+/\w+|ha|hectares|ac|acres?|%|pct|R?\$))",
    re.IGNORECASE,
)
_MULTIPLE = re.compile(r"000|\b(thousands?|mil|miles|millions?|lakhs?|crores?|ribu|juta|k|m)\b")


class PolicyList(NamedTuple):
    """The rows of the `policies` table."""

    rows: pd.DataFrame
    simulated: bool


def read_policies(
    spec: PolicyFile, data_dir: Path, regions: RegionIndex, contracts: Collection[str]
) -> PolicyList:
    """Every row of the files that `spec` names. `contracts` are the names of the study's."""
    lists = list(_lists(spec, data_dir))
    frames = [policy_rows(records, spec, regions, contracts) for records in lists]
    rows = pd.concat(frames, ignore_index=True)
    if not (rows["status"] == OK).any():
        reasons = "; ".join(rows["status"].unique()[:3]) or "it has only headings"
        raise InputError(
            f"{listed(spec.file or ())} has no policy that can be quoted: {reasons}. The study's "
            f"regions are {listed(regions.names.values())}, and its contracts {listed(contracts)}."
        )
    where = "row " + rows["row"].astype(str)
    rows["policy"] = rows["policy"].fillna(rows["file"] + ", " + where if lists[1:] else where)
    origins = {fold(text) for records in lists for text in set(records.or_blank("origin"))}
    return PolicyList(rows, "simulated" in origins)


def policy_rows(
    records: Records, spec: PolicyFile, regions: RegionIndex, contracts: Collection[str]
) -> pd.DataFrame:
    """One table's rows. `policy` is null where the table gives none."""
    found = {column: _headed(records, spec, column) for column in HEADINGS}
    places = found.pop("region")
    named = {column: of[0] for column, of in found.items() if of}
    default = spec.contract or (next(iter(contracts)) if len(contracts) == 1 else None)
    _require(records, "area` or `liability", "area" in named or "liability" in named)
    _require(records, "contract", "contract" in named or default)
    _require(records, "region", places or len(regions.names) < 2)

    def cells(column: PolicyColumn) -> Cells:
        return records.column(named[column]) if column in named else repeated("", len(records))

    rows = pd.DataFrame({"file": records.name, "row": records.rows, "status": OK})
    rows["policy"] = each(cells("policy"), lambda text: str(text) or None)
    rows["farm"] = each(cells("farm"), lambda text: None if is_mark(text) else clean_id(text))
    _find_regions(rows, [records.column(heading) for heading in places], regions)
    unplaced, plans = records.cells[(rows["status"] != OK).to_numpy()], set(map(fold, contracts))
    is_sum = each(unplaced, lambda t: _says_total(t) and fold(t) not in plans, bool).any(axis=1)
    rows.loc[rows.index[rows["status"] != OK][is_sum], "status"] = NO_POLICY
    rows.loc[each(cells("policy"), is_total, bool), "status"] = NO_POLICY
    _find_contracts(rows, cells("contract"), contracts, default)
    _read_numbers(rows, {c: cells(c) for c in NUMBERS}, spec, records)
    rows["area_unit"] = spec.area_unit or _unit_of(named, "area", records)
    rows["yield_unit"] = spec.yield_unit or _unit_of(named, "expected_yield", records)
    for money in ("liability", "premium"):
        _unit_of(named, money, records)
    return rows


def _lists(spec: PolicyFile, data_dir: Path) -> Iterator[Records]:
    """The tables of policies. Sheets that are something else, such as notes, are passed over."""
    for name in file_names(spec, data_dir):
        grids = [grid.split_at_spaces() for grid in open_grids(data_dir, name, spec)]
        tables = [_under_headings(grid, spec) for grid in grids]
        lists = [t for t in tables if _headed(t, spec, "area") or _headed(t, spec, "liability")]
        if len(lists) > 1 and not (spec.sheet or spec.member):
            raise InputError(
                f"{listed(t.name for t in lists)} all look like policies. Choose one with `sheet`, "
                'or join them with `sheet: "*"`.'
            )
        yield from (wanted_records(records, spec) for records in lists or tables[:1])


def _under_headings(grid: Grid, spec: PolicyFile) -> Records:
    """The headings are the first row that has the most of those that are looked for."""
    known = {heading for usual in HEADINGS.values() for heading in usual}
    known |= {fold(heading) for heading in spec.columns.values() if heading}
    counts = [
        len(known & {*map(fold, row), *(name_and_unit(cell)[0] for cell in row)})
        for row in grid.top
    ]
    return grid.records(int(np.argmax(counts)))


def name_and_unit(heading: str) -> tuple[str, str]:
    """`area` and `ha` of `Area (ha)`. The unit is empty where the heading has none."""
    parts = _WITH_UNIT.fullmatch(heading)
    return (fold(parts[1]), parts[2] or parts[3]) if parts else (fold(heading), "")


def _headed(records: Records, spec: PolicyFile, column: PolicyColumn) -> list[str]:
    """The headings that may be this column's, the likeliest first."""
    if column in spec.columns:
        return [heading] if (heading := spec.columns[column]) else []
    taken = {fold(heading) for heading in spec.columns.values() if heading}
    free = sorted((h for h in records.headings if fold(h) not in taken), key=len)
    return [h for usual in HEADINGS[column] for h in free if name_and_unit(h)[0] == usual]


def _require(records: Records, column: str, is_there: object) -> None:
    if not is_there:
        raise InputError(
            f"{records.name} has no column `{column}`; it has "
            f"{listed(filter(None, records.headings), 12)}. Name it with `columns: "
            f"{{{column.partition('`')[0]}: HEADING}}`."
        )


def _unit_of(named: dict[PolicyColumn, str], column: PolicyColumn, records: Records) -> str | None:
    """The unit in a column's heading. One that would be misread is an error."""
    heading = named.get(column, "")
    unit = name_and_unit(heading)[1]
    if column not in MEASURES:
        if _MULTIPLE.search(unit.casefold()):
            raise InputError(f"{records.name}: {heading!r} is in multiples. Give plain amounts.")
        return None
    if not unit and heading and is_unit_of(heading, MEASURES[column]):
        return heading
    return unit or None


def _says_total(text: str) -> bool:
    return is_total(text) or fold(text).startswith(("total ", "subtotal "))


def _find_regions(rows: pd.DataFrame, columns: list[Cells], index: RegionIndex) -> None:
    """From the column that names most of the study's regions: `name` or `id` may be a farmer's."""
    if not columns or not index.names:
        rows["region"] = next(iter(index.names), None)
        return
    matches = [{text: index.matches(clean_id(text)) for text in set(cells)} for cells in columns]
    counts = [
        sum(len(of[t]) == 1 for t in cells) for of, cells in zip(matches, columns, strict=True)
    ]
    best = int(np.argmax(counts))
    given, found = columns[best], matches[best]

    def status(text: str) -> str:
        if not text:
            return "its region is blank"
        if found[text][1:]:
            return f"its region can mean {listed(found[text])}; give the id"
        return OK if found[text] else "the study has no such region"

    rows["status"] = each(given, status)
    rows["region"] = each(given, lambda t: found[t][0] if status(t) == OK else str(t) or None)


def _find_contracts(
    rows: pd.DataFrame, given: Cells, contracts: Collection[str], default: str | None
) -> None:
    names = {fold(name): name for name in contracts}
    rows["contract"] = each(
        given, lambda t: t if t in contracts else names.get(fold(t), str(t) or default)
    )
    _fault(rows, rows["contract"].isna(), "its contract is blank")
    _fault(rows, ~rows["contract"].isin(contracts), "the study has no such contract")


def _read_numbers(
    rows: pd.DataFrame, columns: dict[PolicyColumn, Cells], spec: PolicyFile, records: Records
) -> None:
    def failed(text: str) -> bool:
        return text.startswith("#") and text not in (spec.missing or ())

    def nearby() -> Iterable[str]:
        return {text for cells in columns.values() for text in cells}

    style = NumberStyle(
        spec.decimal, markers=dict.fromkeys((*DASHES, *(spec.missing or ())), np.nan)
    )
    for column, cells in columns.items():
        numbers = read_numbers(cells, style, records.place, nearby)
        rows[column] = numbers.values
        if column != "premium":
            # A spreadsheet's #N/A is a lookup that failed. As a blank it would take a default.
            faulty = rows.index.isin(numbers.faults) | each(cells, failed, bool)
            _fault(rows, faulty, each(cells[faulty], f"its {column}, {{!r}}, is no number".format))
    is_percent = each(columns["coverage"], lambda text: "%" in text, bool)
    coverage = rows["coverage"].mask(
        is_percent | (rows["coverage"] > HIGHEST_COVERAGE), lambda c: c / 100
    )
    rows["coverage"] = coverage.round(10)
    is_beyond = (coverage < LOWEST_COVERAGE) | (coverage > HIGHEST_COVERAGE)
    _fault(rows, is_beyond & (coverage != 0), "its coverage is not between 5% and 150%")
    for column in ("area", "liability"):
        _fault(rows, rows[column] < 0, f"its {column} is negative")
    _fault(rows, ~(rows[["area", "liability"]] > 0).any(axis=1), "it has no area or liability")
    _fault(rows, rows["expected_yield"] <= 0, "its expected_yield is not above 0")
    farms = rows["farms"].fillna(1)
    is_count = (farms >= 1) & (farms % 1 == 0) & (farms < 1e15)
    _fault(rows, ~is_count, "its count of farms is not a whole number from 1")
    rows["farms"] = farms.where(is_count)


def _fault(rows: pd.DataFrame, which: pd.Series | np.ndarray, reason: str | Cells) -> None:
    """A row keeps its first fault."""
    earlier = rows.loc[which, "status"].to_numpy(object)
    rows.loc[which, "status"] = np.where(earlier == OK, reason, earlier)
