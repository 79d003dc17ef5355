"""How far a cure moves a rate: the study is fitted and priced again, where that is cheap."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from cropcopula.analysis.cautions.evidence import Evidence
from cropcopula.core.config.series_input import SeriesInput
from cropcopula.core.config.solved import with_stored_terms
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.core.history import histories, region_id
from cropcopula.fitting.forecasts.borrowing import neighbours_of
from cropcopula.ingest.series.stage import ingest_study
from cropcopula.pricing.models.fit import fit_models, fit_series
from cropcopula.pricing.rating.quoted import KEYS
from cropcopula.pricing.rating.rates import price
from cropcopula.pricing.rating.recommended import recommended_candidates

# A refit is cheap with up to this many regions, by the number of series that it joins.
MOST_REGIONS = {1: 400, 2: 100}
MOST_REGIONS_WITH_A_VINE = 10
MOST_ROWS_TO_REREAD = 1_000_000


def with_effects(
    cases: pd.DataFrame, cured: Study, evidence: Evidence, data_dir: Path
) -> pd.DataFrame:
    """`cases`, each of one contract, with its `effect` and the `coverage` that this is at.

    A case about every region gets a row for each.
    """
    names = [name for name in cases["contract"].dropna().unique() if _is_cheap(name, evidence)]
    observations = _observations(cured, evidence, data_dir) if names else None
    if observations is None:
        return cases
    rates = pd.DataFrame(_rates(cured, names, observations, evidence), columns=[*KEYS, "cured"])
    given = evidence.rates[[*KEYS, "pure_rate"]].astype({"contract": object, "region": object})
    given["region"] = given["region"].map(region_id).astype(object)
    rates = rates.astype(given[KEYS].dtypes.to_dict()).merge(given[given["pure_rate"] > 0], on=KEYS)
    effects: dict[str, dict[str | None, dict]] = {}
    for row in rates.sort_values("coverage").to_dict("records"):
        found = {"coverage": row["coverage"], "effect": row["cured"] / row["pure_rate"]}
        effects.setdefault(row["contract"], {})[region_id(row["region"])] = found
    rows = []
    for case in cases.to_dict("records"):
        known, region = effects.get(case["contract"], {}), region_id(case["region"])
        everywhere = evidence.rates.loc[evidence.rates["contract"] == case["contract"], "region"]
        regions = [region] if region or not known else map(region_id, everywhere.unique())
        rows += [case | {"region": each} | known.get(each, {}) for each in regions]
    return pd.DataFrame(rows)


def _is_cheap(name: str, evidence: Evidence) -> bool:
    contract = evidence.contracts[name]
    # Under a target, a cure moves the triggers and not the rate.
    if contract.rate_is_formula or contract.target:
        return False
    regions = max(len(evidence.observed(series)) for series in contract.variables)
    return regions <= MOST_REGIONS.get(len(contract.variables), MOST_REGIONS_WITH_A_VINE)


def _observations(cured: Study, evidence: Evidence, data_dir: Path) -> pd.DataFrame | None:
    """The files are read again only if the cure changes how they are read."""
    keys = set(SeriesInput.model_fields)
    given, wanted = (
        [s.model_dump(include=keys) for s in study.series.values()]
        for study in (evidence.study, cured)
    )
    if given == wanted:
        return evidence["observations"]
    quality = evidence["data_quality"]
    if quality.loc[quality["check"] == "rows_read", "count"].sum() > MOST_ROWS_TO_REREAD:
        return None
    try:
        return ingest_study(cured, data_dir).observations
    except InputError:
        return None


def _rates(
    study: Study, names: list[str], observations: pd.DataFrame, evidence: Evidence
) -> Iterator[tuple[str, str | None, float, float]]:
    """The quoted rate of each contract, region and coverage level."""
    study = with_stored_terms(study, evidence.__contains__, evidence.__getitem__)
    contracts = {name: study.contracts[name].within(study) for name in names}
    used = list(dict.fromkeys(series for c in contracts.values() for series in c.variables))
    neighbours = neighbours_of(evidence["neighbours"])
    series = fit_series(study, used, histories(observations), study.rating_year, neighbours)
    for name, contract in contracts.items():
        models = fit_models(study, contract, series, evidence.seed)
        best = recommended_candidates(study, contract, models, evidence.seed)
        for region, model in models.items():
            rates = price(contract, model, best.get(region)).rates or price(contract, model).rates
            for coverage, rate in zip(
                contract.coverages, rates.pure if rates else (), strict=False
            ):
                yield name, region, np.nan if coverage is None else coverage, float(rate)
