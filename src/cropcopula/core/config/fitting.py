"""Settings for choosing among fits and for testing them."""

from collections import ChainMap
from typing import Annotated, Literal

from pydantic import Field

from cropcopula.core.config.base import Settings, Several, one_of
from cropcopula.core.limits import MAX_REPLICATES
from cropcopula.core.registry import COPULAS, ROTATED_COPULAS

CopulaName = Annotated[str, one_of(ChainMap[str, object](ROTATED_COPULAS, COPULAS))]
Inference = Literal["ranks", "parametric"]
PseudoObservations = Literal["rank/(n+1)", "(rank-0.5)/n"]
Replicates = Annotated[int, Field(ge=1, le=MAX_REPLICATES)]


class Selection(Settings):
    """How one margin and one copula are chosen."""

    margin: Literal["aicc", "bic", "a_star", "w_star", "loo"] = "aicc"
    """The margin with the lowest value is selected. `loo` is by leave-one-out likelihood, and
    takes the place of the others wherever a `kernel` competes."""
    boundary_margins: bool = False
    """Whether a margin fitted on a boundary may win over one that is not."""
    copula: Literal["aic", "bic", "rmse"] = "aic"
    """The copula with the lowest value is the best of its inference."""


class GoodnessOfFit(Settings):
    """Tests of each fitted copula."""

    tests: Several[Literal["cvm", "kendall", "kernel"]] = ["cvm"]
    """Cramér-von Mises on the copula, the same on Kendall's process, and the kernel score."""
    replicates: Replicates = 1000
    """Simulated samples for each test."""
    method: Literal["bootstrap", "multiplier"] = "bootstrap"
    """How `cvm` gets its p-value."""
