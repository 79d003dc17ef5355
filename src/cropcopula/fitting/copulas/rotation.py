"""From a copula's name to its family and the axes that its rotation reverses."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from cropcopula.core.arrays import Floats
from cropcopula.core.errors import InputError, suggestion
from cropcopula.core.registry import COPULAS, ROTATED_COPULAS, by_family_name, load
from cropcopula.fitting.copulas.families.base import Family, Values

EDGE = 1e-12


@dataclass(frozen=True)
class Rotation:
    """90° reverses u, 270° reverses v and 180° both, as in vinecopulib."""

    family: type[Family]
    flips_u: bool
    flips_v: bool

    @property
    def sign(self) -> int:
        """What the rotation does to tau."""
        return 1 if self.flips_u == self.flips_v else -1

    def inward(self, u: Values, v: Values) -> tuple[Floats, Floats]:
        """The points as the unrotated family sees them."""
        return inside(flip(u, self.flips_u)), inside(flip(v, self.flips_v))


@by_family_name
@cache
def rotation_of(name: str) -> Rotation:
    base, degrees = ROTATED_COPULAS.get(name, (name, 0))
    if base not in COPULAS:
        raise InputError(f"Unknown copula {name!r}. {suggestion(name, COPULAS)}")
    return Rotation(load(COPULAS[base]), degrees in (90, 180), degrees in (180, 270))


def flip(p: Values, flipped: bool) -> Floats:
    p = np.asarray(p, dtype=float)
    return 1 - p if flipped else p


def inside(p: Floats) -> Floats:
    """Probabilities kept off 0 and 1, where quantiles and densities are infinite."""
    return np.minimum(np.maximum(p, EDGE), 1 - EDGE)
