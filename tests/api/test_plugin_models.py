"""What is worked out for a plug-in agrees with closed forms, SciPy and the built-in models."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cropcopula as cc
from cropcopula.fitting.margins.fit import fit_margins
from tests.support.in_process import run_settings
from tests.support.plugins import EXAMPLES, TWINS, example, variant

RNG = np.random.default_rng(5)
HARVEST, PRICE = 3000 * RNG.weibull(6, 40), 60 * RNG.lognormal(0, 0.2, 40)
U = np.linspace(0.01, 0.99, 15)[:, None]


@pytest.fixture(autouse=True)
def added():
    cc.add_plugins(EXAMPLES, TWINS)


class Laplace(cc.MarginPlugin):
    """Its likelihood has a kink at each value, and its location has the data's unit."""

    name, bounds = "laplace", {"scale": (0, np.inf)}

    def cdf(self, x, centre, scale):
        return 0.5 - np.sign(x - centre) * np.expm1(-abs(x - centre) / scale) / 2

    def pdf(self, x, centre, scale):
        return np.exp(-abs(x - centre) / scale) / (2 * scale)

    def start(self, values):
        return values.mean(), values.std()


def test_the_example_margin_is_scipy_s_fisk():
    margin = cc.fit_margin(HARVEST, "log_logistic")
    shape, _, scale = stats.fisk.fit(HARVEST, floc=0)
    assert margin.parameters == pytest.approx({"median": scale, "shape": shape}, rel=1e-4)
    levels = [1e-9, 0.01, 0.5, 0.999]
    assert margin.ppf(levels) == pytest.approx(stats.fisk.ppf(levels, shape, 0, scale), rel=1e-4)


@pytest.mark.parametrize("unit", [1e-7, 1, 1e5])
@pytest.mark.parametrize("centre", [0, 3000])
def test_a_fit_does_not_depend_on_the_unit(unit, centre):
    cc.add_plugins(Laplace)
    values = unit * (HARVEST[:39] - centre)
    middle = np.median(values)
    wanted = {"centre": middle, "scale": np.abs(values - middle).mean()}
    assert cc.fit_margin(values, "laplace").parameters == pytest.approx(wanted, abs=0.05 * unit)


def test_each_of_a_batch_is_the_built_in_fit_whatever_the_others_are():
    samples = 100 * RNG.weibull(RNG.uniform(0.7, 12, (30, 1)), (30, 25))
    own, built_in = (fit_margins(samples, name) for name in ("my_weibull", "weibull"))
    assert [m.loglik for m in own] == pytest.approx([m.loglik for m in built_in], abs=1e-8)
    assert {m.status for m in own} == {"ok"}
    assert fit_margins(samples[3:4], "my_weibull")[0].parameters == own[3].parameters


def test_a_parameter_that_runs_to_its_bound_is_a_boundary_fit():
    cc.add_plugins(variant(example("my_weibull"), bounds={"shape": (0, 3), "scale": (0, np.inf)}))
    margin = cc.fit_margin(HARVEST, "variant")
    assert (margin.status, margin.note) == ("boundary", "shape ran to a bound.")
    assert margin.parameters["shape"] == pytest.approx(3)


def test_a_fit_without_a_mean_is_refused():
    with pytest.raises(cc.InputError, match="the mean is infinite"):
        cc.fit_margin(RNG.lognormal(0, 3, 40), "log_logistic")


@pytest.mark.parametrize(
    ("family", "parameters"),
    [
        ("gumbel", {"parameter": 1.1}),
        ("gumbel_90", {"parameter": 2}),
        ("gumbel_180", {"parameter": 8}),
        ("frank", {"parameter": -6}),
        ("bb1", {"parameter": 0.8, "delta": 1.5}),
    ],
)
def test_all_that_comes_from_a_cdf_is_the_built_in_family_s(family, parameters):
    own, built_in = (cc.Copula(name, **parameters) for name in (f"my_{family}", family))
    assert own.pdf(U, U.T) == pytest.approx(built_in.pdf(U, U.T), rel=1e-3, abs=1e-5)
    for method in ("conditional_cdf", "conditional_quantile"):
        found, wanted = (getattr(copula, method)(U, U.T) for copula in (own, built_in))
        assert found == pytest.approx(wanted, abs=1e-7)
    assert own.tau == pytest.approx(built_in.tau, abs=1e-5)
    tails = [(copula.lower_tail, copula.upper_tail) for copula in (own, built_in)]
    assert tails[0] == pytest.approx(tails[1], abs=1e-3)


