"""`cropcopula diff`: what changed from one run to another, and which rates it moved."""

from pathlib import Path

from cropcopula.reporting.changes.summary import summary_lines
from cropcopula.reporting.changes.tables import table_lines
from cropcopula.workflow.failures import Exit


def diff(old: Path, new: Path, rows: int) -> Exit:
    lines = summary_lines(old, new, rows)
    lines = lines or ["The two runs have the same settings, values, code and rates."]
    print(*lines, *table_lines(old, new, rows), sep="\n")
    return Exit.OK
