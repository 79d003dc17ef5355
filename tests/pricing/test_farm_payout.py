"""Contracts that insure farms, against closed forms and simulated farms."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import cropcopula
from cropcopula.core.config.run import parse_config
from cropcopula.core.errors import InputError
from cropcopula.core.farm_risk import FarmRisk
from cropcopula.pricing.contracts.farm_payout import YieldLine, farms_of, on_farms
from cropcopula.pricing.contracts.schedule import Schedule
from cropcopula.pricing.rating.rates import price, price_region
from tests.support.pricing import contract_of, lognormal_pair, one_model

COVERAGE = [0.6, 0.85]
CONTRACTS = {
    "yield": {"type": "yield"},
    "revenue": {"type": "revenue"},
    "squared": {"type": "revenue", "coverage_on": "each_factor", "projected_price": 3},
    "harvest price": {"type": "revenue", "harvest_price": True, "price_cap": 1.3},
    "area yield": {"type": "area_yield"},
    "area revenue": {"type": "area_revenue"},
    "rounded": {"type": "area_revenue", "rounding": True},
}


def fitted(terms, spread=0.25, insures="farm"):
    series = ("yield",) if "yield" in terms["type"] else ("yield", "price")
    terms = {"coverage": COVERAGE, "insures": insures} | terms
    study, contract = contract_of(terms, series, farms={"spread": spread})
    return contract, one_model(study, contract, **dict(zip(series, lognormal_pair(), strict=False)))


def put(strike, mean, sd):
    return (strike - mean) * norm.cdf(strike, mean, sd) + sd**2 * norm.pdf(strike, mean, sd)


def test_a_normal_region_gives_a_normal_farm():
    contract, model = fitted({"type": "yield"})
    priced = price(contract, model)
    mean, sd = priced.candidate.margins[0].estimates
    strike, farm_sd = mean * np.array(COVERAGE), np.hypot(sd, 0.25 * mean)
    exact = (put(strike, mean, farm_sd) - put(0, mean, farm_sd)) / strike
    assert priced.rates.pure == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize("name", CONTRACTS)
def test_mean_and_variance_are_those_of_many_farms(name):
    contract, model = fitted(CONTRACTS[name])
    own = contract.schedule(model.outlooks())
    farms = farms_of(on_farms(own, FarmRisk(0.3, level=1.1, other_causes=0.02), 2900.0, 0))
    noise = norm.ppf((np.arange(98_000) + 0.5) / 98_000)
    for region, *prices in [(1500.0, 90.0), (3100.0, 45.0)]:
        prices = [np.array(each) for each in prices[: len(model.series) - 1]]
        harvests = 1.1 * np.maximum(region + 0.3 * 2900 * noise, 0)
        paid = own.payout(np.r_[harvests, np.zeros(2000)], *prices)
        assert farms(np.array(region), *prices) == pytest.approx(paid.mean(axis=0), rel=2e-3)
        assert farms.variance(np.array(region), *prices) == pytest.approx(paid.var(0), rel=3e-3)
    assert (farms.line(*prices) is None) == (name == "rounded")


def test_a_payout_that_jumps_is_integrated_exactly():
    def all_or_nothing(harvest):
        return (harvest < 70.0)[..., None].astype(float)

    own, regions = Schedule(100.0, np.ones(1), all_or_nothing, [[70.0]]), np.array([40.0, 95, 130])
    farms, chance = farms_of(on_farms(own, FarmRisk(0.2), 100.0, 0)), norm.cdf(70, regions, 20)
    assert farms(regions)[:, 0] == pytest.approx(chance, rel=1e-4)
    assert farms.variance(regions)[:, 0] == pytest.approx(chance * (1 - chance), rel=1e-4)


@pytest.mark.parametrize("name", ["yield", "harvest price"])
def test_every_model_pays_farms_more_and_the_same_without_a_spread(name):
    region, alike, unlike = (
        np.array([priced.rates.pure for priced in price_region(*fitted(CONTRACTS[name], *how))])
        for how in [(0.25, "region"), (1e-6,), (0.25,)]
    )
    assert alike == pytest.approx(region, abs=1e-6)
    assert (unlike > 1.2 * region).all()


def test_many_guarantees_are_paid_at_once():
    guarantees, regions = np.linspace(1000, 3300, 50), np.array([[1800.0], [3200.0]])
    paid = YieldLine(guarantees, np.zeros(1)).mean_paid(regions, 600.0)
    exact = (put(guarantees, regions, 600) - put(0, regions, 600)) / guarantees
    assert paid == pytest.approx(exact)


@pytest.mark.parametrize(
    ("contract", "farms", "words"),
    [
        ({"type": "yield", "coverage": 0.7}, None, "never assumed.*spread.*yields.*claims"),
        ({"type": "yield", "coverage": 0.7}, {}, "never assumed"),
        ({"type": "index", "trigger": 9, "exit": 1}, {"spread": 0.2}, "does not pay on one yield"),
    ],
)
def test_a_spread_is_never_assumed(contract, farms, words):
    study = {"series": {"yield": {"file": "a.csv"}}, "farms": farms}
    study["contracts"] = {"cover": contract | {"insures": "farm"}}
    with pytest.raises(InputError, match=words):
        parse_config({"studies": {"study": study}})


def test_the_api_takes_a_spread_and_assumes_none():
    yields, terms = lognormal_pair()[0], {"type": "yield", "coverage": COVERAGE, "insures": "farm"}
    margin = cropcopula.fit_margin(yields, "normal")
    exact = price(*fitted({"type": "yield"})).rates.pure
    assert cropcopula.price(terms, margin, farm_spread=0.25)["pure_rate"].tolist() == pytest.approx(
        exact
    )
    data = pd.DataFrame({"time": range(1980, 2015), "value": yields})
    rates = cropcopula.recommend(data, terms, trend="none", farm_spread=0.25, replicates=40)
    assert rates["pure_rate"].tolist() == pytest.approx(exact, rel=0.15)
    with pytest.raises(InputError, match="farm_spread"):
        cropcopula.price(terms, margin)


@pytest.mark.parametrize("harvest_price", [False, True])
def test_a_band_at_a_stated_yield_and_price_is_that_of_simulated_farms(harvest_price):
    terms = {"type": "revenue", "insures": "farm", "coverage": 0.9, "floor": 0.7, "tau": -0.3}
    terms |= {"expected_yield": 3300, "market_price": 2, "volatility": 0.2}
    margin = cropcopula.fit_margin(lognormal_pair()[0], "normal")
    rate = cropcopula.price(terms | {"harvest_price": harvest_price}, margin, farm_spread=0.2)
    (mean, sd), rho = margin.estimates, np.sin(-0.3 * np.pi / 2)
    region, market, own = np.random.default_rng(0).normal(size=(3, 400_000))
    change = np.exp(0.2 * (rho * region + np.sqrt(1 - rho**2) * market) - 0.02)
    rise = np.maximum(change, 1) if harvest_price else 1
    share = np.maximum(mean + sd * region + 0.2 * mean * own, 0) / 3300 * change / rise
    simulated = np.mean(rise * np.clip((0.9 - share) / 0.2, 0, 1))
    assert rate["pure_rate"][0] == pytest.approx(simulated, rel=0.01)