class Clayton(cc.CopulaPlugin):
    """As a textbook has it. At θ = 0 it gives 1, and no error."""

    name, bounds = "my_clayton", (0, 20)

    def cdf(self, u, v, theta):
        return (u**-theta + v**-theta - 1) ** (-1 / theta)


@pytest.mark.parametrize("family", ["frank", "clayton"])
@pytest.mark.parametrize("theta", [0, 1e-9, 5e-4])
def test_a_formula_that_fails_at_independence_is_taken_from_beside_it(family, theta):
    cc.add_plugins(Clayton)
    own, built_in = (cc.Copula(name, theta).cdf(U, U.T) for name in (f"my_{family}", family))
    assert own == pytest.approx(built_in, abs=1e-6)


def test_a_fit_that_ends_at_such_a_bound_is_known_to():
    cc.add_plugins(Clayton)
    with pytest.raises(cc.InputError, match="negative, which my_clayton cannot describe"):
        cc.fit_copula(HARVEST, PRICE - HARVEST / 20, "my_clayton")


class Extreme(cc.MarginPlugin):
    """The generalised extreme value distribution, whose formulas give NaN beyond its end."""

    name, bounds = "gev", {"scale": (0, np.inf)}

    def cdf(self, x, shape, centre, scale):
        return np.exp(-((1 - shape * (x - centre) / scale) ** (1 / shape)))

    def pdf(self, x, shape, centre, scale):
        t = (1 - shape * (x - centre) / scale) ** (1 / shape)
        return t ** (1 - shape) * np.exp(-t) / scale

    def start(self, values):
        return 0.05, values.mean(), values.std()


def test_a_distribution_may_end_where_its_parameters_say():
    cc.add_plugins(Extreme)
    assert cc.check_plugin("gev")
    margin = cc.fit_margin(HARVEST, "gev")
    truth = stats.genextreme(*stats.genextreme.fit(HARVEST, 0.3, loc=2700, scale=500))
    points = [1000, 3000, truth.support()[1] + 1, 1e5]
    assert margin.cdf(points) == pytest.approx(truth.cdf(points), abs=1e-5)


def test_plackett_s_parameter_is_the_odds_ratio_of_any_split():
    u, v = cc.Copula("plackett", 6.0).sample(20_000, np.random.default_rng(0))
    (a, b), (c, d) = np.histogram2d(u, v, [[0, 0.3, 1], [0, 0.6, 1]])[0]
    assert a * d / (b * c) == pytest.approx(6, rel=0.1)


@pytest.mark.parametrize("family", ["gumbel", "frank"])
def test_its_fit_and_its_tests_are_the_built_in_family_s(family):
    x, y = cc.Copula.from_tau("gaussian", 0.4).sample(30, np.random.default_rng(2))
    names = f"my_{family}", family
    own, built_in = (cc.fit_copula(x, y, name) for name in names)
    assert own.parameter == pytest.approx(built_in.parameter, rel=1e-4)
    for test in ("cvm", "kendall"):
        own, built_in = (cc.goodness_of_fit(x, y, name, test, 200) for name in names)
        assert own.statistic == pytest.approx(built_in.statistic, rel=2e-3)
        assert own.p_value == pytest.approx(built_in.p_value, abs=0.011)


def test_its_standard_errors_are_the_built_in_family_s_and_vuong_sees_one_density(tmp_path):
    pair = cc.Copula("gumbel", 2).sample(30, np.random.default_rng(4))
    for name, values in zip("xy", stats.norm.ppf(pair, 100, 10), strict=True):
        pd.DataFrame({"region": "a", "time": range(1990, 2020), "value": values}).to_csv(
            tmp_path / f"{name}.csv", index=False
        )
    study = {
        "series": {name: {"file": f"{name}.csv"} for name in "xy"},
        "pairs": {"x": "x", "y": "y"},
    }
    study |= {"copulas": ["my_gumbel", "gumbel"], "inference": ["ranks", "parametric"]}
    tables = run_settings(study, tmp_path)
    errors = tables["copulas"].pivot(index="inference", columns="family", values="std_error")
    assert errors["my_gumbel"].tolist() == pytest.approx(errors["gumbel"].tolist(), rel=2e-3)
    alike = tables["vuong"].query("inference_1 == inference_2")
    assert len(alike) == 6 and alike["z"].isna().all()


def test_a_class_that_is_added_again_leaves_nothing_cached():
    x, y = cc.Copula.from_tau("gumbel", 0.5).sample(20, np.random.default_rng(3))
    for twin in ("my_frank", "my_gumbel"):
        cc.add_plugins(variant(example(twin)))
        found = [cc.goodness_of_fit(x, y, name, replicates=50) for name in ("variant", twin)]
        assert found[0] == found[1]


