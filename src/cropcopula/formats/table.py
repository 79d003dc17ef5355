"""Any table: a row for each time, or years across, or months across."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cropcopula.config.inputs import DataFile
from cropcopula.errors import InputError, suggestion
from cropcopula.formats import headings
from cropcopula.formats.block import Block, Format, Values, unit_in
from cropcopula.formats.table_checks import (
    SAMPLED_TEXTS,
    mostly,
    refuse_near_misses,
    refuse_second_table,
    refuse_spilled_cells,
)
from cropcopula.formats.wanted_cells import is_note, is_total
from cropcopula.names import fold, listed
from cropcopula.sheets.grid import Grid, Records
from cropcopula.sheets.numbers import is_number
from cropcopula.sheets.times import MONTHS, looks_like_time, month_number

ROLES = {
    "region": headings.REGION,
    "name": headings.NAME,
    "time": headings.TIME,
    "year": headings.YEAR,
    "month": headings.MONTH,
    "day": headings.DAY,
    "value": headings.VALUE,
    "variable": headings.VARIABLE,
    "unit": headings.UNIT,
}
TIME_HEADINGS = {*headings.TIME, *headings.YEAR, *headings.MONTH}


def _has_times_across(row: list[str]) -> bool:
    """A label and then years, all in order: values that look like years seldom are."""
    times = [cell for cell in row if looks_like_time(cell)]
    labels = [cell for cell in row if cell and cell not in times]
    if len(times) < 2 or any(map(is_number, labels)) or looks_like_time(row[0]):
        return False
    return not all(map(str.isdecimal, times)) or times in (
        sorted(times),
        sorted(times, reverse=True),
    )


def _headings_row(grid: Grid, named: list[str]) -> int | None:
    if named:
        return grid.row_with(*named)
    candidates = []
    for at, row in enumerate(grid.top):
        words = [fold(cell) for cell in row if cell]
        if len(words) < 2 or is_note(row[0]):
            continue
        if (
            TIME_HEADINGS.intersection(words)
            or len(MONTHS.keys() & words) > 2
            or _has_times_across(row)
        ):
            candidates.append(at)
        elif candidates and any(map(is_number, row)):
            break
    # A title such as "Period, 1980-2020" may come first, but the real headings are no narrower.
    named_ones = [at for at in candidates if not any(map(is_number, grid.top[at]))]
    if named_ones and TIME_HEADINGS.intersection(map(fold, grid.top[named_ones[0]])):
        return max(reversed(named_ones), key=lambda at: sum(map(bool, grid.top[at])))
    return max(candidates[:3], key=lambda at: sum(map(bool, grid.top[at][1:])), default=None)


def _blocks(grid: Grid, spec: DataFile) -> list[Block]:
    grid = grid.split_at_spaces()
    named = [heading for heading in spec.columns.model_dump().values() if heading]
    at = _headings_row(grid, named)
    if at is None:
        widest = max(grid.top, key=lambda row: sum(bool(c) and not is_number(c) for c in row))
        for heading in named:
            if fold(heading) not in map(fold, widest):
                cure = suggestion(heading, filter(None, widest))
                raise InputError(f"{grid.name} has no column {heading!r}. {cure}")
        raise InputError(
            f"{grid.name}: no heading names a time (found {listed(filter(None, widest))}). Say "
            "which column is which with `columns: {time: ..., value: ...}`, or add headings."
        )
    block = table_block(grid.records(at), spec)
    refuse_spilled_cells(block, grid)
    refuse_second_table(block.records)
    return [block]


def table_block(records: Records, spec: DataFile) -> Block:
    """The block that the headings of `records` and the config's `columns` describe."""
    roles = _roles(records, spec)
    column = {role: records.cells[:, at] for role, at in roles.items()}
    free = {
        at: heading
        for at, heading in enumerate(records.headings)
        if heading and at not in roles.values() and fold(heading) not in headings.NEVER_VALUES
    }
    time, month, day = (
        column.get("time", column.get("year")),
        column.get("month"),
        column.get("day"),
    )
    if "time" in roles and "year" in roles and not mostly(column["time"], looks_like_time):
        time = column["year"]
        month, day = (column["time"], day) if month is None else (month, column["time"])
    if time is None and month is not None and mostly(month, looks_like_time):
        time, month = month, None
    if "value" in roles:
        values = [Values(column["value"], unit=unit_in(records.headings[roles["value"]]))]
    else:
        values = _values_across(records, free, time is None, month is None, spec)
    first_is_free = 0 not in roles.values() and not any(
        np.shares_memory(v.cells, records.cells[:1, :1]) for v in values
    )
    region = column.get("region", column.get("name"))
    if time is None and not any(v.time for v in values):
        if not (first_is_free and mostly(records.cells[:, 0], looks_like_time)):
            raise InputError(
                f"{records.name}: no column gives the year. Name it with `columns.time`."
            )
        time = records.cells[:, 0]
    elif region is None and first_is_free and time is None and month is None:
        region = records.cells[:, 0]
    return Block(
        records,
        values,
        region,
        column.get("name"),
        time,
        month,
        day,
        column.get("variable"),
        column.get("unit"),
    )


