"""Settings of a study: series, pairs, contracts, and the stages that are switched on."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr

from cropcopula.core.check_registry import CHECKS
from cropcopula.core.config.base import Settings, Several, one_of
from cropcopula.core.config.basis_risk import BasisRisk
from cropcopula.core.config.contract import AnyContract
from cropcopula.core.config.design import Design
from cropcopula.core.config.distance import Distance
from cropcopula.core.config.farms import Farms
from cropcopula.core.config.fitting import (
    CopulaName,
    GoodnessOfFit,
    Inference,
    PseudoObservations,
    Selection,
)
from cropcopula.core.config.inputs import AnyNeighbours, Pairs, file_name_alone
from cropcopula.core.config.policies import PolicyFile
from cropcopula.core.config.portfolio import Portfolio
from cropcopula.core.config.rating import Backtest, Recommendation, Uncertainty
from cropcopula.core.config.replication import Replication
from cropcopula.core.config.season import SoldSeason
from cropcopula.core.config.series import NEXT, Series


def _year_or_next(given: Any) -> Any:
    if isinstance(given, str) and given != NEXT and not given.strip().isdigit():
        raise ValueError(f"should be a year or `next`, not {given!r}.")
    return given


class Figures(Settings):
    """Which regions get figures of their own, and in which formats. Summaries are always drawn."""

    regions: Several[str] | None = None
    """Names or ids. Without it, every region of a small study and none of a large one."""
    small_study: int = Field(12, ge=0)
    """The most regions that a study can have and still count as small."""
    formats: Several[Literal["png", "pdf"]] = ["png", "pdf"]
    """`[png]` skips the PDFs, which is quicker. The PNGs are always written, as the report holds
    them."""


class Study(Settings):
    """Series, the pairs among them, and the contracts written on them."""

    title: str | None = None
    """Heading in the report. The default is the study's name."""
    simulated: bool = False
    """Labels every result as simulated. A data file with an `origin` column that says
    `simulated` does the same."""
    regions: Several[str] | None = None
    """Names, ids or patterns such as `"19*"`; leave out for all. Put an id that starts with 0 in
    quotes."""
    years: tuple[int, int] | None = None
    """First and last year. Each series uses what it has of them; a pair uses the overlap."""
    min_observations: int = Field(15, ge=5)
    """Shorter series and pairs are left out, and listed as such."""
    frequency: Literal["annual", "monthly"] = "annual"
    """One observation a year, or one a month."""
    series: dict[str, Series] = Field({}, min_length=1)
    """The series, by name."""
    rating_year: Annotated[int | Literal["next"] | None, BeforeValidator(_year_or_next)] = None
    """Year at whose trend level the series are restated, or `next` for the one after the last of a
    series and of those that contracts join it to. The default is each series' own last year."""
    ljung_box_lag: int = Field(1, ge=1)
    """Lags in the Ljung-Box tests."""
    pairs: Pairs | None = None
    """Which series are joined by a copula. Leave out to fit margins only."""
    neighbours: AnyNeighbours | None = None
    """Regions that lend to each other's recommended rate. The default is `pairs.neighbours`, or
    else the regions whose `boundaries` touch."""
    copulas: Several[CopulaName] = ["gaussian", "t", "clayton", "frank"]
    """`independence`, `gaussian`, `t`, `clayton`, `frank`, `gumbel`, `joe`, `amh`, `bb1`, `bb7`.
    Add `_90`, `_180` or `_270` to `clayton` or to one of the last five for a rotation."""
    t_df: float | None = Field(None, ge=1)
    """A number fixes the t copula's degrees of freedom; null estimates them."""
    inference: Several[Inference] = ["ranks"]
    """`ranks` is pseudo-likelihood; `parametric` is IFM on the selected margins."""
    pseudo_observations: PseudoObservations = "rank/(n+1)"
    """How ranks become values between 0 and 1."""
    select: Selection = Selection()
    """How one margin and one copula are chosen."""
    gof: GoodnessOfFit | None = GoodnessOfFit()
    """Goodness-of-fit tests; null skips them."""
    boundaries: str | None = None
    """Outlines of the regions, for maps, neighbours and grids: GeoJSON, a shapefile (zipped or not)
    or a GeoPackage, in any projection."""
    farms: Farms | None = None
    """How farms differ from their region. A contract with `insures: farm` needs it."""
    contracts: dict[str, AnyContract] = {}
    """The contracts to price, by name."""
    policies: Annotated[PolicyFile, BeforeValidator(file_name_alone)] | None = None
    """An insurer's list of policies. It switches on `quotes`, which prices each in money."""
    recommended: Recommendation | None = Recommendation()
    """The recommended rate; null leaves it out."""
    uncertainty: Uncertainty | None = None
    """Switches on intervals and the sensitivity table."""
    backtest: Backtest | None = None
    """Switches on the backtest."""
    basis_risk: BasisRisk | None = None
    """Switches on the measures of how well an index protects."""
    portfolio: Portfolio | None = None
    """Switches on the simulation of the whole book."""
    distance: Distance | None = None
    """Switches on the measures of dependence against distance."""
    design: Design | None = None
    """Switches on the proposal of a weather cover."""
    season: SoldSeason | None = None
    """A season that was sold. It switches on the settlement and the outlook."""
    replicates_paper: Replication | None = None
    """Switches on the comparison with a paper."""
    accept: Several[Annotated[str, one_of(CHECKS)]] | None = None
    """Checks whose findings you have looked at and accept, by name. They become notes."""
    figures: Figures = Figures()
    """Which regions get figures of their own."""
    shards: int | None = Field(None, ge=1, le=10_000)
    """Jobs that each big stage is split into; results do not depend on it. The default is one
    for every 1,000 rows of the neighbours file."""
    _rated_together: list[list[str]] | None = PrivateAttr(None)

    @property
    def rated_together(self) -> list[list[str]]:
        """The groups of series that contracts join. A series is restated once, so each group has
        one rating year. A series that is in none has its own."""
        if self._rated_together is not None:
            return self._rated_together
        groups: list[set[str]] = []
        for terms in self.contracts.values():
            names = set(terms.within(self).variables)
            joined = names.union(*(group for group in groups if group & names))
            groups = [group for group in groups if not group & names] + [joined]
        return sorted(sorted(group) for group in groups if len(group) > 1)

    def rated_with(self, name: str) -> list[str]:
        """The series whose last years decide the next one of the series `name`, itself included."""
        return next((group for group in self.rated_together if name in group), [name])

    def rating_together(self, groups: list[list[str]]) -> Self:
        """These settings with the groups of the whole study, for a rule without its contracts."""
        study = self.model_copy()
        study._rated_together = groups
        return study
