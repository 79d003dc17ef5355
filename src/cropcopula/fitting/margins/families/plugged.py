"""A researcher's own margin, with its fit and quantiles worked out where it gives none."""

from functools import partial

import numpy as np
from scipy.special import expit, logit

from cropcopula.core.arrays import Booleans, Floats
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.plugin import Plugin
from cropcopula.fitting.margins.family import columns
from cropcopula.fitting.margins.foreign import (
    AT_THE_RECORD,
    TELLING_LEVELS,
    ForeignFamily,
    heavy_tail,
)
from cropcopula.fitting.margins.simplex import highest

# A quantile is sought within sinh(20), some 2e8, standard deviations of the mean.
_REACH, _BISECTIONS = 20.0, 56
_PUSH, _SAME_LIKELIHOOD = 5.0, 1e-5


class PluggedMargin(ForeignFamily):
    """A row is the parameters, the mean and standard deviation of the values, 1 or 0 for whether
    each parameter ran to a bound, and the same for the distribution's two ends."""

    no_maximum = "the plug-in has no fit: a value is impossible under it, or there is no maximum"

    def __init__(self, plugin: Plugin) -> None:
        self._plugin, self.positive = plugin, bool(plugin.model.positive)
        self.parameter_names = tuple(plugin.record.parameters)
        self._count = len(self.parameter_names)
        ranges = [plugin.model.bounds.get(name, (-np.inf, np.inf)) for name in self.parameter_names]
        self._low, self._high = np.array(ranges, dtype=float).T

    def fit(self, values: Floats) -> Floats:
        method = "fit" if self._plugin.defines("fit") else "start"
        found = np.array([self._estimate(method, row) for row in values])
        if method == "start":
            # A rough value may lie outside its bounds, and then the search starts inside them.
            start = np.where((found <= self._low) | (found >= self._high), 0.0, self._freed(found))
            # A parameter without bounds may be a location, or have no unit at all.
            unit = np.where(np.abs(start) > 10, np.minimum(np.abs(start), _sd(values)), 1.0)
            unit = np.minimum(unit, np.where(_sd(values) < 1, _sd(values), np.inf))
            reach = 0.2 * np.where(np.isinf(self._low) & np.isinf(self._high), unit, 1.0)
            found = self._bounded(highest(self._loglik, start, reach, values))
        found[~((self._low <= found) & (found <= self._high)).all(axis=1)] = np.nan
        rows = self.restored(found, values)
        if not self.positive:
            # The likelihood grew without bound, at an end of the distribution or on ties.
            tallest = self.logpdf(rows, values).max(axis=1, keepdims=True)
            rows = np.where(tallest > -np.log(AT_THE_RECORD * _sd(values)), np.nan, rows)
        return rows

    def restored(self, named: Floats, values: Floats) -> Floats:
        ends = np.stack([values.min(axis=-1), values.max(axis=-1)], axis=-1)
        beyond = ends + AT_THE_RECORD * _sd(values) * [-1, 1]
        is_ended = np.isneginf(self.logpdf(named, beyond)) & ((beyond > 0) | (not self.positive))
        scale = values.mean(axis=-1, keepdims=True), _sd(values)
        return np.concatenate([named, *scale, self._on_bounds(named, values), is_ended], axis=-1)

    def logpdf(self, parameters: Floats, x: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(self._at("pdf", parameters, x))
        return np.where(self._is_outside(logs, parameters, x), -np.inf, logs)

    def cdf(self, parameters: Floats, x: Floats) -> Floats:
        found = self._at("cdf", parameters, x)
        beyond = x - parameters[..., self._count, None]
        return np.where(self._is_outside(found, parameters, x), beyond > 0, found)

    def ppf(self, parameters: Floats, u: Floats) -> Floats:
        if self._plugin.defines("ppf"):
            return self._plugin.at_points("ppf", u, *columns(parameters)[: self._count])
        mean, sd = columns(parameters)[self._count : self._count + 2]
        place, step = np.zeros(np.broadcast(mean, u).shape), _REACH
        for _ in range(_BISECTIONS):
            step /= 2
            below = self.cdf(parameters, mean + sd * np.sinh(place))
            place += np.where((below < u) | (below == 0), step, -step) + 0 * (below + u)
        quantiles = mean + sd * np.sinh(place)
        return np.maximum(quantiles, 0.0) if self.positive else quantiles

    def objection(self, parameters: Floats) -> str | None:
        quantiles = self.ppf(parameters, TELLING_LEVELS)
        if np.isnan(quantiles).any():
            return "the plug-in gives no quantiles for this fit"
        return heavy_tail(quantiles)

    def limit(self, parameters: Floats) -> str | None:
        flags = parameters[self._count + 2 : -2]
        held = [name for name, flag in zip(self.parameter_names, flags, strict=True) if flag]
        return f"{' and '.join(held)} ran to a bound." if held else super().limit(parameters)

    def _at(self, method: str, parameters: Floats, x: Floats) -> Floats:
        """The density or the CDF, both of which are zero at and below a positive family's zero."""
        outside = self.positive & (x <= 0)
        named = columns(parameters)[: self._count]
        return np.where(
            outside, 0.0, self._plugin.at_points(method, np.where(outside, 1, x), *named)
        )

    def _is_outside(self, found: Floats, parameters: Floats, x: Floats) -> Booleans:
        """A formula gives NaN beyond the ends of its distribution, or where it overflows."""
        is_fitted = np.isfinite(parameters[..., : self._count]).all(axis=-1, keepdims=True)
        return np.isnan(found) & is_fitted & ~np.isnan(x)

    def _estimate(self, method: str, values: Floats) -> Floats:
        found = np.ravel(self._plugin.call(method, values))
        if len(found) != self._count:
            raise InputError(
                f"`{method}` of {self._plugin.record.title} gave {len(found)} numbers. It must "
                f"give {', '.join(self.parameter_names)}, in that order."
            )
        return found

    def _loglik(self, free: Floats, values: Floats) -> Floats:
        total = self.logpdf(self._bounded(free), values).sum(axis=-1)
        return np.where(np.isfinite(total), total, -np.inf)

    def _on_bounds(self, named: Floats, values: Floats) -> Floats:
        """A parameter has run to an end of its range if going on toward it costs nothing."""
        free = np.clip(self._freed(named), -1e300, 1e300)
        loglik, has_bound = (
            partial(self._loglik, values=values),
            np.isfinite([self._low, self._high]),
        )
        flags = np.zeros(named.shape)
        for at in np.flatnonzero(has_bound.any(axis=0)):
            push = _PUSH * np.eye(self._count)[at]
            with np.errstate(invalid="ignore"):
                losses = np.abs([loglik(free) - loglik(free + side * push) for side in (-1, 1)])
            flags[..., at] = (losses < _SAME_LIKELIHOOD).any(axis=0)
        return flags

    def _freed(self, parameters: Floats) -> Floats:
        """Each on a scale without bounds."""
        low, high = self._low, self._high
        with np.errstate(all="ignore"):
            within = logit((parameters - low) / (high - low))
            return self._by_bounds(
                within, np.log(parameters - low), np.log(high - parameters), parameters
            )

    def _bounded(self, free: Floats) -> Floats:
        low, high = self._low, self._high
        with np.errstate(all="ignore"):
            distance = np.exp(free)
            return self._by_bounds(
                low + (high - low) * expit(free), low + distance, high - distance, free
            )

    def _by_bounds(self, both: Floats, lower: Floats, upper: Floats, neither: Floats) -> Floats:
        has_low, has_high = np.isfinite(self._low), np.isfinite(self._high)
        return np.where(has_high, np.where(has_low, both, upper), np.where(has_low, lower, neither))


def margin_of(plugin: Plugin) -> partial[PluggedMargin]:
    return partial(PluggedMargin, plugin)


def _sd(values: Floats) -> Floats:
    return values.std(axis=-1, keepdims=True)
