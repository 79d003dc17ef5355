"""Quotes, against the region's quoted rate, closed forms, and contracts with the same terms."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from cropcopula.core.config.run import parse_config
from cropcopula.pricing.policies import rates
from cropcopula.pricing.rating.quoted import quoted_rates
from cropcopula.reporting.quotes import LONG_LIST, for_workbook
from cropcopula.reporting.sheet import Sheet
from tests.support.in_process import run_study

YEARS = np.arange(1980, 2020)
MONEY = {"market_price": 120, "price_unit": "R$/60 kg"}
MARKET = MONEY | {"volatility": 0.2, "tau": -0.2}
FARM = {"insures": "farm"}
GUARANTEES = {
    "yield": {"type": "yield"} | MONEY,
    "farm": {"type": "yield"} | MONEY | FARM,
    "band": {"type": "yield", "floor": 0.6} | MONEY | FARM,
    "revenue": {"type": "revenue", "harvest_price": True} | MARKET | FARM,
    "factors": {"type": "revenue", "coverage_on": "each_factor"} | MARKET,
    "area": {"type": "area_yield", "acres": 50, "protection_factor": 1.2} | MONEY,
    "rounded": {"type": "area_yield", "rounding": True} | MONEY,
    "area_revenue": {"type": "area_revenue"} | MARKET,
    "sum": {"type": "yield", "sum_insured": 900, "interest": 0.05},
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Simulated: A has a mean of 3,000 kg/ha, and Short too few years."""
    folder, rng = tmp_path_factory.mktemp("quotes"), np.random.default_rng(5)
    scores = rng.permutation(norm.ppf((np.arange(40) + 0.5) / 40))
    rows = [("A", year, 3000 + 450 * score) for year, score in zip(YEARS, scores, strict=True)]
    rows += [("Short", year, 2000 + year % 7) for year in YEARS[-4:]]
    pd.DataFrame(rows, columns=["region", "time", "value"]).to_csv(folder / "y.csv", index=False)
    pd.DataFrame({"time": YEARS, "value": rng.normal(500 + 60 * scores, 60)}).to_csv(
        folder / "r.csv", index=False
    )
    return folder


def run(folder, contracts, policies=None, listing=None, **keys):
    series = {"yield": {"file": "y.csv", "unit": "kg/ha", "margins": ["normal"]}}
    study = {
        "series": series | keys.pop("series", {}),
        "contracts": contracts,
        "farms": {"spread": 0.2},
    }
    if policies is not None:
        rows = pd.DataFrame(policies)
        (rows if "region" in rows else rows.assign(region="A")).to_csv(
            folder / "p.csv", index=False
        )
        study["policies"] = {"file": "p.csv"} | (listing or {})
    study = parse_config({"studies": {"s": study | keys}}).studies["s"]
    return run_study(study, folder, effects=False)


def quoted_in_a(tables):
    return quoted_rates(tables["premiums"]).query("region == 'A'").reset_index(drop=True)


def put(strike, mean, sd):
    d = (strike - mean) / sd
    return sd * (d * norm.cdf(d) + norm.pdf(d))


def test_a_listed_level_has_the_regions_quoted_rate_in_every_kind_of_contract(folder):
    index = {"series": "rain", "trigger": 450, "exit": 300}
    contracts = {name: terms | {"coverage": [0.7, 0.9]} for name, terms in GUARANTEES.items()}
    contracts["index"] = index | {"type": "index", "sum_insured": 800}
    contracts["parts"] = {"type": "combined", "parts": {"dry": index | {"limit": 500}}}
    contracts["bands"] = {"type": "quartile_bands", "sum_insured": 70}
    policies = [
        {"contract": name, "coverage": level, "area": 10}
        for name, terms in contracts.items()
        for level in terms.get("coverage", [None])
    ]
    keys = {"series": {"rain": {"file": "r.csv"}}, "pairs": {"x": "rain", "y": "yield"}}
    tables = run(folder, contracts, policies, copulas=["frank"], **keys)
    quotes, quoted = tables["quotes"], quoted_rates(tables["premiums"]).query("region != 'Short'")
    assert set(quotes["status"]) == {"ok"}
    assert quotes["pure_rate"].tolist() == quoted["pure_rate"].tolist()
    areas = np.where(quotes["contract"] == "area", 10 / 50, 10)
    for money in ("liability", "pure_premium", "farmer_premium"):
        assert quotes[money].to_numpy() == pytest.approx(areas * quoted[money].to_numpy())


