"""Follows docs/weather-cover.md from its config to the settlement that the page shows."""

import re
import shutil

import pandas as pd
import pytest

from tests.support.shared import PROJECT
from tests.support.workflow import snakemake

PAGE = (PROJECT / "docs" / "weather-cover.md").read_text("utf-8")
*AT_SALE, SEASON = re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.slow
def test_from_a_rain_file_to_a_statement(tmp_path):
    shutil.copytree(PROJECT / "data/example/monsoon", tmp_path / "data/example/monsoon")
    results = tmp_path / "results" / "groundnut"

    def run(season, target):
        (tmp_path / "config.yaml").write_text("".join([*AT_SALE, season]), "utf-8")
        snakemake(tmp_path, f"results/groundnut/{target}")

    def amravel():
        return pd.read_parquet(results / "settlement.parquet").query("region == 'Amravel'")

    run("", "terms.parquet")
    shutil.copy(results / "terms.parquet", tmp_path / "sold.parquet")
    run(SEASON, "settlement.parquet")
    for row in amravel().to_dict("records"):
        index = "" if pd.isna(row["index"]) else f"{row['index']:g}"
        cells = [row["part"], row["state"], index, f"{row['owed']:,.0f}", f"{row['expected']:,.0f}"]
        assert f"| {' | '.join(cells)} |" in PAGE
    run(SEASON.replace("2022-08-05", "2022-09-01"), "statements")
    owed = f"{amravel()['owed'].iloc[-1]:,.0f}"
    assert f"Amravel is owed {owed}." in PAGE
    statement = (results / "statements" / "amravel.html").read_text("utf-8")
    assert owed in statement and "rain_daily.csv, rows" in statement and "Simulated" in statement
    for words in ("Kharif cover: spell", "18 days or more", "Rs 20,000 per ha", "rain at sowing"):
        assert words in statement
