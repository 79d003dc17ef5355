"""How far each predictor moves a forecast's errors, and how sure that is.

    score[region, year] = Σ slope[region, term] × term[region, year] + the year's noise + its own

Each predictor has four terms: its anomaly and its bend, each as the year's mean over the regions
and as the region's gap from that mean. Most predictors know nothing, so the prior puts most of its
weight on slopes of exactly 0, and every subset of the predictors is averaged by its evidence.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy.special import huber

from cropcopula.core.arrays import Booleans, Floats
from cropcopula.core.tuned import BEND_ENDS, EFFECT_PRIOR, REGIONAL_EFFECT_SDS, SLOPE_PRIORS
from cropcopula.fitting.forecasts.panel import mean_seen
from cropcopula.fitting.trends.tracking import likelihood_weights

TINY = 1e-12
# Which of a predictor's four terms add up to its anomaly.
STRAIGHT = np.array([1.0, 0.0, 1.0, 0.0])
# The slopes on a year's mean and on the gaps from it are the same, or else unrelated. One gauge
# says less about its own region than all the gauges say about the year.
GAP_CORRELATIONS = (np.ones((2, 2)), np.eye(2))
# With more predictors than this none bends, or there would be too many models to average.
MOST_THAT_BEND = 5
# The slopes and the size of the noise depend on each other, and are fitted in turn so many times.
NOISE_ROUNDS = 3


@dataclass(frozen=True)
class Effects:
    """The posterior of the slopes. Each array has a row for each region."""

    slopes: Floats
    """Regions × terms: the posterior mean."""
    covariance: Floats
    """Regions × terms × terms."""
    probability: Floats
    """Regions × predictors: that it has any effect."""


def terms_of(anomalies: Floats, is_past: Booleans, is_regional: Booleans, pooled: bool) -> Floats:
    """Regions × years × terms, from regions × years × predictors. The mean anomalies come first,
    then the mean bends, then the gaps in each. Only a predictor that `is_regional` has gaps,
    and only among regions that are `pooled`.

    The bend is the anomaly's square, so that both drought and flood can do harm. Beyond
    `BEND_ENDS` it goes on straight, and an anomaly that is far off the record does not run away.
    """

    def standardised(values: Floats) -> Floats:
        past = np.where(is_past[..., None], values, np.nan)
        usual = mean_seen(past, 1)[:, None]
        variance = mean_seen((past - usual) ** 2, (0, 1) if pooled else 1)[..., None, :]
        return (values - usual) / np.sqrt(np.where(variance > 0, variance, 1.0))

    straight = standardised(anomalies)
    bend = 2 * huber(BEND_ENDS, straight)
    whole = np.concatenate([straight, standardised(bend.round(9))], axis=-1)
    has_gaps = np.isfinite(whole) & np.tile(is_regional, 2) & pooled
    means = np.where(has_gaps, mean_seen(whole, 0), whole)
    return np.concatenate([means, whole - means], axis=-1)


def by_predictor(of_terms: Floats) -> Floats:
    """The sum over each predictor's terms, which lie along the last axis."""
    return np.sum(np.split(of_terms, len(STRAIGHT), axis=-1), axis=0)


def fit_effects(scores: Floats, terms: Floats, pooled: bool) -> Effects:
    """The slopes of `scores`, regions × years, on `terms`. Both are NaN in their gaps. Regions that
    are `pooled` learn from each other."""
    regions, x = len(scores), np.nan_to_num(terms)
    if regions > 1 and not pooled:
        each = [fit_effects(scores[[row]], terms[[row]], True) for row in range(regions)]
        return Effects(*map(np.concatenate, zip(*(vars(e).values() for e in each), strict=True)))
    slopes, covariance, probability = _common_slopes(scores, x)
    to_anomalies, residuals = np.kron(STRAIGHT, np.eye(len(probability))), scores - x @ slopes
    departures, variances, differs = np.stack(
        [_departures(residuals, x @ weights) for weights in to_anomalies], axis=-1
    )
    return Effects(
        slopes + departures @ to_anomalies,
        covariance + np.einsum("rk,ki,kj->rij", variances, to_anomalies, to_anomalies),
        1 - (1 - probability) * (1 - differs),
    )


@cache
def _models(predictors: int) -> tuple[Floats, Floats, Floats]:
    """For each model: the log of its prior probability, the prior covariance of its slopes, and
    which predictors it has."""
    # A predictor has no effect, a straight one, or one that bends.
    bends = EFFECT_PRIOR if predictors <= MOST_THAT_BEND else 0.0
    chance = np.array([1 - EFFECT_PRIOR, EFFECT_PRIOR * (1 - bends), EFFECT_PRIOR * bends])
    chances, covariances, subsets = [], [], []
    for kind in np.array(list(product(np.flatnonzero(chance), repeat=predictors))):
        for (sd, share), gaps in product(SLOPE_PRIORS.items(), GAP_CORRELATIONS):
            chances.append(share * chance[kind].prod())
            covariances.append(sd**2 * np.kron(gaps, np.diag(np.append(kind > 0, kind > 1))))
            subsets.append(kind > 0)
    return np.log(chances), np.array(covariances), np.array(subsets, float)


