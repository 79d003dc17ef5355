"""A researcher's own copula family, with all that it leaves out worked out from its CDF."""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import ClassVar

import numpy as np
from scipy.special import expit, logit, ndtr

from cropcopula.core.arrays import Floats
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.plugin import Plugin
from cropcopula.fitting.copulas.families.base import Family, FamilyWithDelta, Terms, Values

ROUNDING = 1e-15
"""The error that is assumed of a CDF. Each difference takes the step that suits it."""
DIFFERENCED_ERROR = 1e-6
"""About what that leaves in a second difference."""
DEEPEST = 1e-7
"""Nearer than this to an edge, a difference would be all rounding."""
SAFE_EDGE = 1e-3
"""Within this of the edges a formula may overflow. Further in, it must give a number."""
_BESIDE = 1e-3
_METHODS = ("cdf", "pdf", "conditional_cdf", "conditional_quantile")
_WIDEST_LOGIT, _BISECTIONS = 28.0, 36
_SCORES = np.linspace(-5.25, 5.25, 22)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_TAIL_DEPTHS = np.array([1e-3, 1e-5, 1e-7])


class PluggedFamily(Family):
    plugin: ClassVar[Plugin]
    one_peak_above = np.inf

    def stretch(self, theta: Values) -> Values:
        return np.interp(theta, *_scale(type(self)))

    def unstretch(self, position: Values) -> Values:
        thetas, positions = _scale(type(self))
        return np.interp(position, positions, thetas)

    def logpdf(self, terms: Terms, theta: Values) -> Floats:
        density = self._given_or(self.differenced_density, "pdf", terms[0], terms[1], theta)
        return np.log(np.clip(density, 1e-300, 1e300))

    def cdf(self, u: Floats, v: Floats, theta: Values) -> Floats:
        return np.clip(self.written_cdf(u, v, theta), np.maximum(u + v - 1, 0), np.minimum(u, v))

    def written_cdf(self, u: Floats, v: Floats, theta: Values) -> Floats:
        """As its author wrote it, even outside Fréchet's bounds."""
        return self._given_or(self._cdf, "cdf", u, v, theta)

    def conditional_cdf(self, u: Floats, v: Floats, theta: Values) -> Floats:
        return self._given_or(self.differenced_slope, "conditional_cdf", u, v, theta)

    def conditional_quantile(self, u: Floats, p: Floats, theta: Values) -> Floats:
        return self._given_or(self._bisected, "conditional_quantile", u, p, theta)

    def tau(self, theta: Values) -> Values:
        if self.plugin.defines("tau"):
            found = self.plugin.at_points("tau", *self._parameters(theta))
            if not np.isnan(found).any():
                return found[()]
        return self.integrated_tau(theta)

    def integrated_tau(self, theta: Values) -> Values:
        each = np.vectorize(lambda *both: _integrated_tau(type(self), *both), otypes=[float])
        return each(*self._parameters(theta))[()]

    def tails(self, theta: Values) -> tuple[Values, Values]:
        if not self.plugin.defines("tails"):
            return self.extrapolated_tails(theta)
        found = self.plugin.call("tails", *self._parameters(theta))
        if found.shape[:1] != (2,):
            raise InputError(
                f"`tails` of {self.plugin.record.title} must give the lower and the upper."
            )
        zero = 0.0 * sum(self._parameters(theta))
        return found[0] + zero, found[1] + zero

    def extrapolated_tails(self, theta: Values) -> tuple[Values, Values]:
        q = _TAIL_DEPTHS.reshape(-1, *[1] * np.ndim(sum(self._parameters(theta))))
        beyond = 2 * q - 1 + self.cdf(1 - q, 1 - q, theta)
        return _limit(self.cdf(q, q, theta) / q), _limit(beyond / q)

    def _parameters(self, theta: Values) -> list[Floats]:
        return [np.asarray(p, dtype=float) for p in (theta, self.delta)[: 1 + self.has_delta]]

    def _cdf(self, u: Floats, v: Floats, theta: Values) -> Floats:
        return self._formula("cdf", u, v, theta)

    def _formula(self, method: str, u: Floats, v: Floats, theta: Values) -> Floats:
        """What the plug-in gives. Near a θ where it fails, that is a line through two beside it."""
        theta, *delta = self._parameters(theta)
        first = second = theta
        for pole, one, other in _poles(type(self)):
            is_near = np.abs(theta - pole) < abs(one - pole)
            first, second = np.where(is_near, one, first), np.where(is_near, other, second)
        found = self.plugin.at_points(method, u, v, first, *delta)
        if np.array_equal(first, second, equal_nan=True):
            return found
        with np.errstate(all="ignore"):
            rise = self.plugin.at_points(method, u, v, second, *delta) - found
            return found + np.where(first == second, 0, rise * (theta - first) / (second - first))

    def _given_or(
        self, derived: Callable[..., Floats], method: str, u: Floats, v: Floats, theta: Values
    ) -> Floats:
        """The plug-in's `method`, or else `derived`. Where a formula overflows in a corner, it is
        taken a little further in."""

        def at(u: Floats, v: Floats) -> Floats:
            if self.plugin.defines(method):
                return self._formula(method, u, v, theta)
            with np.errstate(all="ignore"):
                return derived(u, v, theta)

        if np.isfinite(found := at(u, v)).all():
            return found
        for edge in (DEEPEST, 1e-5, SAFE_EDGE):
            u, v = np.clip(u, edge, 1 - edge), np.clip(v, edge, 1 - edge)
            found = np.where(np.isfinite(found), found, at(u, v))
            if not (failed := ~np.isfinite(found) & ~np.isnan(u + v + theta)).any():
                return found
        point = (np.broadcast_to(each, found.shape)[failed][0] for each in (u, v, theta))
        culprit = method if self.plugin.defines(method) else "cdf"
        raise InputError(
            f"`{culprit}` of {self.plugin.record.title} gives no number at "
            + "u = {:.4g}, v = {:.4g} and θ = {:.4g}. ".format(*point)
            + "Mend the formula, or narrow its `bounds`."
        )

    def differenced_slope(self, u: Floats, v: Floats, theta: Values) -> Floats:
        u = np.clip(u, DEEPEST, 1 - DEEPEST)
        room = u * (1 - u)
        step = room * np.cbrt(ROUNDING / room)
        return (self._cdf(u + step, v, theta) - self._cdf(u - step, v, theta)) / (2 * step)

    def differenced_density(self, u: Floats, v: Floats, theta: Values) -> Floats:
        u, v = np.clip(u, DEEPEST, 1 - DEEPEST), np.clip(v, DEEPEST, 1 - DEEPEST)
        share = np.minimum((ROUNDING / (u * (1 - u) * v * (1 - v))) ** 0.25, 0.5)
        across, down = share * u * (1 - u), share * v * (1 - v)
        if self.plugin.defines("conditional_cdf"):
            ends = [self.conditional_cdf(u, v + side * down, theta) for side in (-1, 1)]
            return np.maximum(ends[1] - ends[0], ROUNDING) / (2 * down)
        corners = ((a, b) for a in (-1, 1) for b in (-1, 1))
        mass = sum(a * b * self._cdf(u + a * across, v + b * down, theta) for a, b in corners)
        return np.maximum(mass, ROUNDING) / (4 * across * down)

    def _bisected(self, u: Floats, p: Floats, theta: Values) -> Floats:
        place, step = np.zeros(np.broadcast(u, p, *self._parameters(theta)).shape), _WIDEST_LOGIT
        for _ in range(_BISECTIONS):
            step /= 2
            place += np.where(self.conditional_cdf(u, expit(place), theta) < p, step, -step)
        return expit(place) + 0 * (u + p)


