"""The `distance_bands` and `distance_regions` tables of a study."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from cropcopula.analysis.distance.bands import Band, bands_of
from cropcopula.analysis.distance.pooling import RegionPanel, measures
from cropcopula.analysis.distance.regions import measured_series, place_regions, read_positions
from cropcopula.analysis.distance.tables import ALL_PAIRS, DISTANCE_BANDS, MEASURES, REFERENCES
from cropcopula.core.arrays import Floats, Integers
from cropcopula.core.config.distance import Distance
from cropcopula.core.config.study import Study
from cropcopula.core.history import History, histories
from cropcopula.core.status import OK
from cropcopula.core.streams import stream

# Of a band. The years set the error of a mean over pairs; more pairs would hardly lower it.
MOST_PAIRS_RESAMPLED = 500
NO_PAIR = "no two regions are at this distance"
SHORT = "no pair has `min_observations` years in common"
NO_TWO_REGIONS = "fewer than two regions can be paired; `distance_regions` says why"
TIED = "ties hide a tail in every pair; a larger `distance.tail` may reach past them"


def pool_study(
    study: Study,
    data_dir: Path,
    inventory: pd.DataFrame,
    trends: pd.DataFrame,
    detrended: pd.DataFrame,
    seed: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`distance_bands` and `distance_regions`."""
    settings = study.distance or Distance()
    names = measured_series(settings, inventory)
    positions = read_positions(study, settings, data_dir, inventory)
    restated, bands, regions = histories(detrended), [], []
    for series in names:
        regions.append(place_regions(series, positions, trends, detrended))
        used = regions[-1][regions[-1]["status"] == OK]
        if len(used) < 2:
            bands.append(
                {"series": series, "band": ALL_PAIRS, "pairs": 0, "status": NO_TWO_REGIONS}
            )
            continue
        records = [restated[series, region] for region in used["region"]]
        places, rng = used[["lon", "lat"]].to_numpy(), stream(seed, "distance", series)
        rows = pool_by_distance(records, places, settings, study.min_observations, rng)
        bands += rows.assign(series=series).to_dict("records")
    return pd.DataFrame(bands, columns=DISTANCE_BANDS.column_names), pd.concat(regions)


def pool_by_distance(
    records: Sequence[History],
    places: Floats,
    settings: Distance,
    fewest_years: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """One series' rows of `distance_bands`: each band, and last all pairs. `places` has a row of
    longitude and latitude for each record."""
    panel = RegionPanel(records, settings.tail)
    bands = list(bands_of(places, panel.has_year, fewest_years, settings.bands_km))
    table = _described(bands, panel).assign(threshold=settings.tail, level=settings.level)
    estimates = measures(
        _and_all(panel.sums([b.pairs for b in bands], panel.each_year_once)[..., 0])
    )

    sampled = [_some_of(band.pairs, rng) for band in bands]
    stands_for = np.array([max(band.pairs.shape[1] / MOST_PAIRS_RESAMPLED, 1) for band in bands])
    # A drought hits many pairs at once, so every pair gets the same resample of whole years.
    counts = rng.multinomial(
        panel.years, np.full(panel.years, 1 / panel.years), settings.replicates
    )
    resampled = measures(_and_all(panel.sums(sampled, counts.T).swapaxes(2, 3) * stands_for))
    errors = np.ma.masked_invalid(resampled).std(axis=1, ddof=1).filled(np.nan)
    # Resamples that all agree, as of a record and its multiple, say nothing of the error.
    errors[errors < np.finfo(np.float32).eps] = np.nan
    margins = errors * stdtrit(panel.years - 1, (1 + settings.level) / 2)
    for name, estimate, margin in zip(MEASURES, estimates, margins, strict=True):
        table[name] = estimate
        table[f"{name}_from"] = np.maximum(estimate - margin, 0 if name.endswith("tail") else -1)
        table[f"{name}_to"] = np.minimum(estimate + margin, 1)
    table["p_value"] = 2 * stdtr(panel.years - 1, -np.abs(estimates[-1] / errors[-1]))

    for family in REFERENCES:
        sums = np.stack([panel.sums_under(family, pairs, rng) for pairs in sampled], axis=-1)
        expected = measures(_and_all(sums * stands_for))
        table[[f"{family}_{name}" for name in MEASURES[1:]]] = expected[1:].T
    is_empty = table["pairs"] == 0
    faults = [is_empty & (table["short_pairs"] > 0), is_empty, table["difference"].isna()]
    table["status"] = np.select(faults, [SHORT, NO_PAIR, TIED], OK)
    return table


def _described(bands: Sequence[Band], panel: RegionPanel) -> pd.DataFrame:
    """The columns that say what each row pools."""
    totals = [
        [b.pairs.shape[1], b.short_pairs, b.total_km, *panel.years_shown(b.pairs)] for b in bands
    ]
    pairs, short, km, lower, upper, years = map(pd.Series, _and_all(np.transpose(totals)))
    return pd.DataFrame(
        {
            "band": [*(band.name for band in bands), ALL_PAIRS],
            "from_km": [*(band.from_km for band in bands), 0.0],
            "to_km": pd.Series([*(band.to_km for band in bands), np.inf]).replace(np.inf, np.nan),
            "mean_km": km / pairs,
            "pairs": pairs.astype(int),
            "short_pairs": short.astype(int),
            "years": panel.years,
            "lower_tail_shown": lower / years,
            "upper_tail_shown": upper / years,
        }
    )


def _and_all(sums: Floats) -> Floats:
    """Sums by band along the last axis, followed by their total."""
    return np.concatenate([sums, sums.sum(axis=-1, keepdims=True)], axis=-1)


def _some_of(pairs: Integers, rng: np.random.Generator) -> Integers:
    if pairs.shape[1] <= MOST_PAIRS_RESAMPLED:
        return pairs
    return pairs[:, rng.choice(pairs.shape[1], MOST_PAIRS_RESAMPLED, replace=False)]
