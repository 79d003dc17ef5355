"""Rating one year at a time from the years before it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cropcopula.backtest.tables import BACKTEST, BACKTEST_SKIPPED
from cropcopula.config.study import Study
from cropcopula.contracts.payout import PayoutContract
from cropcopula.contracts.schedule import Schedule, UnpriceableError
from cropcopula.errors import InputError
from cropcopula.models.fit import fit_records, fit_risks
from cropcopula.models.region_model import RegionModel, RegionModels
from cropcopula.progress import tracked
from cropcopula.rating.candidates import BURN, burn_rates, fitted_models, model_rates, normal_model
from cropcopula.rating.credibility import Neighbours
from cropcopula.rating.integrate import Rates
from cropcopula.rating.recommended import Recommended, recommend
from cropcopula.rating.tables import RECOMMENDED
from cropcopula.trends.panel import ByRegion, History, histories

SELECTED = "selected"
NO_PAYOUT = "this type of contract has no payout to compare its premium with"

Row = dict[str, object]


def walk_forward(
    study: Study, observations: pd.DataFrame, neighbours: Neighbours, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The `backtest` and `backtest_skipped` tables.

    It starts from `observations`, as every later table has seen the whole series.
    """
    assert study.backtest is not None
    observed = histories(observations)
    terms = {name: contract.within(study) for name, contract in study.contracts.items()}
    contracts = {name: c for name, c in terms.items() if isinstance(c, PayoutContract)}
    series = list(dict.fromkeys(name for c in contracts.values() for name in c.variables))
    rows: list[Row] = [{"contract": n, "status": NO_PAYOUT} for n in terms if n not in contracts]
    for year in tracked(_years(observed, series, study.backtest.first_year), "backtest years"):
        earlier = {key: history.before(year) for key, history in observed.items()}
        risks = fit_risks(study, series, earlier, year)
        for name, contract in contracts.items():
            records = fit_records(study, contract, risks, seed)
            rated = _rate_year(study, contract, records, neighbours, observed, year)
            rows += ({"contract": name, "time": str(year)} | row for row in rated)
    skipped = pd.DataFrame(
        [r for r in rows if "status" in r], columns=BACKTEST_SKIPPED.column_names
    )
    if len(skipped) == len(rows):
        reasons = "; ".join(skipped["status"].unique()[-3:]) or "the data ends before it"
        raise InputError(
            f"backtest.first_year: no year from {study.backtest.first_year} on can be rated "
            f"({reasons}). Choose a year with `min_observations` years of data before it."
        )
    settled = pd.DataFrame([r for r in rows if "status" not in r], columns=BACKTEST.column_names)
    return settled, skipped


def forecast_cover(contract: PayoutContract, record: RegionModel) -> Schedule:
    """One set of terms for all models, so that all of them are judged on the same payout."""
    return contract.cover([risk.basis(risk.level) for risk in record.risks])


def _years(observed: ByRegion[History], series: list[str], first: int) -> range:
    years = [
        int(t) for (name, _), h in observed.items() if name in series for t in h.times[[0, -1]]
    ]
    return range(max(first, min(years)), max(years) + 1) if years else range(0)


def _rate_year(
    study: Study,
    contract: PayoutContract,
    records: RegionModels,
    neighbours: Neighbours,
    observed: ByRegion[History],
    year: int,
) -> Iterator[Row]:
    recommended = {}
    if study.recommended:
        recommended = recommend(
            contract, records, neighbours, study.recommended, forecast_cover, exact=False
        )
    for region, record in records.items():
        try:
            if isinstance(record, str):
                raise UnpriceableError(record)
            outcomes = [_outcome(observed, name, region, year) for name in contract.variables]
            cover = forecast_cover(contract, record)
            by_model = _rates(contract, record, cover, recommended.get(region))
        except UnpriceableError as reason:
            yield {"region": region, "status": str(reason)}
            continue
        policy = {"region": region, "n": len(record.common[0]), "expected": cover.expected}
        losses = cover.payout(*outcomes)
        for model, rates in by_model.items():
            for coverage, rate, loss in zip(contract.coverages, rates.pure, losses, strict=True):
                priced = {"model": model, "coverage": coverage, "pure_rate": rate}
                yield policy | priced | {"loss": loss}


def _outcome(observed: ByRegion[History], series: str, region: str | None, year: int) -> np.ndarray:
    history = observed.find(series, region)
    if history is None or str(year) not in history.times:
        raise UnpriceableError(f"{series} has no value in this year")
    return history.values[history.times == str(year)].reshape(())


def _rates(
    contract: PayoutContract,
    record: RegionModel,
    cover: Schedule,
    recommended: Recommended | str | None,
) -> dict[str, Rates]:
    """All the models or none, so that they are scored on the same policies."""
    if isinstance(recommended, str):
        raise UnpriceableError(recommended)
    models, normal = fitted_models(record), normal_model(record)
    selected = next((model for model in models if model.selected), models[0])
    return ({RECOMMENDED: recommended.rates} if recommended else {}) | {
        SELECTED: model_rates(contract, record, selected, cover, exact=False),
        BURN: burn_rates(contract, record, cover),
        normal.name: model_rates(contract, record, normal, cover, exact=False),
    }
