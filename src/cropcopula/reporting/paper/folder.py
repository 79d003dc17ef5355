"""Writing a study's `paper` folder."""

import csv
from pathlib import Path

from cropcopula.reporting.escaping import csv_text
from cropcopula.reporting.figures.drawing import Material
from cropcopula.reporting.folders import written_whole_folder
from cropcopula.reporting.manifest.papers import record_paper
from cropcopula.reporting.paper.manuscript import manuscript_of
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.typeset import latex
from cropcopula.reporting.typeset.document import Manuscript, TypesetTable
from cropcopula.reporting.typeset.word import write_word

EXHIBIT_COLUMNS = ("exhibit", "file", "label", "rule", "sources", "source_rules", "caption")


def write_paper(material: Material, folder: Path, rule: str) -> None:
    """Whatever else is in the folder stays, such as what LaTeX made of an earlier paper."""
    with written_whole_folder(folder / latex.FIGURES) as figures:
        manuscript = manuscript_of(material, figures)
    with written_whole_folder(folder / latex.TABLES) as tables:
        for table in manuscript.tables:
            (tables / f"{table.name}.tex").write_text(latex.latex_float(table), "utf-8")
    texts = {
        "paper.tex": latex.latex_manuscript(manuscript),
        f"{latex.BIBLIOGRAPHY}.bib": "\n".join(work.entry for work in manuscript.works),
    }
    for name, text in texts.items():
        (folder / name).write_text(text, "utf-8")
    write_word(manuscript, folder / latex.FIGURES, folder / "paper.docx")
    _list_exhibits(manuscript, material.results, rule, folder / "exhibits.csv")
    made = [*texts, "paper.docx", "exhibits.csv", latex.TABLES, latex.FIGURES]
    record_paper(folder, material.results.paths.values(), made)


def _list_exhibits(manuscript: Manuscript, results: StudyResults, rule: str, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(EXHIBIT_COLUMNS)
        for exhibit in manuscript.exhibits:
            kind, place = "Figure", f"{latex.FIGURES}/{exhibit.name}.pdf"
            if isinstance(exhibit, TypesetTable):
                kind, place = "Table", f"{latex.TABLES}/{exhibit.name}.tex"
            sources = [table for table in exhibit.sources if table in results.paths]
            rules = dict.fromkeys(results.provenance[table].rule for table in sources)
            writer.writerow(
                [
                    *(f"{kind} {manuscript.numbers[exhibit.label]}", place, exhibit.label, rule),
                    " ".join(f"{table}.parquet" for table in sources),
                    " ".join(rules),
                    csv_text(exhibit.caption),
                ]
            )
