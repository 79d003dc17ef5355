"""What the contracts with a payout schedule have in common."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field, PositiveInt

from cropcopula.arrays import Floats
from cropcopula.config.base import Several
from cropcopula.config.contract import ContractTerms
from cropcopula.contracts.schedule import Schedule, SeriesOutlook, UnpriceableError

if TYPE_CHECKING:
    from cropcopula.config.study import Study


class PayoutContract(ContractTerms):
    """A contract whose pure rate is its discounted expected payout."""

    def schedule(self, outlooks: Sequence[SeriesOutlook]) -> Schedule:
        """The terms for a region, from one outlook for each of `variables`."""
        raise NotImplementedError


class GuaranteeContract(PayoutContract):
    """A contract that guarantees a share of what is expected."""

    coverage: Several[Annotated[float, Field(gt=0, le=1.5)]]
    """Coverage levels, as fractions of what is expected."""
    expected: Literal["mean", "trend", "last_seasons"] = "mean"
    """What is expected of each series: the mean of its margin, its trend in the rating year,
    or the mean of its last restated seasons."""
    seasons: Annotated[list[PositiveInt], Field(min_length=2, max_length=2)] | PositiveInt = 5
    """Seasons in `last_seasons`: one number, or one for the yield and one for the price."""

    @property
    def coverages(self) -> Sequence[float | None]:
        return self.coverage

    def expectation(self, outlook: SeriesOutlook, of_price: bool = False) -> float:
        expected = outlook.level if self.expected == "trend" else outlook.mean
        if self.expected == "last_seasons":
            seasons = self.seasons if isinstance(self.seasons, int) else self.seasons[of_price]
            if seasons > len(outlook.values):
                raise UnpriceableError(
                    f"`seasons` is {seasons}, but there are {len(outlook.values)}"
                )
            expected = float(outlook.values[-seasons:].mean())
        if not expected > 0:
            raise UnpriceableError("the expected yield or price is not positive")
        return expected

    def liability(self, insured: Floats | float) -> Floats:
        return np.full(len(self.coverage), self.sum_insured or insured)


def only_series(study: "Study", preferred: str | None = None) -> str:
    """The series that a contract on one series means when it names none; "" if unclear."""
    if preferred in study.series:
        return preferred
    return next(iter(study.series)) if len(study.series) == 1 else ""
