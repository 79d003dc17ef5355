"""The forecast errors that are left once the predictors' effects are taken out of the record.

A level that follows a trend has followed those effects too: it stands too low after years that the
predictors explain as bad, and that error of its own is in every past error. So it is followed again
through the record without them.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cropcopula.core.arrays import Floats
from cropcopula.fitting.forecasts.effects import Effects, fit_effects
from cropcopula.fitting.forecasts.level import relative_spread
from cropcopula.fitting.forecasts.panel import Panel, straight_line
from cropcopula.fitting.forecasts.restating import STEADY, WANDERING, RestatedErrors
from cropcopula.fitting.forecasts.shape import StandardScores

Restate = Callable[[Panel], RestatedErrors]
# The slopes and the level depend on each other, and are fitted in turn so many times.
ROUNDS = 2
# However far predictors push a value, it keeps this share of its distance from a floor or a cap.
LEAST_ROOM = 0.05


@dataclass(frozen=True)
class NetErrors:
    """The effects, and the forecast that they leave. Each array has a row for each region."""

    effects: Effects
    residuals: Floats
    """By year: the error without the effects, in the standard scores of the plain forecast."""
    about_level: Floats
    """The scores that `level` and the weight on recent errors were made for."""
    movement: np.ndarray
    level: Floats
    level_standard_error: Floats
    expected: Floats
    """By year: its forecast from the earlier years, given its predictors."""


def net_errors(
    panel: Panel,
    restate: Restate,
    plain: RestatedErrors,
    standard: StandardScores,
    terms: Floats,
    pooled: bool,
) -> NetErrors:
    """Fits the slopes on the predictors' `terms`, regions × years × terms, and the level in turn.

    A steady level is the mean, which the terms do not move. One that still wanders without the
    effects keeps what they did. Those stay as they are in `plain`, as does a trend with bounds.
    """
    values, scores = panel.values[..., 0], standard.scores[..., 0]
    spread_then = relative_spread(straight_line(values), values)
    spread_then = spread_then / relative_spread(plain.level[:, None], values)
    lowest = np.where((values < 0).any(axis=1, keepdims=True), -np.inf, LEAST_ROOM * values)
    follows, again, gross = _is_free(plain, STEADY), plain, scores
    for _ in range(ROUNDS):
        effects = fit_effects(gross, terms, pooled)
        fitted = np.einsum("rtk,rk->rt", np.nan_to_num(terms), effects.slopes)
        explained = np.nan_to_num(
            standard.departures(scores) - standard.departures(scores - fitted)
        )
        net = np.where(follows, np.maximum(values - explained * spread_then, lowest), values)
        if follows.any():
            again = restate(replace(panel, values=net[..., None]))
        net_scores = standard.of_departures(again.values[..., 0] - again.level[:, None])
        net_scores[np.isnan(scores)] = np.nan
        is_whole = (np.isnan(net_scores) == np.isnan(scores)).all(axis=1, keepdims=True)
        is_net = follows & is_whole & _is_free(again, WANDERING)
        residuals = np.where(is_net, net_scores, scores - fitted)
        gross = residuals + fitted
    return NetErrors(
        effects,
        residuals,
        about_level=np.where(is_net, residuals, scores),
        movement=np.where(is_net[:, 0], again.movement, plain.movement),
        level=np.where(is_net[:, 0], again.level, plain.level),
        level_standard_error=np.where(
            is_net[:, 0], again.level_standard_error, plain.level_standard_error
        ),
        expected=np.where(
            is_net, again.expected + values - net, plain.expected + explained / plain.spread_ratio
        ),
    )


def _is_free(restated: RestatedErrors, unless: str) -> np.ndarray:
    """A column: which regions run into no floor or cap, and whose movement is not `unless`."""
    is_bounded = np.isin(np.arange(len(restated.level)), list(restated.bounds))
    return ((restated.movement != unless) & ~is_bounded)[:, None]
