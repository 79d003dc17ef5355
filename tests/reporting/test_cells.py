import numpy as np
import pandas as pd
import pytest

from cropcopula.core.artifacts.definition import FRACTION, number
from cropcopula.core.words import percent
from cropcopula.reporting.cells import print_sheet
from cropcopula.reporting.number_format import column_format
from cropcopula.reporting.sheet import artifact_sheet
from tests.support.presented import results_of, sound_tables


def printed(column, values):
    return list(map(column_format(column, np.array(values, dtype=float)), values))


def test_a_positive_rate_never_reads_as_zero():
    shares = [0.0321, 0.0000321, 3e-9, 0.0]
    assert list(map(percent, shares)) == ["3.21%", "0.0032%", "<0.0001%", "0.00%"]


@pytest.mark.parametrize(
    ("column", "values", "texts"),
    [
        (number("bic", ""), [557.151, -12.5, 600.0], ["557.15", "−12.50", "600.00"]),
        (number("slope", "", "kg"), [51.486, 40.0, 0.00123], ["51.49", "40.00", "0.00123"]),
        (number("tail", ""), [7e-12, 0.25, np.inf], ["0.000", "0.250", "∞"]),
        (number("p_value", ""), [0.05123, 1e-9], ["0.0512", "<0.0001"]),
        (number("rating_year", "", "year"), [2014.0], ["2014"]),
        (number("coverage", "", FRACTION), [0.7, 0.725], ["70%", "72.5%"]),
        (number("premium", "", "money"), [993303.4, 194514.2], ["993,303", "194,514"]),
        (number("owed", "", "the row's currency"), [2345.67, 8000.0], ["2,346", "8,000"]),
        (number("load", "", "that of the liability"), [5.1234, 0.5], ["5.12", "0.50"]),
        (number("pure_premium", "", "R$"), [1600.25, 1700.5], ["1,600", "1,700"]),
        (number("per_unit", "", "money per unit of the index"), [1.2346], ["1.235"]),
    ],
)
def test_column_formats(column, values, texts):
    assert printed(column, values) == texts


def test_what_leaves_the_table_is_in_its_notes(tmp_path):
    tables = sound_tables(["A", "B"])
    long_note = "half-normal limit: no chance of a value above the record"
    tables["margins"] = tables["margins"].assign(note=[None, long_note], selected=[True, False])
    results = results_of(tmp_path, tables)
    sheet = print_sheet(artifact_sheet(results, "margins"), results)
    assert [cells.heading for cells in sheet.columns] == ["region", "n", "selected", "note"]
    assert list(sheet.rows(9)) == [("A", "50", "yes", ""), ("B", "50", "", "(a)")]
    assert sheet.notes == [
        "In every row: series = yield; family = normal; parameters = mean 100, sd 10.",
        f"(a) {long_note}.",
    ]


def test_regions_that_share_a_name_are_told_apart(tmp_path):
    results = results_of(tmp_path, sound_tables(["Adair", "Boone", "Adair"]))
    sheet = print_sheet(artifact_sheet(results, "trends"), results)
    assert [row[0] for row in sheet.rows(9)] == ["Adair (r0)", "Boone", "Adair (r2)"]


def test_an_empty_table_keeps_its_headings(tmp_path):
    results = results_of(tmp_path, sound_tables(["A", "B"]) | {"bands": pd.DataFrame()})
    sheet = print_sheet(artifact_sheet(results, "bands"), results)
    assert "loss share" in [cells.heading for cells in sheet.columns]
    assert list(sheet.rows(9)) == []
