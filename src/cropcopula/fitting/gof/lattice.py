"""Refits on ranks, and Sn, by the quickest way that the length of the samples allows."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from cropcopula.core.arrays import Floats, Integers
from cropcopula.core.config.fitting import PseudoObservations
from cropcopula.core.registry import COPULAS, ROTATED_COPULAS, by_family_name
from cropcopula.fitting.copulas.atoms import spans_of
from cropcopula.fitting.copulas.censored import span_log_densities
from cropcopula.fitting.copulas.copula import Copula
from cropcopula.fitting.copulas.fit import fit_batch
from cropcopula.fitting.copulas.ranks import scale_ranks
from cropcopula.fitting.gof.compiled import compiled
from cropcopula.fitting.gof.grid import NODES, ParameterGrid, Tabulated, grid_for
from cropcopula.fitting.gof.peaks import Refits
from cropcopula.fitting.gof.rank_samples import RankSamples, Ties
from cropcopula.fitting.gof.score_tables import STRONGEST_TAU, for_interpolation, refit_scores

LONGEST_TABULATED = 128
"""Beyond this n, a cell for every two ranks costs more than it saves, so we interpolate."""
_LONG_AXIS = 256
_CELLS_AT_ONCE = 128


class Lattice:
    """The tables of one family at one n."""

    def __init__(
        self, family: str, n: int, t_df: float | None, convention: PseudoObservations
    ) -> None:
        self._n, self._t_df, self._convention = n, t_df, convention
        self._grid, self._is_long = grid_for(family, t_df), n > LONGEST_TABULATED
        tabulated = self._grid.estimated and not self._is_long
        self._table = RankTable(self._grid, n, convention) if tabulated else None
        self._axis = self._scaled(np.arange(1, n + 1))
        if self._is_long:
            low, high = ndtri(self._axis[[0, -1]])
            self._axis = ndtr(np.linspace(low, high, _LONG_AXIS))
        self._cdf = Tabulated(self._grid, len(self._axis) ** 2, self._cdf_on_axis)

    def refit(self, samples: RankSamples, near: Copula) -> Copula:
        """The pseudo-likelihood fit to each sample from `near`, as a column of copulas."""
        u, v = (self._scaled(t.doubled_average / 2) for t in (samples.x_ties, samples.y_ties))
        if self._is_long and not samples.has_atom:
            x = ndtri(u).take(samples.order)
            return refit_scores(x, np.tile(ndtri(v), (len(x), 1)), near, self._t_df)
        order = samples.order
        refits = Refits(
            self._grid, len(order), lambda rows: (u[order[rows]], np.tile(v, (len(rows), 1)))
        )
        if self._table:
            refits.settle(self._table.logliks(samples), censored=samples.has_atom)
        return refits.completed(lambda u, v: fit_batch(u, v, near.family, self._t_df))

    def squared_gaps(self, samples: RankSamples, copulas: Copula) -> Floats:
        """Sn of each sample against its own row of `copulas`."""
        n, x_top, y_top = self._n, samples.x_ties.greatest, samples.y_ties.greatest
        if self._table:
            gaps = self._cdf.at(copulas, samples.order, x_top - 1, n * (y_top - 1))
        elif self._grid.estimated and self._grid.strength(copulas.parameter).max() < STRONGEST_TAU:
            gaps = self._between_nodes(copulas, samples.order, x_top, y_top)
        else:
            gaps = copulas.cdf(self._scaled(x_top)[samples.order], self._scaled(y_top))
        gaps -= samples.counts / n
        return np.einsum("si,si->s", gaps, gaps)

    def _scaled(self, ranks: np.ndarray) -> Floats:
        return scale_ranks(ranks, self._n, self._convention)

    def _between_nodes(
        self, copulas: Copula, order: Integers, x_top: Integers, y_top: Integers
    ) -> Floats:
        side = len(self._axis)
        places = np.interp(
            ndtri(self._scaled(np.array([x_top, y_top]))), ndtri(self._axis), range(side)
        )
        left, top = corner = np.minimum(places.astype(np.intp), side - 2)
        across, down = places - corner
        across = across.take(order)
        a, b, c, d = (
            self._cdf.at(copulas, order, left, side * top + step) for step in (0, 1, side, side + 1)
        )
        upper = a + across * (b - a)
        return upper + down * (c + across * (d - c) - upper)

    def _cdf_on_axis(self, copula: Copula) -> Floats:
        """One row for each df, over the cells y × side + x."""
        tables = [
            replace(copula, df=df).cdf(self._axis, self._axis[:, None]) for df in self._grid.dfs
        ]
        if self._is_long:
            tables = list(map(for_interpolation, tables))
        return np.reshape(tables, (len(tables), -1))


lattice_for = by_family_name(lru_cache(maxsize=len(COPULAS) + len(ROTATED_COPULAS))(Lattice))
"""Work that is sorted by n fills each table once, and holds few at a time."""


class RankTable:
    """A family's log-density at one n. Ranks lie on a lattice, so it serves every sample.

    An entry never depends on who asked for it first.
    """

    def __init__(self, grid: ParameterGrid, n: int, convention: PseudoObservations) -> None:
        self._n, self._convention = n, convention
        self._everywhere = grid.copula(slice(None))
        # Average ranks may end in a half, so the cells go by doubled ranks.
        self._side = 2 * n + 1
        self._log_densities = np.empty((self._side**2, len(grid.dfs) * NODES), dtype=np.float32)
        self._known = np.zeros(self._side**2, dtype=bool)
        # No rank is 0, so that cell stands for the points that are counted elsewhere.
        self._log_densities[0], self._known[0] = 0, True
        self._cells_of_atoms = lru_cache(maxsize=1)(self._tabulate_atoms)

    def logliks(self, samples: RankSamples) -> np.ndarray:
        """By row, df and node: the sum of the sample's n rows of the table."""
        x, y = samples.x_ties.doubled_average, samples.y_ties.doubled_average[:, None]
        if self._everywhere.rotation.sign > 0:
            x, y = np.minimum(x, y), np.maximum(x, y)
        cells, order = y * self._side + x, samples.order
        logliks = np.zeros((len(order), self._log_densities.shape[1]), dtype=np.float32)
        if samples.has_atom:
            own_cells, own_table = self._cells_of_atoms(samples.x_ties, samples.y_ties)
            _add_rows(own_table, own_cells, order, logliks)
            cells[own_cells > 0] = 0
        self._fill(cells)
        _add_rows(self._log_densities, cells, order, logliks)
        return logliks.reshape(len(order), -1, NODES)

    def _uniforms(self, doubled_ranks: Integers) -> Floats:
        return scale_ranks(doubled_ranks / 2, self._n, self._convention)

    def _tabulate_atoms(self, x_ties: Ties, y_ties: Ties) -> tuple[Integers, np.ndarray]:
        """A pair's own cells, from 1, and their table: an atom's span depends on its size."""
        x, y = x_ties.doubled_average, y_ties.doubled_average
        u, v = spans_of(self._uniforms(x)), spans_of(self._uniforms(y))
        y_at, x_at = np.nonzero(v.in_atom[:, None] | u.in_atom)
        _, first, number = np.unique(y[y_at] * self._side + x[x_at], True, True)
        cells = np.zeros((self._n, self._n), dtype=np.intp)
        cells[y_at, x_at] = number + 1
        table = np.zeros((len(first) + 1, self._log_densities.shape[1]), dtype=np.float32)
        spans = u[x_at[first, None, None]], v[y_at[first, None, None]]
        table[1:] = span_log_densities(self._everywhere, *spans).reshape(len(first), -1)
        return cells, table

    def _fill(self, cells: Integers) -> None:
        missing = np.unique(cells[~self._known[cells]])
        for first in range(0, len(missing), _CELLS_AT_ONCE):
            part = missing[first : first + _CELLS_AT_ONCE]
            v, u = (self._uniforms(rank)[:, None, None] for rank in np.divmod(part, self._side))
            self._log_densities[part] = self._everywhere.logpdf(u, v).reshape(len(part), -1)
        self._known[missing] = True


@compiled
def _add_rows(table: np.ndarray, cells: Integers, order: Integers, totals: np.ndarray) -> None:
    """Four rows at a time, which lets the processor fetch them together.

    An unsigned index spares Numba's test for a negative one.
    """
    n = len(cells)
    for sample in range(len(order)):
        for point in range(0, n - 3, 4):
            a = np.uint32(cells[point, order[sample, point]])
            b = np.uint32(cells[point + 1, order[sample, point + 1]])
            c = np.uint32(cells[point + 2, order[sample, point + 2]])
            d = np.uint32(cells[point + 3, order[sample, point + 3]])
            for node in range(table.shape[1]):
                totals[sample, node] += (table[a, node] + table[b, node]) + (
                    table[c, node] + table[d, node]
                )
        for point in range(n - n % 4, n):
            a = np.uint32(cells[point, order[sample, point]])
            for node in range(table.shape[1]):
                totals[sample, node] += table[a, node]
