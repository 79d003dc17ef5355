"""How far the season has come in one series, and what each past year would make of the rest."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np
import pandas as pd

from cropcopula.analysis.season.tables import CLOSED, NOT_STARTED, OPEN
from cropcopula.core.config.series_input import PointsRule
from cropcopula.core.status import OK
from cropcopula.ingest.series.points import points_of
from cropcopula.ingest.series.seasons import NormalSeason


@dataclass(frozen=True)
class Progress:
    """One series of one region in the season."""

    state: str
    value: float = np.nan
    """So far. It is final once the state is closed."""
    completed: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    """By past year, the value that it would end with, unless it is closed."""
    status: str = OK
    first: str | None = None
    last: str | None = None
    known_to: str | None = None
    path: pd.DataFrame | None = None
    step: str | None = None
    filled_days: int = 0
    normal: NormalSeason = field(default_factory=NormalSeason)
    """What its values are set against, as a percentage or a z-score, if they are."""
    to_come: float = 1.0
    """The share of each completed value that is the past year's, and so wants restating."""
    is_carried: bool = False
    """Whether it is a price that past years carry on from its mean so far."""

    @property
    def is_known(self) -> bool:
        return self.state == CLOSED and not np.isnan(self.value)

    def scaled(self, factor: float, offset: float = 0.0) -> "Progress":
        value, completed = self.value * factor + offset, self.completed * factor + offset
        path = None if self.path is None else self.path * factor + offset
        return replace(self, value=value, completed=completed, path=path)

    def restated(self, gaps: pd.Series | None) -> "Progress":
        """`gaps` has, by past year, what the series' trend adds to the recorded value."""
        if gaps is None:
            return self
        trend = gaps.reindex(self.completed.index, fill_value=0.0)
        return replace(self, completed=self.completed + self.to_come * trend)

    def under(self, sold: NormalSeason) -> "Progress":
        """Against the normal that was sold, whatever the record now makes of it."""
        own = self.normal
        if np.isnan(sold.mean):
            return self
        if np.isnan(own.mean) or np.isnan(own.spread) != np.isnan(sold.spread):
            return Progress(CLOSED, status="it was sold against a normal, and has none like it")
        as_sold = replace(self, normal=sold)
        if np.isnan(sold.spread):
            return as_sold.scaled(own.mean / sold.mean)
        return as_sold.scaled(own.spread / sold.spread, (own.mean - sold.mean) / sold.spread)


def joint_state(states: set[str]) -> str:
    return next(iter(states)) if len(states) == 1 else OPEN


def points_progress(rules: Mapping[str, PointsRule], parts: Mapping[str, Progress]) -> Progress:
    """Of a series that adds up the points of `parts`. So far, it has those of the closed ones."""
    state = joint_state({part.state for part in parts.values()})
    earned = sum(
        float(points_of(np.array(part.value), rules[name]))
        for name, part in parts.items()
        if part.state == CLOSED
    )
    to_come = [
        pd.Series(points_of(part.completed.to_numpy(), rules[name]), part.completed.index)
        for name, part in parts.items()
        if part.state != CLOSED
    ]
    completed = (reduce(pd.Series.add, to_come) + earned).dropna() if to_come else pd.Series()
    remarks = [f"{name}: {part.status}" for name, part in parts.items() if part.status != OK]
    return Progress(
        state,
        np.nan if state == NOT_STARTED else earned,
        completed.astype(float),
        "; ".join(remarks) or OK,
        min(part.first or "" for part in parts.values()),
        max(part.last or "" for part in parts.values()),
        max(part.known_to or "" for part in parts.values()),
        filled_days=sum(part.filled_days for part in parts.values()),
        to_come=float(np.mean([0.0 if p.state == CLOSED else p.to_come for p in parts.values()])),
    )
