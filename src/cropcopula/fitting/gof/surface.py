"""Refits of a family with θ and δ, from its log-density on a grid of both.

A sample's log-likelihood at every node is a weighted sum of rows of one table, and its peak is that
of the polynomial through the nodes around the highest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr, ndtri

from cropcopula.core.arrays import Floats, Integers
from cropcopula.core.config.fitting import PseudoObservations
from cropcopula.core.registry import by_family_name
from cropcopula.fitting.copulas.copula import Copula
from cropcopula.fitting.copulas.fit import refit
from cropcopula.fitting.copulas.ranks import scale_ranks
from cropcopula.fitting.copulas.two_parameters import CLOSE, ParameterPlane, climb
from cropcopula.fitting.gof.grid import stencil
from cropcopula.fitting.gof.lattice import LONGEST_TABULATED
from cropcopula.fitting.gof.rank_samples import RankSamples
from cropcopula.fitting.gof.sampling import WIDEST_SCORE

NODES = 18
"""Along each parameter."""
_PATCH = 7
_TO_COEFFICIENTS = np.linalg.inv(np.vander(np.arange(_PATCH) - _PATCH // 2, increasing=True))
_SIDE = 256
_CELLS_AT_ONCE = 200
_STRONGEST_TAIL = 0.92
"""Past this tail dependence, a density's ridge is too narrow to interpolate between points."""


@dataclass(frozen=True)
class PlaneRefits:
    """Refits on ranks, and Sn: what a `Lattice` does for the other families."""

    n: int
    convention: PseudoObservations

    def refit(self, samples: RankSamples, near: Copula) -> Copula:
        """The pseudo-likelihood fit to each sample from `near`, as a column of copulas."""
        x, y = samples.x_ties.doubled_average[samples.order], samples.y_ties.doubled_average
        u, v = np.broadcast_arrays(self._scaled(x / 2), self._scaled(y / 2))
        if samples.has_atom:
            return refit(u, v, near).copulas
        if self.n > LONGEST_TABULATED:
            return refit_on_plane(ndtri(u), ndtri(v), near)
        # Average ranks may end in a half, so the axis goes by doubled ranks.
        surface = _surface(near.family, tuple(self._scaled(np.arange(2, 2 * self.n + 1) / 2)))
        logliks = surface.logliks([x - 2], [y[None] - 2], [np.ones(x.shape)])
        return _completed(surface.plane, _peaks(surface.plane, logliks), u, v, near)

    def squared_gaps(self, samples: RankSamples, copulas: Copula) -> Floats:
        """Sn of each sample against its own row of `copulas`."""
        u, v = self._scaled(samples.x_ties.greatest), self._scaled(samples.y_ties.greatest)
        return ((copulas.cdf(u[samples.order], v) - samples.counts / self.n) ** 2).sum(axis=1)

    def _scaled(self, ranks: np.ndarray) -> Floats:
        return scale_ranks(ranks, self.n, self.convention)


def refit_on_plane(x: Floats, y: Floats, near: Copula) -> Copula:
    """The fit to each row of normal scores, which hold no atom, as a column of copulas."""
    surface = _surface(near.family, tuple(ndtr(np.linspace(-WIDEST_SCORE, WIDEST_SCORE, _SIDE))))
    plane, scores = surface.plane, np.array([x, y])
    places = (scores / WIDEST_SCORE + 1) * ((_SIDE - 1) / 2)
    corner = places.astype(np.intp).clip(0, _SIDE - 2)
    (i, j), (down, across) = corner, places - corner
    # A cell is cut into two triangles along the density's ridge, so that none straddles it.
    turn = int(near.rotation.sign < 0)
    across = 1 - across if turn else across
    first, last, is_below = j + turn, j + 1 - turn, down > across
    logliks = surface.logliks(
        [i, i + is_below, i + 1],
        [first, np.where(is_below, first, last), last],
        [1 - np.maximum(down, across), np.abs(down - across), np.minimum(down, across)],
    )
    peaks = _peaks(plane, logliks)
    found = plane.copulas(np.nan_to_num(peaks))
    too_sharp = np.maximum(*found.unrotated.tails(found.parameter))[:, 0] > _STRONGEST_TAIL
    peaks[too_sharp | (np.abs(scores) > WIDEST_SCORE).any(axis=(0, 2))] = np.nan
    return _completed(plane, peaks, ndtr(x), ndtr(y), near)


