"""Rates that moved."""

import pandas as pd

from cropcopula.pricing.rating.quoted import KEYS, quoted_rates
from cropcopula.reporting.changes.differences import differ


def moved_rates(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """From two `premiums` tables: `KEYS`, measure, old, new, basis and status; largest first.

    A rate that only one side has comes last. The commercial rate is listed where it moved alone.
    """
    both = quoted_rates(new).merge(quoted_rates(old), on=KEYS, how="outer", suffixes=("", "_old"))
    pure = differ(both["pure_rate_old"], both["pure_rate"])
    loaded = differ(both["commercial_rate_old"], both["commercial_rate"])
    moved = both[[*KEYS, "basis", "status"]].assign(
        measure=pd.Series("pure", both.index).where(pure, "commercial"),
        old=both["pure_rate_old"].where(pure, both["commercial_rate_old"]),
        new=both["pure_rate"].where(pure, both["commercial_rate"]),
    )[pure | loaded]
    sizes = (moved["new"] - moved["old"]).abs()
    return moved.loc[sizes.sort_values(ascending=False, kind="stable").index]
