"""How a weather index pays: the keys of an `index` contract, and of each part of a `combined`."""

import math
from itertools import pairwise
from typing import Literal, Self

import numpy as np
from pydantic import Field, PositiveFloat, model_validator

from cropcopula.core.config.base import Settings, Titled
from cropcopula.core.ties import is_count
from cropcopula.pricing.contracts.schedule import Part, SeriesOutlook, UnpriceableError


class Step(Settings):
    """One step of a schedule."""

    trigger: float
    """The step is paid when the index is beyond this, not when it is equal."""
    payout: float = Field(gt=0, le=1)
    """Share of the sum insured, or of a part's limit. Only the largest step reached is paid."""


class IndexTerms(Titled):
    """Keys of a payout on one index."""

    series: str | None = None
    """The index. The default is the study's only series."""
    role: Literal["index", "price"] = "index"
    """Write `price` where the index is a price, so that it is forecast and checked as one."""
    peril: Literal["deficit", "excess"] = "deficit"
    """Whether it pays when the index is low or high."""
    trigger: float | None = None
    """Index at which payment starts. It may be left to `target_rate`."""
    exit: float | None = None
    """At or beyond this index, all is paid: the sum insured, or a part's limit."""
    per_unit: PositiveFloat | None = None
    """Money for each unit of the index beyond the trigger. Without it, the payout is a line from
    trigger to exit."""
    steps: list[Step] = []
    """Instead of `trigger` and `exit`."""
    quantiles: bool = False
    """Triggers and exit are probabilities, and stand for those quantiles of each region's
    restated history."""
    rounding: bool = False
    """Rounds the share that is paid to three decimals, as the US rainfall index does."""

    @property
    def _sign(self) -> int:
        return 1 if self.peril == "deficit" else -1

    @property
    def _steps(self) -> list[Step]:
        return sorted(self.steps, key=lambda step: step.payout)

    @property
    def lacks_trigger(self) -> bool:
        return self.trigger is None and not self.steps

    @model_validator(mode="after")
    def _is_one_schedule(self) -> Self:
        line = [value for value in (self.trigger, self.exit) if value is not None]
        if (line or self.per_unit) if self.steps else (self.exit is None and not self.per_unit):
            raise ValueError(
                "give either `trigger` and `exit`, or `steps`, or `trigger` and `per_unit`."
            )
        thresholds = line or [step.trigger for step in self._steps]
        if any(self._sign * (mild - bad) <= 0 for mild, bad in pairwise(thresholds)):
            side, other = ("lower", "excess") if self._sign > 0 else ("higher", "deficit")
            raise ValueError(
                f"a larger payout needs a {side} index under `peril: {self.peril}`; "
                f"mend the order or set `peril: {other}`."
            )
        if self.quantiles and not all(0 <= value <= 1 for value in thresholds):
            raise ValueError("with `quantiles`, triggers and exit must be between 0 and 1.")
        return self

    def part(self, name: str, position: int, outlook: SeriesOutlook, limit: float | None) -> Part:
        """These terms in one region, with quantiles and solved triggers made amounts.

        `position` is that of the series among the contract's. Without a `limit`, the part pays at
        most what `per_unit` reaches at the exit.
        """
        history, sign = outlook.values, self._sign
        mean, spread = float(history.mean()), float(history.std())
        whole = is_count(outlook.observed, spread)

        def resolved(value: float) -> float:
            return float(np.quantile(history, value)) if self.quantiles else value

        # A shift stretches the distance from an exit to its trigger, and otherwise slides it.
        shift = outlook.shift or 0.0
        slide = sign * shift * spread
        if self.steps:
            assert limit
            steps = [(resolved(step.trigger) + slide, step.payout * limit) for step in self._steps]
            return Part(name, position, sign, mean, limit, steps=steps, whole=whole)
        trigger = mean if self.trigger is None else resolved(self.trigger)
        if self.exit is None:
            assert limit and self.per_unit
            trigger += slide
            end = trigger - sign * limit / self.per_unit
        else:
            end = resolved(self.exit)
            width = sign * spread if self.trigger is None else trigger - end
            if width == 0:
                raise UnpriceableError(
                    "trigger and exit come out as the same value in this history"
                )
            if shift or self.trigger is None:
                trigger = end + width * math.exp(shift)
        per_unit = self.per_unit or (limit or 1.0) / abs(trigger - end)
        limit = limit or per_unit * abs(trigger - end)
        return Part(
            name, position, sign, mean, limit, trigger, end, per_unit, (), whole, self.rounding
        )
