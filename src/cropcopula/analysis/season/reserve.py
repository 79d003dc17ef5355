"""The reserve: what many policies are expected to pay together."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from cropcopula.analysis.season.tables import ALL, CLOSED, RESERVE
from cropcopula.ingest.formats.units import spelled_alike

KEYS = ["contract", "coverage", "currency"]
Swings = Iterable[tuple[str, float | None, pd.Series]]
"""For some policies: their contract, their coverage level unless they are a list's, and by past
year how much more than is expected they pay in a season like it."""


def reserve_of(rows: pd.DataFrame, swings: Swings, level: float, is_list: bool) -> pd.DataFrame:
    """The `reserve` table, from the rows of policies or from the totals of regions."""
    rows = rows.assign(
        coverage=np.nan if is_list else rows["coverage"].astype(float),
        currency=rows["currency"].astype(object).groupby(rows["contract"]).transform("first"),
    )
    # A contract of which nothing is settled has no currency, but must count as left out of `all`.
    is_unsettled = rows["expected"].groupby(rows["contract"]).transform("count").fillna(0) == 0
    rows.loc[is_unsettled, "currency"] = next(iter(rows["currency"].dropna()), None)
    groups = list(rows.groupby(KEYS, dropna=False, sort=False))
    by_currency = rows.groupby(spelled_alike(rows["currency"]), dropna=False, sort=False)
    for currency, own in by_currency if is_list else ():
        if own["contract"].nunique() > 1:
            groups.append(((ALL, np.nan, currency), own))
    sums, swings = [], list(swings)
    for key, own in groups:
        contracts = set(own["contract"])
        theirs = [s for name, at, s in swings if name in contracts and at in (None, key[1])]
        sums.append(dict(zip(KEYS, key, strict=True)) | dict(_sums(own, theirs, level)))
    return pd.DataFrame(sums, columns=RESERVE.column_names)


def _sums(rows: pd.DataFrame, swings: list[pd.Series], level: float) -> Iterator[tuple[str, float]]:
    counted = rows[rows["expected"].notna()]
    yield from {"policies": len(counted), "left_out": len(rows) - len(counted)}.items()
    yield "closed", int(((counted["state"] == CLOSED) & counted["owed"].notna()).sum())
    yield from counted[["owed", "expected", "liability"]].sum(min_count=1).items()
    # A policy adds just its mean to a past year that its region lacks.
    swings = [by_year for by_year in swings if len(by_year)] or [pd.Series([0.0])]
    ends = np.quantile(pd.concat(swings).groupby(level=0).sum(), [(1 - level) / 2, (1 + level) / 2])
    total = counted["expected"].sum(min_count=1)
    yield from zip(("lower", "upper"), np.maximum(total + ends, 0.0).round(9), strict=True)
