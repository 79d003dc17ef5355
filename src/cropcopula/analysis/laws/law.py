"""One trial of a law."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class LawTrial(NamedTuple):
    law: str
    breach: str = ""
    """How and where it failed; empty if it held."""


def agreement(
    law: str, found: ArrayLike, wanted: ArrayLike, tolerance: ArrayLike, where: str
) -> LawTrial:
    """The law holds if each number is within its tolerance of the one wanted."""
    found, wanted, tolerance = map(np.ravel, np.broadcast_arrays(found, wanted, tolerance))
    with np.errstate(invalid="ignore"):
        excess = np.where(found == wanted, 0, np.abs(found - wanted) - tolerance)
    if np.all(excess <= 0):
        return LawTrial(law)
    worst = np.argmax(excess)
    return LawTrial(law, f"{where} it gives {found[worst]:.6g} for {wanted[worst]:.6g}")
