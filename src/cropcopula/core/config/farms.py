"""Settings that say how a farm's yield differs from its region's."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cropcopula.core.config.base import Settings, Several
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.config.inputs import TableFile, file_name_alone
from cropcopula.core.config.study_series import StudySeries

NEEDS_FARM_RISK = (
    "a farm's own risk is never assumed. Give the study `farms: {spread: SHARE}`, or have it "
    "estimated from farms' records with `farms: {yields: FILE}` or from an insurer's claims with "
    "`farms: {claims: FILE}`."
)
FarmColumn = Literal[
    "farm",
    "region",
    "time",
    "season",
    "value",
    "contract",
    "coverage",
    "liability",
    "indemnity",
    "premium",
]


class FarmFile(TableFile):
    """A list of farms' yields or of claims, with a row for each record."""

    columns: dict[FarmColumn, str] = {}
    """The file's heading for a column that it names differently, as in `{value: kg_ha}`."""
    missing: Several[str] | None = None
    """Further marks that mean no value, such as `-999`."""
    crop_year: Literal["first", "second"] | None = None
    """Which calendar year a crop year such as `2019/20` stands for."""
    unit: Literal["%"] | None = None
    """Says that losses, under `basis_risk.is_loss`, are percentages."""


class Farms(Settings):
    """A farm's own risk around its region's yield, for the contracts with `insures: farm`.

    Give one of `spread`, `yields` and `claims`, or several. The first of them sets the spread.
    """

    spread: float | None = Field(None, gt=0, le=1.5)
    """Farm = max(0, region + spread × the region's expected yield × N(0, 1))."""
    yields: Annotated[FarmFile, BeforeValidator(file_name_alone)] | None = None
    """Farms' records, as `farm,region,time,value`, in the unit of the region's yield unless a
    column `unit` or the heading says otherwise. They may be short and have gaps.
    With `basis_risk` they are the households, and may have a `season` too."""
    claims: Annotated[FarmFile, BeforeValidator(file_name_alone)] | None = None
    """An insurer's record, as `region,time,contract,coverage,liability,indemnity`, and optionally
    `premium`. `contract` is a name in `contracts`; the coverage may be any level."""
    target_loss_ratio: float = Field(1.0, gt=0, le=2)
    """The share of the claims' `premium` that was meant to pay claims. It is used only to show the
    rate that was charged as a pure rate."""

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if self.spread is None and not self.has_records:
            raise ValueError(NEEDS_FARM_RISK)
        return self

    @property
    def has_records(self) -> bool:
        """Whether there is anything to estimate from."""
        return bool(self.yields or self.claims)


def insured_yields(contracts: Mapping[str, ContractTerms], study: StudySeries) -> list[str]:
    """The yield series of the contracts that insure farms."""
    named = (terms.within(study) for terms in contracts.values() if terms.insures_farms)
    return list(dict.fromkeys(name for terms in named for name in terms.series_of("yield")))


def farm_problems(
    farms: Farms | None, contracts: Mapping[str, ContractTerms], study: StudySeries
) -> Iterator[str]:
    """Each problem of `farms` and the contracts that need it, as `key.path: cause and cure`."""
    for name, contract in contracts.items():
        if not contract.insures_farms:
            continue
        if contract.rate_is_formula or len(contract.within(study).series_of("yield")) != 1:
            yield (
                f"contracts.{name}.insures: a `{contract.type}` contract does not pay on one "
                "yield, so it pays every farm alike. Remove this key."
            )
        elif farms is None:
            yield f"contracts.{name}.insures: {NEEDS_FARM_RISK}"
        elif farms.claims and contract.expectation_rule and contract.series_of("index"):
            yield (
                f"contracts.{name}.insures: `farms.claims` is read through each contract's payout, "
                "and a claim does not say what its index was. Price this in a study of its own."
            )
    if farms is None:
        return
    for key, table in (("yields", farms.yields), ("claims", farms.claims)):
        if table and (table.source or not table.file):
            yield f"farms.{key}: this needs a `file` that is in `data_dir`, and no `source`."
    series = insured_yields(contracts, study)
    if farms.claims and not series:
        yield "farms.claims: no contract has `insures: farm`. Add it to those that the claims name."
    if farms.has_records and len(series) > 1:
        yield (
            f"farms: its records are of one crop, but farms are insured on {' and '.join(series)}. "
            "Give each a study of its own."
        )
