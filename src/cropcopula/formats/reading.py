"""What reading a file gives: tidy rows, and an account of everything else in it."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np
import pandas as pd

from cropcopula.geography.region_ids import EVERY_REGION

Resolution = Literal["annual", "monthly", "daily"]
WHEN = ["year", "month", "day"]


@dataclass(frozen=True)
class Reading:
    rows: pd.DataFrame
    """region, year, month, day, value, unit, file, row. A month or day that the file does not
    give is 0, a missing value is NaN, and a region or unit that it does not give is empty."""
    names: dict[str, str]
    """The name of each region id."""
    description: str
    """The files, their format and the variable, in words."""
    read: int
    """Cells read as values, and rows that hold none."""
    left_out: Counter[str] = field(default_factory=Counter)
    """How many of those are not in `rows`, by reason."""
    simulated: bool = False

    @property
    def has_regions(self) -> bool:
        return EVERY_REGION not in self.names

    @property
    def resolution(self) -> Resolution:
        if self.rows["day"].any():
            return "daily"
        return "monthly" if self.rows["month"].any() else "annual"

    @property
    def files(self) -> str:
        return ", ".join(self.rows["file"].unique()[:3])

    def without(self, unwanted: pd.Series | np.ndarray, reason: str) -> Self:
        if not unwanted.any():
            return self
        left_out = self.left_out + Counter({reason: int(unwanted.sum())})
        return replace(self, rows=self.rows[~unwanted], left_out=left_out)

    def with_columns(self, **columns: object) -> Self:
        return replace(self, rows=self.rows.assign(**columns))

    def renamed(self, ids: dict[str, str]) -> Self:
        """With each region id that is in `ids` replaced."""
        new = {old: ids.get(old, old) for old in self.names}
        if all(old == region for old, region in new.items()):
            return self
        names = {new[old]: name for old, name in self.names.items()}
        return replace(self.with_columns(region=self.rows["region"].map(new)), names=names)

    def tidy(self) -> pd.DataFrame:
        """region, name, time, value, unit, file, row. `region` is null where there is none."""
        rows = self.rows.reset_index(drop=True)
        return rows.drop(columns=WHEN).assign(
            region=rows["region"].replace(EVERY_REGION, None),
            name=rows["region"].map(self.names).replace("", None),
            time=time_texts(rows["year"] * 10000 + rows["month"] * 100 + rows["day"]),
        )[["region", "name", "time", "value", "unit", "file", "row"]]


def time_text(year: int, month: int = 0, day: int = 0) -> str:
    return "-".join([f"{year:04}", *(f"{part:02}" for part in (month, day) if part)])


def time_texts(stamps: pd.Series) -> pd.Series:
    """YYYY, YYYY-MM or YYYY-MM-DD of each number YYYYMMDD."""
    texts = {s: time_text(s // 10000, s // 100 % 100, s % 100) for s in stamps.unique().tolist()}
    return stamps.map(texts).astype("str")


def days_in(years: pd.Series | np.ndarray, months: pd.Series | np.ndarray) -> np.ndarray:
    """Days in each month, or in the year where the month is 0."""
    years, months = np.asarray(years, dtype=np.int64), np.asarray(months, dtype=np.int64)
    start = ((years - 1970) * 12 + np.maximum(months, 1) - 1).astype("datetime64[M]")
    end = start + np.where(months == 0, 12, 1).astype("timedelta64[M]")
    return (end.astype("datetime64[D]") - start.astype("datetime64[D]")).astype(np.int64)
