"""One model of each kind, as `docs/plugins.md` shows them. Copy this file beside a config."""

import numpy as np

import cropcopula as cc


class LogLogistic(cc.MarginPlugin):
    name = "log_logistic"
    positive = True
    bounds = {"median": (0, np.inf), "shape": (0, np.inf)}

    def cdf(self, x, median, shape):
        return 1 / (1 + (x / median) ** -shape)

    def pdf(self, x, median, shape):
        power = (x / median) ** shape
        return shape / x * power / (1 + power) ** 2

    def start(self, values):
        return np.median(values), 1.8 / np.log(values).std()


class Plackett(cc.CopulaPlugin):
    name = "plackett"
    bounds = (0.002, 500)

    def cdf(self, u, v, theta):
        s = 1 + (theta - 1) * (u + v)
        return 2 * theta * u * v / (s + np.sqrt(s**2 - 4 * theta * (theta - 1) * u * v))


class DrySpellDays(cc.IndexPlugin):
    name = "dry_spell_days"
    unit = "days"

    def value(self, days, below):
        """The days that are at least the seventh dry one in a row."""
        return (np.convolve(days < below, np.ones(7))[: len(days)] == 7).sum()


class VanishingDeductible(cc.ContractPlugin):
    """Pays below the guarantee, with a deductible that shrinks as the loss deepens."""

    name = "vanishing_deductible"
    roles = ("yield",)

    vanishes_at: float = 0.5  # as a share of the guarantee

    def liability(self, coverage):
        return 1.0

    def payout(self, harvest, coverage):
        deductible = (1 - coverage) * np.interp(harvest / coverage, [self.vanishes_at, 1], [0, 1])
        return np.maximum(1 - harvest - deductible, 0)
