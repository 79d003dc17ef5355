"""Checks of a season's settlement."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cropcopula.analysis.cautions.check import Finding, check, one_case
from cropcopula.analysis.cautions.evidence import Evidence
from cropcopula.analysis.cautions.tables import BLOCKER, CAUTION
from cropcopula.analysis.season.sale import NOT_AS_SOLD, sale_of
from cropcopula.analysis.season.tables import CLOSED
from cropcopula.core.status import OK
from cropcopula.core.words import counted, listing
from cropcopula.pricing.contracts.schedule import TOTAL

LINE_KEYS = ["contract", "region", "coverage", "part", "step"]
# A few more years, or a revision, move an index's mean by less than both of these: a share of
# itself, and a share of its standard deviation.
FAR_SHARE, FAR_DEVIATIONS = 0.25, 0.75


def _beside_today(evidence: Evidence) -> pd.DataFrame:
    """Each sold line, with today's columns after it as `NAME_today`."""
    types = {"contract": object, "region": object, "coverage": float, "part": object, "step": float}
    sold, today = evidence["sold_terms"], sale_of(evidence.study, evidence["terms"]).terms
    return sold.astype(types).merge(today.astype(types), on=LINE_KEYS, suffixes=("", "_today"))


def _restored(evidence: Evidence) -> pd.DataFrame:
    """A row of `season_series` for each series that the config measures otherwise than was sold."""
    return evidence["season_series"].dropna(subset="restored").drop_duplicates("series")


@check("Sold on another index", BLOCKER, "sold_terms", "settlement", "terms", "detrended")
def sold_on_another_index(evidence: Evidence) -> Iterator[Finding]:
    rows = evidence["settlement"][evidence["settlement"]["status"].str.startswith(NOT_AS_SOLD)]
    yield Finding(
        "The config no longer gives a series that was sold, so nothing is settled on it.",
        "Give the series the `unit` and the files that it had at sale. For a file in another unit, "
        "add `file_unit`.",
        rows[["contract", "region"]],
        rows["status"].str.removeprefix(f"{NOT_AS_SOLD}: "),
    )
    refused = rows["contract"]
    rows = _beside_today(evidence).dropna(subset=["expected", "expected_today"])
    rows = rows[(rows["series"] == rows["series_today"]) & ~rows["contract"].isin(refused)]
    # Today's terms say nothing of a series that the settlement measures by other keys.
    restored = _restored(evidence)["series"].tolist()
    rows = rows[
        ~rows["series"].isin([*restored, *(s for r in restored for s in evidence.sums_of(r))])
    ]
    # A guarantee may be stated, so it is compared only where it is as if in another unit.
    ratio = rows["expected"] / rows["expected_today"]
    spread = rows["series"].map(
        evidence["detrended"]
        .groupby(["series", "region"], dropna=False)["value"]
        .std()
        .groupby("series")
        .median()
    )
    spread = spread.astype(float)
    gap = (rows["expected"] - rows["expected_today"]).abs()
    is_far = (gap > FAR_SHARE * rows["expected"].abs()) & (gap > FAR_DEVIATIONS * spread)
    is_other_unit = spread.notna() & ~ratio.between(0.5, 2)
    rows = rows[np.where(rows["whole"].notna(), is_far, is_other_unit)]
    yield Finding(
        "What the series gives today is far from what the sold terms expected of it, so it may not "
        "be the index that they were written on.",
        "Check that the series reads the same variable in the same unit, and has the `dates` and "
        "`aggregate` that it had at sale.",
        rows[["contract", "region"]],
        [
            f"{r.series}: {r.expected:.4g} at sale, {r.expected_today:.4g} today"
            for r in rows.itertuples()
        ],
    )


