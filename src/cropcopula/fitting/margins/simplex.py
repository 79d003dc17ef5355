"""Nelder and Mead's search, for many small problems at once.

It needs no derivative and no scale, and bears kinks and impossible points, so it suits a likelihood
of which nothing is known. SciPy's takes one problem a call, and a bootstrap has thousands.
"""

from collections.abc import Callable

import numpy as np

from cropcopula.core.arrays import Floats

Heights = Callable[[Floats, Floats], Floats]
"""From points (problems, k) and their rows of data to a height for each; never NaN."""

SAME_HEIGHT = 1e-10
STEPS_PER_PARAMETER = 400
MOST_RESTARTS = 6


def highest(heights: Heights, start: Floats, reach: Floats, data: Floats) -> Floats:
    """The peak that each row of `start` leads to, looking first `reach` along each coordinate.

    A simplex can collapse short of the peak, so each row starts again until that gains nothing. A
    row that does not settle gives NaN. No row depends on the others.
    """
    points, known = start.copy(), heights(start, data)
    rows = np.flatnonzero(np.isfinite(known))
    points[~np.isfinite(known)] = np.nan
    for _ in range(MOST_RESTARTS):
        if not len(rows):
            break
        points[rows], reached = _search(heights, points[rows], reach[rows], data[rows])
        gains, known[rows] = reached - known[rows], reached
        rows = rows[gains > 1e-6]
    points[rows] = np.nan
    return points


def _search(heights: Heights, start: Floats, reach: Floats, data: Floats) -> tuple[Floats, Floats]:
    size = start.shape[1]
    corners = start[:, None] + np.eye(size + 1, size, -1) * reach[:, None]
    found = np.column_stack([heights(corners[:, at], data) for at in range(size + 1)])
    rows = np.arange(len(start))
    for _ in range(STEPS_PER_PARAMETER * size):
        order = rows[:, None], np.argsort(-found[rows], axis=1, kind="stable")
        corners[rows], found[rows] = corners[order], found[order]
        if not len(rows := rows[found[rows, 0] - found[rows, -1] > SAME_HEIGHT]):
            break
        corners[rows], found[rows] = _step(heights, corners[rows], found[rows], data[rows])
    return corners[:, 0], found[:, 0]


def _step(heights: Heights, corners: Floats, found: Floats, data: Floats) -> tuple[Floats, Floats]:
    """Move the lowest corner, which is the last, through the others; or shrink to the highest."""
    centre = corners[:, :-1].mean(axis=1)
    away = centre - corners[:, -1]
    mirrored = heights(centre + away, data)
    factor = np.where(mirrored > found[:, 0], 2.0, np.where(mirrored > found[:, -1], 0.5, -0.5))
    other = heights(centre + factor[:, None] * away, data)
    is_good = mirrored > found[:, -2]
    factor = np.where(is_good & ((factor < 2) | (other <= mirrored)), 1.0, factor)
    reached = np.where(factor == 1, mirrored, other)
    moves = is_good | ((reached >= mirrored) & (reached > found[:, -1]))
    corners[moves, -1], found[moves, -1] = (centre + factor[:, None] * away)[moves], reached[moves]
    if (stuck := ~moves).any():
        corners[stuck] = (corners[stuck] + corners[stuck, :1]) / 2
        for at in range(1, corners.shape[1]):
            found[stuck, at] = heights(corners[stuck, at], data[stuck])
    return corners, found
