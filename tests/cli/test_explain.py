"""`cropcopula explain` on the first release's results, with neither config nor data beside them."""

import shutil
import tarfile

import pandas as pd
import pytest

from tests.support.shared import shared


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(shared("releases/ca3cfc0.tar.gz")) as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture
def sent(release, tmp_path):
    unwanted = shutil.ignore_patterns("figures", "tables", "*.html")
    return shutil.copytree(release / "results", tmp_path / "sent", ignore=unwanted)


def test_it_gives_the_stored_rates_and_the_raw_row_of_the_worst_year(command, sent, release):
    words = " ".join(command("explain", sent, "revenue", "brejo").split())
    rates = pd.read_parquet(sent / "revenue/premiums.parquet").query("region == '02'")
    top = rates[rates["coverage"] == rates.groupby("contract")["coverage"].transform("max")]
    for row in top.query("model == 'recommended'").itertuples():
        assert f"Recommended pure rate at {row.coverage:.0%} {row.pure_rate:.2%}" in words
    for row in top.query("model == 'burn'").itertuples():
        assert f"is the burn rate, {row.pure_rate:.2%}." in words
    assert "do not give" not in words
    # That release recorded a cap on every revenue contract, and applied it to one.
    assert words.count("The price counts up to") == words.count("A harvest price above") == 1
    assert words.count("(yield × price) is below") == 2
    year, row = words.rpartition("raw file and rows ")[2].partition(" yield.csv row ")[::2]
    raw = (release / "data/yield.csv").read_text().splitlines()[int(row.split()[0].rstrip(";")) - 1]
    assert "Brejo" in raw
    assert f",{year.split()[0]}," in raw


def test_options_choose_the_contract_the_level_and_every_year(command, sent):
    screen = command("explain", sent, "revenue", "1", "--coverage", "80%", "--full")
    assert screen.count("Region 01") == 1
    assert "“revenue” at 80% coverage" in screen
    assert all(f"price.csv row {row}\n" in screen for row in range(2, 32))


def test_tables_without_their_manifest_are_explained_with_a_warning(command, sent):
    whole = command("explain", sent, "drought", "Aldeia")
    (sent / "drought/gof.parquet").unlink()
    assert "no longer match" in command("explain", sent, "drought", "Aldeia")
    (sent / "manifest.json").unlink()
    warning, _, rest = command("explain", sent, "drought", "Aldeia").partition("\n\n")
    assert "no manifest.json" in warning
    assert rest == whole


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["revenu", "01"], "revenue"),
        (["revenue", "Brejjo"], "Brejo"),
        (["revenue"], "Name a region"),
        (["revenue", "01", "--contract", "aera"], "area"),
        (["revenue", "01", "--coverage", "0.5"], "0.8, 0.85, 0.9"),
    ],
)
def test_a_wrong_name_leads_to_the_right_one(command, sent, arguments, words):
    assert words in command("explain", sent, *arguments, status=3)


def test_a_folder_without_results_or_without_a_needed_table_is_refused(command, sent, tmp_path):
    assert "holds no results" in command("explain", tmp_path / "none", "revenue", "01", status=3)
    (sent / "revenue/detrended.parquet").unlink()
    assert "detrended.parquet" in command("explain", sent, "revenue", "01", status=3)
