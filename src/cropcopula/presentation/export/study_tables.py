"""Which sheets a study exports, and where."""

from pathlib import Path

from cropcopula.presentation.answer import answer_sheets
from cropcopula.presentation.export.text_tables import write_text_tables
from cropcopula.presentation.export.workbook import write_workbook
from cropcopula.presentation.folders import written_whole_folder
from cropcopula.presentation.results import StudyResults
from cropcopula.presentation.sheet import artifact_sheet, cautions_sheet
from cropcopula.presentation.summaries import summary_sheets

# What an actuary works from. The fits and tests behind them are in `tables/`.
WORKBOOK_TABLES = (
    "premiums",
    "bands",
    "recommendation",
    "intervals",
    "sensitivity",
    "backtest_scores",
    "basis_risk",
    "portfolio",
    "portfolio_layers",
    "portfolio_regions",
    "selection",
    "inventory",
)


def export_study(results: StudyResults, folder: Path, workbook: Path) -> None:
    views = [*answer_sheets(results), *summary_sheets(results), cautions_sheet(results)]
    artifacts = {
        table: artifact_sheet(results, table) for table in results.paths if table != "cautions"
    }
    with written_whole_folder(folder) as partial:
        write_text_tables([*views, *artifacts.values()], results, partial)
    tabs = [artifacts[table] for table in WORKBOOK_TABLES if table in results]
    write_workbook([*views, *tabs], results, workbook)
