"""BB1 and BB7. `test_families.py` and `test_fit.py` hold them to the laws of every family."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
import pyvinecopulib as pv
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from cropcopula.core.errors import InputError
from cropcopula.fitting.copulas.censored import log_likelihoods
from cropcopula.fitting.copulas.copula import Copula
from cropcopula.fitting.copulas.fit import fit_batch, fit_copula, pseudo_observations, refit
from cropcopula.fitting.copulas.standard_errors import jackknife_errors, rank_errors

TRUTHS = [Copula("bb1", 0.8, delta=1.6), Copula("bb7", 1.8, delta=1.2)]


def ranks(copula, shape, seed=0):
    return pseudo_observations(np.array(copula.sample(shape, np.random.default_rng(seed))))


def exactly(family, theta, delta, u, v):
    """The CDF, conditional CDF and density, from Joe's formulas in 200 digits."""

    def cdf(u, v):
        if family == "bb1":
            return (1 + ((u**-t - 1) ** d + (v**-t - 1) ** d) ** (1 / d)) ** (-1 / t)
        total = (1 - (1 - u) ** t) ** -d + (1 - (1 - v) ** t) ** -d - 1
        return 1 - (1 - total ** (-1 / d)) ** (1 / t)

    with localcontext(prec=200):
        t, d, u, v, h = map(Decimal, (theta, delta, u, v, 1e-30))
        at, rise = cdf(u, v), cdf(u + h, v) - cdf(u, v)
        return float(at), float(rise / h), float((cdf(u + h, v + h) - cdf(u, v + h) - rise) / h**2)


@pytest.mark.parametrize(
    ("family", "theta", "delta"),
    [("bb1", 7, 7), ("bb1", 1e-4, 3), ("bb7", 6, 0.01), ("bb7", 3.5, 12), ("bb7", 1.8, 1.2)],
)
def test_both_corners_are_right_as_deep_as_pricing_goes(family, theta, delta):
    copula = Copula(family, theta, delta=delta)
    for near in (1e-3, 1e-5, 2e-8):
        for u, v in [(near, 1.05 * near), (1 - 1.05 * near, 1 - near)]:
            cdf, chance, density = exactly(family, theta, delta, u, v)
            assert copula.cdf(u, v) == pytest.approx(cdf, abs=1e-3 * near)
            assert copula.conditional_cdf(u, v) == pytest.approx(chance, abs=1e-3)
            assert copula.pdf(u, v) == pytest.approx(density, rel=1e-3)
            assert copula.conditional_quantile(u, chance) == pytest.approx(v, abs=1e-2 * near)


@pytest.mark.parametrize("truth", TRUTHS)
def test_tails_are_the_librarys_and_tau_alone_makes_them_equal(truth):
    parameters = np.array([[truth.parameter], [truth.delta]])
    theirs = pv.Bicop(family=getattr(pv.BicopFamily, truth.family), parameters=parameters)
    assert_allclose([truth.lower_tail, truth.upper_tail], np.diag(theirs.taildep))
    even = Copula.from_tau(truth.family, 0.4)
    assert (even.tau, even.lower_tail) == pytest.approx((0.4, even.upper_tail))


@pytest.mark.parametrize("family", ["bb1", "bb7"])
@pytest.mark.parametrize(("truth", "tau"), [("gaussian", 0.1), ("clayton", 0.5), ("gumbel", 0.7)])
def test_short_samples_reach_the_librarys_maximum(family, truth, tau):
    u, v = ranks(Copula.from_tau(truth, tau), (12, 30))
    fits = fit_batch(u, v, family)
    for row, points in enumerate(np.stack([u, v], axis=-1)):
        theirs = pv.Bicop(family=getattr(pv.BicopFamily, family)).fit(points)
        # Its θ may come so near to zero that its likelihood is rounding error.
        theirs.parameters = np.maximum(theirs.parameters, 1e-4)
        assert fits.loglik[row] > theirs.loglik(points) - 1e-5
    assert_allclose(fits.loglik, fits.copulas.logpdf(u, v).sum(axis=1), atol=1e-5)
    assert_allclose(fits.aic, 4 - 2 * fits.loglik)
    assert_allclose(
        refit(u, v, Copula.from_tau(family, tau)).copulas.tau, fits.copulas.tau, atol=1e-3
    )


@pytest.mark.parametrize("truth", TRUTHS)
def test_atoms_are_censored(truth):
    values = np.maximum(truth.sample(600, np.random.default_rng(1)), 0.3)
    u, v = pseudo_observations(values)
    fit = fit_copula(u, v, truth.family)
    assert fit.copula.tau == pytest.approx(truth.tau, abs=0.04)
    theirs = minimize(
        lambda p: -log_likelihoods(Copula(truth.family, p[0], delta=p[1]), u, v).sum(),
        [truth.parameter, truth.delta],
        bounds=[truth.unrotated.bounds, truth.unrotated.delta_bounds],
    )
    assert fit.loglik == pytest.approx(-theirs.fun, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("truth", TRUTHS)
def test_standard_errors_are_the_spread_of_the_estimates(truth):
    u, v = ranks(truth, (400, 150))
    fits = fit_batch(u, v, truth.family)
    spread = np.std([fits.parameter, fits.delta], axis=1)
    assert_allclose(rank_errors(fits, u, v, None, "rank/(n+1)").mean(axis=1), spread, rtol=0.2)
    others = np.nonzero(~np.eye(150, dtype=bool))[1].reshape(150, -1)
    left_out = [
        [tuple(pseudo_observations(np.array([u[r][others], v[r][others]])))] for r in range(4)
    ]
    first = fit_batch(u[:4], v[:4], truth.family).copulas
    assert_allclose(jackknife_errors(first, left_out, None).mean(axis=1), spread, rtol=0.3)


@pytest.mark.parametrize("family", ["bb1", "bb7"])
def test_a_fit_says_what_it_cannot_describe(family):
    u, v = ranks(Copula("gaussian", -0.6), 60)
    assert "the dependence is negative" in fit_copula(u, v, family).status
    assert fit_copula(u, v, f"{family}_90").copula.tau < -0.2
    assert "at its limit, where the lower tail" in fit_copula(u, u.clip(0, 0.97), family).note
    assert "before rotation" in fit_copula(1 - u, u.clip(0, 0.97), f"{family}_90").note
    with pytest.raises(InputError, match="needs `delta`"):
        Copula(family, 1.5)
