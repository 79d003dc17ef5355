"""Yield and revenue covers, and lists of policies, against payouts worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from cropcopula.pricing.rating.quoted import quoted_rates
from tests.support.in_process import run_settings

YEARS = np.arange(1990, 2020)
STATED = {"coverage": [0.8, 0.9], "expected_yield": 3000, "market_price": 2}
MARKET = STATED | {"volatility": 0.2, "tau": -0.3}
CONTRACTS = {
    "yield": STATED | {"type": "yield"},
    "band": STATED | {"type": "yield", "floor": 0.6},
    "area": STATED | {"type": "area_yield", "acres": 10},
    "revenue": MARKET | {"type": "revenue"},
    "rising": MARKET | {"type": "area_revenue"},
    "farm": STATED | {"type": "yield", "insures": "farm"},
}
# At 90% cover, a yield of 2,100 and a harvest price of 2.20.
OWED = {
    "yield": 600 * 2,
    "band": 600 * 2,
    "area": 10 * 6000 * 600 / (2700 - 540),
    "revenue": 5400 - 2100 * 2.2,
    "rising": 6600 * 0.2 / 0.72,
}
PRICES = {"harvest_price": {"revenue": 2.2, "rising": 2.2}}


@pytest.fixture
def folder(tmp_path):
    """Simulated: a mean of 3,000, and then 2,100 in the season."""
    scores = np.random.default_rng(5).permutation(norm.ppf((np.arange(30) + 0.5) / 30))
    yields = {"region": "A", "time": [*YEARS, 2020], "value": [*(3000 + 450 * scores), 2100]}
    pd.DataFrame(yields).to_csv(tmp_path / "y.csv", index=False)
    return tmp_path


def run(folder, season, contracts=CONTRACTS, **keys):
    study = {"series": {"yield": {"file": "y.csv"}}, "contracts": contracts, "rating_year": 2020}
    study |= {"farms": {"spread": 0.2}} if "farm" in contracts else {}
    study |= {"season": {"year": 2020} | season} | keys
    return run_settings(study, folder)


def at_90(table):
    return table[table["coverage"] == 0.9].set_index("contract")


def test_each_guarantee_pays_as_it_was_sold_whatever_the_config_says_later(folder):
    tables = run(folder, PRICES)
    settled = at_90(tables["settlement"])
    assert settled["owed"].dropna().to_dict() == pytest.approx(OWED)
    assert settled.loc["revenue", "index"] == pytest.approx(2100 * 2.2)
    assert settled.loc["farm", "expected"] > OWED["yield"]

    tables["terms"].to_csv(folder / "sold.csv", index=False)
    edits = {"coverage": [0.7], "expected_yield": 2500, "market_price": 9}
    edited = {name: terms | edits | {"sum_insured": 1} for name, terms in CONTRACTS.items()}
    edited["band"]["floor"], edited["rising"]["harvest_price"] = 0.1, False
    again = run(folder, PRICES | {"sold": "sold.csv"}, edited)["settlement"]
    amounts = ["index", "owed", "expected", "liability"]
    pd.testing.assert_frame_equal(again[amounts], tables["settlement"][amounts])


def test_before_the_harvest_it_expects_the_quoted_rate(folder):
    tables = run(folder, {"as_of": "2020-07-31"})
    settled, rates = at_90(tables["settlement"]), at_90(quoted_rates(tables["premiums"]))
    assert set(settled["state"]) == {"open"} and settled["index"].isna().all()
    assert settled["status"].str.contains("leave out `season.as_of`").all()
    shares = settled["expected"] / settled["liability"]
    assert shares.to_dict() == pytest.approx(rates["pure_rate"].to_dict(), rel=0.01)
    assert np.allclose(at_90(tables["reserve"])["expected"], settled["expected"])


def test_the_outlook_has_the_yearly_values_that_the_sale_had(folder):
    yields = pd.read_csv(folder / "y.csv")
    omens = yields["value"] + np.random.default_rng(2).normal(0, 300, len(yields))
    yields[["time"]].assign(value=omens).to_csv(folder / "omen.csv", index=False)
    series = {"yield": {"file": "y.csv", "predictors": ["omen"]}, "omen": {"file": "omen.csv"}}
    study = {"series": series, "contracts": {n: CONTRACTS[n] for n in ("yield", "farm")}}
    study |= {"rating_year": 2020, "farms": {"spread": 0.2}}
    sale = run_settings(study | {"years": [1990, 2019]}, folder)
    before = run_settings(study | {"season": {"year": 2020, "as_of": "2019-10-01"}}, folder)
    settled, rates = at_90(before["settlement"]), at_90(quoted_rates(sale["premiums"]))
    assert sale["predictors"]["shift"].item() < -200
    assert np.allclose(settled["expected"] / settled["liability"], rates["pure_rate"], rtol=0.01)


def test_a_known_yield_leaves_only_the_price_open(folder):
    tables = run(folder, {}, {"revenue": CONTRACTS["revenue"] | {"tau": 0}})
    (row,) = at_90(tables["settlement"]).itertuples()
    # Black's put on 2,100 × the price, struck at the guarantee.
    d = np.log(4200 / 5400) / 0.2 + 0.1
    assert row.expected == pytest.approx(5400 * norm.cdf(0.2 - d) - 4200 * norm.cdf(-d), rel=0.01)
    assert row.state == "open" and "season.harvest_price" in row.status


def test_each_policy_is_paid_on_its_own_terms(folder):
    (folder / "p.csv").write_text(
        "policy,region,contract,coverage,area,liability,expected_yield,farm\n"
        "listed,A,yield,0.9,10,,,\n"
        "own,A,yield,0.75,10,,3200,\n"
        "stated,A,band,0.8,,500,,\n"
        "reported,A,farm,0.8,10,,3000,f1\n"
        "silent,A,farm,0.8,10,,3000,f2\n"
        "lost,Z,yield,0.9,10,,,\n"
        "dropped,A,gone,0.9,10,,,\n"
    )
    yields, rng = pd.read_csv(folder / "y.csv")[:-1], np.random.default_rng(1)
    farms = [
        yields.assign(farm=f"f{n}", value=yields["value"] + rng.normal(0, 400, 30))
        for n in range(6)
    ]
    reported = pd.DataFrame([{"region": "A", "time": 2020, "value": 1000, "farm": "f1"}])
    pd.concat([*farms, reported]).to_csv(folder / "f.csv", index=False)
    in_reais = {name: terms | {"currency": "R$"} for name, terms in CONTRACTS.items()}
    tables = run(folder, {}, in_reais, policies="p.csv", farms={"yields": "f.csv"})
    settled = tables["policy_settlement"].set_index("policy")
    owed = {"listed": 12000, "own": 6000, "stated": 250, "reported": 28000}
    assert settled["owed"].dropna().to_dict() == pytest.approx(owed)
    assert np.allclose(settled["liability"][:5], tables["quotes"]["liability"][:5])
    assert 5000 < settled.loc["silent", "expected"] < 9000
    # Its own yield is the region's 2,100 and a normal noise, against a guarantee of 2,400.
    spread = tables["farm_credibility"].set_index("farm")["spread"]["f2"] * 3000
    upper = 20 * (2400 - norm.ppf(0.05, 2100, spread))
    assert list(settled.loc["silent", ["lower", "upper"]]) == pytest.approx([0, upper], rel=0.03)
    whole = tables["reserve"].query("contract == 'all'").iloc[0]
    assert list(whole[["policies", "closed", "left_out"]]) == [5, 4, 2]
    assert whole["expected"] == pytest.approx(settled["expected"].sum())
