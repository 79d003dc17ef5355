"""Reading the files of one `DataFile` into tidy rows, whatever their format."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import pandas as pd

from cropcopula.config.inputs import DataFile
from cropcopula.config.named_files import file_names
from cropcopula.errors import ChoiceError, InputError
from cropcopula.formats.block import Block, Format
from cropcopula.formats.reading import Reading
from cropcopula.formats.row_checks import (
    at_true_resolution,
    refuse_placeholders,
    require_one_resolution,
    without_overlap,
)
from cropcopula.formats.tidy_rows import tidy_rows
from cropcopula.formats.units import with_file_unit
from cropcopula.formats.wanted_cells import Selection, note_rows
from cropcopula.formats.where import chosen_variable, nothing_where
from cropcopula.geography.region_ids import EVERY_REGION, one_spelling
from cropcopula.limits import MAX_VALUES
from cropcopula.names import fold, listed
from cropcopula.registry import FORMATS, load
from cropcopula.sheets.grid import Grid, each
from cropcopula.sheets.opening import open_grids


def read_data_file(spec: DataFile, data_dir: Path, key: str = "file") -> Reading:
    """The values of `spec`, with missing ones as NaN. `key` is its place in the config."""
    return read_with_faults(spec, data_dir, key).for_study()


def read_with_faults(spec: DataFile, data_dir: Path, key: str = "file") -> Reading:
    """As `read_data_file`, but a faulty row is only a finding until `Reading.for_study`."""
    readings, blocks, size = [], [], 0
    for name in file_names(spec, data_dir):
        format_, own_blocks, other_rows = _blocks(open_grids(data_dir, name, spec), spec)
        reading = _read_blocks(
            own_blocks, other_rows, f"{name} ({format_.title})", spec, MAX_VALUES - size
        )
        readings.append(_placed(reading, name, spec))
        blocks += own_blocks
        size += len(reading.rows)
    reading = _joined(readings)
    reading = reading.renamed(one_spelling(reading.names))
    require_one_resolution(reading, blocks)
    reading = at_true_resolution(without_overlap(reading, blocks))
    if not all(block.markers for block in blocks):
        refuse_placeholders(reading)
    return with_file_unit(reading, spec.file_unit, key)


def _blocks(grids: list[Grid], spec: DataFile) -> tuple[Format, list[Block], int]:
    """The format, its blocks, and the number of rows outside them."""
    for entry in [FORMATS[spec.format]] if spec.format else FORMATS.values():
        format_: Format = load(entry)
        if recognised := [grid for grid in grids if format_.recognises(grid)]:
            break
    else:
        if spec.format and spec.format != "table":
            raise InputError(
                f"{grids[0].name} is not laid out as {format_.title}. Remove `format`."
            )
        recognised = grids[:1]
    if len(recognised) > 1 and not format_.joins_sheets:
        raise ChoiceError(
            f"{listed(g.name for g in recognised)} all hold tables. Choose one with `sheet`.",
            "sheet",
            [grid.name.partition(" [")[2].removesuffix("]") for grid in recognised],
        )
    blocks = [block for grid in recognised for block in format_.blocks(grid, spec)]
    if spec.columns.value and not any(_reads(block, spec.columns.value) for block in blocks):
        raise InputError(
            f"{grids[0].name} is read as {format_.title}, whose values are not in "
            f"{spec.columns.value!r}. Choose with `variable`, or add `format: table`."
        )
    inside = sum(len(block.records) + block.records.heading_rows for block in blocks)
    return format_, blocks, max(sum(map(len, recognised)) - inside, 0)


def _reads(block: Block, heading: str) -> bool:
    cells = block.records.get(heading)
    return cells is not None and any((values.cells == cells).all() for values in block.values)


def _read_blocks(
    blocks: list[Block], other_rows: int, title: str, spec: DataFile, most: int
) -> Reading:
    left_out = Counter[str]()
    selections = [
        Selection(block, ~note_rows(block), list(block.values), left_out) for block in blocks
    ]
    left_out["titles and notes"] = other_rows + sum(int((~s.kept).sum()) for s in selections)
    read = left_out.total() + sum(selection.size for selection in selections)
    if not any(selection.size for selection in selections):
        raise InputError(
            f"{title} has headings but no values. Check `columns`, or export it again."
        )
    for selection in selections:
        selection.keep_where(spec)
    variables = list(dict.fromkeys(v for selection in selections for v in selection.variables()))
    if not variables:
        raise nothing_where(spec.where, blocks[0].records, blocks[0].labels)
    variable = chosen_variable(variables, spec.variable, title)
    for selection in selections:
        selection.keep_variable(variable)
        selection.keep_preferred(spec)
    if sum(selection.size for selection in selections) > most:
        raise InputError(
            f"{title}: a series can have {MAX_VALUES:,} values at most. Narrow it with `where`."
        )
    parts = [tidy_rows(selection, spec) for selection in selections if selection.size]
    if not any(len(rows) for rows, _ in parts):
        reasons = "; ".join(f"{count:,} {reason}" for reason, count in (+left_out).items())
        raise InputError(f"{title}: every value is left out ({reasons}). Choose rows with `where`.")
    return Reading(
        pd.concat([rows for rows, _ in parts], ignore_index=True),
        {region: name for _, names in parts for region, name in names.items()},
        f"{title}: {variable}" if variable else title,
        read,
        +left_out,
        any(map(_is_simulated, blocks)),
    )


def _is_simulated(block: Block) -> bool:
    origin = block.records.get("origin")
    return (
        origin is not None
        and each(origin, lambda text: fold(text) == "simulated", bool).any().item()
    )


def _placed(reading: Reading, name: str, spec: DataFile) -> Reading:
    """Under the region that the config gives to a file of one place."""
    if spec.region is None and not spec.every_region:
        return reading
    if len(reading.names) > 1:
        raise InputError(
            f"{name} has several regions ({listed(reading.names, 3)}), so it cannot stand for one. "
            "Choose one with `where`, or remove `region` and `every_region`."
        )
    region = (spec.region or EVERY_REGION).replace("{file}", Path(name).stem)
    return replace(reading.with_columns(region=region), names={region: region})


def _joined(readings: list[Reading]) -> Reading:
    if len(readings) == 1:
        return readings[0]
    by_kind = {reading.has_regions: reading.files for reading in readings}
    if len(by_kind) > 1:
        raise InputError(
            f"{by_kind[True]} has regions and {by_kind[False]} has none. Add them there."
        )
    return Reading(
        pd.concat([reading.rows for reading in readings], ignore_index=True),
        {region: name for reading in readings for region, name in reading.names.items()},
        listed(reading.description for reading in readings),
        sum(reading.read for reading in readings),
        sum((reading.left_out for reading in readings), Counter()),
        any(reading.simulated for reading in readings),
        tuple(finding for reading in readings for finding in reading.findings),
    )
