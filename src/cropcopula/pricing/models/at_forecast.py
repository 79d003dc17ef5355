"""Moving a restated history to the forecast that a guarantee is taken from.

A history is restated to its trend, and a price that has jumped is forecast far from there. A
guarantee at the forecast would then price the gap as a loss that comes every year.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from cropcopula.core.arrays import Floats
from cropcopula.fitting.margins.family import margin_family
from cropcopula.fitting.margins.margin import Margin

# A history stays where it is unless the forecast passes both: a share of its mean, and a share of
# its standard deviation.
FAR_SHARE, FAR_DEVIATIONS = 0.05, 0.25


def factor_to(forecast: float, values: Floats) -> float:
    """What brings the mean of `values` to `forecast`; 1 if they are near, or if that is NaN."""
    mean = float(values.mean())
    is_far = abs(forecast - mean) > max(FAR_SHARE * mean, FAR_DEVIATIONS * values.std())
    return forecast / mean if is_far and min(forecast, mean) > 0 else 1.0


@dataclass(eq=False)
class ScaledMargin(Margin):
    """The distribution of `factor` times a series. Its parameters are those of the series."""

    factor: float = 1.0

    def cdf(self, x: ArrayLike) -> Floats:
        return super().cdf(np.asarray(x) / self.factor)

    def pdf(self, x: ArrayLike) -> Floats:
        return super().pdf(np.asarray(x) / self.factor) / self.factor

    def ppf(self, u: ArrayLike) -> Floats:
        return self.factor * super().ppf(u)


def scaled(margin: Margin, factor: float) -> Margin:
    """The margin of `factor` times the series."""
    # Without a density, a margin's estimates are the values themselves.
    if not margin_family(margin.family).has_density:
        return Margin(
            margin.family, factor * margin.values, factor * margin.estimates, margin.status
        )
    given = {field.name: getattr(margin, field.name) for field in fields(Margin)}
    return ScaledMargin(**given, factor=factor)
