"""Joint outcomes of a contract's series, with their probabilities."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from cropcopula.arrays import Floats
from cropcopula.copulas.copula import Copula
from cropcopula.models.quadrature import Bins, Distribution

Outcomes = tuple[list[Floats], Floats]
"""One array for each series, and probabilities with the shape that they broadcast to."""


class Dependence(Protocol):
    def outcomes(
        self, margins: Sequence[Distribution], bins: Sequence[Bins], resolution: int
    ) -> Outcomes: ...


@dataclass(frozen=True)
class PairDependence:
    """One copula, or a weighted mixture of copulas, on a grid of bins."""

    weighted: Sequence[tuple[float, Copula]]
    swapped: bool = False
    """Whether the contract lists the pair's y before its x."""
    _masses: dict[tuple[bytes, bytes], Floats] = field(default_factory=dict, repr=False)

    def outcomes(
        self, margins: Sequence[Distribution], bins: Sequence[Bins], resolution: int
    ) -> Outcomes:
        first, second = bins
        masses = self._joint(second, first).T if self.swapped else self._joint(first, second)
        return [first.values[:, None], second.values[None, :]], masses

    def cdf(self, first: Floats, second: Floats) -> Floats:
        u, v = (second, first) if self.swapped else (first, second)
        return np.sum([weight * copula.cdf(u, v) for weight, copula in self.weighted], axis=0)

    def _joint(self, x: Bins, y: Bins) -> Floats:
        # Margins without jumps share one grid, so an average over margins needs this only once.
        grid = (x.edges.tobytes(), y.edges.tobytes())
        if grid not in self._masses:
            u, v = x.nodes[:, None], y.edges[None, 1:-1]
            below = np.zeros((u.size, v.size))
            for weight, copula in self.weighted:
                below += weight * copula.conditional_cdf(u, v)
            self._masses[grid] = x.masses[:, None] * np.diff(below, prepend=0.0, append=1.0)
        return self._masses[grid]


def pair_dependence(copula: Copula, swapped: bool = False) -> PairDependence:
    return PairDependence([(1.0, copula)], swapped)
