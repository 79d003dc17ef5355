"""The policies of one contract and coverage level, and resampling them by whole years."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cropcopula.arrays import Booleans, Floats
from cropcopula.config.study import Study
from cropcopula.streams import stream

INTERVAL = (0.05, 0.95)
AMOUNTS = ["pure_rate", "loss", "shared_rate", "shared_loss"]


@dataclass(frozen=True)
class Ledger:
    contract: str
    coverage: float
    policies: pd.DataFrame
    """A rate column for each model, indexed by region and year."""
    losses: Floats
    """Discounted as the rates are. These and `policies` are on the guarantee that all share."""
    quoted: pd.DataFrame
    """`pure_rate` and discounted `loss` of each model, on its own guarantee."""
    draws: Floats
    """How often each year is drawn: once in the first row, then a row for each resample."""

    @property
    def key(self) -> dict[str, object]:
        return {"contract": self.contract, "coverage": self.coverage}

    def rates(self, model: str) -> Floats:
        return self.policies[model].to_numpy()

    def totals(self, values: Floats | Booleans) -> Floats:
        """The sum over all policies, and then over each resample of years."""
        years = pd.factorize(self.policies.index.get_level_values("time"), sort=True)[0]
        return self.draws @ np.bincount(years, values)


def ledgers(study: Study, backtest: pd.DataFrame, seed: int) -> Iterator[Ledger]:
    assert study.backtest is not None
    backtest = backtest.assign(region=backtest["region"].fillna(""))
    for (name, coverage), rows in backtest.groupby(
        ["contract", "coverage"], sort=False, dropna=False
    ):
        discount = study.contracts[name].discount
        rows = rows.assign(loss=discount * rows["loss"], shared_loss=discount * rows["shared_loss"])
        wide = rows.pivot(index=["region", "time"], columns="model", values=AMOUNTS)
        rates, losses = wide["shared_rate"][rows["model"].unique()], wide["shared_loss"].iloc[:, 0]
        draws = year_draws(rows["time"].nunique(), study.backtest.replicates, seed)
        yield Ledger(name, coverage, rates, losses.to_numpy(), wide[AMOUNTS[:2]], draws)


def year_draws(years: int, replicates: int, seed: int) -> Floats:
    resamples = stream(seed, "backtest").multinomial(years, np.full(years, 1 / years), replicates)
    return np.vstack([np.ones(years), resamples])


def p_value(favourable: Booleans) -> float:
    """The share of the resamples in which a claim fails, from `totals`-shaped evidence."""
    return (1 + np.count_nonzero(~favourable[1:])) / len(favourable)


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return numerator / denominator


def interval(resampled: Floats) -> tuple[float, float]:
    values = resampled[1:][~np.isnan(resampled[1:])]
    if not len(values):
        return np.nan, np.nan
    lower, upper = np.quantile(values, INTERVAL, method="nearest")
    return lower, upper
