"""`cropcopula show`: a table with its provenance."""

import json
from pathlib import Path

import pandas as pd

from cropcopula.artifacts.parquet import read_definition, read_provenance, read_table
from cropcopula.errors import InputError
from cropcopula.presentation.columns import aligned
from cropcopula.presentation.results import SIMULATED_NOTICE
from cropcopula.workflow.failures import Exit


def show(file: Path, rows: int) -> Exit:
    if file.suffix != ".parquet":
        raise InputError(
            f"{file} is not a table. Name a file such as results/STUDY/trends.parquet."
        )
    definition, made, table = read_definition(file), read_provenance(file), read_table(file)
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
        ["format", str(made.format_version)],
    ]
    _print_section("Provenance", aligned(record))
    _print_section("Columns", aligned([[c.name, c.unit, c.meaning] for c in definition.columns]))
    shown = table.head(rows or len(table))
    cells = [[_cell(value) for value in row] for row in shown.itertuples(index=False)]
    numbers = [i for i, c in enumerate(definition.columns) if c.kind in ("number", "integer")]
    heading = f"Rows ({len(shown):,} of {len(table):,})"
    _print_section(heading, aligned([definition.column_names, *cells], right=numbers))
    return Exit.OK


def _cell(value: object) -> str:
    if pd.isna(value):
        return "-"
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _print_section(heading: str, lines: list[str]) -> None:
    print("\n  ".join([f"\n{heading}", *lines]))
