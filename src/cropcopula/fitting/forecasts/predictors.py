"""Series that are known before the outcome, and the forecast errors that they leave.

Each past error is replayed as it would have come out had the predictors then stood where they stand
now. That is done on the errors' standard scores, so that rain and prices move by shares of
themselves. docs/methods/predictors.md has every step.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from cropcopula.core.arrays import Booleans, Floats
from cropcopula.core.history import History
from cropcopula.core.status import OK
from cropcopula.core.tuned import FEWEST_TO_FOLLOW, SAME_SERIES_CORRELATION, STEADY_RATIO
from cropcopula.fitting.forecasts.effects import TINY, by_predictor, terms_of
from cropcopula.fitting.forecasts.net_errors import LEAST_ROOM, Restate, net_errors
from cropcopula.fitting.forecasts.panel import Panel, mean_seen, straight_line
from cropcopula.fitting.forecasts.restating import STEADY, RestatedErrors, recency_factor
from cropcopula.fitting.forecasts.shape import StandardScores

Predictors = Mapping[str, Mapping[str | None, History]]
"""By name and region. A predictor under the region None serves every region."""

IS_THE_OUTCOME = "it is the outcome under another name"
# A true predictor cannot foresee the regions' own noise. The mean of the regions leaves less than
# this share of what that noise would leave of it.
LEAST_OWN_NOISE = 0.25


@dataclass(frozen=True)
class Influence:
    """What one predictor does to one region's forecast. The table `predictors` has its fields."""

    predictor: str
    status: str
    value: float
    usual: float
    n: int
    n_as_far: int
    probability: float = np.nan
    shift: float = 0.0
    shift_sd: float = np.nan


@dataclass(frozen=True)
class PredictorPanel:
    """A series' predictors on its own calendar. The last axis of each array is the predictor's."""

    anomalies: Floats
    """Regions × years: departures from the usual."""
    is_regional: Booleans
    """Whether its values differ between regions. Its anomalies may do so through their records."""
    influences: list[list[Influence]]
    """By region, before any effect is fitted."""

    @property
    def usable(self) -> Booleans:
        """Which predictors each region's forecast can use."""
        return np.array([[each.status == OK for each in row] for row in self.influences])


def line_up(
    predictors: Predictors, panel: Panel, restated: RestatedErrors, trending: Booleans
) -> PredictorPanel:
    """Each predictor as anomalies, and by region whether it can be used in the forecast's year.

    A forecast that follows a trend has already followed the predictor's, so what is usual is then
    the predictor's own line, and otherwise its mean.
    """
    outcomes, has_error = panel.values[..., 0], np.isfinite(restated.values[..., 0])
    ahead = np.arange(len(outcomes)), restated.forecast_column
    years = panel.years[restated.forecast_column]
    anomalies, is_regional, influences = [], [], []
    for name, histories in predictors.items():
        values = _on_calendar(histories, panel)
        is_regional.append((np.fmax.reduce(values) > np.fmin.reduce(values)).any())
        past = np.where(has_error, values, np.nan)
        n, usual = np.isfinite(past).sum(axis=1), _usual(past, trending)
        spread = np.sqrt(mean_seen((past - usual) ** 2, 1))
        varies = spread > 1e-9 * mean_seen(np.abs(past), 1)
        is_fit = (n >= FEWEST_TO_FOLLOW) & varies
        is_copy = is_fit & _is_the_outcome(past, outcomes, trending, is_fit)
        is_fit &= ~is_copy
        anomalies.append(np.where(is_fit[:, None], values - usual, np.nan))
        reasons = {
            IS_THE_OUTCOME: is_copy,
            f"it has fewer than {FEWEST_TO_FOLLOW} years beside the outcome": n < FEWEST_TO_FOLLOW,
            "it does not vary": ~varies,
            "the region is forecast for a year that is past": years < years.max(),
            f"it has no value for {years.max()}": np.isnan(values[ahead]),
        }
        statuses = np.select(list(reasons.values()), list(reasons), OK)
        now = (values - usual)[ahead][:, None]
        n_as_far = (np.sign(now) * (past - usual) >= np.abs(now)).sum(axis=1)
        columns = (each.tolist() for each in (statuses, values[ahead], usual[ahead], n, n_as_far))
        influences.append([Influence(name, *row) for row in zip(*columns, strict=True)])
    by_region = [list(row) for row in zip(*influences, strict=True)]
    return PredictorPanel(np.dstack(anomalies), np.array(is_regional), by_region)


