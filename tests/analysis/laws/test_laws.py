"""Sound plug-ins obey their laws, and each way of breaking one is caught."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

import cropcopula as cc
from cropcopula.core.plugins.plugin import PLUGINS
from tests.support.plugins import EXAMPLES, TWINS, example, variant


def weibull(x, shape, scale):
    return stats.weibull_min.cdf(x, shape, scale=scale)


def density(x, shape, scale):
    return shape / scale * (x / scale) ** (shape - 1) * np.exp(-((x / scale) ** shape))


def fgm(u, v, theta):
    return u * v * (1 + theta * (1 - u) * (1 - v))


class Farlie(cc.CopulaPlugin):
    """Farlie, Gumbel and Morgenstern's family, with all that a plug-in may define."""

    name, bounds = "fgm", (-1, 1)

    def cdf(self, u, v, theta):
        return fgm(u, v, theta)

    def pdf(self, u, v, theta):
        return 1 + theta * (1 - 2 * u) * (1 - 2 * v)

    def conditional_cdf(self, u, v, theta):
        return v * (1 + theta * (1 - 2 * u) * (1 - v))

    def conditional_quantile(self, u, p, theta):
        a = 1 + theta * (1 - 2 * u)
        return 2 * p / (a + np.sqrt(a**2 - 4 * (a - 1) * p))

    def tau(self, theta):
        return 2 * theta / 9

    def tails(self, theta):
        return 0, 0


class Bare(cc.CopulaPlugin):
    bounds = (0, 0.9)


def test_the_examples_and_the_twins_obey():
    for name in cc.add_plugins(EXAMPLES, TWINS):
        terms = {"trigger": 90, "exit": 30} if name == "my_index" else None
        assert len(cc.check_plugin(name, terms)) >= 2


def test_a_class_is_checked_without_being_added():
    assert "both margins are uniform" in cc.check_plugin(Farlie)
    assert not PLUGINS


COUNTER = itertools.count()
BROKEN = [
    ("my_weibull", "integrates to the CDF", {"pdf": lambda _, *a: 1.02 * density(*a)}),
    (
        "my_weibull",
        "rises from 0 to 1",
        {"cdf": lambda _, x, shape, scale: 0.99 * weibull(x, shape, scale)},
    ),
    ("my_weibull", "quantile inverts", {"ppf": lambda _, u, k, s: s * (-np.log(u)) ** (1 / k)}),
    ("my_weibull", "a fit recovers", {"fit": lambda _, x: (x.mean() / x.std(), x.mean())}),
    ("my_weibull", "it can be fitted", {"start": lambda _, x: (np.nan, 1)}),
    ("my_weibull", "must give shape, scale, in that order", {"start": lambda _, x: 1}),
    ("my_weibull", r"line \d+ of .*use NumPy's", {"pdf": lambda _, x, k, s: math.exp(-x)}),
    ("my_weibull", "returned nothing", {"pdf": lambda _, x, k, s: None}),
    (Farlie, "2-increasing", {"bounds": (-1, 2)}),
    (Farlie, "margins are uniform", {"cdf": lambda _, u, v, t: u * v * (1 + t * (1 - u * v))}),
    (Farlie, r"C\(v, u\)", {"cdf": lambda _, u, v, t: fgm(u, v, t * u / 2)}),
    (Farlie, "density integrates", {"pdf": lambda _, u, v, t: 1 + t * (1 - u) * (1 - v)}),
    (
        Farlie,
        "is ∂C / ∂u",
        {"conditional_cdf": lambda _, u, v, t: Farlie().conditional_cdf(v, u, t)},
    ),
    (Farlie, "conditional quantile inverts", {"conditional_quantile": lambda _, u, p, t: p}),
    (Farlie, "tau is", {"tau": lambda _, t: t / 3}),
    (Farlie, "tail dependences", {"tails": lambda _, t: (abs(t) / 4, 0)}),
    (Farlie, "there is no 'clayten'", {"nests": ["clayten"]}),
    (Bare, "dependence rises", {"cdf": lambda _, u, v, t: fgm(u, v, -t)}),
    (Bare, "has no jump", {"cdf": lambda _, u, v, t: t * np.minimum(u, v) + (1 - t) * u * v}),
    (
        Bare,
        "gives no number at",
        {"cdf": lambda _, u, v, t: fgm(u, v, np.sqrt(t - 0.5))},
    ),
    (Bare, "depends on nothing but", {"cdf": lambda _, u, v, t: fgm(u, v, np.mean(t))}),
    ("my_count", "must give one finite number", {"value": lambda _, days: days < 1}),
    ("my_count", "every trial season is NaN", {"value": lambda _, days: np.nan}),
    ("my_count", "its own days alone", {"value": lambda _, days: next(COUNTER)}),
    ("my_yield", r"from 0 to the liability.* is -", {"payout": lambda _, y, c: 1 - y / c}),
    (
        "my_yield",
        r"payout\(0, 0.5\).* is 50\.",
        {"payout": lambda _, y, c: 100 * np.fmax(c - y, 0)},
    ),
    ("my_yield", "is nan", {"payout": lambda _, y, c: np.clip((c - y) / y * y, 0, 1)}),
    ("my_yield", "that outcome alone", {"payout": lambda _, y, c: y < c * y.mean()}),
    ("my_yield", "liability is positive", {"liability": lambda _, c: c - 0.6}),
]


@pytest.mark.parametrize(("base", "message", "members"), BROKEN, ids=[b[1] for b in BROKEN])
def test_a_broken_model_is_caught(base, message, members):
    model = variant(example(base) if isinstance(base, str) else base, **members)
    with pytest.raises(cc.InputError, match=message):
        cc.check_plugin(model)
