"""The promises of the recommended rate."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from cropcopula.config.rating import Recommendation
from cropcopula.models.candidates import BURN, Candidate
from cropcopula.rating.credibility import Experience, borrow
from cropcopula.rating.rates import price
from cropcopula.rating.recommended import akaike_weights, recommend
from cropcopula.trends.trend import fit_trend, forecast_widening
from tests.support.pricing import contract_of, lognormal_pair, models_of

LEVELS = [0.5, 0.6, 0.7, 0.8, 0.9]


def yield_models(yields, margins=("normal", "weibull")):
    study, contract = contract_of({"type": "yield", "coverage": LEVELS}, ["yield"], margins)
    return contract, models_of(study, contract, {("yield", r): v for r, v in yields.items()})


def recommended(yields, neighbours=None, years=None, **options):
    settings = Recommendation(half_weight_years=years)
    return recommend(*yield_models(yields, **options), neighbours or {}, settings)


def test_it_is_positive_without_a_loss_on_record_and_rises_with_coverage():
    steady = np.random.default_rng(0).uniform(97, 103, 35)
    contract, models = yield_models({"A": steady}, margins=["empirical"])
    assert not price(contract, models["A"], Candidate(BURN)).rates.pure.any()
    rates = recommend(contract, models, {}, Recommendation())["A"].rates.pure
    assert rates[0] > 0
    assert np.all(np.diff(rates) > 0)


def test_revenue_rates_rise_with_coverage_and_are_the_sum_of_their_parts():
    study, contract = contract_of(
        {"type": "revenue", "coverage": LEVELS, "interest": 0.05},
        margins=["normal", "lognormal"],
        copulas=["gaussian", "frank", "gumbel"],
    )
    values = {("price", None): lognormal_pair()[1]}
    values |= {("yield", r): lognormal_pair(seed=s)[0] for r, s in (("A", 5), ("B", 6))}
    for found in recommend(
        contract, models_of(study, contract, values), {}, Recommendation()
    ).values():
        assert np.all(np.diff(found.rates.pure) > 0)
        assert sum(component.weight for component in found.components) == pytest.approx(1)
        assert sum(p.weight * p.rates for p in found.components) == pytest.approx(found.rates.pure)


def test_a_margin_on_a_boundary_has_no_part_in_it():
    half_normal = 100 - 20 * np.abs(np.random.default_rng(3).normal(size=20))
    contract, models = yield_models({"A": half_normal}, margins=["normal", "skew_normal"])
    normal, skewed = models["A"].series[0].margins
    assert skewed.status == "boundary" and skewed.aicc < normal.aicc
    with_it = recommend(contract, models, {}, Recommendation())["A"]
    without = recommended({"A": half_normal}, margins=["normal"])["A"]
    assert np.array_equal(with_it.rates.pure, without.rates.pure)


def test_a_short_series_borrows_more_and_only_from_its_neighbours():
    rng = np.random.default_rng(1)
    spreads = {"short": (15, 5), "long": (60, 5), "near": (40, 20), "far": (40, 40)}
    yields = {region: rng.normal(200, sd, n) for region, (n, sd) in spreads.items()}
    alone = recommended(yields, years=0)
    pooled = recommended(yields, {"short": ["near"], "long": ["near"]}, years=30)
    for region, n in (("short", 15), ("long", 60)):
        own, credibility = alone[region].rates.pure, n / (n + 30)
        pool = (n * own + 40 * alone["near"].rates.pure) / (n + 40)
        blend = credibility * own + (1 - credibility) * pool
        assert pooled[region].rates.pure == pytest.approx(blend)
    assert pooled["far"].components[-1].name == "other_regions"


def test_two_regions_keep_their_order_of_risk_however_much_they_borrow():
    deviations = np.random.default_rng(1).normal(size=20)
    found = recommended({"safe": 200 + 10 * deviations, "risky": 200 + 40 * deviations}, years=500)
    assert np.all(found["safe"].rates.pure < found["risky"].rates.pure)


def test_the_estimated_credibility_is_buhlmanns():
    """Yearly noise of variance 0.04 over true gaps of variance 0.004 is worth ten years."""
    rng = np.random.default_rng(2)
    shared_years = rng.normal(0, 1, 40)
    paid = rng.normal(0, 0.004**0.5, (600, 1)) + shared_years + rng.normal(5, 0.2, (600, 40))
    none = Experience(np.arange(40), np.empty(0), np.zeros(1), np.zeros(1))
    experience = {str(at): replace(none, payouts=row[:, None]) for at, row in enumerate(paid)}
    assert borrow(experience, {}, None)["0"].weight == pytest.approx(10 / 50, rel=0.15)


def test_akaike_weights_by_hand():
    weights = akaike_weights([12.0, 10.0, np.nan, 40.0])
    assert dict(weights) == pytest.approx({0: 1 / (1 + np.e), 1: np.e / (1 + np.e)})


@pytest.mark.parametrize("kind", ["none", "linear", "quadratic"])
def test_the_widening_is_the_ratio_of_forecast_errors_to_residuals(kind):
    years, errors = np.arange(20.0), np.random.default_rng(0).normal(size=(40_000, 21))
    trend = fit_trend(kind, years, errors[:, :20])
    missed = errors[:, 20] - trend.at(np.array([20.0]))[:, 0]
    residuals = errors[:, :20] - trend.at(years)
    assert forecast_widening(kind, years, 20) == pytest.approx(
        missed.std() / residuals.std(), rel=0.01
    )


def test_a_lone_region_gets_the_documented_mixture():
    years = np.arange(35)
    observed = (100 + 2 * years) * np.random.default_rng(3).normal(1, 0.15, 35)
    study, contract = contract_of({"type": "yield", "coverage": [0.8]}, ["yield"], trend="linear")
    models = models_of(study, contract, {("yield", "A"): observed})
    found = recommend(contract, models, {}, Recommendation())["A"].rates.pure[0]

    line = np.polyval(np.polyfit(years, observed, 1), years)
    restated = observed / line * line[-1]
    leverage = 1 / 35 + 17**2 / ((years - 17) ** 2).sum()
    deviations = (restated / restated.mean() - 1) * ((1 + leverage) * 35 / 33) ** 0.25

    def paid(deviation):
        return np.clip(1 - (1 + deviation) / 0.8, 0, 1)

    normal, heavy = stats.norm(0, deviations.std()), stats.t(4, 0, deviations.std() / 2**0.5)
    fitted, tailed = (margin.expect(paid, ub=-0.2) for margin in (normal, heavy))
    assert found == pytest.approx(0.6 * fitted + 0.2 * paid(deviations).mean() + 0.2 * tailed, 5e-3)
