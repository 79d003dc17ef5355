"""Any continuous distribution of `scipy.stats`, fitted by its own `fit`."""

import warnings
from typing import Any

import numpy as np

from cropcopula.core.arrays import Floats
from cropcopula.fitting.margins.family import columns
from cropcopula.fitting.margins.foreign import (
    AT_THE_RECORD,
    TELLING_LEVELS,
    ForeignFamily,
    heavy_tail,
)


class FromScipy(ForeignFamily):
    """A row is the shapes, `loc` and `scale`, and then the flags of its two ends.

    A distribution of positive values starts at zero, as our own do, and has no `loc`: the
    likelihood of a free start often grows without bound as it nears the lowest value.
    """

    def __init__(self, distribution: Any) -> None:
        self._distribution = distribution
        self.positive = distribution.a == 0 and distribution.b == np.inf
        shapes = (distribution.shapes or "").replace(",", " ").split()
        self.parameter_names = (*shapes, "scale") if self.positive else (*shapes, "loc", "scale")

    def fit(self, values: Floats) -> Floats:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return np.array([self._fit_one(row) for row in values])

    def restored(self, named: Floats, values: Floats) -> Floats:
        ends = np.ravel(self._call("support", named))
        gaps = np.abs(ends - [values.min(), values.max()])
        return np.append(named, (gaps < AT_THE_RECORD * values.std()) & (not self.positive))

    def logpdf(self, parameters: Floats, x: Floats) -> Floats:
        return self._call("logpdf", parameters, x)

    def cdf(self, parameters: Floats, x: Floats) -> Floats:
        return self._call("cdf", parameters, x)

    def ppf(self, parameters: Floats, u: Floats) -> Floats:
        return self._call("ppf", parameters, u)

    def objection(self, parameters: Floats) -> str | None:
        try:
            quantiles = self.ppf(parameters, TELLING_LEVELS)
        except (ValueError, RuntimeError, ArithmeticError):
            quantiles = np.full(4, np.nan)
        lowest, *_, highest = quantiles
        if np.isnan(quantiles).any():
            return "SciPy cannot compute the quantiles of this fit"
        if heavy := heavy_tail(quantiles):
            return heavy
        if self.cdf(parameters, np.array([2 * highest - lowest]))[0] > 1.001:
            return "this is a distribution of angles, which repeats along the line"
        return None

    def _fit_one(self, values: Floats) -> Floats:
        """SciPy's searches start near a scale of 1, so they are given the values on that scale."""
        failed = np.full(len(self.parameter_names) + 2, np.nan)
        centre, unit = (0.0, values.mean()) if self.positive else (values.mean(), values.std())
        fixed = {"floc": 0} if self.positive else {}
        try:
            *shapes, loc, scale = self._distribution.fit((values - centre) / unit, **fixed)
        except (ValueError, RuntimeError, ArithmeticError, TypeError):
            return failed
        # A hair's room on each side, so that rounding leaves no value outside the distribution.
        loc, scale = centre + unit * loc, unit * scale
        if not self.positive:
            loc += 1e-9 * (loc - centre)
            scale *= 1 + 1e-9
        row = self.restored(np.array([*shapes, *([] if self.positive else [loc]), scale]), values)
        return failed if self._is_unbounded(row, values) else row

    def _is_unbounded(self, row: Floats, values: Floats) -> bool:
        """Whether the fit put an end on the record because the density is infinite there, or
        closed in on ties."""
        inward = values.std() * np.array([[1], [-1]]) * [1e-9, AT_THE_RECORD]
        ends = np.ravel(self._call("support", row))
        for end, steps, is_on_record in zip(ends, inward, row[-2:], strict=True):
            if is_on_record and np.subtract(*self.logpdf(row, end + steps)) > 0.1:
                return True
        is_spike = self.logpdf(row, values).max() > -np.log(AT_THE_RECORD * values.std())
        return bool(is_spike) and not self.positive

    def _call(self, method: str, parameters: Floats, *points: Floats) -> Floats:
        named = dict(zip(self.parameter_names, columns(parameters), strict=False))
        with np.errstate(all="ignore"):
            return getattr(self._distribution, method)(*points, **named)
