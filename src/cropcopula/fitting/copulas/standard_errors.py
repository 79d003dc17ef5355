"""Standard errors of a copula's parameters that allow for the estimated margins."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from operator import itemgetter

import numpy as np

from cropcopula.core.arrays import Floats
from cropcopula.core.config.fitting import PseudoObservations
from cropcopula.fitting.copulas.atoms import has_atom
from cropcopula.fitting.copulas.copula import Copula, map_parameters, on_bounds
from cropcopula.fitting.copulas.df_profile import DF_BOUNDS
from cropcopula.fitting.copulas.families.base import FamilyWithDelta
from cropcopula.fitting.copulas.fit import BatchFit, refit
from cropcopula.fitting.copulas.pairs import Member
from cropcopula.fitting.copulas.ranks import pseudo_observations, rank_range
from cropcopula.fitting.margins.fit import leave_one_out
from cropcopula.fitting.margins.margin import Margin

STEP = 1e-5

_leave_one_out = lru_cache(maxsize=256)(leave_one_out)


def _step(copula: Copula) -> float:
    """For a difference of log-densities, which would magnify any noise in them."""
    return max(STEP, copula.unrotated.density_error**0.5)


def nudged(copula: Copula, estimated: int) -> list[tuple[Copula, Copula, Floats]]:
    """For each estimated parameter, the copula a little below and above, and the gap between."""
    steps = -_step(copula), _step(copula)
    low, high = (np.clip(copula.parameter + s, *copula.unrotated.bounds) for s in steps)
    pairs = [(replace(copula, parameter=low), replace(copula, parameter=high), high - low)]
    if isinstance(family := copula.unrotated, FamilyWithDelta):
        low, high = (np.clip(copula.delta + s, *family.delta_bounds) for s in steps)
        pairs.append((replace(copula, delta=low), replace(copula, delta=high), high - low))
    elif estimated == 2:
        low, high = copula.df - 100 * STEP, copula.df + 100 * STEP
        pairs.append((replace(copula, df=low), replace(copula, df=high), high - low))
    return pairs


def rank_influence(copula: Copula, u: Floats, v: Floats, estimated: int) -> Floats:
    """Each point's effect on the pseudo-likelihood estimates, through its score and its ranks.

    After Genest, Ghoudi and Rivest. The shape is (parameters, samples, n). Of two parameters, one
    on its limit counts as fixed.
    """
    with np.errstate(invalid="ignore"):
        scores = np.array(
            [
                (high.logpdf(u, v) - low.logpdf(u, v)) / gap
                for low, high, gap in nudged(copula, estimated)
            ]
        )
        step = _step(copula) / u.shape[1]
        along_u = (copula.logpdf(u + step, v) - copula.logpdf(u - step, v)) / (2 * step)
        along_v = (copula.logpdf(u, v + step) - copula.logpdf(u, v - step)) / (2 * step)
        if copula.delta is not None:
            scores *= ~np.reshape(on_bounds(copula), (2, -1, 1))
        elif estimated == 2:
            scores[1] *= ~np.isin(copula.df, DF_BOUNDS)
        effects = scores - _through_ranks(scores * along_u, u) - _through_ranks(scores * along_v, v)
        information = np.nan_to_num(np.einsum("psi,qsi->spq", scores, scores), posinf=0, neginf=0)
        return np.einsum("spq,qsi->psi", np.linalg.pinv(information / u.shape[1]), effects)


def rank_errors(
    fits: BatchFit, u: Floats, v: Floats, t_df: float | None, convention: PseudoObservations
) -> Floats:
    """For the pseudo-likelihood fit to each row of u and v: a row for θ, and one for any δ.

    The formula knows no atoms, so a row that has one gets a jackknife.
    """
    n = u.shape[1]
    influence = rank_influence(fits.copulas, u, v, fits.estimated)[: len(_reported(fits))]
    errors = influence.std(axis=2, ddof=1) / n**0.5
    if len(rows := np.flatnonzero(has_atom(u) | has_atom(v))):
        others = np.nonzero(~np.eye(n, dtype=bool))[1].reshape(n, -1)
        ranks = (pseudo_observations(each[rows][:, others], convention) for each in (u, v))
        left_out = [[samples] for samples in zip(*ranks, strict=True)]
        copulas = map_parameters(fits.copulas, itemgetter(rows))
        errors[:, rows] = jackknife_errors(copulas, left_out, t_df)
    return errors


def jackknife_samples(members: Sequence[Member]) -> list[tuple[Floats, Floats]]:
    """The pair's uniforms with each time left out in turn, and the margins refitted without it.

    Times that only one series has move its margin but cost the pair no point, so the samples
    come in up to two batches of different lengths.
    """
    x_times, y_times = (member.margin_times for member in members)
    assert x_times is not None and y_times is not None
    times, shared = np.union1d(x_times, y_times), np.intersect1d(x_times, y_times)
    u, v = (_uniforms_without_each(member, times) for member in members)
    is_shared, n = np.isin(times, shared), len(shared)
    kept = ~np.eye(n, dtype=bool)
    batches = [(u[is_shared][kept].reshape(n, -1), v[is_shared][kept].reshape(n, -1))]
    return batches if is_shared.all() else [*batches, (u[~is_shared], v[~is_shared])]


def jackknife_errors(
    copulas: Copula, left_out: Sequence[list[tuple[Floats, Floats]]], t_df: float | None
) -> Floats:
    """For a column of fits to pairs of one length, from the samples of each with a time left out.

    There is a row for θ, and one for any δ.
    """
    parts = [(pair, *samples) for pair, each in enumerate(left_out) for samples in each]
    estimates: list[list[Floats]] = [[] for _ in left_out]
    for length in sorted({u.shape[1] for _, u, _ in parts}):
        pairs, us, vs = zip(*(part for part in parts if part[1].shape[1] == length), strict=True)
        owners = np.repeat(pairs, [len(u) for u in us])
        near = map_parameters(copulas, itemgetter(owners))
        refits = refit(np.vstack(us), np.vstack(vs), near, t_df)
        for pair, parameters in zip(owners, _reported(refits).T, strict=True):
            estimates[pair].append(parameters)
    return np.sqrt([(len(each) - 1) * np.var(each, axis=0) for each in estimates]).T


def _reported(fits: BatchFit) -> Floats:
    """A row for each parameter that gets a standard error."""
    return np.array([fits.parameter] if fits.delta is None else [fits.parameter, fits.delta])


def _uniforms_without_each(member: Member, times: np.ndarray) -> Floats:
    assert member.margin is not None and member.margin_times is not None
    rows = _under_each_refit(member.margin, tuple(member.values))
    row_of = {time: row for row, time in enumerate(member.margin_times)}
    return rows[[row_of.get(time, -1) for time in times]]


@lru_cache(maxsize=256)
def _under_each_refit(margin: Margin, values: tuple[float, ...]) -> Floats:
    """The last row is under the margin itself. A region's rows serve all its neighbours."""
    points = np.array(values)
    return np.array([each.uniforms(points) for each in (*_leave_one_out(margin), margin)])


def _through_ranks(weights: Floats, u: Floats) -> Floats:
    """For each point, the sum of the weights of the points whose rank it raises, over n."""
    ordered = np.take_along_axis(weights, np.argsort(u, axis=1)[None], axis=2)
    up_to_here = np.cumsum(ordered, axis=2)
    raised = up_to_here[..., -1:] - np.take_along_axis(
        up_to_here, rank_range(u)[1][None] - 1, axis=2
    )
    return (raised - (weights * u).sum(axis=2, keepdims=True)) / u.shape[1]
