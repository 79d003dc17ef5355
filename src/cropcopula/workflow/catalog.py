"""Every table that the workflow can write, in the order of the stages."""

from importlib import import_module

from cropcopula.artifacts.definition import Table
from cropcopula.config.study import Study

STAGES = (
    "series",
    "trends",
    "margins",
    "copulas",
    "gof",
    "forecasts",
    "rating",
    "uncertainty",
    "backtest",
    "basis_risk",
    "portfolio",
    "design",
    "replication",
    "cautions",
)
TABLES_BY_STAGE: dict[str, tuple[Table, ...]] = {
    stage: import_module(f"cropcopula.{stage}.tables").TABLES for stage in STAGES
}
TABLE_NAMES = {table.name for tables in TABLES_BY_STAGE.values() for table in tables}


def tables_of(study: Study) -> list[Table]:
    """The tables that `study` has switched on."""
    return [table for tables in TABLES_BY_STAGE.values() for table in tables if table.when(study)]
