"""A payout schedule on a weather index."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from cropcopula.arrays import Floats
from cropcopula.config.base import Settings
from cropcopula.contracts.payout import PayoutContract, only_series
from cropcopula.contracts.schedule import Schedule, SeriesOutlook, UnpriceableError, shortfall

if TYPE_CHECKING:
    from cropcopula.config.study import Study


class Step(Settings):
    """One step of a schedule."""

    trigger: float
    """The step is paid when the index is beyond this, not when it is equal."""
    payout: float = Field(gt=0, le=1)
    """Share of the sum insured. Only the largest step reached is paid."""


class IndexCover(PayoutContract):
    """Pays on the index alone: in a line from trigger to exit, or in steps."""

    type: str = "index"
    series: str | None = None
    """The index. The default is the study's only series."""
    peril: Literal["deficit", "excess"] = "deficit"
    """Whether it pays when the index is low or high."""
    trigger: float | None = None
    """Index at which payment starts."""
    exit: float | None = None
    """Index at which the whole sum insured is paid."""
    steps: list[Step] = []
    """Instead of `trigger` and `exit`."""
    quantiles: bool = False
    """Triggers and exit are probabilities, and stand for those quantiles of each region's
    restated history."""

    @property
    def _sign(self) -> int:
        return 1 if self.peril == "deficit" else -1

    @property
    def _thresholds(self) -> list[float]:
        """From the mildest to the worst."""
        if self.steps:
            return [step.trigger for step in sorted(self.steps, key=lambda step: step.payout)]
        return [value for value in (self.trigger, self.exit) if value is not None]

    @model_validator(mode="after")
    def _is_one_schedule(self) -> Self:
        if [self.trigger, self.exit].count(None) != (2 if self.steps else 0):
            raise ValueError("give either `trigger` and `exit`, or `steps`.")
        if any(self._sign * (mild - bad) <= 0 for mild, bad in pairwise(self._thresholds)):
            side, other = ("lower", "excess") if self._sign > 0 else ("higher", "deficit")
            raise ValueError(
                f"a larger payout needs a {side} index under `peril: {self.peril}`; "
                f"mend the order or set `peril: {other}`."
            )
        if self.quantiles and not all(0 <= value <= 1 for value in self._thresholds):
            raise ValueError("with `quantiles`, triggers and exit must be between 0 and 1.")
        return self

    def within(self, study: "Study") -> Self:
        return self.model_copy(update={"series": self.series or only_series(study)})

    @property
    def variables(self) -> tuple[str, ...]:
        return (self.series or "",)

    def schedule(self, outlooks: Sequence[SeriesOutlook]) -> Schedule:
        history = outlooks[0].values
        thresholds = np.array(self._thresholds)
        if self.quantiles:
            thresholds = np.quantile(history, thresholds)
        if not self.steps and thresholds[0] == thresholds[1]:
            raise UnpriceableError("the quantiles of trigger and exit are the same value")
        shares = np.sort([step.payout for step in self.steps])

        def payout(index: Floats) -> Floats:
            if not self.steps:
                return shortfall(index[..., None], *thresholds)
            reached = self._sign * (thresholds - index[..., None]) > 0
            return (shares * reached).max(axis=-1, keepdims=True)

        liability = np.array([self.sum_insured or 1.0])
        return Schedule(float(history.mean()), liability, payout, kinks=thresholds.tolist())
