"""A trend that bends: a line whose level also takes random steps."""

from dataclasses import dataclass

import numpy as np

from cropcopula.arrays import Floats
from cropcopula.trends.tracking import Movement, likelihood_weights, score_errors, track
from cropcopula.tuned import LEVEL_STEPS, LIKELIHOOD_POWER

LOCAL = "local"


@dataclass(frozen=True)
class LocalTrend:
    years: Floats
    values: Floats
    """Shape (..., n)."""
    kind: str = LOCAL

    @property
    def size(self) -> int:
        """No value helps to fit its own trend, so none of its spread is used up."""
        return 0

    @property
    def fitted(self) -> Floats:
        """Each year's trend from all the other years. One that also used the year itself would
        follow its weather, and leave too little risk."""
        return self._smoothed(self.years, with_own=False)

    def at(self, years: Floats) -> Floats:
        return self._smoothed(years, with_own=True)

    def on_calendar_years(self) -> dict[str, float]:
        """The line that it follows from its last year on."""
        level, later = self.at(self.years[-1] + np.arange(2.0))
        return {"intercept": level - (later - level) * self.years[-1], "slope": later - level}

    def _smoothed(self, wanted: Floats, with_own: bool) -> Floats:
        """Averaged over the sizes of step, as a forecast's level is. Each is a Gaussian process."""
        rows, years = self.values.reshape(-1, len(self.years)), self.years
        expected, variance = track(
            rows, years, np.ones_like(rows), list(map(Movement, LEVEL_STEPS))
        )
        loglik, _ = score_errors(rows, expected, np.sqrt(variance))
        line, wanted_line = (np.vander(t - years.mean(), 2) for t in (years, wanted))
        walked, wanted_walk = (np.minimum.outer(t, years) - years[0] for t in (years, wanted))
        trends = []
        for step in LEVEL_STEPS:
            inverse = np.linalg.inv(step * walked + np.eye(len(years)))
            to_line = np.linalg.solve(line.T @ inverse @ line, line.T @ inverse)
            to_rest = inverse - inverse @ line @ to_line
            if with_own:
                trends.append(rows @ (wanted_line @ to_line + step * wanted_walk @ to_rest).T)
            else:
                trends.append(rows - rows @ to_rest.T / np.diag(to_rest))
        weights = likelihood_weights(LIKELIHOOD_POWER * loglik)[..., None]
        return np.sum(weights * trends, axis=0).reshape(*self.values.shape[:-1], -1)
