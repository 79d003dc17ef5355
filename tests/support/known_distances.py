"""Simulated panels of regions with a known dependence, for the measures against distance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from cropcopula.analysis.distance.stage import pool_by_distance
from cropcopula.core.config.distance import Distance
from cropcopula.core.history import History
from cropcopula.core.streams import stream

KM_PER_DEGREE = 111.195


def pooled(values, places, times=None, fewest_years=15, seed=0, **settings):
    """The rows of `distance_bands`, from a row of values for each region with NaN in its gaps."""
    times = np.arange(1901, 1901 + values.shape[1]).astype(str) if times is None else times
    records = [History(times[np.isfinite(row)], row[np.isfinite(row)]) for row in values]
    rng = np.random.default_rng(seed)
    return pool_by_distance(records, places, Distance(**settings), fewest_years, rng)


@dataclass(frozen=True)
class Field:
    """Regions scattered over a square on the equator, about as large as Iowa."""

    family: str
    regions: int
    years: int
    range_km: float = 500.0
    """For `gaussian`: the correlation is exp(-distance / range_km)."""
    tau: float = 0.45
    """For `clayton`: that of every pair."""
    gaps: float = 0.0
    """Each record starts late by up to this share of the years."""
    dry: float = 0.0
    """The share of years at a floor."""

    @property
    def places(self):
        return stream(0, "places").uniform(-1.8, 1.8, (self.regions, 2))

    @property
    def correlations(self):
        km = KM_PER_DEGREE * np.linalg.norm(self.places[:, None] - self.places, axis=-1)
        return np.exp(-km / self.range_km)

    def sample(self, rng):
        shape = (self.regions, self.years)
        if self.family == "gaussian":
            values = ndtr(np.linalg.cholesky(self.correlations) @ rng.standard_normal(shape))
        else:
            theta = 2 * self.tau / (1 - self.tau)
            frailty = rng.gamma(1 / theta, size=self.years)
            values = (1 + rng.exponential(size=shape) / frailty) ** (-1 / theta)
        starts = stream(0, "starts").uniform(0, self.gaps * self.years, (self.regions, 1))
        return np.where(np.arange(self.years) < starts // 1, np.nan, np.maximum(values, self.dry))

    def trials(self, count, seed, **settings):
        """The rows of `distance_bands` of `count` samples."""
        samples = (self.sample(stream(seed, "field", trial)) for trial in range(count))
        tables = (pooled(v, self.places, seed=at, **settings) for at, v in enumerate(samples))
        return pd.concat(tables, ignore_index=True)