class PluggedFamilyWithDelta(FamilyWithDelta, PluggedFamily):
    def member(self, share: float) -> tuple[float, float]:
        ranges = np.array([self.bounds, self.delta_bounds])
        low, high = ranges.T - self.origins
        theta, delta = np.clip(low * (high / low) ** share + self.origins, *ranges.T)
        return float(theta), float(delta)


def family_of(plugin: Plugin) -> type[Family]:
    model, base = plugin.model, PluggedFamily
    nests = (model.nests,) if isinstance(model.nests, str) else tuple(model.nests)
    own = {"plugin": plugin, "bounds": tuple(map(float, model.bounds)), "nests": nests}
    own["density_error"] = 0.0 if plugin.defines("pdf") else DIFFERENCED_ERROR
    if model.delta_bounds is not None:
        base, own["delta_bounds"] = PluggedFamilyWithDelta, tuple(map(float, model.delta_bounds))
        ranges = model.bounds, model.delta_bounds
        # As far below each range as those of BB1 are.
        own["origins"] = tuple(low - 0.03 * (high - low) for low, high in ranges)
    return type(model.__name__, (base,), own)


@cache
def _poles(kind: type[PluggedFamily]) -> list[tuple[float, float, float]]:
    """Each θ that the formulas reach only as a limit, with two beside it. Many a family is 0 / 0
    or 1^∞ at independence, which is at 0 or 1."""
    (low, high), plugin, poles = kind.bounds, kind.plugin, []
    delta = [np.mean(plugin.model.delta_bounds)] if kind.has_delta else []
    gap = _BESIDE * min(high - low, 1)
    for pole in (at for at in (0.0, 1.0) if low - gap < at < high + gap):
        one = pole + (gap if pole + 2 * gap < high else -gap)
        other = 2 * pole - one if low < pole - gap and pole + 2 * gap < high else 2 * one - pole
        thetas, u, v = np.array([pole, one]), np.array([0.3]), np.array([0.6])
        found = [plugin.at_points(m, u, v, thetas, *delta) for m in _METHODS if plugin.defines(m)]
        if not all(np.isclose(at, beside, rtol=0, atol=0.02) for at, beside in found):
            poles.append((pole, one, other))
    return poles


