"""The presentation rules on a study with every stage, awkward names and a region left out."""

import base64
import html

import numpy as np
import pandas as pd
import pytest

from cropcopula.reporting.figures.index import read_index
from cropcopula.reporting.report.chapter import LEFT_TO_REGION_PAGES
from tests.support.latex import compiled
from tests.support.presented import AWKWARD_NAMES, write_squares
from tests.support.workflow import snakemake, write_config

pytestmark = pytest.mark.slow

NAMES = AWKWARD_NAMES[:4]
YIELD, CONTRACT = "_$yield$ <i>", "../dry & $x$"
STUDY = {
    "simulated": True,
    "series": {
        "rain": {"file": "rain.csv", "unit": "mm", "margins": ["gamma"]},
        YIELD: {"file": "yield.csv", "unit": "kg/ha", "trend": "linear"},
    },
    "pairs": {"x": "rain", "y": YIELD},
    "copulas": ["gaussian", "clayton"],
    "gof": {"replicates": 20},
    "boundaries": "map.geojson",
    "contracts": {CONTRACT: {"type": "index", "series": "rain", "trigger": 90, "exit": 40}},
    "uncertainty": {"replicates": 20},
    "backtest": {"first_year": 2012, "replicates": 50},
    "basis_risk": {"contract": CONTRACT},
    "portfolio": {
        "contract": CONTRACT,
        "simulations": 5000,
        "models": ["independence", "gaussian"],
    },
    "figures": {"small_study": 0, "regions": ["../x"]},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rules")
    (folder / "data").mkdir()
    regions = pd.DataFrame({"region": [f"r{at}" for at in range(len(NAMES))], "name": NAMES})
    rows = regions.merge(pd.DataFrame({"time": range(1985, 2020)}), how="cross")
    rows = rows.query("region != 'r1' or time > 2014")
    rng = np.random.default_rng(3)
    rain = rng.gamma(6, 20, len(rows))
    harvest = 2000 + 5 * rain + rng.normal(0, 300, len(rows))
    for name, values in (("rain", rain), ("yield", harvest)):
        rows.assign(value=values.round(1)).to_csv(folder / f"data/{name}.csv", index=False)
    write_squares(folder / "data/map.geojson", len(NAMES))
    write_config(folder, {"studies": {"odd": STUDY}})
    snakemake(folder, "results/report.html", "results/odd/rates.xlsx")
    return folder


def test_each_stage_is_drawn_and_is_in_the_page(folder):
    records = read_index(folder / "results/odd/figures")
    later = {"weights", "intervals", "sensitivity", "backtest", "basis_risk", "exceedance"}
    assert later | {"rate_map", "copula_map", "copula", "gof"} < {r.kind for r in records}
    page = (folder / "results/report.html").read_text()
    for record in records:
        picture = (folder / f"results/odd/figures/{record.name}.png").read_bytes()
        assert base64.b64encode(picture).decode() in page


def test_the_page_names_every_table_that_has_rows(folder):
    page = (folder / "results/report.html").read_text()
    for path in folder.glob("results/odd/*.parquet"):
        is_shown = len(pd.read_parquet(path)) > 0 and path.stem not in LEFT_TO_REGION_PAGES
        assert (f'id="odd/table/{path.stem}"' in page) == is_shown


def test_the_region_left_out_is_shown_with_its_reason(folder):
    rates = pd.read_csv(folder / "results/odd/tables/rates.csv").set_index("name")
    assert "too few" in rates.loc["<b>", "status"]
    page = (folder / "results/report.html").read_text()
    assert f"There is no rate for {html.escape('<b>')}." in page
    assert YIELD not in page


def test_snakemake_s_own_report_has_the_captions(folder):
    snakemake(folder, "results/report.html", "results/odd/rates.xlsx", "--report", "own.html")
    own = (folder / "own.html").read_text()
    for words in ("Darker is dearer", "The last tab explains", "whole and with"):
        assert words in own


def test_the_paper_has_each_stage_and_compiles(folder):
    snakemake(folder, "results/odd/paper/paper.docx")
    paper = folder / "results/odd/paper"
    exhibits = pd.read_csv(paper / "exhibits.csv")
    rules = set(" ".join(exhibits["source_rules"]).split())
    assert {"assess_copulas", "vary_choices", "score_backtest", "simulate_book"} < rules
    text = " ".join(compiled(paper, with_references=True).split())
    for setting in ("20 simulated samples", "20 replicates", "backtest from 2012", "5,000 years"):
        assert setting in text
