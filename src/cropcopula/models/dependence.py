"""Joint outcomes of a contract's series, with their probabilities."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from cropcopula.arrays import Floats
from cropcopula.copulas.copula import Copula
from cropcopula.models.quadrature import Bins, Distribution, cut
from cropcopula.registry import ROTATED_COPULAS

Kinks = Sequence[Sequence[float]]
"""For each series, values that no bin may straddle; or nothing."""
Outcomes = tuple[list[Floats], Floats]
"""One array for each series, and probabilities with the shape that they broadcast to."""


class Dependence(Protocol):
    def outcomes(
        self, margins: Sequence[Distribution], kinks: Kinks, resolution: int
    ) -> Outcomes: ...


@dataclass(frozen=True)
class PairDependence:
    """One copula, or a weighted mixture of copulas, on a grid of bins."""

    weighted: Sequence[tuple[float, Copula]]
    swapped: bool = False
    """Whether the contract lists the pair's y before its x."""
    _masses: dict[tuple[bytes, bytes], Floats] = field(default_factory=dict, repr=False)

    def outcomes(self, margins: Sequence[Distribution], kinks: Kinks, resolution: int) -> Outcomes:
        first, second = (
            cut(m, resolution, kinks[at] if kinks else ()) for at, m in enumerate(margins)
        )
        masses = self._joint(second, first).T if self.swapped else self._joint(first, second)
        return [first.values[:, None], second.values[None, :]], masses

    def cdf(self, first: Floats, second: Floats) -> Floats:
        u, v = (second, first) if self.swapped else (first, second)
        return np.sum([weight * copula.cdf(u, v) for weight, copula in self.weighted], axis=0)

    def links(self, names: Sequence[str]) -> Iterator[dict[str, object]]:
        """Its copula, as the `vines` table has it."""
        ((_, copula),) = self.weighted
        first, second = reversed(names) if self.swapped else names
        family, rotation = ROTATED_COPULAS.get(copula.family, (copula.family, 0))
        link = {"tree": 1, "series_1": first, "series_2": second, "family": family, "df": copula.df}
        yield link | {"rotation": rotation, "parameter": copula.parameter, "tau": float(copula.tau)}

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