@cache
def _scale(kind: type[PluggedFamily]) -> tuple[Floats, Floats]:
    """Many values of θ, and their positions: a quarter of the mean log odds ratio of three splits
    of the square. That is atanh(Blomqvist's beta) at the middle one, and the others see the tails.
    """
    low, high = kind.bounds
    shares = np.r_[0, expit(np.linspace(-14, 14, 1 << 14)), 1]
    thetas, q = low * (1 - shares) + high * shares, np.array([[0.05], [0.5], [0.95]])
    both = kind().cdf(q, q, thetas)
    cells = np.array([both, 1 - 2 * q + both, q - both]) + 1e-4
    odds = np.log(cells[0] * cells[1] / cells[2] ** 2).mean(axis=0) / 4
    positions = np.maximum.accumulate(odds) + 1e-3 * logit(0.01 + 0.98 * shares)
    # The searches take steps of a fixed length, so a narrow family is spread out.
    return thetas, positions * max(2 / np.ptp(positions), 1)


@lru_cache(maxsize=4096)
def _integrated_tau(kind: type[PluggedFamily], theta: float, delta: float | None = None) -> float:
    """4 E[C(U, V)] - 1. Over U and V's conditional probability, it is smooth at any strength."""
    family, u = kind(delta=delta), ndtr(_SCORES)[:, None]
    heights = family.cdf(u, family.conditional_quantile(u, u.T, theta), theta)
    return float(4 * _WEIGHTS @ heights @ _WEIGHTS - 1)


def _limit(terms: Floats) -> Values:
    """Where three terms are heading if their steps shrink alike (Aitken), to three decimals."""
    first, second = np.diff(terms, axis=0)
    shrinks = np.abs(second) < np.abs(first)
    rest = np.divide(second**2, first - second, out=np.zeros_like(first), where=shrinks)
    return np.clip(terms[-1] + rest, 0, 1).round(3) + 0.0