def _roles(records: Records, spec: DataFile) -> dict[str, int]:
    named = {role: heading for role, heading in spec.columns.model_dump().items() if heading}
    for heading in named.values():
        records.column(heading)
    found = {role: records.position(heading) for role, heading in named.items()}
    roles = {role: at for role, at in found.items() if at is not None}
    settled = {
        *named,
        *(["time"] if "year" in named else []),
        *(["year"] if "time" in named else []),
    }
    if spec.regions_across:
        settled |= {"region", "name", "value"}
    elif spec.variable and records.position(*spec.variable[:1]) is not None:
        settled.add("value")
    # "Value (kg/ha)" is still the value.
    bare = replace(records, headings=[_without_unit(heading) for heading in records.headings])
    for role, aliases in ROLES.items():
        taken = {fold(bare.headings[at]) for at in roles.values()}
        at = None if role in settled else bare.position(*(a for a in aliases if a not in taken))
        if at is not None and not (role == "region" and _counts_rows(bare, at)):
            roles[role] = at
    return roles


def _without_unit(heading: str) -> str:
    return heading.replace(unit, "") if (unit := unit_in(heading)) else heading


def _counts_rows(records: Records, at: int) -> bool:
    """A column `id` of 1, 2, 3... in a table with a row for each time is no region."""
    if fold(records.headings[at]) != "id" or _has_times_across(records.headings):
        return False
    ids = list(filter(str.isdecimal, records.cells[:, at]))
    return bool(ids) and ids == [str(number + 1) for number in range(len(ids))]


def _values_across(
    records: Records, free: dict[int, str], lacks_time: bool, lacks_month: bool, spec: DataFile
) -> list[Values]:
    cells = records.cells
    if spec.regions_across:
        return [Values(cells[:, at], region=h) for at, h in free.items() if not is_total(h)]
    times = {at: heading for at, heading in free.items() if looks_like_time(heading)}
    if lacks_time and times:
        refuse_near_misses(records, free, times, "a year or month")
        return [Values(cells[:, at], time=heading) for at, heading in times.items()]
    months = {
        at: heading for at, heading in free.items() if month_number(_without_unit(heading)) > 0
    }
    numbered = [heading for heading in free.values() if heading.isdecimal()]
    if lacks_month and months and (not numbered or len(numbered) == len(months) == 12):
        refuse_near_misses(records, free, months, "a month")
        return [
            Values(cells[:, at], unit=unit_in(h), month=month_number(_without_unit(h)))
            for at, h in months.items()
        ]
    if not lacks_month and sorted(map(int, numbered)) == list(range(1, 32)):
        return [Values(cells[:, at], day=int(h)) for at, h in free.items() if h in numbered]
    filters = set(map(fold, spec.where))
    numeric = [
        Values(cells[:, at], heading, unit_in(heading))
        for at, heading in free.items()
        if fold(heading) not in filters
        and any(map(is_number, pd.unique(cells[:, at])[:SAMPLED_TEXTS]))
    ]
    if not numeric and len(records):
        raise InputError(
            f"{records.name}: no column beside the time holds numbers (the headings are "
            f"{listed(filter(None, records.headings))}). Name the values with `columns.value`."
        )
    return numeric


FORMAT = Format("table", lambda grid: _headings_row(grid, []) is not None, _blocks)
