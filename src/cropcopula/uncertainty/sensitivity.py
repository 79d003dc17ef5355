"""How far the selected rate moves when one choice is changed and the others are held."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from cropcopula.config.contract import ContractTerms
from cropcopula.config.study import Study
from cropcopula.models.assemble import usable
from cropcopula.models.fit import fit_records
from cropcopula.models.region_model import FittedSeries, RegionModel, RegionModels
from cropcopula.progress import tracked
from cropcopula.rating.candidates import Candidate, fitted_models, independence_models
from cropcopula.rating.rates import Priced, price_model
from cropcopula.rating.rows import Row
from cropcopula.trends.panel import ByRegion, History, SeriesKey
from cropcopula.uncertainty.options import Options
from cropcopula.uncertainty.selected import chosen_contracts, price_selected
from cropcopula.uncertainty.tables import SENSITIVITY

Label = tuple[str, str | None, str]
"""A choice, its series and an option."""
Outcome = tuple[Label, RegionModel | str, Priced]
BASELINE: Label = ("baseline", None, "as configured")


def vary_choices(
    study: Study, records: Mapping[str, RegionModels], observed: ByRegion[History], seed: int
) -> pd.DataFrame:
    """The `sensitivity` table. A region without a selected rate has only its baseline rows."""
    rows: list[Row] = []
    for name, contract in chosen_contracts(study).items():
        for region, outcomes in _outcomes(study, contract, records[name], observed, seed).items():
            rows += ({"contract": name, "region": region} | r for r in _rows(contract, outcomes))
    return pd.DataFrame(rows, columns=SENSITIVITY.column_names)


def _outcomes(
    study: Study,
    contract: ContractTerms,
    records: RegionModels,
    observed: ByRegion[History],
    seed: int,
) -> dict[str | None, list[Outcome]]:
    """For each region, the baseline and then every option."""
    first = {r: price_selected(study, contract, record, True) for r, record in records.items()}
    found = {region: [(BASELINE, records[region], priced)] for region, priced in first.items()}
    rated = {region: record for region, record in usable(records).items() if first[region].rates}
    models = {region: first[region].model for region in rated}
    inferences = {region: str(model.inference) for region, model in models.items()}
    # Refining a vine's integral costs many times its first pass.
    exact = len(contract.variables) < 3
    options = list(Options(study, contract.variables, observed, inferences)) if rated else []
    for option in tracked(options, "other choices"):
        label = (option.choice, option.series, option.name)
        for region, record in _joined_as(models, study, contract, option.risks, seed).items():
            found[region].append((label, record, price_selected(study, contract, record, exact)))
    for region, record in rated.items():
        for label, model in _other_dependence(record, models[region]):
            priced = price_model(contract, record, model, study.pseudo_observations, exact)
            found[region].append((label, record, priced))
    return found


def _joined_as(
    models: Mapping[str | None, Candidate],
    study: Study,
    contract: ContractTerms,
    risks: Mapping[SeriesKey, FittedSeries | str],
    seed: int,
) -> RegionModels:
    """Each region's record, fitted with only the copula family and inference of its model."""
    alike: dict[tuple[str, str | None], ByRegion[FittedSeries | str]] = defaultdict(ByRegion)
    for (name, region), risk in risks.items():
        alike[models[region].name, models[region].inference][name, region] = risk
    records: RegionModels = {}
    for (family, inference), own in alike.items():
        held = study.model_copy(update={"copulas": [family], "inference": [inference]})
        records |= fit_records(held, contract, own, seed)
    return records


def _other_dependence(
    record: RegionModel, selected: Candidate
) -> Iterator[tuple[Label, Candidate]]:
    if len(record.risks) == 1:
        return
    for model in (*fitted_models(record), *independence_models(record)):
        if model.inference == selected.inference and model.name != selected.name:
            yield ("copula", None, model.name), model
        elif model.name == selected.name and model.inference != selected.inference:
            yield ("inference", None, str(model.inference)), model


def _rows(contract: ContractTerms, outcomes: list[Outcome]) -> Iterator[Row]:
    baseline = outcomes[0][2].rates
    for at, coverage in enumerate(contract.coverages):
        for label, record, priced in outcomes:
            row: Row = {
                "coverage": coverage,
                **dict(zip(("choice", "series", "option"), label, strict=True)),
                "model": priced.model.name,
                "inference": priced.model.inference,
                "n": None if isinstance(record, str) else len(record.common[0]),
                "status": priced.status,
            }
            if priced.rates and baseline:
                rate, before = priced.rates.pure[at], baseline.pure[at]
                row |= {
                    "pure_rate": rate,
                    "numerical_error": priced.rates.error[at],
                    "change": rate - before,
                    "ratio": rate / before if before > 0 else np.nan,
                }
            yield row
