"""A grid over a family's parameters, on which functions are tabulated once and interpolated."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from cropcopula.core.arrays import Floats, Integers
from cropcopula.core.registry import by_family_name
from cropcopula.fitting.copulas.copula import Copula
from cropcopula.fitting.copulas.df_profile import NODE_DFS, df_weights
from cropcopula.fitting.copulas.fit import parameter_count
from cropcopula.fitting.copulas.likelihood import parameter_at, stretched_bounds
from cropcopula.fitting.copulas.rotation import rotation_of
from cropcopula.fitting.gof.compiled import compiled

NODES = 64


class ParameterGrid:
    """Even steps on the stretched scale, at each of `NODE_DFS` where df is estimated."""

    def __init__(self, family: str, t_df: float | None) -> None:
        self.family = family
        self.estimated = parameter_count(family, t_df)
        self.unrotated = rotation_of(family).family()
        self.positions = np.linspace(*stretched_bounds(self.unrotated), NODES)
        self.step = (self.positions[1] - self.positions[0]) or 1.0
        self.parameters = parameter_at(self.unrotated, self.positions)
        self.dfs = NODE_DFS if self.estimated == 2 else np.array([t_df or np.nan])
        self.taus = self.unrotated.tau(self.parameters)
        self.tau_steps = np.gradient(self.taus)
        self.tails = np.maximum(*replace(self.unrotated, df=self.dfs.min()).tails(self.parameters))

    def copula(self, nodes: int | slice) -> Copula:
        """The copulas at `nodes`, with the dfs down a column."""
        return Copula(self.family, self.parameters[nodes], self.dfs[:, None])

    def parameter(self, place: Floats) -> Floats:
        """The parameter at a fractional node number."""
        return parameter_at(self.unrotated, np.interp(place, np.arange(NODES), self.positions))

    def place(self, parameter: Floats) -> Floats:
        return (self.unrotated.stretch(parameter) - self.positions[0]) / self.step

    def strength(self, parameter: Floats) -> Floats:
        """Roughly the size of tau."""
        return np.abs(np.interp(parameter, self.parameters, self.taus))


grid_for = by_family_name(cache(ParameterGrid))


class Tabulated:
    """A function of a copula at fixed points. Each node is computed when it is first needed."""

    def __init__(
        self, grid: ParameterGrid, size: int, function: Callable[[Copula], Floats]
    ) -> None:
        self._grid, self._function = grid, function
        self._values = np.empty((len(grid.dfs), NODES, size), dtype=np.float32)
        self._known = np.zeros(NODES, dtype=bool)

    def at(self, copulas: Copula, order: Integers, starts: Integers, offsets: Integers) -> Floats:
        """For each of a column of `copulas`, the function at a row of `starts[order] + offsets`."""
        first, weights = stencil(self._grid.place(np.ravel(copulas.parameter)), NODES, 4)
        for node in range(first.min(), first.max() + 4):
            if not self._known[node]:
                self._values[:, node] = self._function(self._grid.copula(node))
                self._known[node] = True
        has_dfs = len(self._values) > 1
        across = df_weights(np.ravel(copulas.df)) if has_dfs else np.ones((len(first), 1))
        found = np.zeros(order.shape)
        _look_up(self._values, first, weights, across, order, starts, offsets, found)
        return found


@compiled
def _look_up(
    values: np.ndarray,
    first: Integers,
    weights: Floats,
    across: Floats,
    order: Integers,
    starts: Integers,
    offsets: Integers,
    found: Floats,
) -> None:
    for sample in range(len(order)):
        a, b, c, d = weights[0, sample], weights[1, sample], weights[2, sample], weights[3, sample]
        for df in range(len(values)):
            near, share = values[df, first[sample] :], across[sample, df]
            for point in range(len(offsets)):
                at = np.uint32(starts[np.uint32(order[sample, point])] + offsets[point])
                along = (a * near[0, at] + b * near[1, at]) + (c * near[2, at] + d * near[3, at])
                found[sample, point] += share * along


def stencil(place: Floats, nodes: int, width: int) -> tuple[Integers, Floats]:
    """The first of the `width` nodes around each place, and their Lagrange weights by row."""
    first = np.clip(np.floor(place).astype(np.intp) - (width // 2 - 1), 0, nodes - width)
    offset = place - first
    gaps = offset - np.arange(width)[:, None]
    others, divisors = _lagrange(width)
    return first, gaps[others].prod(axis=1) / divisors


@cache
def _lagrange(width: int) -> tuple[Integers, Integers]:
    """For each node, the other nodes, and the product of its distances from them."""
    others = np.nonzero(~np.eye(width, dtype=bool))[1].reshape(width, -1)
    return others, (np.arange(width)[:, None] - others).prod(axis=1, keepdims=True)