@pytest.mark.parametrize("name", GUARANTEES)
def test_own_terms_cost_what_a_contract_with_those_terms_does(folder, name):
    own = [(0.737, 3333.3), (0.85, 2790.0), (0.912, None)]
    policies = [{"coverage": c, "expected_yield": e, "area": 50} for c, e in own]
    quotes = run(folder, {"c": GUARANTEES[name] | {"coverage": [0.8]}}, policies)["quotes"]
    alike = {str(c): GUARANTEES[name] | {"coverage": [c], "expected_yield": e} for c, e in own}
    quoted = quoted_in_a(run(folder, alike))
    assert quotes["pure_rate"].to_numpy() == pytest.approx(quoted["pure_rate"], rel=0.003)
    area = 1 if name == "area" else 50
    assert quotes["liability"].to_numpy() == pytest.approx(area * quoted["liability"], rel=1e-4)


def test_a_normal_farm_has_the_closed_form_in_money(folder):
    rng = np.random.default_rng(1)
    levels, expected = rng.uniform(0.5, 0.95, 300).round(4), rng.uniform(2400, 3900, 300)
    terms = GUARANTEES["farm"] | {"coverage": [0.8], "subsidy": 0.4, "farmer_rate_cap": 0.05}
    policies = {"coverage": levels, "expected_yield (t/ha)": expected / 1000, "acres": 100}
    tables = run(folder, {"c": terms}, policies, recommended=None, inference=["parametric"])
    quotes, guarantee = tables["quotes"], levels * expected
    region_sd = tables["detrended"].query("region == 'A'")["value"].std(ddof=0)
    sd, value = np.hypot(region_sd, 0.2 * 3000), 120 / 60 * 40.4685642
    pure = value * (put(guarantee, 3000, sd) - put(0, 3000, sd))
    assert quotes["liability"].to_numpy() == pytest.approx(guarantee * value)
    assert quotes["pure_premium"].to_numpy() == pytest.approx(pure, rel=0.002)
    assert quotes["commercial_premium"].to_numpy() == pytest.approx(2 * pure, rel=0.002)
    farmer = np.minimum(0.6 * 2 * pure, 0.05 * guarantee * value)
    assert quotes["farmer_premium"].to_numpy() == pytest.approx(farmer, rel=0.002)
    assert set(quotes["currency"] + "/" + quotes["area_unit"]) == {"R$/ha"}


def test_many_policies_take_no_more_integrals_and_do_not_move_each_other(folder, monkeypatch):
    calls, price = [], rates.price
    monkeypatch.setattr(rates, "price", lambda *a, **k: calls.append(a) or price(*a, **k))
    rng = np.random.default_rng(2)
    policies = pd.DataFrame({"coverage": 0.8, "expected_yield": rng.uniform(2500, 3500, 5000)})
    contracts = {"c": GUARANTEES["farm"] | {"coverage": [0.8]}}
    many = run(folder, contracts, policies.assign(area=1))["quotes"]
    assert len(calls) == 3
    few = run(folder, contracts, policies.assign(area=1)[:3])["quotes"]
    assert few["pure_rate"].to_numpy() == pytest.approx(many["pure_rate"][:3], rel=1e-3)


def test_a_policy_that_cannot_be_priced_keeps_its_row_and_its_reason(folder):
    contracts = {
        "band": GUARANTEES["band"] | {"coverage": [0.7, 0.9], "subsidy": {0.7: 0.5, 0.9: 0.2}},
        "area": GUARANTEES["area"] | {"coverage": [0.9]},
        "index": {"type": "index", "trigger": 2500, "exit": 1000},
    }
    cases = [
        ("A", "band", 0.9, None, "ok"),
        ("Short", "band", 0.9, None, "15"),
        ("B", "band", 0.9, None, "no such region"),
        ("A", "band", 0.6, None, "not above 0.6"),
        ("A", "area", 0.15, None, "not above 0.18"),
        ("A", "band", None, None, "no coverage level"),
        ("A", "band", 0.9, 50, "check the unit"),
        ("A", "index", 0.9, None, "no such coverage level"),
        ("A", "index", None, None, "needs the contract's `sum_insured`"),
        ("A", "band", 0.8, None, "`subsidy` lacks this level"),
    ]
    policies = pd.DataFrame(
        cases, columns=["region", "contract", "coverage", "expected_yield", "why"]
    )
    quotes = run(folder, contracts, policies.assign(area=1))["quotes"]
    assert all(why in status for why, status in zip(policies["why"], quotes["status"], strict=True))
    assert quotes["pure_premium"].notna().tolist() == [True] + [False] * 8 + [True]
    assert quotes["farmer_premium"].notna().tolist() == [True] + [False] * 9
    assert quotes["farmer_premium"][0] == pytest.approx(0.8 * quotes["commercial_premium"][0])