def _common_slopes(scores: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean and covariance of the slopes that all regions share, and each predictor's
    probability. Whole years, and the gaps between regions within them, have independent noise."""
    seen = np.isfinite(scores) & x.any(axis=2)
    both = np.where(seen[..., None], np.dstack([scores, x]), np.nan)
    years = np.where(seen[..., None], mean_seen(both, 0), 0.0)
    strata = [years, np.nan_to_num(both - years).round(9)]
    log_prior, priors, subsets = _models(x.shape[2] // len(STRAIGHT))
    mean, covariance = np.zeros(x.shape[2]), np.zeros(priors.shape[1:])
    for _ in range(NOISE_ROUNDS):
        products = np.add(*(_over_noise(each, mean, covariance, seen.sum()) for each in strata))
        information, pull = products[1:, 1:], products[0, 1:]
        precisions = np.eye(len(mean)) + priors @ information
        covariances = np.linalg.solve(precisions, priors)
        means = covariances @ pull
        log_evidence = (means @ pull - np.linalg.slogdet(precisions)[1]) / 2
        weights = likelihood_weights(log_prior + log_evidence)
        mean = weights @ means
        apart = means - mean
        covariance = np.tensordot(weights, covariances, 1) + (weights * apart.T) @ apart
    return mean, covariance, weights @ subsets


def _over_noise(stratum: Floats, slopes: Floats, covariance: Floats, n: int) -> Floats:
    """The sums of squares and products of `stratum`, whose last axis has the score and then the
    terms, over the variance of the noise that these slopes are expected to leave in `n` values."""
    products = np.tensordot(stratum, stratum, ((0, 1), (0, 1)))
    x = stratum[..., 1:]
    residuals = stratum[..., 0] - x @ slopes
    noise = (np.sum(residuals**2) + np.sum(covariance * products[1:, 1:])) / max(n - 1, 1)
    return products / (max(noise, 1e-6) * _design_effect(residuals, x))


def _design_effect(residuals: Floats, x: Floats) -> float:
    """How many region-years are worth one independent observation.

    It is the variance of Σ x × residual when years are paired at random, over what that would be
    if regions were independent too. So the mean of all regions has about one observation a year.
    """
    if_independent = np.sum(x**2, axis=(1, 2)) @ np.sum(residuals**2, axis=1)
    paired = np.sum(np.tensordot(x, residuals, (0, 0)) ** 2)
    return max(float(paired / max(if_independent, TINY)), 1.0)


def _departures(residuals: Floats, x: Floats) -> Floats:
    """By region: its slope less the common one, that gap's variance, and the probability that
    regions differ at all. Regions that move alike count as fewer, by Satterthwaite's rule."""
    seen = np.isfinite(residuals) & (x != 0)
    used, found = seen.sum(axis=1) > 2, np.zeros((3, len(x)))
    if used.sum() < 2:
        return found
    seen, x = seen[used], np.where(seen, x, 0.0)[used]
    own = np.where(seen, residuals[used], np.nan)
    own = np.nan_to_num(own - mean_seen(own, 0))
    squares = np.sum(x**2, axis=1)
    gaps = np.sum(x * own, axis=1) / squares
    left = own - gaps[:, None] * x
    sampling = np.sum(left**2, axis=1) / (seen.sum(axis=1) - 2) / squares + TINY
    left /= np.sqrt(np.sum(left**2, axis=1, keepdims=True) + TINY)
    independent = len(x) ** 2 / max(np.sum((left.T @ left) ** 2), len(x))

    between = np.array([0.0, *REGIONAL_EFFECT_SDS])[:, None] ** 2
    loglik = (
        -independent
        / 2
        * np.mean(np.log(between + sampling) + gaps**2 / (between + sampling), axis=1)
    )
    prior = np.where(between[:, 0], EFFECT_PRIOR / len(REGIONAL_EFFECT_SDS), 1 - EFFECT_PRIOR)
    weights, kept = likelihood_weights(np.log(prior) + loglik), between / (between + sampling)
    mean = weights @ kept * gaps
    found[0, used], found[2, used] = mean, 1 - weights[0]
    found[1, used] = weights @ (kept * sampling + (kept * gaps - mean) ** 2)
    return found
