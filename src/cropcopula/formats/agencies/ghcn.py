"""NOAA GHCN daily and monthly summaries as CSV, with a column for each element."""

import re

import pandas as pd

from cropcopula.config.inputs import DataFile
from cropcopula.formats.block import Block, Format, Values
from cropcopula.sheets.grid import Cells, Grid, Records, each
from cropcopula.sheets.numbers import NAN

TEMPERATURES = ("TMAX", "TMIN", "TAVG", "TOBS")
FAILED_CHECK = "that failed NOAA's quality check"
MARKERS = {"-9999": NAN}
TEMPERATURE_UNIT = {"in": "°F", "mm": "°C", "0.1 mm": "0.1 °C"}
_ELEMENT = re.compile(r"[A-Z][A-Z0-9]{3}")


def _recognises(grid: Grid) -> bool:
    at = grid.row_with("STATION", "DATE")
    return (
        at is not None
        and not {"PRCP", *TEMPERATURES}.isdisjoint(grid.top[at])
        and "FRSHTT" not in grid.top[at]
    )


def _rain_unit(records: Records) -> str:
    """The file states none, but NOAA writes inches with two decimals, millimetres with one, and
    tenths of a millimetre with none."""
    texts = set(pd.unique(records.or_blank("PRCP"))) - {"", *MARKERS}
    if not texts:
        return ""
    decimals = max(len(re.split("[.,]", f"{text}.")[1]) for text in texts)
    return {0: "0.1 mm", 1: "mm", 2: "in"}.get(decimals, "")


def _flag(attributes: Cells, position: int) -> Cells:
    return each(attributes, lambda text: f"{text},,".split(",")[position].strip())


def _blocks(grid: Grid, spec: DataFile) -> list[Block]:
    records = grid.records_under("STATION", "DATE")
    dates = records.column("DATE")
    is_summary = len(records) > 0 and bool(re.fullmatch(r"\d{4}(-\d\d)?", dates[0]))
    rain_unit = "" if spec.file_unit else _rain_unit(records)
    units = {"PRCP": rain_unit} | dict.fromkeys(TEMPERATURES, TEMPERATURE_UNIT.get(rain_unit, ""))
    values = []
    for element in filter(_ELEMENT.fullmatch, records.headings):
        if element in ("DATE", "NAME") or (spec.columns.value or element).upper() != element:
            continue
        attributes = records.or_blank(f"{element}_ATTRIBUTES")
        if not is_summary:
            left_out = {FAILED_CHECK: _flag(attributes, 1) != ""}
        elif element == "PRCP":
            # A monthly total may lack up to five days, which the first attribute counts.
            lacks_days = each(
                _flag(attributes, 0), lambda days: days.isdecimal() and int(days) > 0, bool
            )
            left_out = {"of a month that lacks days": lacks_days}
        else:
            left_out = {}
        values.append(
            Values(records.column(element), element, units.get(element, ""), left_out=left_out)
        )
    names = records.get("NAME", "STATION_NAME")
    stations = each(records.column("STATION"), lambda station: station.removeprefix("GHCND:"))
    return [Block(records, values, stations, names, dates, usual_decimal=".", markers=MARKERS)]


FORMAT = Format("NOAA GHCN", _recognises, _blocks)
