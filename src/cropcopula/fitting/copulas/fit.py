"""Maximum likelihood for a copula, on one sample of uniforms or on thousands at once.

A point in an atom of its sample enters the likelihood by its span.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from cropcopula.core.arrays import Floats
from cropcopula.core.errors import InputError
from cropcopula.core.registry import ROTATED_COPULAS
from cropcopula.core.status import BOUNDARY, OK
from cropcopula.fitting.copulas.atoms import spans_of
from cropcopula.fitting.copulas.copula import Copula, map_parameters, on_bounds, tau_range
from cropcopula.fitting.copulas.df_profile import DF_BOUNDS
from cropcopula.fitting.copulas.likelihood import Samples, climb, climb_with_df, parameter_at
from cropcopula.fitting.copulas.ranks import pseudo_observations
from cropcopula.fitting.copulas.rotation import rotation_of
from cropcopula.fitting.copulas.two_parameters import climb_with_delta

__all__ = ["BatchFit", "CopulaFit", "fit_batch", "fit_copula", "pseudo_observations", "refit"]

POINTS_AT_ONCE = 64_000

# Once it has freed one large block, glibc keeps smaller ones instead of handing each temporary
# array back to the kernel, which otherwise takes a quarter of a bootstrap's time.
np.empty(30_000_000, dtype=np.uint8)


@dataclass(frozen=True)
class CopulaFit:
    """One fit. Whatever the status, `copula` is the family's likeliest member."""

    copula: Copula
    loglik: float
    aic: float
    bic: float
    status: str
    note: str | None


@dataclass(frozen=True)
class BatchFit:
    """One family fitted to each of many samples. No fit fails: at worst it lies on a bound."""

    family: str
    n: int
    parameter: Floats
    df: Floats | None
    loglik: Floats
    estimated: int
    """How many parameters were estimated."""
    delta: Floats | None = None

    @property
    def aic(self) -> Floats:
        return 2 * self.estimated - 2 * self.loglik

    @property
    def bic(self) -> Floats:
        return np.log(self.n) * self.estimated - 2 * self.loglik

    @property
    def copulas(self) -> Copula:
        """All the fits as one copula, whose parameters are a column with a row for each sample."""
        parameters = self.parameter, self.df, self.delta
        return Copula(self.family, *(None if p is None else p[:, None] for p in parameters))

    def copula(self, sample: int) -> Copula:
        parameters = self.parameter, self.df, self.delta
        return Copula(self.family, *(None if p is None else float(p[sample]) for p in parameters))

    def one(self, sample: int, u: Floats, v: Floats) -> CopulaFit:
        """The fit to one sample, whose uniforms are u and v, with its status."""
        copula = self.copula(sample)
        loglik = float(self.loglik[sample])
        aic, bic = (cost * self.estimated - 2 * loglik for cost in (2, float(np.log(self.n))))
        return CopulaFit(copula, loglik, aic, bic, *_status(copula, self.estimated, u, v))


def fit_copula(u: Floats, v: Floats, family: str, t_df: float | None = None) -> CopulaFit:
    """Fit `family` to one sample of uniforms. `t_df` fixes the t copula's degrees of freedom."""
    u, v = np.asarray(u), np.asarray(v)
    return fit_batch(u[None], v[None], family, t_df).one(0, u, v)


def fit_batch(u: Floats, v: Floats, family: str, t_df: float | None = None) -> BatchFit:
    """Fit `family` to each row of u and v, searching its whole range."""
    return _fit_in_parts(u, v, family, t_df, None)


def refit(u: Floats, v: Floats, near: Copula, t_df: float | None = None) -> BatchFit:
    """A quicker `fit_batch` for samples whose fits lie around `near`, to within 0.001 in tau.

    `near` may have a parameter for each sample.
    """
    return _fit_in_parts(u, v, near.family, t_df, near)


def parameter_count(family: str, t_df: float | None) -> int:
    kind = rotation_of(family).family
    return kind.has_parameter + (kind.has_df and t_df is None) + kind.has_delta


def _fit_in_parts(
    u: Floats, v: Floats, name: str, t_df: float | None, near: Copula | None
) -> BatchFit:
    rotation, estimated = rotation_of(name), parameter_count(name, t_df)
    u, v = np.broadcast_arrays(u, v)
    if u.ndim != 2 or u.shape[1] < 2 or not np.all((u >= 0) & (u <= 1) & (v >= 0) & (v <= 1)):
        raise InputError("A copula is fitted to rows of two or more values from 0 to 1.")
    samples, n = u.shape
    position, loglik = np.zeros(samples), np.zeros(samples)
    df = np.full(samples, t_df or np.nan) if rotation.family.has_df else None
    family = rotation.family(t_df)
    theta, delta = np.empty((2, samples))
    rows_at_once = max(POINTS_AT_ONCE // n, 1)
    for first in range(0, samples if estimated else 0, rows_at_once):
        rows = slice(first, first + rows_at_once)
        sample = Samples(name, spans_of(u[rows]), spans_of(v[rows]))
        own = near and map_parameters(near, partial(_of_rows, samples=samples, rows=rows))
        starts = None if own is None else family.stretch(own.parameter)
        if family.has_delta:
            theta[rows], delta[rows], loglik[rows] = climb_with_delta(sample, own)
        elif df is not None and t_df is None:
            position[rows], df[rows], loglik[rows] = climb_with_df(sample, starts)
        else:
            position[rows], loglik[rows] = climb(sample.likelihood(family), starts)
    if family.has_delta:
        return BatchFit(name, n, theta, df, loglik, estimated, delta)
    return BatchFit(name, n, parameter_at(family, position), df, loglik, estimated)


def _of_rows(parameter: Floats, samples: int, rows: slice) -> Floats:
    return np.broadcast_to(np.ravel(parameter), samples)[rows]


def _status(copula: Copula, estimated: int, u: Floats, v: Floats) -> tuple[str, str | None]:
    theta_at_limit, delta_at_limit = on_bounds(copula)
    if estimated and (theta_at_limit or delta_at_limit):
        least, most = tau_range(copula.family)
        is_weakest = abs(copula.tau) < abs(np.clip(0, least, most)) + 1e-9
        if is_weakest and _concordance(u, v) * (least + most) < 0:
            sign = "negative" if most > -least else "positive"
            return f"the dependence is {sign}, which {copula.family} cannot describe", None
        if copula.delta is not None:
            held = {"the parameter": theta_at_limit, "delta": delta_at_limit}
            limits = " and ".join(f"{name} is at its limit" for name in held if held[name])
            lower, upper = copula.unrotated.tails(copula.parameter)
            before = " before rotation" if copula.family in ROTATED_COPULAS else ""
            tails = f"the lower tail is {lower:.2f} and the upper {upper:.2f}"
            return BOUNDARY, f"{limits}, where{before} {tails}"
        return BOUNDARY, f"the parameter is at its limit, where tau is {copula.tau + 0.0:.3f}"
    if estimated == 2 and copula.df in DF_BOUNDS:
        meaning = "close to Gaussian" if copula.df == DF_BOUNDS[1] else "with the heaviest tails"
        return BOUNDARY, f"df is at its limit of {copula.df:g}, {meaning}"
    return OK, None


def _concordance(u: Floats, v: Floats) -> float:
    """Concordant less discordant pairs of points, which has the sign of Kendall's tau."""
    return sum(np.sign(u - a) @ np.sign(v - b) for a, b in zip(u, v, strict=True)) / 2
