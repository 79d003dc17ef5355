"""What a copula family provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np

from cropcopula.core.arrays import Floats

Values: TypeAlias = Any
"""A number, or an array that broadcasts against the other arguments."""
Terms = tuple[Floats, ...]

NEAR_ZERO = 1e-7


@dataclass(frozen=True)
class Family(ABC):
    """An exchangeable family. `Copula` rotates it, and keeps u, v and p strictly within 0 and 1."""

    df: Values = None
    delta: Values = None

    bounds: ClassVar[tuple[float, float]]
    """The parameter's range, which ends near a tau of 0.99 where the family goes that far."""
    one_peak_above: ClassVar[float] = -np.inf
    """A small sample's likelihood may have a second peak if it has one below this parameter."""
    has_parameter: ClassVar[bool] = True
    has_df: ClassVar[bool] = False
    has_delta: ClassVar[bool] = False
    nests: ClassVar[tuple[str, ...]] = ()
    """The families other than independence that are members or limits of this one."""
    is_radially_symmetric: ClassVar[bool] = False
    """Whether (1 - U, 1 - V) has the same copula as (U, V)."""
    density_error: ClassVar[float] = 0.0
    """The relative noise in a density that is itself a difference, and not a formula."""

    @abstractmethod
    def stretch(self, theta: Values) -> Values:
        """The parameter on a rising scale along which the likelihood is evenly smooth."""

    @abstractmethod
    def unstretch(self, position: Values) -> Values:
        """The inverse of `stretch`."""

    def terms(self, u: Floats, v: Floats) -> Terms:
        """The parts of the density that are free of the parameter, which a fit computes once."""
        return u, v

    @abstractmethod
    def logpdf(self, terms: Terms, theta: Values) -> Floats: ...

    @abstractmethod
    def cdf(self, u: Floats, v: Floats, theta: Values) -> Floats: ...

    @abstractmethod
    def conditional_cdf(self, u: Floats, v: Floats, theta: Values) -> Floats: ...

    @abstractmethod
    def conditional_quantile(self, u: Floats, p: Floats, theta: Values) -> Floats: ...

    @abstractmethod
    def tau(self, theta: Values) -> Values: ...

    def tails(self, theta: Values) -> tuple[Values, Values]:
        """Lower and upper tail dependence."""
        return 0.0 * np.abs(theta), 0.0 * np.abs(theta)


class FamilyWithDelta(Family):
    """A family with a second parameter δ, which is fitted together with θ and moves tau too."""

    has_delta = True
    delta_bounds: ClassVar[tuple[float, float]]
    origins: ClassVar[tuple[float, float]]
    """A value below the range of θ, and one below that of δ. The likelihood is evenly smooth in
    the logarithms of the distances from them."""

    def stretch(self, theta: Values) -> Values:
        return np.log(theta - self.origins[0])

    def unstretch(self, position: Values) -> Values:
        return np.exp(position) + self.origins[0]

    @abstractmethod
    def member(self, share: float) -> tuple[float, float]:
        """θ and δ at a share of the way from the weakest member to the strongest, along which tau
        rises and the two tails are as near to equal as the bounds allow."""


def off_zero(theta: Values) -> Values:
    """For families that reach independence at zero only as a limit."""
    return np.where(np.abs(theta) < NEAR_ZERO, NEAR_ZERO, theta)
