"""Plug-ins that restate built-in models as briefly as they can, so that the two can be compared."""

import numpy as np

import cropcopula as cc


class Weibull(cc.MarginPlugin):
    name = "my_weibull"
    positive = True
    bounds = {"shape": (0, np.inf), "scale": (0, np.inf)}  # noqa: RUF012

    def cdf(self, x, shape, scale):
        return 1 - np.exp(-((x / scale) ** shape))

    def pdf(self, x, shape, scale):
        return shape / scale * (x / scale) ** (shape - 1) * np.exp(-((x / scale) ** shape))

    def start(self, values):
        return values.mean() / values.std(), values.mean()


class Gumbel(cc.CopulaPlugin):
    name = "my_gumbel"
    bounds = (1, 30)

    def cdf(self, u, v, theta):
        return np.exp(-(((-np.log(u)) ** theta + (-np.log(v)) ** theta) ** (1 / theta)))


class Frank(cc.CopulaPlugin):
    """It is 0 / 0 at independence."""

    name = "my_frank"
    bounds = (-15, 15)

    def cdf(self, u, v, theta):
        return -np.log1p(np.expm1(-theta * u) * np.expm1(-theta * v) / np.expm1(-theta)) / theta


class BB1(cc.CopulaPlugin):
    name = "my_bb1"
    bounds, delta_bounds = (1e-2, 7), (1, 7)
    nests = ("clayton", "gumbel")

    def cdf(self, u, v, theta, delta):
        x, y = (np.expm1(-theta * np.log(p)) ** delta for p in (u, v))
        return np.exp(-np.log1p((x + y) ** (1 / delta)) / theta)


class Count(cc.IndexPlugin):
    name = "my_count"
    unit = "days"

    def value(self, days, below):
        return (days < below).sum()


class Yield(cc.ContractPlugin):
    name = "my_yield"
    roles = ("yield",)

    def payout(self, harvest, coverage):
        return np.maximum(1 - harvest / coverage, 0)


class Revenue(cc.ContractPlugin):
    name = "my_revenue"
    roles = ("yield", "price")

    def payout(self, harvest, price, coverage):
        return np.maximum(1 - harvest * price / coverage, 0)


class Index(cc.ContractPlugin):
    """Pays in a line from the trigger to the exit."""

    name = "my_index"
    roles = ("index",)

    trigger: float
    exit: float

    def payout(self, index):
        return np.clip((self.trigger - index) / (self.trigger - self.exit), 0, 1)