class Surface:
    """A family's log-density by cell and node. A cell is computed when it is first needed."""

    def __init__(self, family: str, axis: tuple[float, ...]) -> None:
        self.plane, self._axis = ParameterPlane(family), np.array(axis)
        self._nodes = self.plane.copulas(self.plane.grid(NODES))
        self._table = np.zeros((len(axis) ** 2, NODES**2), dtype=np.float32)
        self._known = np.zeros(len(self._table), dtype=bool)

    def logliks(self, x: list[Integers], y: list[Integers], weights: list[Floats]) -> Floats:
        """By sample and node. A point is a few places on the axis, each with a weight."""
        side, rows, columns = len(self._axis), np.array(x), np.array(y)
        if self._nodes.rotation.sign > 0:
            rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
        else:
            # Turned a quarter, an exchangeable copula is symmetric about the other diagonal.
            mirrored = side - 1 - columns
            rows, columns = np.minimum(rows, mirrored), side - 1 - np.maximum(rows, mirrored)
        cells = np.hstack(list(rows * side + columns))
        missing = np.unique(cells[~self._known[cells]])
        for first in range(0, len(missing), _CELLS_AT_ONCE):
            part = missing[first : first + _CELLS_AT_ONCE]
            self._table[part] = self._nodes.logpdf(*self._axis.take(np.divmod(part, side))).T
        self._known[missing] = True
        starts = np.arange(len(cells) + 1) * cells.shape[1]
        entries = np.hstack(weights, dtype=np.float32).ravel(), cells.ravel(), starts
        sums = csr_array(entries, shape=(len(cells), side**2)) @ self._table
        return sums.reshape(-1, NODES, NODES)


_surface = by_family_name(lru_cache(maxsize=4)(Surface))


class TabulatedOnPlane:
    """A function of a copula with θ and δ. Each node is computed when it is first needed."""

    def __init__(self, family: str, size: int, function: Callable[[Copula], Floats]) -> None:
        self._plane, self._function = ParameterPlane(family), function
        self._values = np.full((NODES**2, size), np.nan)

    def at(self, copulas: Copula) -> Floats:
        """A row of the function for each of a column of `copulas`."""
        plane = self._plane
        places = (plane.positions(copulas) - plane.low) / (plane.high - plane.low) * (NODES - 1)
        (row, down), (column, across) = (stencil(place, NODES, 4) for place in places.T)
        steps = np.arange(4)[:, None]
        nodes = (row + steps)[:, None] * NODES + (column + steps)
        if len(missing := np.unique(nodes[np.isnan(self._values[nodes, 0])])):
            self._values[missing] = self._function(plane.copulas(plane.grid(NODES)[missing]))
        return np.einsum("is,js,ijsk->sk", down, across, self._values[nodes])


def _peaks(plane: ParameterPlane, logliks: Floats) -> Floats:
    """Each sample's position; NaN where it lies too far from the highest node to be trusted."""
    count, reach = len(logliks), _PATCH // 2
    highest = np.column_stack(np.divmod(logliks.reshape(count, -1).argmax(axis=1), NODES))
    centre = highest.clip(reach, NODES - 1 - reach)
    rows, columns = centre.T[:, :, None] + np.arange(-reach, reach + 1)
    patches = logliks[np.arange(count)[:, None, None], rows[:, :, None], columns[:, None]]
    coefficients = _TO_COEFFICIENTS @ patches @ _TO_COEFFICIENTS.T

    def heights(offsets: Floats, chosen: Integers) -> Floats:
        powers = np.vander(offsets.ravel(), _PATCH, increasing=True).reshape(*offsets.shape, -1)
        return ((powers[:, :, 0] @ coefficients[chosen]) * powers[:, :, 1]).sum(axis=-1)

    ends = np.full(2, float(reach))
    offsets = climb(heights, 1.0 * (highest - centre), -ends, ends, CLOSE)[0]
    places = centre + offsets
    # A patch's rim is sound only where it is the edge of the grid.
    on_rim = (np.abs(offsets) > reach - 1) & (places > 1) & (places < NODES - 2)
    positions = plane.low + places / (NODES - 1) * (plane.high - plane.low)
    return np.where(on_rim.any(axis=1, keepdims=True), np.nan, positions)


def _completed(
    plane: ParameterPlane, positions: Floats, u: Floats, v: Floats, near: Copula
) -> Copula:
    """The copulas at `positions`, with an exact fit for each row that has none."""
    if (rows := np.isnan(positions[:, 0])).any():
        positions[rows] = plane.positions(refit(u[rows], v[rows], near).copulas)
    return plane.copulas(positions)
