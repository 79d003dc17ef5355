"""Lists of policies with terms of their own, against payouts worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from tests.support.in_process import run_settings

YEARS = np.arange(1995, 2021)
FARM = {"type": "yield", "insures": "farm", "coverage": [0.8], "market_price": 2}
CONTRACTS = {
    "approved": FARM | {"expected": "approved"},
    "level": FARM,
    "band": {"type": "yield", "coverage": [0.9], "floor": 0.5, "market_price": 2},
}
STUDY = {"series": {"yield": {"file": "y.csv"}}, "contracts": CONTRACTS, "rating_year": 2020}
STUDY |= {"farms": {"yields": "f.csv"}, "policies": "p.csv"}


def write(folder, revision=1.0, last=2020):
    """Simulated. In the season the region harvests 2,100 and each of its farms 1,000."""
    rng = np.random.default_rng(4)
    region = pd.DataFrame({"region": "A", "time": YEARS, "value": rng.normal(3000, 400, 26)})
    farms = pd.concat(
        region.assign(farm=f"f{n}", value=(0.7 + n / 10) * rng.normal(region["value"], 400))
        for n in range(6)
    )
    for name, rows, harvest in (("y", region, 2100), ("f", farms, 1000)):
        moved = rows["value"] * np.where(rows.get("farm", "f1") == "f1", revision, 1)
        rows = rows.assign(value=moved.mask(rows["time"] == 2020, harvest))
        rows[rows["time"] <= last].to_csv(folder / f"{name}.csv", index=False)
    return farms.query("time < 2020")


@pytest.mark.slow
def test_a_farm_keeps_the_guarantee_that_it_was_quoted(tmp_path):
    (tmp_path / "p.csv").write_text(
        "policy,region,contract,coverage,area,farm\n"
        "a,A,approved,0.75,10,f1\nb,A,level,0.85,10,f1\nc,A,band,0.85,10,\n"
    )
    farms = write(tmp_path, last=2019)
    sale = run_settings(STUDY, tmp_path)
    sale["terms"].to_csv(tmp_path / "sold.csv", index=False)
    expected = sale["quotes"]["expected_yield"].to_numpy()
    assert expected[0] == pytest.approx(farms.query("farm == 'f1'")["value"][-10:].mean())
    owed = 20 * (expected * [0.75, 0.85, 0.85] - [1000, 1000, 2100])

    # Without the table, the season's own harvest must stay out of the approved yield.
    write(tmp_path)
    unsold = run_settings(STUDY | {"season": {"year": 2020}}, tmp_path)
    assert np.allclose(unsold["policy_settlement"]["owed"], owed)

    write(tmp_path, revision=1.2)
    edits = {"coverage": [0.6], "expected": "last_seasons", "market_price": 5, "floor": 0.1}
    edited = {name: terms | edits for name, terms in CONTRACTS.items()}
    season = {"year": 2020, "sold": "sold.csv"}
    settled = run_settings(STUDY | {"contracts": edited, "season": season}, tmp_path)
    assert np.allclose(settled["policy_settlement"]["owed"], owed)
    assert np.allclose(settled["policy_settlement"]["liability"], sale["quotes"]["liability"])


def test_the_quoted_guarantee_is_settled_where_the_burn_rate_has_another(tmp_path):
    (tmp_path / "p.csv").write_text("region,contract,coverage,area\nA,c,0.9,10\n")
    write(tmp_path)
    # The early prices, which have no yield beside them, are twice the others.
    years = np.arange(1985, 2021)
    prices = np.where(years < 1995, 4, 2) + np.sin(years) / 5
    pd.DataFrame({"time": years, "value": prices}).to_csv(tmp_path / "price.csv", index=False)
    study = {"series": STUDY["series"] | {"price": {"file": "price.csv"}}, "policies": "p.csv"}
    study |= {"contracts": {"c": {"type": "revenue", "coverage": [0.9], "tau": 0}}}
    tables = run_settings(study | {"season": {"year": 2020}}, tmp_path)
    quoted, (policy,) = tables["quotes"]["liability"][0], tables["policy_settlement"].itertuples()
    assert quoted > 1.2 * 10 * tables["terms"]["liability"][0]
    for name in ("sold_terms", "settlement"):
        assert tables[name]["trigger"][0] == pytest.approx(quoted / 10)
    assert tables["settlement"]["owed"][0] == pytest.approx(policy.owed / 10)
    assert "terms_moved" not in set(tables["cautions"]["check"])
    assert [policy.liability, policy.owed] == pytest.approx([quoted, quoted - 21000 * prices[-1]])


@pytest.mark.slow
def test_a_long_list_expects_its_quotes_and_is_paid_policy_by_policy(tmp_path):
    rng, count = np.random.default_rng(6), 3000
    policies = pd.DataFrame({"region": "A", "area": rng.uniform(1, 50, count)}).assign(
        contract=rng.choice(list(CONTRACTS), count),
        coverage=rng.choice([0.7, 0.83], count),
        expected_yield=rng.uniform(2600, 3400, count),
        farm=rng.choice(["f0", "f5"], count),
    )
    policies.to_csv(tmp_path / "p.csv", index=False)
    write(tmp_path)
    before = run_settings(STUDY | {"season": {"year": 2020, "as_of": "2019-12-31"}}, tmp_path)
    quoted, settled = before["quotes"]["pure_premium"], before["policy_settlement"]
    assert np.allclose(settled["expected"], quoted, rtol=0.01, atol=1e-5 * settled["liability"])
    whole = before["reserve"].query("contract == 'all'").iloc[0]
    assert whole["lower"] < whole["expected"] < whole["upper"] < settled["upper"].sum() * 1.2

    after = run_settings(STUDY | {"season": {"year": 2020}}, tmp_path)["policy_settlement"]
    harvest = np.where(policies["contract"] == "band", 2100, 1000)
    shortfall = np.maximum(policies["coverage"] * policies["expected_yield"] - harvest, 0)
    assert np.allclose(after["owed"], 2 * policies["area"] * shortfall)
