"""Rating one year at a time from the years before it."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from cropcopula.backtest.forecasts import forecasts_of_year
from cropcopula.backtest.tables import BACKTEST, BACKTEST_SKIPPED
from cropcopula.config.study import Study
from cropcopula.contracts.index import IndexContract
from cropcopula.contracts.payout import PayoutContract
from cropcopula.contracts.revenue import RevenueTerms
from cropcopula.contracts.schedule import UnpriceableError
from cropcopula.errors import InputError
from cropcopula.forecasts.borrowing import Neighbours
from cropcopula.models.candidates import BURN, Candidate, normal_candidate, selected_candidate
from cropcopula.models.fit import fit_models, fit_series
from cropcopula.models.region_model import RegionModel, shifted
from cropcopula.progress import tracked
from cropcopula.rating.rates import price
from cropcopula.rating.recommended import recommended_candidates
from cropcopula.rating.tables import RECOMMENDED
from cropcopula.rating.target import solve_shifts
from cropcopula.trends.panel import ByRegion, History, histories

SELECTED = "selected"
NO_PAYOUT = "this type of contract has no payout to compare its premium with"


def walk_forward(
    study: Study, observations: pd.DataFrame, neighbours: Neighbours, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The `backtest`, `backtest_skipped` and `backtest_forecasts` tables.

    It starts from `observations`, as every later table has seen the whole series.
    """
    assert study.backtest is not None
    observed = histories(observations)
    terms = {name: contract.within(study) for name, contract in study.contracts.items()}
    contracts = {name: c for name, c in terms.items() if isinstance(c, PayoutContract)}
    names = list(dict.fromkeys(name for c in contracts.values() for name in c.variables))
    skips: list[tuple] = [(name, None, None, NO_PAYOUT) for name in terms if name not in contracts]
    settled, forecasts = [], []
    for year in tracked(_years(observed, names, study.backtest.first_year), "backtest years"):
        known = _as_known_in(study, observed, year)
        earlier = {key: history.before(year) for key, history in known.items()}
        series = fit_series(study, names, earlier, year, neighbours)
        forecasts.append(forecasts_of_year(series, known, year))
        for name, contract in contracts.items():
            models = fit_models(study, contract.solved({}), series, seed)
            if isinstance(contract, IndexContract) and contract.target_rate:
                models = shifted(models, solve_shifts(study, contract, models, seed))
            recommended, rows = recommended_candidates(study, contract, models, seed), []
            for region, model in models.items():
                policy = (name, region, str(year))
                whole = [known.find(each, region) for each in contract.variables]
                try:
                    found = list(
                        _settle(contract, model, recommended.pop(region, None), whole, year)
                    )
                except UnpriceableError as reason:
                    skips.append((*policy, str(reason)))
                else:
                    rows += [policy + row for row in found]
            settled += [pd.DataFrame(rows, columns=BACKTEST.column_names)] if rows else []
    skipped = pd.DataFrame(skips, columns=BACKTEST_SKIPPED.column_names)
    if not settled:
        reasons = "; ".join(skipped["status"].unique()[-3:]) or "the data ends before it"
        raise InputError(
            f"backtest.first_year: no year from {study.backtest.first_year} on can be rated "
            f"({reasons}). Choose a year with `min_observations` years of data before it."
        )
    made = [table for table in forecasts if len(table)] or forecasts
    return pd.concat(settled, ignore_index=True), skipped, pd.concat(made, ignore_index=True)


def _years(observed: ByRegion[History], series: list[str], first: int) -> range:
    years = [
        int(t) for (name, _), h in observed.items() if name in series for t in h.times[[0, -1]]
    ]
    return range(max(first, min(years)), max(years) + 1) if years else range(0)


def _as_known_in(study: Study, observed: ByRegion[History], year: int) -> ByRegion[History]:
    """A normal that is the mean of every year becomes that of the earlier ones."""
    known = ByRegion(observed)
    for key, history in observed.items():
        if study.series[key[0]].percent_of_normal is True:
            earlier = history.before(year).values
            if earlier.sum() > 0:
                known[key] = History(history.times, 100 * history.values / earlier.mean())
    return known


def _settle(
    contract: PayoutContract,
    model: RegionModel | str,
    recommended: Candidate | None,
    observed: list[History | None],
    year: int,
) -> Iterator[tuple]:
    """Each premium as it would have been quoted, and what its policy then paid.

    Guarantees differ a little with the candidates' means, and a lower one has smaller errors. So
    each candidate also rates the policy of the first, on which they are compared.
    """
    if isinstance(model, str):
        raise UnpriceableError(model)
    outcomes = [_outcome(*each, year) for each in zip(contract.variables, observed, strict=True)]
    candidates = {RECOMMENDED: recommended} if recommended else {}
    candidates |= {SELECTED: selected_candidate(model), BURN: Candidate(BURN)}
    if len(model.series) == 1 or isinstance(contract, RevenueTerms):
        normal = normal_candidate(model)
        candidates[normal.name] = normal
    quoted = {name: price(contract, model, each).required() for name, each in candidates.items()}
    shared = next(iter(quoted.values())).schedule
    assert shared
    losses = shared.payout(*outcomes), shared.payout(*model.common[1]).max(axis=0)
    for name, rates in quoted.items():
        assert rates.schedule
        on_shared, expected = rates, rates.schedule.expected
        if not shared.parts and not math.isclose(expected, shared.expected, rel_tol=1e-9):
            on_shared = price(contract, model, candidates[name], schedule=shared).required()
        own = rates.pure, rates.schedule.payout(*outcomes)
        levels = zip(contract.coverages, *own, on_shared.pure, *losses, strict=True)
        yield from ((name, c, len(model.common[0]), expected, *rest) for c, *rest in levels)


def _outcome(series: str, history: History | None, year: int) -> np.ndarray:
    if history is None or str(year) not in history.times:
        raise UnpriceableError(f"{series} has no value in this year")
    return history.values[history.times == str(year)].reshape(())
