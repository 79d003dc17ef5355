"""A costly rate at very many points, from its values on a lattice.

The lattice is fixed, and only the nodes around a point are worked out. So the cost stops growing
with the number of points, and the value at one does not depend on which others are asked for.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import product

import numpy as np
from scipy.sparse import coo_array

from cropcopula.core.arrays import Floats, Integers
from cropcopula.pricing.contracts.schedule import UnpriceableError
from cropcopula.pricing.rating.precision import allowed_error

# Lagrange's cubic goes through these nodes, counted from the one below the point.
OFFSETS = (-1, 0, 1, 2)
# The two cubics must agree to this share of the error that a rate is allowed.
AGREEMENT = 0.25


def interpolated(
    rates_at: Callable[[Floats], Floats], points: Floats, steps: Sequence[float]
) -> Floats:
    """`rates_at(points)`, where each row is a point and each column has one of `steps`.

    The log of the rate is interpolated by cubics. Where doing so with the rate itself gives another
    answer, or a node has no positive rate, the point is worked out directly.
    """
    owner, nodes, share = _nodes_around(points, steps)
    at_nodes = at_distinct(lambda distinct: rates_at(distinct * steps), nodes)
    plain = np.bincount(owner, share * at_nodes)
    logs = np.log(np.where(at_nodes > 0, at_nodes, np.nan))
    rates = np.exp(np.bincount(owner, share * logs))
    rates[np.bincount(owner, at_nodes) == 0] = 0.0
    doubtful = ~(abs(rates - plain) <= AGREEMENT * allowed_error(rates))
    if doubtful.any():
        rates[doubtful] = at_distinct(rates_at, points[doubtful])
    return rates


def interpolated_if_cheaper(
    values_at: Callable[[Floats], Floats], points: Floats, steps: Sequence[float]
) -> Floats:
    """A row of `values_at` for each point: by cubics where the points outnumber the nodes around
    them, unless one of those nodes is beyond what can be priced."""
    distinct, positions = np.unique(points, axis=0, return_inverse=True)
    owner, nodes, share = _nodes_around(distinct, steps)
    first, at = _distinct(nodes)
    if len(first) < len(distinct):
        with suppress(UnpriceableError):
            at_nodes = np.array([values_at(node) for node in nodes[first] * steps])
            return (coo_array((share, (owner, at))).tocsr() @ at_nodes)[positions.ravel()]
    return np.array([values_at(point) for point in distinct])[positions.ravel()]


def at_distinct(rates_at: Callable[[Floats], Floats], points: Floats) -> Floats:
    """`rates_at(points)`, with each distinct point worked out once."""
    first, positions = _distinct(points)
    return rates_at(points[first])[positions]


def _distinct(points: Floats) -> tuple[Integers, Integers]:
    """The first row of each distinct point, and each row's position among those."""
    codes = [np.unique(axis, return_inverse=True)[1] for axis in points.T]
    keys = np.ravel_multi_index(codes, [code.max() + 1 for code in codes])
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def _nodes_around(points: Floats, steps: Sequence[float]) -> tuple[Integers, Floats, Floats]:
    """For each term of the points' cubics: its point, its node in steps, and its weight."""
    positions = np.round(points / steps, 9)
    below = np.floor(positions)
    weights = [_cubic_weights(share) for share in (positions - below).T]
    owners, nodes, shares = [], [], []
    for corner in product(*(np.flatnonzero(w.any(axis=1)) for w in weights)):
        share = np.prod([w[at] for w, at in zip(weights, corner, strict=True)], axis=0)
        used = np.flatnonzero(share)
        owners.append(used)
        nodes.append(below[used] + np.take(OFFSETS, corner))
        shares.append(share[used])
    return np.concatenate(owners), np.concatenate(nodes), np.concatenate(shares)


def _cubic_weights(share: Floats) -> Floats:
    """A row for each of `OFFSETS`, at points that are this share of the way between two nodes."""
    return np.array(
        [
            np.prod([(share - other) / (own - other) for other in OFFSETS if other != own], axis=0)
            for own in OFFSETS
        ]
    )
