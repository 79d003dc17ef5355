"""Settings for judging an index contract against the yield that it should protect."""

from typing import Literal

from pydantic import Field

from cropcopula.config.base import Settings
from cropcopula.config.contract import ContractTerms
from cropcopula.config.study_series import StudySeries


class BasisRisk(Settings):
    """How well an index contract protects the yield that its index is paired with."""

    contract: str
    """Name of the `index` contract."""
    loss_threshold: float = Field(0.8, gt=0, le=1)
    """A yield below this share of the expected one is a loss. Perfect cover pays the shortfall."""
    sum_insured: float | None = Field(None, gt=0, le=5)
    """The index contract's full payout, as a share of the expected harvest's value. The default
    is the amount that costs the same as perfect cover."""
    premium: Literal["pure", "commercial"] = "pure"
    """What the farmer pays for either cover: its expected payout, or that with the contract's
    `loads` and `subsidy`."""
    utility: Literal["power", "exponential"] = "power"
    """Constant relative, or constant absolute, risk aversion."""
    risk_aversion: float = Field(2.0, gt=0, le=20)
    """Relative risk aversion at the expected income."""
    other_income: float = Field(0.5, ge=0, le=100)
    """Income that is certain, as a share of the expected harvest's value."""

    def problems(self, contract: ContractTerms, study: StudySeries) -> list[str]:
        """What stops this stage from running on `contract` in `study`."""
        if contract.type != "index":
            return [f"{self.contract!r} is a `{contract.type}` contract; name an `index` contract."]
        (index,), pairs = contract.within(study).variables, study.pairs
        if index and not (pairs and pairs.neighbours is None and index in (pairs.x, pairs.y)):
            return [f"it needs `pairs: {{x: {index}, y: YIELD}}`, without `neighbours`."]
        return []