@pytest.mark.parametrize(
    ("terms", "options"),
    [
        ({"type": "yield", "expected_yield": 2500, "sum_insured": 10, "interest": 0.05}, {}),
        ({"type": "yield", "insures": "farm", "market_price": 2}, {"farm_spread": 0.2}),
        ({"type": "revenue", "price_cap": 1.1}, {"copula": cc.Copula("frank", -3)}),
        ({"type": "revenue", "market_price": 2, "volatility": 0.2, "tau": -0.3}, {}),
    ],
)
def test_a_twin_of_a_contract_has_its_rates_and_its_money(terms, options):
    margins = [cc.fit_margin(HARVEST, "weibull"), cc.fit_margin(PRICE, "lognormal")]
    own, built_in = (
        cc.price(
            terms | {"type": prefix + terms["type"], "coverage": [0.7, 0.9]},
            margins[: 1 + ("copula" in options)],
            **options,
        )
        for prefix in ("my_", "")
    )
    for column in ("pure_rate", "liability", "expected"):
        assert own[column].tolist() == pytest.approx(built_in[column].tolist(), rel=1e-3)


def test_the_jumps_of_a_payout_are_found_and_integrated_exactly():
    margin = cc.fit_margin(HARVEST, "weibull")
    cc.add_plugins(variant(example("my_index"), payout=lambda self, x: x < self.trigger))
    rate = cc.price({"type": "variant", "trigger": 2123.4, "exit": 0}, margin)["pure_rate"][0]
    assert rate == pytest.approx(margin.cdf(2123.4), rel=1e-10)
    cc.add_plugins(variant(example("my_yield"), payout=lambda _, y, c: (y < c) / 2 + (y < 0.5) / 2))
    terms = {"type": "variant", "coverage": 0.8123, "expected_yield": 3000}
    wanted = margin.cdf([0.8123 * 3000, 1500]).mean()
    assert cc.price(terms, margin)["pure_rate"][0] == pytest.approx(wanted, rel=1e-10)


class DoubleTrigger(cc.ContractPlugin):
    name, roles = "double", ("yield", "index")

    def payout(self, harvest, rain, coverage):
        return (harvest < coverage) & (rain < 55)


def test_a_guarantee_with_an_index_is_the_copula_at_its_two_triggers():
    cc.add_plugins(DoubleTrigger)
    terms = {"type": "double", "series": ["yield", "price"], "coverage": 0.9, "expected_yield": 3e3}
    margins = [cc.fit_margin(HARVEST, "weibull"), cc.fit_margin(PRICE, "lognormal")]
    copula = cc.Copula("clayton", 2)
    wanted = copula.cdf(margins[0].cdf(2700), margins[1].cdf(55))
    assert cc.price(terms, margins, copula)["pure_rate"][0] == pytest.approx(wanted, rel=1e-3)


class Band(cc.ContractPlugin):
    """It insures nothing at a coverage of 0.7 or less, and is not a number above 0.93."""

    name, roles = "band", ("yield",)

    def liability(self, coverage):
        return coverage - 0.7

    def payout(self, harvest, coverage):
        return np.clip((coverage - harvest) / (coverage - 0.7), 0, 1) + 0 * np.log(0.93 - coverage)


def test_policies_are_quoted_at_the_levels_that_a_contract_has():
    cc.add_plugins(Band)
    data = pd.DataFrame({"region": "a", "time": range(1980, 2020), "value": HARVEST})
    policies = pd.DataFrame({"region": "a", "coverage": [0.71, 0.83, 0.92, 0.6, 0.95], "area": 2})
    policies["expected_yield"] = [2500, 2900, 3100, 2800, 2800]
    own, built_in = (
        cc.quote(data, {"c": terms | {"coverage": 0.9}}, policies)
        for terms in ({"type": "band"}, {"type": "yield", "floor": 0.7})
    )
    for column in ("liability", "pure_premium"):
        assert own[column][:3].tolist() == pytest.approx(built_in[column][:3].tolist(), rel=2e-3)
    assert own["status"][3:].tolist() == ["its contract has no such coverage level"] * 2


def test_the_example_contract_pays_the_whole_loss_below_its_point():
    harvests = np.array([1.2, 0.8, 0.6, 0.4, 0.1])
    paid = example("vanishing_deductible")().payout(harvests, 0.8)
    assert paid == pytest.approx([0, 0, 0.3, 0.6, 0.9])


def test_the_example_index_counts_from_the_seventh_dry_day():
    days = np.array([0] * 9 + [5] + [0] * 6 + [5] + [0] * 7)
    assert example("dry_spell_days")().value(days, below=1) == 3 + 1
