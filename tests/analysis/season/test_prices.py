"""Revenue covers on a price series, against payouts worked out from the raw quotes."""

import numpy as np
import pandas as pd
import pytest

from tests.support.in_process import run_settings

YEARS = np.arange(2000, 2022)
FUTURES = {"file": "futures.csv", "min_days": 15}
SERIES = {
    "yield": {"file": "y.csv"},
    "price": FUTURES | {"months": [10], "relative_to": {"file": "futures.csv", "months": [2]}},
    "level": FUTURES | {"dates": ["12-10", "01-20"], "lag": -1},
}
STATED = {"type": "revenue", "coverage": [0.9], "expected_yield": 3000, "market_price": 4}
CONTRACTS = {
    "change": STATED | {"price": "price", "harvest_price": True, "tau": 0},
    "level": STATED | {"price": "level", "floor": 0.3, "tau": 0},
}


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """Simulated: quotes on weekdays, and a harvest of 2,000 in 2021, where B has none yet."""
    folder, rng = tmp_path_factory.mktemp("market"), np.random.default_rng(2)
    days = pd.bdate_range("2000-01-01", "2022-02-28", name="date")
    quotes = pd.Series(4 * np.exp(rng.normal(0, 0.008, len(days)).cumsum()), days, name="value")
    quotes *= 4 / quotes["2021-02"].mean()
    quotes.to_csv(folder / "futures.csv")
    harvests = pd.DataFrame({"region": "A", "time": YEARS, "value": rng.normal(3000, 400, 22)})
    harvests.loc[21, "value"] = 2000
    pd.concat([harvests, harvests[:-1].assign(region="B")]).to_csv(folder / "y.csv", index=False)
    return folder, quotes


def settled(folder, name, as_of):
    price = CONTRACTS[name]["price"]
    study = {
        "series": {n: SERIES[n] for n in ("yield", price)},
        "contracts": {name: CONTRACTS[name]},
    }
    study |= {"recommended": None, "season": {"year": 2021, "as_of": as_of}}
    tables = run_settings(study, folder)
    return tables["settlement"].set_index("region"), tables["season_series"].set_index("series")


def test_a_known_yield_and_price_are_paid_and_a_yield_to_come_is_forecast(market):
    folder, quotes = market
    price = quotes["2021-10"].mean()
    rows, _ = settled(folder, "change", "2021-12-31")
    assert rows.loc["A", "owed"] == pytest.approx(2700 * max(price, 4) - 2000 * price)
    assert list(rows.loc["B", ["state", "status"]]) == ["open", "yield: no value for 2021 yet"]
    assert 0 < rows.loc["B", "expected"] < rows.loc["A", "owed"] / 2


@pytest.mark.slow
def test_a_window_that_ends_on_a_sunday_closes_with_friday_s_quote(market):
    folder, quotes = market
    _, series = settled(folder, "change", "2021-10-31")
    assert series.loc["price", "state"] == "closed"
    assert series.loc["price", "value"] == pytest.approx(quotes["2021-10"].mean() / 4)


def test_a_price_goes_on_from_its_mean_so_far(market):
    folder, quotes = market
    rows, series = settled(folder, "level", "2021-12-31")
    so_far = {year: quotes[f"{year}-12-10" : f"{year}-12-31"].mean() for year in YEARS}
    changes = [quotes[f"{y}-12-10" : f"{y + 1}-01-20"].mean() / so_far[y] for y in YEARS[:-1]]
    paid = np.clip(10800 - 2000 * so_far[2021] * np.array(changes), 0, 7200)
    assert series.loc["level", "value"] == pytest.approx(so_far[2021])
    assert 0 < paid.min() < paid.max() < 7200
    assert rows.loc["A", "expected"] == pytest.approx(paid.mean())
    assert list(rows.loc["A", ["state", "owed", "years", "filled_days"]]) == ["open", 0, 21, 0]

    # Where the yield is open too, each past harvest meets each of those prices.
    harvests = pd.read_csv(folder / "y.csv").query("region == 'B'")[["value"]].to_numpy()
    paid = np.clip(10800 - harvests * so_far[2021] * np.array(changes), 0, 7200)
    assert rows.loc["B", "expected"] == pytest.approx(paid.mean(), rel=0.01)
