import zipfile

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from cropcopula.reporting.export.study_tables import export_study
from cropcopula.reporting.results import SIMULATED_NOTICE
from tests.support.latex import compiled_alone
from tests.support.presented import AWKWARD_NAMES, results_of, sound_tables

CONTRACT = "../=cover_1"


def exported(folder, names, **options):
    tables = sound_tables(names)
    tables["premiums"]["contract"] = CONTRACT
    contracts = {CONTRACT: {"type": "yield", "coverage": [0.7, 0.9]}}
    results = results_of(folder, tables, contracts=contracts, **options)
    export_study(results, folder / "tables", folder / "rates.xlsx")
    return results


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    exported(folder, AWKWARD_NAMES, simulated=True)
    return folder


def test_every_table_is_in_every_format_and_says_that_it_is_simulated(folder):
    names = [*sound_tables(["A"]), "rates", "rates_of_cover_1", "cautions"]
    files = {path.name for path in (folder / "tables").iterdir()}
    assert files == {f"{name}.{suffix}" for name in names for suffix in ("csv", "md", "tex")}
    for name in names:
        assert pd.read_csv(folder / "tables" / f"{name}.csv")["simulated"].all()
        for suffix in ("md", "tex"):
            assert SIMULATED_NOTICE in (folder / "tables" / f"{name}.{suffix}").read_text()


def test_csv_keeps_every_digit_and_runs_no_formula(folder):
    rows = pd.read_csv(folder / "tables/detrended.csv", float_precision="round_trip")
    assert rows["value"].equals(pd.read_parquet(folder / "study/detrended.parquet")["value"])
    assert rows["name"].unique().tolist() == ["'=1+1", *AWKWARD_NAMES[1:]]


def test_markdown_has_the_rates_and_no_markup_from_names(folder):
    table = (folder / "tables/rates_of_cover_1.md").read_text()
    assert r"| 50% &amp; \$x_1\$ | 5.00% (3.75 to 6.25%) | 10.00% (7.50 to 12.50%) |" in table
    assert "<" not in table


def test_latex_has_symbols_and_a_label(folder):
    table = (folder / "tables/copulas.tex").read_text("utf-8")
    assert r"\label{tab:study:copulas-all}" in table and r"$\lambda _{L}$" in table


def test_the_workbook_has_numbers_as_numbers_and_names_as_text(folder):
    book = CalamineWorkbook.from_path(folder / "rates.xlsx")
    _, notes, header, *rows = book.get_sheet_by_index(0).to_python()
    grid = pd.DataFrame(rows, columns=header)
    assert SIMULATED_NOTICE in notes[0]
    assert grid["name"].tolist() == AWKWARD_NAMES
    assert grid["90%"].tolist() == pytest.approx([0.08, 0.09, 0.10, 0.11, 0.12])
    with zipfile.ZipFile(folder / "rates.xlsx") as parts:
        assert not any(b"<f>" in parts.read(part) for part in parts.namelist())


def test_the_same_results_give_the_same_bytes(folder, tmp_path):
    exported(tmp_path, AWKWARD_NAMES, simulated=True)
    assert (tmp_path / "rates.xlsx").read_bytes() == (folder / "rates.xlsx").read_bytes()


def test_a_long_table_says_that_it_is_cut_and_real_data_is_not_called_simulated(tmp_path):
    exported(tmp_path, [f"Town {number}" for number in range(50)])
    table = (tmp_path / "tables/observations.md").read_text()
    assert "Only the first 2,000 of 2,500 rows are shown; observations.csv has them all." in table
    assert SIMULATED_NOTICE not in table
    assert len(pd.read_csv(tmp_path / "tables/observations.csv")) == 2500


@pytest.mark.slow
def test_latex_compiles_and_prints_the_names_as_they_are(folder, tmp_path):
    tables = "".join(path.read_text("utf-8") for path in sorted((folder / "tables").glob("*.tex")))
    text = compiled_alone(tmp_path, r"\usepackage{booktabs,longtable}", tables)
    for name in ("=1+1", "<b>", "50% &", "../x"):
        assert name in text
