"""`cropcopula show` prints a table with its provenance."""

import hashlib

import pandas as pd
import pytest

from tests.support.presented import results_of, sound_tables
from tests.support.priced import BLOCKER
from tests.support.small_run import TABLE


def test_it_prints_provenance_units_and_rows(command, small_run):
    screen = command("show", small_run / TABLE, "--rows", 2)
    digest = hashlib.sha256((small_run / "data/yield.csv").read_bytes()).hexdigest()
    for words in ("Simulated data", f"{digest} data/yield.csv", "the series' unit", "numpy "):
        assert words in screen
    assert len(screen.partition("Rows (2 of 100)\n")[2].splitlines()) == 3
    assert "Rows (100 of 100)" in command("show", small_run / TABLE, "--rows", 0)


def test_what_is_not_a_sound_table_is_refused(command, small_run):
    assert "is not a table" in command("show", small_run / "config.yaml", status=3)
    assert "does not exist" in command("show", small_run / "absent.parquet", status=3)
    table = small_run / TABLE
    whole = table.read_bytes()
    table.write_bytes(whole[: len(whole) // 2])
    assert "damaged" in command("show", table, status=3)
    table.write_bytes(whole.replace(b"Alto", b"Alta", 1))
    assert "damaged" in command("show", table, status=3)


@pytest.mark.parametrize(
    ("tests", "count"),
    [
        (["series=yield", "name=alto"], 25),
        (["series!=yield"], 25),
        (["region="], 25),
        (["name=Alto,nowhere", "time>=2010", "time<2012"], 2),
        (["file=*.csv", "value<0"], 0),
    ],
)
def test_where_keeps_the_rows_that_pass_every_test(command, small_run, tests, count):
    screen = command("show", small_run / TABLE, *(f"--where={test}" for test in tests))
    assert f"of the {count} that pass, out of 100)" in screen


def test_a_test_that_cannot_be_applied_says_why(command, small_run):
    for test, words in (("regoin=A", "region"), ("value>much", "a number"), ("Alto", "like")):
        assert words in command("show", small_run / TABLE, "--where", test, status=3)


def test_regions_go_by_name_rates_by_percent_and_blockers_come_first(command, tmp_path):
    tables = sound_tables(["Story, IA", "Boone"]) | {"cautions": pd.DataFrame([BLOCKER])}
    tables["cautions"]["contract"] = "cover"
    premiums = results_of(tmp_path, tables).paths["premiums"]
    screen = command("show", premiums, "--where", "region=story, ia", "--where", "pure_rate>7%")
    assert "of the 2 that pass" in screen
    assert "BLOCKER" not in screen
    screen = command("show", premiums, "--where", "region=Boone", "--where", "coverage=0.9")
    assert screen.index("BLOCKER") < screen.index("of the 3 that pass")
