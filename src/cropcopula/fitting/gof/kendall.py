"""Genest, Quessy and Rémillard's statistic on Kendall's process, for any family."""

from functools import lru_cache

import numpy as np
from scipy.special import expit, logit

from cropcopula.core.arrays import Floats, Integers
from cropcopula.core.registry import by_family_name
from cropcopula.fitting.copulas.copula import Copula, map_parameters
from cropcopula.fitting.gof.grid import ParameterGrid, Tabulated, stencil
from cropcopula.fitting.gof.surface import TabulatedOnPlane

_LOGITS = np.linspace(-9, 9, 37)
# Even steps in the logit crowd toward both ends, where a level curve turns sharply.
_SHARES = expit(np.linspace(-10, 10, 21))
_WEIGHTS = _SHARES * (1 - _SHARES) / (_SHARES @ (1 - _SHARES))
_NEWTON_STEPS = 7


def kendall_distribution(copula: Copula, levels: Floats) -> Floats:
    """K(t) = P(C(U, V) <= t), for a row of levels t and one copula or a column of them.

    It is t plus the integral, over u from t to 1, of the chance that V is under the level curve.
    """
    copula, t = map_parameters(copula, lambda p: np.asarray(p)[..., None]), levels[:, None]
    u = t + (1 - t) * _SHARES
    chances = copula.conditional_cdf(u, _level_curve(copula, u, t))
    return levels + (1 - levels) * (chances * _WEIGHTS).sum(axis=-1)


def kendall_statistics(counts: Integers, copulas: Copula, t_df: float | None) -> Floats:
    """n ∫ (Kn - K)² dK for each row of `counts`, which is n times the empirical copula."""
    samples, n = counts.shape
    if copulas.delta is not None:
        at_levels = _table_on_plane(copulas.family).at(copulas)
    else:
        nowhere = np.zeros((samples, len(_LOGITS)), dtype=np.intp)
        at_levels = _table(copulas.family, t_df).at(
            copulas, nowhere, nowhere[0], np.arange(len(_LOGITS))
        )
    fitted = np.ones((samples, n))
    fitted[:, :-1] = at_levels @ _to_fractions(n)
    tallies = np.bincount(
        (counts + (n * np.arange(samples)[:, None] - 1)).ravel(), None, samples * n
    )
    empirical = tallies.reshape(samples, n)[:, :-1].cumsum(axis=1) / n
    # Kn is flat from j/n to (j + 1)/n, so the integral is a sum.
    below, above = fitted[:, :-1], fitted[:, 1:]
    return n / 3 + n * np.einsum("sj,sj,sj->s", empirical, above - below, empirical - above - below)


def _level_curve(copula: Copula, u: Floats, t: Floats) -> Floats:
    """The v at which C(u, v) = t, by Newton's method within Fréchet's bounds.

    It starts on the side from which the steps do not overshoot.
    """
    lowest, highest = t, 1 + t - u
    v = np.where(copula.tau > 0, lowest, highest)
    for _ in range(_NEWTON_STEPS):
        slope = np.maximum(copula.transposed.conditional_cdf(v, u), 1e-12)
        v = np.clip(v + (t - copula.cdf(u, v)) / slope, lowest, highest)
    return v


@by_family_name
@lru_cache(maxsize=32)
def _table(family: str, t_df: float | None) -> Tabulated:
    grid, levels = ParameterGrid(family, t_df), expit(_LOGITS)
    return Tabulated(grid, len(levels), lambda copula: kendall_distribution(copula, levels))


@by_family_name
@lru_cache(maxsize=8)
def _table_on_plane(family: str) -> TabulatedOnPlane:
    levels = expit(_LOGITS)
    return TabulatedOnPlane(family, len(levels), lambda each: kendall_distribution(each, levels))


@lru_cache(maxsize=4)
def _to_fractions(n: int) -> Floats:
    """The matrix that interpolates from the tabulated levels to 1/n, ..., (n - 1)/n."""
    place = np.interp(logit(np.arange(1, n) / n), _LOGITS, np.arange(len(_LOGITS)))
    first, weights = stencil(place, len(_LOGITS), 6)
    matrix = np.zeros((len(_LOGITS), n - 1))
    matrix[first + np.arange(6)[:, None], np.arange(n - 1)] = weights
    return matrix
