"""The premium of Handoyo et al. (2020), by quartile of rainfall."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from cropcopula.core.arrays import Floats, Integers
from cropcopula.core.config.base import Share
from cropcopula.core.config.contract import ContractTerms, Role
from cropcopula.core.config.study_series import StudySeries
from cropcopula.pricing.contracts.description import Description, Quantity
from cropcopula.pricing.contracts.schedule import UnpriceableError


@dataclass(frozen=True)
class Bands:
    """The index's quartiles and their shares. Each array has four entries, from the lowest up."""

    upper_edge: Floats
    count: Integers
    observation_share: Floats
    loss_share: Floats


class QuartileDescription(Description[Any]):
    is_sampled = False

    def words(self, coverage: float | None, quantity: Quantity) -> str:
        index, against = map(self.title_of, self.contract.variables)
        return (
            f"No payout is defined: this is a published formula on the quartiles of "
            f"{index}, weighted by its copula with {against}."
        )

    def caveat(self) -> str:
        return ""


class QuartileBands(ContractTerms):
    """Each quartile's share of observations × its share of loss. It is a published formula,
    not the expected payout of any contract; for that, use `index`."""

    type: str = "quartile_bands"
    series: str | None = None
    """The index. The default is `pairs.x`."""
    against: str | None = None
    """The series that the copula joins it to. The default is the other member of `pairs`."""
    weights: tuple[Share, Share, Share, Share] = (1.0, 1 / 2, 1 / 3, 0.0)
    """Loss weight of each quartile, from the lowest up."""
    score: Literal["one_minus_copula", "copula"] = "one_minus_copula"
    """An observation's loss is its weight × (1 − C(u, v)), or × C(u, v) as the paper prints."""

    described_by = QuartileDescription
    rate_is_formula = True

    def within(self, study: StudySeries) -> Self:
        x, y = (study.pairs.x, study.pairs.y) if study.pairs else ("", "")
        series = self.series or x
        against = self.against or (y if series == x else x)
        return self.model_copy(update={"series": series, "against": against})

    @property
    def roles(self) -> Sequence[tuple[str, Role]]:
        """The formula takes only ranks, so neither series need be a yield."""
        return [(self.series or "", "index"), (self.against or "", "index")]

    def problems(self, study: StudySeries) -> list[str]:
        if study.pairs is None:
            return ["it needs `pairs`, with the index as `x`."]
        return super().problems(study)

    def bands(self, index: Floats, copula_values: Floats) -> Bands:
        """From C(u, v) at each observation. A value on an edge is in the lower band."""
        # These quartiles cut the pseudo-observations rank/(n+1) at 1/4, 1/2 and 3/4.
        edges = np.quantile(index, [0.25, 0.5, 0.75, 1.0], method="weibull")
        band = np.searchsorted(edges, index)
        scores = copula_values if self.score == "copula" else 1 - copula_values
        losses = np.bincount(band, np.array(self.weights)[band] * scores, minlength=4)
        if not losses.sum() > 0:
            raise UnpriceableError("no observation has a loss under these `weights`")
        counts = np.bincount(band, minlength=4)
        return Bands(edges, counts, counts / len(index), losses / losses.sum())

    def rate_by_band(self, index: Floats, copula_values: Floats) -> dict[str, Any]:
        bands = self.bands(index, copula_values)
        rates = self.band_rates(bands.observation_share, bands.loss_share)
        return vars(bands) | {"pure_rate": rates}

    def band_rates(self, observation_share: Floats, loss_share: Floats) -> Floats:
        """Each band's discounted pure rate."""
        return observation_share * loss_share * self.discount
