"""The interface of a family of margins. Every method works on a batch."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from typing import ClassVar

import numpy as np

from cropcopula.core.arrays import Floats, Integers
from cropcopula.core.errors import InputError, suggestion
from cropcopula.core.registry import MARGINS, SCIPY_PREFIX, by_family_name, load, scipy_distribution

LARGEST_SHAPE = 1e9
"""Past this gamma or beta shape, rounding error shows in the log-likelihood."""
NO_MAXIMUM = "the likelihood has no maximum: the values are mostly tied, or hardly vary"


class MarginFamily(ABC):
    """Parameters have shape (..., k) and points (..., m); the leading axes broadcast."""

    parameter_names: tuple[str, ...]
    """Of the first numbers in a row of parameters. `restored` gives any that follow them."""
    positive: bool = False
    """Whether the family takes only values above zero."""
    has_density: ClassVar[bool] = True
    counts_parameters: ClassVar[bool] = True
    """Whether the number of parameters says how closely a fit can follow the record. If not, as
    for a kernel, only values that were left out can compare it with other families."""
    is_normal_on_a_scale: ClassVar[bool] = False
    """Whether a fit is the normal's to a fixed transform of the values, such as their logs."""
    no_maximum: ClassVar[str] = NO_MAXIMUM
    """The status of a series for which `fit` gives NaN."""

    @abstractmethod
    def fit(self, values: Floats) -> Floats:
        """Parameters (samples, k) from values (samples, n); NaN where there is no maximum.

        A row's result must not depend on the other rows.
        """

    @abstractmethod
    def logpdf(self, parameters: Floats, x: Floats) -> Floats: ...

    @abstractmethod
    def cdf(self, parameters: Floats, x: Floats) -> Floats: ...

    @abstractmethod
    def ppf(self, parameters: Floats, u: Floats) -> Floats: ...

    def restored(self, named: Floats, values: Floats) -> Floats:
        """A fit's whole row, from its named parameters and the sorted values that it was given."""
        return named

    def objection(self, parameters: Floats) -> str | None:
        """In words, why one row of fitted parameters must not be used, if it must not."""
        return None

    def troughs(self, parameters: Floats) -> Floats:
        """For one row, the probabilities between modes, at which the quantile may all but jump."""
        return np.empty(0)

    def limit(self, parameters: Floats) -> str | None:
        """In words, the boundary on which one row of parameters lies, if any."""
        return None

    def ends_at_record(self, parameters: Floats) -> Integers:
        """For each row, -1 where the distribution starts at the lowest value that it was fitted
        to, 1 where it stops at the highest, 2 where it does both, and otherwise 0."""
        return np.zeros(parameters.shape[:-1], dtype=int)


def columns(parameters: Floats) -> list[Floats]:
    """Each parameter with shape (..., 1), to broadcast against points."""
    parameters = np.asarray(parameters, dtype=float)
    return [parameters[..., at, None] for at in range(parameters.shape[-1])]


def row_by_row(
    function: Callable[[Floats, Floats], Floats], parameters: Floats, points: Floats
) -> Floats:
    """Broadcast a function that takes one row of parameters and any array of points."""
    parameters, points = np.asarray(parameters, dtype=float), np.atleast_1d(points)
    if parameters.ndim == 1:
        return function(parameters, points)
    batch = np.broadcast_shapes(parameters.shape[:-1], points.shape[:-1])
    parameters = np.broadcast_to(parameters, (*batch, parameters.shape[-1]))
    points = np.broadcast_to(points, (*batch, points.shape[-1]))
    results = np.empty(points.shape)
    for row in np.ndindex(batch):
        results[row] = function(parameters[row], points[row])
    return results


def log_of_positive(x: Floats) -> Floats:
    """The logarithm, with minus infinity at and below zero."""
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(x, 0.0))


@by_family_name
@cache
def margin_family(name: str) -> MarginFamily:
    if name.startswith(SCIPY_PREFIX):
        return load("fitting.margins.families.from_scipy:FromScipy")(scipy_distribution(name))
    if name not in MARGINS:
        raise InputError(f"There is no margin {name!r}. {suggestion(name, MARGINS)}")
    return load(MARGINS[name])()
