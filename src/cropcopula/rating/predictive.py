"""Margins for a year that has not happened yet."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtr

from cropcopula.arrays import Floats
from cropcopula.models.quadrature import Distribution


@dataclass(frozen=True)
class Widened:
    """A margin stretched about its centre, for the error in the trend that it was restated by."""

    margin: Distribution
    centre: float
    factor: float

    @property
    def jumps(self) -> Floats:
        return self.margin.jumps

    def cdf(self, x: ArrayLike) -> Floats:
        return self.margin.cdf(
            np.asarray(x) + (self.centre - np.asarray(x)) * (1 - 1 / self.factor)
        )

    def ppf(self, u: ArrayLike) -> Floats:
        quantiles = self.margin.ppf(u)
        return quantiles + (quantiles - self.centre) * (self.factor - 1)


@dataclass(frozen=True)
class HeavyTailed:
    """Student's t with four degrees of freedom. It gives a chance to what has never been seen."""

    mean: float
    scale: float

    @classmethod
    def like(cls, values: Floats) -> Self:
        """With the mean and variance of `values`."""
        return cls(float(values.mean()), float(values.std()) / math.sqrt(2))

    @property
    def jumps(self) -> Floats:
        return np.empty(0)

    def cdf(self, x: ArrayLike) -> Floats:
        return stdtr(4, (np.asarray(x) - self.mean) / self.scale)

    def ppf(self, u: ArrayLike) -> Floats:
        """Four degrees of freedom have a closed form."""
        u = np.asarray(u)
        root = np.sqrt(4 * u * (1 - u))
        squared = np.maximum(np.cos(np.arccos(root) / 3) / root - 1, 0.0)
        return self.mean + self.scale * 2 * np.sign(u - 0.5) * np.sqrt(squared)
