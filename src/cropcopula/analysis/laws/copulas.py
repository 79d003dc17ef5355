"""The laws of a copula family, tried on members from bound to bound."""

from collections.abc import Iterator

import numpy as np

from cropcopula.analysis.laws.law import LawTrial, agreement
from cropcopula.core.registry import COPULAS
from cropcopula.fitting.copulas.copula import Copula, on_bounds
from cropcopula.fitting.copulas.families.base import FamilyWithDelta
from cropcopula.fitting.copulas.families.plugged import PluggedFamily
from cropcopula.fitting.copulas.fit import fit_copula
from cropcopula.fitting.copulas.likelihood import parameter_at, stretched_bounds
from cropcopula.fitting.copulas.rotation import rotation_of
from cropcopula.fitting.copulas.two_parameters import ParameterPlane

SHARES = np.linspace(0, 1, 7)
# The two differ, so that no point lies on a diagonal, where a density may have a kink.
U, V = np.linspace(0.011, 0.987, 21)[:, None], np.linspace(0.017, 0.981, 20)
EDGE = 1e-6
MODERATE_TAU, ALL_BUT_SINGULAR = 0.6, 0.9
SAMPLE_SIZE = 400
_GOLDEN = (5**0.5 - 1) / 2


def copula_laws(name: str) -> Iterator[LawTrial]:
    family = rotation_of(name).family()
    unknown = [other for other in family.nests if other not in COPULAS]
    yield LawTrial("`nests` names families", f"there is no {unknown[0]!r}" if unknown else "")
    if isinstance(family, FamilyWithDelta):
        plane = ParameterPlane(name)
        grid = plane.copulas(plane.grid(3))
        pairs = [
            *map(family.member, SHARES),
            *zip(grid.parameter.flat, grid.delta.flat, strict=True),
        ]
        members = [Copula(name, theta, delta=delta) for theta, delta in pairs]
    else:
        low, high = stretched_bounds(family)
        thetas = parameter_at(family, low * (1 - SHARES) + high * SHARES)
        members = [Copula(name, theta) for theta in thetas]
    of_cdf = [trial for copula in members for trial in _of_cdf(copula)]
    yield from of_cdf
    # All else is worked out from the CDF, and would only fail with it.
    if any(trial.breach for trial in of_cdf):
        return
    for copula in members:
        yield from _of_derivatives(copula)
    taus = np.array([copula.tau for copula in members[: len(SHARES)]])
    rises = np.all(np.diff(taus) > -1e-4) and taus[-1] > taus[0] + 1e-3
    course = f"from bound to bound, tau is {', '.join(f'{tau:.3f}' for tau in taus)}"
    yield LawTrial("dependence rises with θ", "" if rises else course)
    if rises:
        yield from map(_recovery, members[1 : len(SHARES) - 1 : 2])


def _where(copula: Copula) -> str:
    delta = "" if copula.delta is None else f" and δ = {copula.delta:.6g}"
    cure = " (a bound: narrow `bounds` if only there)" if any(on_bounds(copula)) else ""
    return f"at θ = {copula.parameter:.6g}{delta}{cure}"


def _of_cdf(copula: Copula) -> Iterator[LawTrial]:
    family, theta, where = copula.unrotated, copula.parameter, _where(copula)
    assert isinstance(family, PluggedFamily)
    edges = family.written_cdf(U, np.array([EDGE, 1 - EDGE]), theta)
    yield agreement("both margins are uniform", edges, U * [0, 1], 20 * EDGE, where)
    heights = family.written_cdf(U, V, theta)
    yield agreement("C(u, v) = C(v, u)", family.written_cdf(V, U, theta), heights, 1e-8, where)
    # With the edges, so that the outer cells count too.
    whole = np.block([[heights, U], [V, np.ones(1)]])
    masses = np.diff(np.diff(whole, axis=0, prepend=0), axis=1, prepend=0)
    law = "no rectangle has a negative probability (2-increasing)"
    yield agreement(law, np.minimum(masses, 0), 0, 1e-8, where)
    law = "a point's value depends on nothing but that point and its parameters"
    among = family.written_cdf(U[:2], V[:1], np.array([[theta], [family.bounds[1]]]))
    yield agreement(law, among[0], heights[0, 0], 1e-9, where)


def _of_derivatives(copula: Copula) -> Iterator[LawTrial]:
    """What the plug-in defines is compared with what its CDF gives."""
    family, theta, where = copula.unrotated, copula.parameter, _where(copula)
    assert isinstance(family, PluggedFamily)
    slopes = family.differenced_slope(U, V, theta)
    if np.isfinite(slopes).all():
        law = "the conditional CDF is ∂C / ∂u"
        yield agreement(law, family.conditional_cdf(U, V, theta), slopes, 1e-4, where)
        wanted = family.differenced_density(U, V, theta)
        law = "the density integrates to the CDF"
        yield agreement(law, copula.pdf(U, V), wanted, 0.01 * wanted + 1e-3, where)
    quantiles = copula.conditional_quantile(U, V)
    law = "the conditional quantile inverts the conditional CDF"
    yield agreement(law, copula.conditional_cdf(U, quantiles), V, 1e-3, where)
    tau = family.integrated_tau(theta)
    yield agreement("tau is 4 E[C(U, V)] - 1", copula.tau, tau, 0.005, where)
    if abs(tau) < ALL_BUT_SINGULAR:
        beyond = copula.conditional_cdf(U, quantiles + 1e-4 * U * (1 - U))
        yield agreement("the conditional CDF has no jump", beyond, V, 0.01, where)
    # Under strong dependence, no depth that can be computed shows a limit.
    if abs(tau) < MODERATE_TAU:
        law = "the tail dependences are the limits of the CDF"
        yield agreement(law, family.tails(theta), family.extrapolated_tails(theta), 0.05, where)


def _recovery(copula: Copula) -> LawTrial:
    """The sample is spread evenly, so that chance has little say."""
    steps = np.arange(SAMPLE_SIZE) + 0.5
    u = steps / SAMPLE_SIZE
    fitted = fit_copula(u, copula.conditional_quantile(u, steps * _GOLDEN % 1), copula.family)
    law = "a fit recovers the parameter of its sample"
    return agreement(law, fitted.copula.tau, copula.tau, 0.03, f"{_where(copula)}, as tau,")