def given_predictors(
    panel: Panel,
    restate: Restate,
    restated: RestatedErrors,
    standard: StandardScores,
    predictors: PredictorPanel,
    used: Booleans,
    bounds: Floats,
    pooled: bool,
) -> tuple[RestatedErrors, list[list[Influence]]]:
    """The levels and errors once the `used` predictors are known, and by region what each did.

    `bounds` has each region's least and greatest outcome.
    """
    seen = np.isfinite(standard.scores[..., 0])
    terms = terms_of(predictors.anomalies[..., used], seen, predictors.is_regional[used], pooled)
    ahead = np.arange(len(seen)), restated.forecast_column
    past, now = np.where(seen[..., None], terms, np.nan), np.nan_to_num(terms[ahead])
    net = net_errors(panel, restate, restated, standard, past, pooled)
    effects, x = net.effects, np.nan_to_num(past)
    residuals = _as_if_all_known(net.residuals, past, effects.slopes)
    # A recent drought that the predictors explain no longer says that the spread has grown.
    moving = (net.movement != STEADY) & (seen.sum(axis=1) > 1)
    recency = [recency_factor(each[moving, :, None]) for each in (residuals, net.about_level)]
    residuals[moving] *= np.divide(*recency)[:, None]

    # The slopes were fitted to these years, and next year's error has their error besides.
    doubt_now = np.einsum("rk,rkl,rl->r", now, effects.covariance, now)
    doubt_then = np.einsum("rtk,rkl,rtl->r", x, effects.covariance, x) / np.maximum(seen.sum(1), 1)
    centre = mean_seen(residuals, 1)[:, None]
    variance = mean_seen((residuals - centre) ** 2, 1) + TINY
    widening = np.sqrt(1 + (doubt_now + doubt_then) / variance)[:, None]
    moves = effects.slopes * now
    replayed = moves.sum(axis=1, keepdims=True) + centre + widening * (residuals - centre)

    departures = standard.departures(replayed)
    wanted = np.nan_to_num(mean_seen(departures - standard.departures(net.about_level), 1))
    shift = np.clip(
        net.level - restated.level + wanted, *((1 - LEAST_ROOM) * (bounds.T - restated.level))
    )
    per_score = standard.departures(replayed + 0.5) - standard.departures(replayed - 0.5)
    per_score = np.nan_to_num(mean_seen(per_score, 1))
    conditional = replace(
        restated,
        movement=net.movement,
        level=restated.level + shift,
        level_standard_error=np.hypot(net.level_standard_error, per_score * np.sqrt(doubt_now)),
        expected=net.expected,
        values=(departures + (restated.level + shift - wanted)[:, None])[..., None],
    )

    # The level's own move, and the transform's curve, are shared by the size of the slopes.
    shifts = per_score[:, None] * by_predictor(moves)
    sizes = by_predictor(np.abs(effects.slopes)) + TINY
    shifts += (shift - shifts.sum(axis=1))[:, None] * sizes / sizes.sum(axis=1, keepdims=True)
    doubts = now[:, :, None] * effects.covariance * now[:, None]
    doubts = by_predictor(by_predictor(doubts).swapaxes(1, 2))
    sds = per_score[:, None] * np.sqrt(np.maximum(np.einsum("rkk->rk", doubts), 0))
    influences = [list(row) for row in predictors.influences]
    for row, own in enumerate(influences):
        for k, at in enumerate(np.flatnonzero(used)):
            own[at] = replace(
                own[at],
                probability=effects.probability[row, k],
                shift=shifts[row, k],
                shift_sd=sds[row, k],
            )
    return conditional, influences