def test_an_endorsement_is_valued_on_the_farm_and_triggered_on_the_region(folder):
    eco = {"eco": {"type": "yield", "coverage": [0.95], "floor": 0.86} | MONEY}
    policies = {"expected_yield": [2200, 2200], "area": 1, "liability": [None, 77]}
    tables = run(folder, eco, policies, {"region_trigger": "eco"})
    assert tables["quotes"]["liability"].tolist() == pytest.approx([0.09 * 2200 * 2, 77])
    assert set(tables["quotes"]["pure_rate"]) == set(quoted_in_a(tables)["pure_rate"])


@pytest.mark.parametrize("expected", ["mean", "approved"])
def test_a_farm_with_a_record_has_its_own_level_and_spread(folder, expected):
    region = pd.read_csv(folder / "y.csv").query("region == 'A'")
    rng = np.random.default_rng(3)
    records = pd.concat(
        region.assign(farm=f"0{farm}", value=level * rng.normal(region["value"], spread * 3000))
        for farm, (level, spread) in enumerate([(1.3, 0.08), (0.8, 0.22), (1, 0.15), (0.9, 0.1)])
    )
    records.to_csv(folder / "farms.csv", index=False)
    terms = GUARANTEES["farm"] | {"coverage": [0.8], "expected": expected}
    policies = {
        "farm": ["0", "1", "1", "new"],
        "expected_yield": [None, None, 2700, None],
        "area": 1,
    }
    keys = {"recommended": None, "inference": ["parametric"], "farms": {"yields": "farms.csv"}}
    tables = run(folder, {"c": terms}, policies, **keys)
    quotes, farms = tables["quotes"], tables["farm_credibility"].iloc[[0, 1, 1]]
    level, spread = farms["level"].to_numpy(), farms["spread"].to_numpy()
    recorded = records.groupby("farm").tail(10).groupby("farm")["value"].mean().to_numpy()
    guarantee = 0.8 * np.append((recorded if expected == "approved" else 3000 * level)[:2], 2700)
    normal = 3000 * level, level * np.hypot(region["value"].std(ddof=0), spread * 3000)
    pure = 2 * (put(guarantee, *normal) - put(0, *normal))
    assert quotes["pure_premium"][:3].to_numpy() == pytest.approx(pure, rel=0.003)
    assert quotes["expected_from"].tolist() == ["farm", "farm", "policy", "contract"]
    assert quotes["pure_rate"][3] == quoted_in_a(tables)["pure_rate"][0]
    assert "unrecorded_farms" in set(tables["cautions"]["check"])


def test_a_doubtful_list_is_cautioned(folder):
    policies = {"policy": ["a", "b", "b"], "expected_yield": [4200, 3000, 3000], "area": 1}
    found = run(folder, {"c": {"type": "yield", "coverage": [0.8]}}, policies)["cautions"]
    details = found.set_index("check")["detail"]
    assert details["policies_off_forecast"].endswith("(a)")
    assert details["repeated_policies"].endswith("(b)")
    assert {"own_region_trigger", "quotes_without_currency"} <= set(details.index)


def test_a_long_list_leaves_the_workbook_its_faulty_rows_and_says_where_all_are():
    rows = pd.DataFrame({"status": ["ok"] * LONG_LIST + ["its region is blank"]})
    long, short = (Sheet("quotes", "", (), own, ("quotes",)) for own in (rows, rows[1:]))
    assert for_workbook(short) is short
    assert for_workbook(long).rows["status"].tolist() == ["its region is blank"]
    assert (
        "20,001 rows, and all their quotes are in tables/quotes.csv" in for_workbook(long).caption
    )


def test_a_currency_names_stated_liabilities_and_never_kilograms(folder):
    contracts = {"c": {"type": "yield", "coverage": [0.8], "currency": "R$"}}
    tables = run(folder, contracts, {"liability": [5000, None], "area": 2})
    assert tables["quotes"]["currency"].fillna("").tolist() == ["R$", ""]
    assert tables["premiums"]["currency"].isna().all() and tables["terms"]["currency"].isna().all()
    details = tables["cautions"].set_index("check")["detail"]
    assert details["quotes_without_currency"] == "c: no currency in 1 of 2 rows"


@pytest.mark.parametrize(
    ("unit", "keys"), [("R$/ha", {}), (None, {}), ("kg/ha", {"market_price": 2})]
)
def test_a_currency_names_a_guarantee_that_may_be_money(folder, unit, keys):
    contracts = {"c": {"type": "yield", "coverage": [0.8], "currency": "R$"} | keys}
    series = {"yield": {"file": "y.csv", "unit": unit, "margins": ["normal"]}}
    tables = run(folder, contracts, {"area": [2]}, series=series)
    assert tables["quotes"]["currency"][0] == quoted_in_a(tables)["currency"][0] == "R$"
