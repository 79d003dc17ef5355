"""Tail dependence counted from ranks, with no family assumed."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from cropcopula.analysis.distance.counting import in_tails, shows_tails
from cropcopula.analysis.replication.iowa.rain_pairs import RainPair
from cropcopula.analysis.replication.tables import TAIL_ESTIMATES
from cropcopula.core.arrays import Booleans, Floats
from cropcopula.core.streams import stream
from cropcopula.fitting.copulas.copula import Copula, tau_range

THRESHOLDS = np.array([0.05, 0.1, 0.2, 0.3])
TAILS = ("lower", "upper", "difference")
REFERENCES = ("gaussian", "clayton", "gumbel")
RESAMPLES = 1000
# Over all pairs; it puts the simulation error of a reference below 0.003.
REFERENCE_SAMPLES = 10_000


def estimate_tails(pairs: Sequence[RainPair], seed: int) -> pd.DataFrame:
    """The `tail_estimates` table."""
    estimate, error, years = pooled_tails(pairs, stream(seed, "tail resamples"))
    lowest = np.array([[0], [0], [-1]])
    columns = {
        "tail": np.repeat(TAILS, len(THRESHOLDS)),
        "threshold": np.tile(THRESHOLDS, len(TAILS)),
        "estimate": estimate.ravel(),
        "lower": np.maximum(estimate - ndtri(0.975) * error, lowest).ravel(),
        "upper": np.minimum(estimate + ndtri(0.975) * error, 1).ravel(),
        **{family: _reference(pairs, family, seed).ravel() for family in REFERENCES},
        "pairs": np.sum([_shows_tails(pair) for pair in pairs], axis=0).ravel(),
        "years": years,
    }
    return pd.DataFrame(columns, columns=TAIL_ESTIMATES.column_names)


def pooled_tails(
    pairs: Sequence[RainPair], rng: np.random.Generator, resamples: int = RESAMPLES
) -> tuple[Floats, Floats, int]:
    """The mean over pairs by tail and threshold, its standard error, and the number of years.

    A drought hits many pairs at once, so every pair gets the same resample of whole years.
    """
    years = np.unique(np.concatenate([pair.times for pair in pairs]))
    drawn = rng.multinomial(len(years), np.full(len(years), 1 / len(years)), resamples)
    counts = np.c_[np.ones(len(years)), drawn.T]
    shares = (_joint_shares(p.values, counts[np.searchsorted(years, p.times)]) for p in pairs)
    means = _mean(pairs, shares)
    return means[..., 0], means[..., 1:].std(axis=-1, ddof=1), len(years)


def _shows_tails(pair: RainPair) -> Booleans:
    """By tail and threshold."""
    lower, upper = np.all([shows_tails(record, THRESHOLDS) for record in pair.values], axis=0)
    return np.array([lower, upper, lower & upper])


def _mean(pairs: Sequence[RainPair], estimates: Iterable[Floats]) -> Floats:
    """By tail, threshold and sample, over the pairs that show that tail. NaN if none does."""
    shown = np.array([_shows_tails(pair) for pair in pairs])[..., None]
    total = sum(weight * each for weight, each in zip(shown, estimates, strict=True))
    return total / np.where(shown.any(axis=0), shown.sum(axis=0), np.nan)


def _joint_shares(values: Floats, counts: Floats) -> Floats:
    """By tail, threshold, and then sample or resample. `values` has the samples of each of the two
    regions, and `counts` says how often each year is in each resample."""
    records, n = values.reshape(-1, len(counts)), np.maximum(counts.sum(axis=0), 1)
    in_both = [
        np.einsum("tsyr,yr->tsr", np.minimum(*np.split(parts, 2, axis=1)), counts) / n
        for parts in in_tails(records, counts, THRESHOLDS)
    ]
    lower, upper = np.stack(in_both, axis=1).reshape(2, len(THRESHOLDS), -1) / THRESHOLDS[:, None]
    return np.array([lower, upper, lower - upper])


def _reference(pairs: Sequence[RainPair], family: str, seed: int) -> Floats:
    """The mean of the same estimate, where each pair has this family with its own n and tau."""
    samples = math.ceil(REFERENCE_SAMPLES / len(pairs))
    means = []
    for pair in pairs:
        copula = Copula.from_tau(family, float(np.clip(pair.tau, *tau_range(family))))
        rng = stream(seed, "tail reference", family, *pair.regions)
        sample = np.array(copula.sample((samples, len(pair.times)), rng))
        shares = _joint_shares(sample, np.ones((len(pair.times), 1)))
        means.append(shares.mean(axis=-1, keepdims=True))
    return _mean(pairs, means)
