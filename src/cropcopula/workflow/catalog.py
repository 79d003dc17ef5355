"""Every table that the workflow can write, in the order of the stages."""

from collections.abc import Mapping
from importlib import import_module

from cropcopula.analysis.books.tables import SIMULATED_BOOK, TESTED_BOOK
from cropcopula.core.artifacts.definition import Table
from cropcopula.core.config.books import Book
from cropcopula.core.config.study import Study

STAGES = (
    "ingest.series",
    "fitting.trends",
    "fitting.margins",
    "fitting.copulas",
    "fitting.gof",
    "fitting.forecasts",
    "pricing.farms",
    "pricing.rating",
    "pricing.policies",
    "analysis.uncertainty",
    "analysis.backtest",
    "analysis.basis_risk",
    "analysis.portfolio",
    "analysis.distance",
    "analysis.design",
    "analysis.season",
    "analysis.replication",
    "analysis.cautions",
)
TABLES_BY_STAGE: dict[str, tuple[Table, ...]] = {
    package.partition(".")[2]: import_module(f"cropcopula.{package}.tables").TABLES
    for package in STAGES
}
TABLE_NAMES = {table.name for tables in TABLES_BY_STAGE.values() for table in tables}


def tables_of(study: Study) -> list[Table]:
    """The tables that `study` has switched on."""
    return [table for tables in TABLES_BY_STAGE.values() for table in tables if table.when(study)]


def tables_of_book(book: Book, studies: Mapping[str, Study]) -> list[Table]:
    """The tables that `book` has switched on."""
    return [*SIMULATED_BOOK, *(TESTED_BOOK if book.is_backtested(studies) else ())]