@check("Terms that were not sold", CAUTION, "sold_terms")
def terms_not_sold(evidence: Evidence) -> Iterator[Finding]:
    season = evidence.study.season
    if season and not season.sold:
        yield Finding(
            f"The season is settled on terms worked out today from the years before {season.year}. "
            "They are not those that were sold if the data, the config or the release has changed.",
            "Keep a copy of `terms.parquet` from the run at sale, and name it in `season.sold`.",
            one_case(),
            ["no `season.sold`"],
        )
        return
    rows = evidence["sold_terms"][evidence["sold_terms"]["settings"].isna()]
    yield Finding(
        "The sold table has the amounts, but is too old to hold how each index was measured, a "
        "normal or a z-score's mean and spread, a contract's keys, or a farm's approved yield. "
        "Those come from today's config and record.",
        "Keep the series, the contracts, `years` and the past record as they were at sale.",
        rows[["contract", "region"]],
        [f"{name}: no `settings`" for name in rows["contract"]],
    )


@check("The config departs from the sale", CAUTION, "season_series")
def config_not_as_sold(evidence: Evidence) -> Iterator[Finding]:
    rows = _restored(evidence)
    yield Finding(
        "The config measures a series otherwise than at sale. The settlement measures it as it was "
        "sold; the rates and the term sheet follow the config.",
        "Put the keys back, or give next season's cover a study of its own.",
        rows[["series"]].assign(region=None),
        [f"{row.series}: {row.restored}" for row in rows.itertuples()],
    )


@check("Terms have moved since the sale", CAUTION, "sold_terms", "terms")
def terms_moved(evidence: Evidence) -> Iterator[Finding]:
    rows = _beside_today(evidence)
    columns = ["trigger", "exit", "limit", "liability"]
    sold, today = rows[columns], rows[[f"{name}_today" for name in columns]]
    same = np.isclose(sold.to_numpy(float), today.to_numpy(float), 1e-6, 0, equal_nan=True)
    moved = ~same.all(axis=1)
    first = same[moved].argmin(axis=1)
    yield Finding(
        "Today's data and config give other terms than those that were sold. The settlement keeps "
        "the sold ones; the rates and the term sheet show today's.",
        "Read the region's statement, or `sold_terms`, for what was sold.",
        rows.loc[moved, ["contract", "region", "coverage"]],
        [
            f"{part}: {columns[at]} {then[at]:.5g} at sale, {now[at]:.5g} today"
            for part, at, then, now in zip(
                rows["part"][moved],
                first,
                sold[moved].to_numpy(),
                today[moved].to_numpy(),
                strict=True,
            )
        ],
    )


@check("Outcomes that cannot be told", CAUTION, "settlement")
def unsettled(evidence: Evidence) -> Iterator[Finding]:
    totals = evidence["settlement"][evidence["settlement"]["part"] == TOTAL]
    on_farms = [name for name, terms in evidence.contracts.items() if terms.insures_farms]
    totals = totals[~totals["status"].str.startswith(NOT_AS_SOLD)]
    is_waiting = (totals["state"] != CLOSED) & (totals["status"] != OK)
    rows = totals[totals["expected"].isna() | (is_waiting & ~totals["contract"].isin(on_farms))]
    yield Finding(
        "The season cannot be settled here, or not up to `as_of`. What has no expected payout is "
        "not in the reserve.",
        "See each `status` in `settlement`. For a file that is late or has gaps, bring it up to "
        "date, or give a `backup` station and `max_missing`.",
        rows[["contract", "region", "coverage"]],
        rows["status"],
    )
    if "policy_settlement" in evidence:
        policies = evidence["policy_settlement"]
        counts = policies["status"][policies["expected"].isna()].value_counts()
        yield Finding(
            f"{counts.sum():,} of {len(policies):,} policies have no expected payout, and are not "
            "in the reserve.",
            "See their `status` in `policy_settlement`.",
            one_case().iloc[: len(counts)],
            [listing(f"{count:,}: {status}" for status, count in counts.items())][: len(counts)],
        )


@check("Filled days in the season", CAUTION, "season_filled_days")
def filled_in_season(evidence: Evidence) -> Iterator[Finding]:
    days = evidence["season_filled_days"].groupby(["series", "region"], dropna=False)["date"]
    rows = days.agg(list).reset_index()
    yield Finding(
        "What is paid depends on days that the gauge did not measure.",
        "Check them against the policy's wording; a `backup` station comes before a like day.",
        rows[["series", "region"]],
        [f"{counted(len(dates), 'day')}: {listing(dates)}" for dates in rows["date"]],
    )