def _as_if_all_known(residuals: Floats, past: Floats, slopes: Floats) -> Floats:
    """`residuals`, with those of years that lack a predictor shrunk by what it would explain."""
    known = np.isfinite(past)
    x, counts = np.nan_to_num(past), known.astype(float)
    covariance = np.einsum("rtk,rtl->kl", x, x) / np.sqrt(
        np.outer(counts.sum(axis=(0, 1)), counts.sum(axis=(0, 1))) + TINY
    )
    lacking = np.where(known, 0.0, slopes[:, None])
    unexplained = np.einsum("rtk,kl,rtl->rt", lacking, covariance, lacking)
    left = mean_seen(np.where(known.all(axis=2), residuals, np.nan) ** 2, 1)[:, None] + TINY
    return residuals * np.nan_to_num(np.sqrt(left / (left + unexplained)), nan=1.0)


def _on_calendar(histories: Mapping[str | None, History], panel: Panel) -> Floats:
    """Regions × years of `panel`, with NaN where the predictor has no value."""
    values = np.full(panel.values.shape[:2], np.nan)
    for row, region in enumerate(panel.regions):
        if history := histories.get(region, histories.get(None)):
            columns = history.times.astype(int) - panel.years[0]
            inside = (columns >= 0) & (columns < len(panel.years))
            values[row, columns[inside]] = history.values[inside]
    return values


def _usual(values: Floats, trending: Booleans) -> Floats:
    return np.where(trending[:, None], straight_line(values), mean_seen(values, 1)[:, None])


def _is_the_outcome(
    past: Floats, outcomes: Floats, trending: Booleans, judged: Booleans
) -> Booleans:
    """Where a predictor follows the outcome more closely than anything known beforehand could.

    That is so where it puts the years in the very same order, and everywhere if its anomalies are
    nearly the outcome's in the median region, or its ratio to the outcome hardly changes there, or
    its anomalies are the mean of all regions'.
    """
    if not judged.any():
        return judged
    outcomes = np.where(np.isfinite(past) & judged[:, None], outcomes, np.nan)
    past = np.where(np.isfinite(outcomes), past, np.nan)
    x, y = past - _usual(past, trending), outcomes - _usual(outcomes, trending)
    everywhere = np.median(_correlations(x, y)[judged]) > SAME_SERIES_CORRELATION
    everywhere |= np.median(_changes_in_ratio(past, outcomes)[judged]) < STEADY_RATIO

    mean, counts = mean_seen(y, 0), np.isfinite(y).sum(axis=0)
    with_mean = _correlations(mean_seen(x, 0)[None], mean[None])[0]
    own_noise = np.nansum((y - mean) ** 2, axis=0) / np.maximum(counts * (counts - 1), 1)
    left = (1 - with_mean**2) * np.nansum(mean**2)
    everywhere |= with_mean > SAME_SERIES_CORRELATION and left < LEAST_OWN_NOISE * own_noise.sum()

    steps = np.diff(np.take_along_axis(past, np.argsort(outcomes, axis=1), axis=1))
    in_order = ~(steps <= 0).any(axis=1) | ~(steps >= 0).any(axis=1)
    # Two steep trends are in order too, and say nothing of each other.
    by_time = np.diff(outcomes)
    return everywhere | (in_order & (by_time < 0).any(axis=1) & (by_time > 0).any(axis=1))


def _changes_in_ratio(x: Floats, y: Floats) -> Floats:
    """By row, the variance of the yearly changes in log(x / y), over that of those in log y.

    It is small for a blurred copy, and for production where the area only drifts. It is infinite
    where too few years are positive.
    """
    log_x, log_y = np.log(np.where((x > 0) & (y > 0), [x, y], np.nan))
    changes = np.diff([log_x - log_y, log_y])
    of_ratio, of_outcome = mean_seen((changes - mean_seen(changes, 2)[..., None]) ** 2, 2)
    can_tell = (np.isfinite(changes[1]).sum(axis=1) >= FEWEST_TO_FOLLOW) & (of_outcome > TINY)
    return np.divide(of_ratio, of_outcome, out=np.full(len(x), np.inf), where=can_tell)


def _correlations(x: Floats, y: Floats) -> Floats:
    """By row, the absolute correlation of anomalies."""
    squares = np.nansum(x**2, axis=1) * np.nansum(y**2, axis=1)
    return np.abs(np.nansum(x * y, axis=1)) / np.sqrt(np.maximum(squares, 1e-300))
