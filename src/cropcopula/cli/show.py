"""`cropcopula show`: a table with its provenance."""

import json
import operator
import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

from cropcopula.analysis.cautions.findings import caution_lines
from cropcopula.analysis.cautions.tables import BLOCKER
from cropcopula.core.artifacts.definition import Column, Table
from cropcopula.core.artifacts.parquet import read_definition, read_provenance, read_table
from cropcopula.core.errors import InputError, suggestion
from cropcopula.core.plugins.record import read_records
from cropcopula.ingest.geography.region_ids import RegionIndex
from cropcopula.reporting.blockers import RATE_COLUMNS
from cropcopula.reporting.columns import aligned
from cropcopula.reporting.results import REGION_COLUMNS, SIMULATED_NOTICE
from cropcopula.workflow.failures import Exit

_TEST = re.compile(r"\s*(\w+)\s*(<=|>=|!=|==?|<|>)\s*(.*?)\s*", re.DOTALL)
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


def show(file: Path, rows: int, where: Sequence[str]) -> Exit:
    if file.suffix != ".parquet":
        raise InputError(
            f"{file} is not a table. Name a file such as results/STUDY/trends.parquet."
        )
    definition, made, table = read_definition(file), read_provenance(file), read_table(file)
    matching = _filtered(table, definition, where, _region_names(file) if where else {})
    print(f"{definition.name}: {definition.meaning}")
    if made.simulated:
        print(SIMULATED_NOTICE)
    record = [
        ["study", made.study],
        ["rule", made.rule],
        ["seed", str(made.seed)],
        *(
            ["setting", f"{k}: {json.dumps(v, ensure_ascii=False)}"]
            for k, v in made.settings.items()
        ),
        *(["input", f"{digest} {name}"] for name, digest in made.inputs.items()),
        ["code", made.code],
        ["packages", ", ".join(map(" ".join, made.packages.items()))],
        *(["plug-in", f"{r.title}, {r.digest}"] for r in read_records(made.plugins)),
        ["format", str(made.format_version)],
    ]
    _print_section("Provenance", aligned(record))
    _print_section("Columns", aligned([[c.name, c.unit, c.meaning] for c in definition.columns]))
    shown = matching.head(rows or len(matching))
    if blockers := _blockers(file, definition.column_names, matching):
        _print_section("Do not use the rates concerned", blockers)
    cells = [[_cell(value) for value in row] for row in shown.itertuples(index=False)]
    numbers = [i for i, c in enumerate(definition.columns) if c.kind in ("number", "integer")]
    heading = f"Rows ({len(shown):,} of {len(table):,})"
    if where:
        heading = f"Rows ({len(shown):,} of the {len(matching):,} that pass, out of {len(table):,})"
    _print_section(heading, aligned([definition.column_names, *cells], right=numbers))
    return Exit.OK


def _region_names(file: Path) -> dict[str, str]:
    inventory = file.with_name("inventory.parquet")
    return RegionIndex.of_inventory(read_table(inventory)).names if inventory.is_file() else {}


def _blockers(file: Path, columns: list[str], rows: pd.DataFrame) -> list[str]:
    """Those that touch the rates in `rows`."""
    stored = file.with_name("cautions.parquet")
    if not ("contract" in columns and RATE_COLUMNS & {*columns} and stored.is_file()):
        return []
    cautions = read_table(stored)
    for key in {"contract", "region"} & {*columns}:
        cautions = cautions[cautions[key].isna() | cautions[key].isin(rows[key])]
    return caution_lines(cautions, [BLOCKER]) if len(rows) else []


def _cell(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"{value[0]:.7g} … {value[-1]:.7g}"
    if pd.isna(value):
        return "-"
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _print_section(heading: str, lines: list[str]) -> None:
    print("\n  ".join([f"\n{heading}", *lines]))


def _filtered(
    rows: pd.DataFrame, table: Table, tests: Sequence[str], names: Mapping[str, str]
) -> pd.DataFrame:
    """The rows that pass every test. A region goes by its id, or by its name in `names`."""
    columns = {column.name: column for column in table.columns if column.kind != "numbers"}
    for test in tests:
        if not (parts := _TEST.fullmatch(test)):
            raise InputError(f"--where {test!r} should be like model=burn or 'pure_rate>0.05'.")
        name, sign, given = parts.groups()
        either = [c for c in REGION_COLUMNS if c in columns] if name == "region" else [name]
        if not either or either[0] not in columns:
            raise InputError(f"{table.name} has no column {name!r}. {suggestion(name, columns)}")
        if sign in _ORDERS:
            values, bound = rows[either[0]].dropna(), _value(columns[either[0]], given)
            # By as many letters as are given, so that time<=2012 holds all of 2012.
            values = (
                values.astype(str).str[: len(bound)]
                if name == "time" and isinstance(bound, str)
                else values
            )
            rows = rows.loc[values.index[_ORDERS[sign](values, bound)]]
        else:
            equal = np.any([_equal(rows[c], columns[c], given, names) for c in either], axis=0)
            rows = rows[equal != (sign == "!=")]
    return rows


def _equal(values: pd.Series, column: Column, given: str, names: Mapping[str, str]) -> pd.Series:
    """Commas part alternatives, `*` is any text, and nothing is null."""
    if not given:
        return values.isna()
    options = [given, *map(str.strip, given.split(","))]
    if column.kind != "text":
        wanted = [_value(column, option) for option in options[1:]]
        numbers = values.to_numpy(dtype=float, na_value=np.nan)[:, None]
        return pd.Series(
            np.isclose(numbers, np.array(wanted, float), rtol=1e-6, atol=0).any(axis=1)
        )
    if column.name in REGION_COLUMNS:
        index = RegionIndex(names)
        # A name may hold a comma, as "Story, IA" does.
        options = index.matches(given) or [
            *options,
            *(r for o in options for r in index.matches(o)),
        ]
        options += [r for r, name in names.items() if "*" in given and _fits(name, given)]
    return values.isin([v for v in values.dropna().unique() if any(_fits(v, o) for o in options)])


def _fits(text: str, pattern: str) -> bool:
    text, pattern = text.casefold(), pattern.casefold()
    return fnmatchcase(text, pattern) if "*" in pattern else text == pattern


def _value(column: Column, given: str) -> str | float:
    if column.kind == "text":
        return given
    try:
        if column.kind == "flag":
            return _FLAGS[given.casefold()]
        return float(given[:-1]) / 100 if given.endswith("%") else float(given)
    except (KeyError, ValueError):
        kind = "true or false" if column.kind == "flag" else "a number, such as 0.05 or 5%"
        raise InputError(f"--where: {column.name} needs {kind}, not {given!r}.") from None
