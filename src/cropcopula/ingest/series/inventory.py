"""What each series has in each region, and whether that is enough."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.core.status import OK
from cropcopula.ingest.series.observations import BuiltSeries
from cropcopula.ingest.series.points import POINTS
from cropcopula.ingest.series.quantities import MOST_CODES
from cropcopula.ingest.series.seasons import period_texts


def steps_of(built: BuiltSeries, kept_months: Sequence[int] | None, lag: int) -> pd.Series:
    """The periods, numbered so that months which a monthly study skips are not gaps."""
    periods = built.values["period"]
    if not kept_months:
        return periods
    months = periods - lag
    return months // 12 * len(kept_months) + np.searchsorted(sorted(kept_months), months % 12 + 1)


def inventory_of(
    name: str, built: BuiltSeries, steps: pd.Series, regions: dict[str, str], study: Study
) -> pd.DataFrame:
    """The rows of the `inventory` table for one series."""
    monthly = study.frequency == "monthly"
    groups = built.values.assign(step=steps).groupby("region")
    counts = groups.size()
    table = pd.DataFrame(
        {
            "n": counts,
            "first": period_texts(groups["period"].min(), monthly),
            "last": period_texts(groups["period"].max(), monthly),
            "gaps": groups["step"].max() - groups["step"].min() + 1 - counts,
        }
    ).reindex(list(regions))
    table[["n", "gaps"]] = table[["n", "gaps"]].fillna(0).astype(int)
    constant = set(counts.index[groups["value"].min() == groups["value"].max()])
    files, coverage = built.files, built.coverage

    def status(region: str, n: int) -> str:
        if region not in files.names:
            return "not in the file" if files.lookup is None else "not in the lookup"
        if files.lookup is not None and files.lookup[region] not in files.values.names:
            return "the region that it takes is not in the file"
        if coverage.get(region) == 0:
            return "outside the grid"
        if n < study.min_observations:
            return f"too few {'months' if monthly else 'years'}: {n} of {study.min_observations}"
        return "constant series" if region in constant else OK

    return table.reset_index(drop=True).assign(
        series=name,
        region=list(regions),
        name=list(regions.values()),
        unit=built.unit,
        normal=[built.normal_of(region).mean for region in regions],
        normal_spread=[built.normal_of(region).spread for region in regions],
        takes=[(built.takes or {}).get(region) for region in regions],
        grid_coverage=[coverage.get(region, np.nan) for region in regions],
        status=[status(region, n) for region, n in zip(regions, table["n"], strict=True)],
    )


def require_something_to_fit(inventory: pd.DataFrame, built: BuiltSeries, fewest: int) -> None:
    if (inventory["status"] == OK).any():
        return
    statuses = inventory["status"].value_counts().head(3)
    reasons = "; ".join(f"{count} × {status}" for status, count in statuses.items())
    account = built.account
    left_out = "; ".join(f"{count:,} {why}" for why, count in account.left_out.most_common(4))
    cure = f"Check `years`, `regions` and `months`, or lower `min_observations` from {fewest}."
    months = sorted(built.files.values.rows.dropna(subset="value")["month"].unique().tolist())
    if built.values.empty:
        cure = "Check `years`, `regions` and `months`."
        if (
            len(built.incomplete)
            and built.files.values.resolution == "monthly"
            and len(months) < 12
        ):
            cure = f"The file has only some months. Keep to them, as in `months: {months}`."
    if built.unit == POINTS:
        cure = f"Give the thresholds of `points` in the units of their series. {cure}"
    if built.impossible["raw"].nunique() > MOST_CODES:
        cure = "Values that cannot be true suggest another unit: give it in `file_unit`."
    elif len(built.incomplete) and built.files.values.resolution not in ("annual", "monthly"):
        cure += (
            " To fill more of a weather record's missing days, raise `max_missing`; for prices "
            "quoted on trading days only, give a lower `min_days`."
        )
    is_among_others = not set(inventory["region"]) <= set(built.files.values.names)
    if len(built.files.values.names) == 1 and built.files.values.has_regions and is_among_others:
        cure += " If this one place's series is meant for all, add `every_region: true`."
    raise InputError(
        f"nothing is left to fit in {built.files.values.files} ({reasons}). "
        + (f"Rows left out: {left_out}. " if left_out else "")
        + cure
    )
