"""One contract's policies in one region, with the checks that quoting and settling them share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from cropcopula.core.arrays import Booleans, Floats
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.status import OK
from cropcopula.pricing.contracts.guarantee import GuaranteeContract
from cropcopula.pricing.contracts.schedule import Schedule

# An expected yield that is further than this factor from its region's is in another unit.
FURTHEST_YIELD = 4.0
NO_SUCH_LEVEL = "its contract has no such coverage level"
NO_SUM_INSURED = "`area` needs the contract's `sum_insured`"


@dataclass
class PolicyRows:
    """Columns that are filled in step by step. A row keeps the first reason to refuse it."""

    columns: dict[str, Any]
    index: pd.Index

    @classmethod
    def by_region(cls, policies: pd.DataFrame) -> dict[str, Self]:
        """Those that name no region are under the empty id."""
        columns = {name: policies[name].to_numpy() for name in policies}
        regions = policies.groupby(policies["region"].astype(object).fillna("")).indices
        return {
            str(region): cls({name: own[at] for name, own in columns.items()}, policies.index[at])
            for region, at in regions.items()
        }

    def __getitem__(self, column: str) -> Any:
        return self.columns[column]

    def __setitem__(self, column: str, values: Any) -> None:
        self.columns[column] = values

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.columns, self.index)

    @property
    def ok(self) -> Any:
        return self["status"] == OK

    def refuse(self, which: Any, reason: str) -> None:
        self["status"] = np.where(which & self.ok, reason, self["status"])

    def at_level(self, level: float | None) -> Booleans:
        """Which ask for this coverage. A contract without levels serves a blank, or 100%."""
        asked = self["coverage"]
        return np.isclose(asked, level or 1) | (~(asked > 0) & (level is None))

    def require_coverage(
        self, contract: GuaranteeContract, levels: Sequence[float | None], schedule: Schedule
    ) -> None:
        """Refuses a level that cannot be sold. A blank is the only one of `levels`, if so."""
        if len(levels) == 1:
            self["coverage"] = np.nan_to_num(self["coverage"], nan=levels[0] or np.nan)
        coverage, least = self["coverage"], schedule.exit_share
        self.refuse(~(coverage > 0), "it has no coverage level")
        self.refuse(
            coverage <= least,
            f"its coverage is not above {least:g}, where the contract pays in full",
        )
        self.refuse(~can_be_sold(contract, schedule, coverage), NO_SUCH_LEVEL)

    def require_size(self, size: Floats) -> None:
        """`size` is each policy's expected yield over its region's."""
        self.refuse(
            ~(abs(np.log(size)) <= np.log(FURTHEST_YIELD)),
            f"its expected yield is {FURTHEST_YIELD:g}-fold or more off its region's; "
            "check the unit",
        )

    def value_areas(
        self, contract: ContractTerms, schedule_at: Callable[[Floats], Schedule], size: Floats
    ) -> None:
        """Sets `unit_liability`, for one unit of area, from the schedule at each level."""
        ok = self.ok
        self["unit_liability"] = np.full(len(ok), np.nan)
        if ok.any():
            levels, at = np.unique(self["coverage"][ok], return_inverse=True)
            insured = schedule_at(levels).liability[at] / contract.insured_area
            self["unit_liability"][ok] = insured if contract.sum_insured else insured * size[ok]


def can_be_sold(contract: GuaranteeContract, schedule: Schedule, levels: Floats) -> Booleans:
    """At each coverage level. `schedule` is the contract's at any levels."""
    distinct, at = np.unique(levels, return_inverse=True)
    least = schedule.exit_share + 1e-9
    return np.array([x > least and contract.has_level(x) for x in distinct.tolist()], bool)[at]
