"""Refits and Sn by table look-up. Ranks lie on a lattice, so one table serves every replicate."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from cropcopula.arrays import Booleans, Floats, Integers
from cropcopula.config.fitting import PseudoObservations
from cropcopula.copulas.atoms import spans_of
from cropcopula.copulas.censored import span_log_densities
from cropcopula.copulas.copula import Copula
from cropcopula.copulas.df_profile import best_df, df_weights
from cropcopula.copulas.fit import fit_batch
from cropcopula.copulas.ranks import scale_ranks
from cropcopula.gof.compiled import compiled
from cropcopula.gof.grid import NODES, ParameterGrid, Tabulated
from cropcopula.gof.peaks import interpolated_peaks
from cropcopula.gof.rank_samples import RankSamples, Ties
from cropcopula.registry import COPULAS, ROTATED_COPULAS

LONGEST_TABULATED = 128
"""Beyond this n, filling the tables costs more than they save."""

_TAU_ERROR = 3e-4
_CELLS_AT_ONCE = 128


class Lattice:
    """The tables of one family at one n. An entry never depends on who asked for it first."""

    def __init__(
        self, family: str, n: int, t_df: float | None, convention: PseudoObservations
    ) -> None:
        self._n, self._t_df, self._convention = n, t_df, convention
        self._grid = grid = ParameterGrid(family, t_df)
        self._everywhere = grid.copula(slice(None))
        self._exchangeable = self._everywhere.rotation.sign > 0
        self._tau_steps = np.abs(np.gradient(self._everywhere.tau))
        self._cdf = Tabulated(grid, n * n, self._cdf_at_ranks)
        # Average ranks may end in a half, so the cells of the density go by doubled ranks.
        self._side = 2 * n + 1
        cells = self._side**2 if self._tabulated else 0
        self._log_densities = np.empty((cells, len(grid.dfs) * NODES), dtype=np.float32)
        self._known = np.zeros(cells, dtype=bool)
        # No rank is 0, so that cell stands for the points that are counted elsewhere.
        self._log_densities[:1], self._known[:1] = 0, True
        self._cells_of_atoms = lru_cache(maxsize=1)(self._tabulate_atoms)

    def refit(self, samples: RankSamples) -> Copula:
        """The pseudo-likelihood fit to each sample, as a column of copulas."""
        if not self._tabulated:
            return self._fit_exactly(samples, slice(None))
        logliks = self._logliks(samples).reshape(-1, NODES)
        place, height, error = interpolated_peaks(logliks)
        doubtful = ~(error * self._tau_steps[np.rint(place).astype(np.intp)] < _TAU_ERROR)
        if self._grid.unrotated.one_peak_above > -np.inf:
            # The edge of the support may lie just past the bound, and hide a peak before it.
            doubtful |= place < 1
        df = np.full(len(samples.order), self._grid.dfs[0])
        if self._grid.estimated == 2:
            place, df, doubtful = _over_df(
                *(a.reshape(len(df), -1) for a in (place, height, doubtful))
            )
        parameter = self._grid.parameter(place)
        if doubtful.any():
            exact = self._fit_exactly(samples, doubtful)
            parameter[doubtful] = exact.parameter[:, 0]
            if exact.df is not None:
                df[doubtful] = exact.df[:, 0]
        return Copula(self._grid.family, parameter[:, None], df[:, None])

    def squared_gaps(self, samples: RankSamples, copulas: Copula) -> Floats:
        """Sn of each sample against its own row of `copulas`."""
        n, x_top, y_top = self._n, samples.x_ties.greatest, samples.y_ties.greatest
        if self._tabulated:
            gaps = self._cdf.at(copulas, samples.order, x_top - 1, n * (y_top - 1))
        else:
            gaps = copulas.cdf(self._scaled(x_top)[samples.order], self._scaled(y_top))
        gaps -= samples.counts / n
        return np.einsum("si,si->s", gaps, gaps)

    @property
    def _tabulated(self) -> bool:
        return self._n <= LONGEST_TABULATED and self._grid.estimated > 0

    def _scaled(self, ranks: np.ndarray) -> Floats:
        return scale_ranks(ranks, self._n, self._convention)

    def _fit_exactly(self, samples: RankSamples, rows: Booleans | slice) -> Copula:
        u = self._scaled(samples.x_ties.doubled_average / 2)[samples.order[rows]]
        v = self._scaled(samples.y_ties.doubled_average / 2)
        return fit_batch(u, v, self._grid.family, self._t_df).copulas

    def _logliks(self, samples: RankSamples) -> np.ndarray:
        """Each sample's log-likelihood at every node: the sum of its n rows of the table."""
        x, y = samples.x_ties.doubled_average, samples.y_ties.doubled_average[:, None]
        if self._exchangeable:
            x, y = np.minimum(x, y), np.maximum(x, y)
        cells = y * self._side + x
        logliks = np.zeros((len(samples.order), self._log_densities.shape[1]), dtype=np.float32)
        own_cells, own_table = self._cells_of_atoms(samples.x_ties, samples.y_ties)
        if own_cells.any():
            _add_rows(own_table, own_cells, samples.order, logliks)
            cells[own_cells > 0] = 0
        self._fill(cells)
        _add_rows(self._log_densities, cells, samples.order, logliks)
        return logliks

    def _tabulate_atoms(self, x_ties: Ties, y_ties: Ties) -> tuple[Integers, np.ndarray]:
        """A pair's own cells, from 1, and their table: an atom's span depends on its size."""
        x, y = x_ties.doubled_average, y_ties.doubled_average
        u, v = spans_of(self._scaled(x / 2)), spans_of(self._scaled(y / 2))
        y_at, x_at = np.nonzero(v.in_atom[:, None] | u.in_atom)
        _, first, number = np.unique(y[y_at] * self._side + x[x_at], True, True)
        cells = np.zeros((self._n, self._n), dtype=np.intp)
        cells[y_at, x_at] = number + 1
        table = np.zeros((len(first) + 1, self._log_densities.shape[1]), dtype=np.float32)
        if len(first):
            spans = u[x_at[first, None, None]], v[y_at[first, None, None]]
            table[1:] = span_log_densities(self._everywhere, *spans).reshape(len(first), -1)
        return cells, table

    def _fill(self, cells: Integers) -> None:
        missing = np.unique(cells[~self._known[cells]])
        for first in range(0, len(missing), _CELLS_AT_ONCE):
            part = missing[first : first + _CELLS_AT_ONCE]
            v, u = (self._scaled(rank / 2)[:, None, None] for rank in np.divmod(part, self._side))
            self._log_densities[part] = self._everywhere.logpdf(u, v).reshape(len(part), -1)
        self._known[missing] = True

    def _cdf_at_ranks(self, copula: Copula) -> Floats:
        """One row for each df, over the cells y × n + x."""
        n, axis = self._n, self._scaled(np.arange(1, self._n + 1))
        rows = [replace(copula, df=df).cdf(axis, axis[:, None]) for df in self._grid.dfs]
        return np.reshape(rows, (-1, n * n))


lattice_for = lru_cache(maxsize=len(COPULAS) + len(ROTATED_COPULAS))(Lattice)
"""Work that is sorted by n fills each table once, and holds few at a time."""


@compiled
def _add_rows(table: np.ndarray, cells: Integers, order: Integers, totals: np.ndarray) -> None:
    """Four rows at a time, which lets the processor fetch them together."""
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


def _over_df(
    places: Floats, heights: Floats, doubtful: np.ndarray
) -> tuple[Floats, Floats, Booleans]:
    """From the peak at each df node to the joint peak."""
    df = best_df(heights)
    leaps = np.abs(np.diff(places, n=2, axis=1)).max(axis=1) > 1
    place = np.clip((df_weights(df) * places).sum(axis=1), 0, NODES - 1)
    return place, df, doubtful.any(axis=1) | leaps
