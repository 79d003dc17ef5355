"""A statement, and the run's last lines, against a payout worked out by hand."""

import html

import numpy as np
import pandas as pd
import pytest

from cropcopula.reporting.statements import write_statements
from cropcopula.reporting.terminal import study_lines
from tests.support.in_process import run_settings
from tests.support.presented import results_of

MARKET = {"coverage": [0.9], "expected_yield": 3000, "market_price": 2, "price_unit": "R$/kg"}
STUDY = {"series": {"yield": {"file": "y.csv", "unit": "kg/ha"}}}
STUDY |= {"recommended": None, "pairs": None}


def write_yields(folder):
    simulated = [*np.random.default_rng(1).normal(3000, 400, 25), 2100]
    yields = pd.DataFrame({"region": "A", "time": range(1995, 2021), "value": simulated})
    yields.to_csv(folder / "y.csv", index=False)


def test_a_revenue_is_stated_as_it_was_sold_though_the_config_has_changed(tmp_path):
    write_yields(tmp_path)
    study = STUDY | {"contracts": {"c": MARKET | {"type": "yield"}}}
    sold = {"c": MARKET | {"type": "revenue", "volatility": 0.2, "tau": 0}}
    terms = run_settings(study | {"contracts": sold, "years": [1995, 2019]}, tmp_path)["terms"]
    terms.to_csv(tmp_path / "sold.csv", index=False)
    study |= {"season": {"year": 2020, "sold": "sold.csv", "harvest_price": {"c": 1.5}}}
    results = results_of(tmp_path / "results", run_settings(study, tmp_path), **study)
    write_statements(results, tmp_path / "statements")
    page = html.unescape((tmp_path / "statements" / "a.html").read_text("utf-8"))
    assert "the region's revenue (yield × the harvest price) is below R$ 5,400 per ha" in page
    assert "is 1.5 R$/kg" in page and ">2,250<" in page
    assert "R$ 2,250 is owed" in " ".join(" ".join(study_lines(results)).split())


@pytest.mark.parametrize(
    ("third", "total"),
    [
        ("R$", "All contracts, for the list: R$ 3,600 is owed"),
        ("USD", "The contracts in R$, for the list: R$ 2,400 is owed"),
    ],
)
def test_a_total_holds_one_currency_however_spelled_and_says_when_it_is_not_all(
    tmp_path, third, total
):
    write_yields(tmp_path)
    (tmp_path / "p.csv").write_text("region,contract,area\nA,a,1\nA,b,1\nA,c,1\n")
    # Each is owed 2 × (2,700 − 2,100).
    contracts = {
        name: MARKET | {"type": "yield", "currency": currency}
        for name, currency in {"a": "R$", "b": "BRL", "c": third}.items()
    }
    study = STUDY | {"contracts": contracts, "policies": "p.csv", "season": {"year": 2020}}
    results = results_of(tmp_path / "results", run_settings(study, tmp_path), **study)
    assert total in " ".join(" ".join(study_lines(results)).split())
