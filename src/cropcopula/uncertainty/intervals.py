"""From the replicates' rates to an interval around each rate."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtr, stdtrit

from cropcopula.config.study import Study
from cropcopula.models.region_model import RegionModel, RegionModels
from cropcopula.rating.credibility import Neighbours
from cropcopula.rating.premium_rows import Row
from cropcopula.rating.rates import Priced
from cropcopula.rating.tables import RECOMMENDED
from cropcopula.uncertainty.selected import chosen_contracts, headline_rates
from cropcopula.uncertainty.tables import INTERVALS

FEWEST_YEARS = 5
TOO_FEW_YEARS = f"an interval resamples whole years, and needs at least {FEWEST_YEARS}"
MOSTLY_FAILED = "more than half of the replicates failed, so the rest would mislead; see `failure`"


def estimate_intervals(
    study: Study,
    models: Mapping[str, RegionModels],
    replicates: pd.DataFrame,
    neighbours: Neighbours,
) -> pd.DataFrame:
    """The `intervals` table, from each contract's fits to the real data and `replicate_rates`."""
    assert study.uncertainty
    level = study.uncertainty.level
    replicates = replicates.reset_index(drop=True)
    regions, recommended = replicates["region"].fillna(""), replicates["model"] == RECOMMENDED
    positions = replicates.groupby([replicates["contract"], regions, recommended]).indices
    rows = []
    for name, contract in chosen_contracts(study).items():
        for region, priced in headline_rates(study, contract, models[name], neighbours, True):
            candidate, model = priced.candidate, models[name][region]
            found: list[Row] = [{"status": priced.status}] * len(contract.coverages)
            if priced.rates and isinstance(model, RegionModel):
                own = replicates.iloc[positions[name, region or "", candidate.name == RECOMMENDED]]
                found = _rows(priced, own, level, len({time[:4] for time in model.common[0]}))
            keys = {"contract": name, "region": region, "model": candidate.name}
            rows += [
                keys
                | {"inference": candidate.inference, "coverage": coverage, "level": level}
                | row
                for coverage, row in zip(contract.coverages, found, strict=True)
            ]
    return pd.DataFrame(rows, columns=INTERVALS.column_names)


def tail_share(level: float, years: int) -> float:
    """The share of replicates beyond each end. It is to (1 − level) / 2 as a t interval is to a
    normal one, because the replicates' spread is itself estimated from few years."""
    return float(ndtr(math.sqrt(years / (years - 1)) * stdtrit(years - 1, (1 - level) / 2)))


def _rows(priced: Priced, replicates: pd.DataFrame, level: float, years: int) -> list[Row]:
    """One for each coverage level. A replicate has a rate at every level or at none."""
    assert priced.rates
    points, candidate = priced.rates.pure, priced.candidate
    rates = replicates["pure_rate"].to_numpy(dtype=float).reshape(-1, len(points))
    sound, each = np.isfinite(rates).all(axis=1), replicates[:: len(points)]
    reasons = Counter(each["status"][~sound])
    counts: Row = {
        "years": years,
        "replicates": len(rates),
        "failed": reasons.total(),
        "failure": min(reasons, key=lambda why: (-reasons[why], why), default=None),
    }
    if years < FEWEST_YEARS or 2 * reasons.total() > len(rates):
        status = TOO_FEW_YEARS if years < FEWEST_YEARS else MOSTLY_FAILED
        return [counts | {"pure_rate": point, "status": status} for point in points]
    if candidate.name != RECOMMENDED:
        same = (each["model"] == candidate.name) & (each["inference"] == candidate.inference)
        counts["same_model"] = same[sound].mean()
    rates, share = rates[sound], tail_share(level, years)
    lower, upper = np.quantile(rates, [share, 1 - share], axis=0, method="weibull")
    return [
        counts
        | {
            "pure_rate": point,
            "lower": min(lower[at], point),
            "upper": max(upper[at], point),
            "std_error": rates[:, at].std(ddof=1) if len(rates) > 1 else np.nan,
            "status": priced.status,
        }
        for at, point in enumerate(points)
    ]
