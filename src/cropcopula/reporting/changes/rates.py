"""Rates that moved, and what can have moved each."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from cropcopula.core.words import listing
from cropcopula.pricing.rating.quoted import KEYS, quoted_rates
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.changes.finished_run import NO_REGION
from cropcopula.reporting.changes.inputs import ChangedSetting, differ

BORROWS = "only because it borrows from other regions"
# Keys of a study that cannot move a region's pure rate, unless by whom it borrows from.
_NOT_IN_A_RATE = {"title", "simulated", "figures", "shards", "accept", "regions", "neighbours"}
_NOT_IN_A_RATE |= {"uncertainty", "backtest", "basis_risk", "portfolio", "design", "boundaries"}
_NOT_IN_A_RATE |= {"distance", "replicates_paper"}
_NOT_IN_A_PURE_RATE = {"coverage", "loads", "subsidy"}


def moved_rates(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """From two `premiums` tables: `KEYS`, measure, old, new and basis, the largest move first.

    A rate that only one side has comes last. The commercial rate is listed where it moved alone.
    """
    both = quoted_rates(new).merge(quoted_rates(old), on=KEYS, how="outer", suffixes=("", "_old"))
    pure = differ(both["pure_rate_old"], both["pure_rate"])
    loaded = differ(both["commercial_rate_old"], both["commercial_rate"])
    moved = both[[*KEYS, "basis"]].assign(
        measure=pd.Series("pure", both.index).where(pure, "commercial"),
        old=both["pure_rate_old"].where(pure, both["commercial_rate_old"]),
        new=both["pure_rate"].where(pure, both["commercial_rate"]),
    )[pure | loaded]
    sizes = (moved["new"] - moved["old"]).abs()
    return moved.loc[sizes.sort_values(ascending=False, kind="stable").index]


@dataclass(frozen=True)
class Causes:
    """What changed in one study."""

    settings: Sequence[ChangedSetting]
    values: set[tuple[str, str]]
    """The series and region of every observation that changed."""
    code: bool
    series_of: Callable[[str], Sequence[str]]

    def of(self, contract: str, region: str, measure: str, basis: str) -> str:
        if measure == "commercial":
            return "its loads"
        series = self.series_of(contract)
        causes = [f"its own {name}" for name in series if region and (name, region) in self.values]
        causes += [name for name in series if (name, NO_REGION) in self.values]
        causes += self._settings_of(contract, series)
        if self.code:
            causes.append("the code")
        if causes:
            return listing(causes)
        # With nothing of its own changed, a single model moves only through a pooled setting.
        return BORROWS if basis == RECOMMENDED else "an estimate that all regions share"

    def _settings_of(self, contract: str, series: Sequence[str]) -> Iterable[str]:
        for key, _, _ in self.settings:
            if key[0] == "contracts":
                bears = key[1:2] == (contract,) and _NOT_IN_A_PURE_RATE.isdisjoint(key[2:3])
            elif key[0] == "series":
                # Another file's name matters only through the values in it.
                bears = key[1] in series and key[2:3] != ("file",)
            else:
                bears = key[0] not in _NOT_IN_A_RATE
            if bears:
                yield ".".join(key)
