"""The recommended rate and its book out of sample, on real panels, through the backtest's code."""

import argparse
import logging
import os
from pathlib import Path

import numpy as np
import pandas as pd

from cropcopula.analysis.backtest.forecasts import score_forecasts
from cropcopula.analysis.backtest.past_fits import past_fits
from cropcopula.analysis.backtest.walk_forward import walk_forward
from cropcopula.analysis.portfolio.backtest import backtest_book, count_exceeded
from cropcopula.analysis.portfolio.stage import book_contract, book_tables, books_of
from cropcopula.core.config.study import Study
from cropcopula.core.history import histories
from cropcopula.fitting.trends.detrend import detrend_regions
from cropcopula.pricing.contracts.payout import PayoutContract
from cropcopula.pricing.models.fit import fit_models, fit_series
from cropcopula.pricing.models.region_model import usable
from cropcopula.pricing.rating.rates import historical_schedule
from cropcopula.pricing.rating.recommended import forecasts_of

TUNED = "iowa_corn missouri_corn gujarat_groundnut kansas_wheat delta_soy india_rice"
TUNED += " argentina_maize fao_maize"
CONSULTED = "carolina_corn india_cotton argentina_sunflower sask_canola"
FURTHER = "indiana_corn wisconsin_corn colorado_corn virginia_corn"
GROUPS = {
    "tuned on": TUNED.split(),
    "consulted late": CONSULTED.split(),
    "a check in tuning": FURTHER.split(),
}
STATES = {"missouri": "29", "carolina": "37", "indiana": "18", "wisconsin": "55"}
STATES |= {"colorado": "08", "virginia": "51"}
YEARS, COVERAGES = 20, [0.7, 0.9]


def observations_of(data: Path, panel: str) -> pd.DataFrame:
    """From 1960. In these files a zero is a year that was not reported."""
    place, crop = panel.split("_")
    file = data / f"panels/{panel}.csv"
    if place == "minnesota":
        file = data / f"claims/{panel}_yield.csv"
    elif not file.exists():
        file = data / ("us" if place in STATES else place) / f"{crop}_yield.csv"
    rows = pd.read_csv(file, dtype={"region": str}).query("value > 0 and time >= 1960")
    rows = rows[rows["region"].str.startswith(STATES.get(place, ""))]
    return rows.sort_values(["region", "time"]).astype({"time": str}).assign(series="yield")


def study_of(observations: pd.DataFrame) -> Study:
    return Study.model_validate(
        {
            "series": {"yield": {"trend": "linear"}},
            "contracts": {"cover": {"type": "yield", "coverage": COVERAGES}},
            "backtest": {"first_year": int(observations["time"].max()) - YEARS + 1},
            "portfolio": {"contract": "cover", "coverage": 0.9, "simulations": 20_000},
        }
    )


def burn_on_level(study: Study, observations: pd.DataFrame) -> pd.Series:
    """The mean payout over a region's own forecast errors: the forecast's level, and no more."""
    contract, rates = study.contracts["cover"].within(study), {}
    assert isinstance(contract, PayoutContract)
    for past in past_fits(study, observations, ["yield"], {}):
        for region, model in usable(past.models(study, contract, 0)).items():
            forecast = forecasts_of(model)[0]
            assert forecast is not None
            paid = historical_schedule(contract, model).payout(forecast.history.values)
            for coverage, rate in zip(COVERAGES, paid.mean(axis=0), strict=True):
                rates[region, str(past.year), coverage] = rate
    return pd.Series(rates)


def score_rates(study: Study, observations: pd.DataFrame) -> dict[str, float]:
    backtest, _, forecasts = walk_forward(study, observations, {}, 0)
    policies = backtest.set_index(["region", "time", "coverage"])
    rates = policies.pivot(columns="model", values="shared_rate")
    rates["on_level"] = burn_on_level(study, observations).reindex(rates.index)
    losses = policies.loc[policies["model"] == "recommended", "shared_loss"]
    errors = (rates.sub(losses, axis=0) ** 2).groupby("coverage").sum()
    ratios = losses.groupby("coverage").sum() / rates["recommended"].groupby("coverage").sum()
    cuts = 100 * (1 - errors.rdiv(errors["recommended"], axis=0))
    scores = score_forecasts(forecasts).set_index("model").loc["recommended"]
    return {
        "policies": len(losses) // len(COVERAGES),
        "cut_90": cuts.loc[0.9, "burn"],
        "cut_70": cuts.loc[0.7, "burn"],
        "crps_cut": 100 * scores["skill"],
        "loss_ratio_90": ratios[0.9],
        "loss_ratio_70": ratios[0.7],
        "inside_90": 100 * scores["inside_90"],
        "on_level_90": cuts.loc[0.9, "on_level"],
        "on_level_70": cuts.loc[0.7, "on_level"],
    }


def spread_ratios(study: Study, observations: pd.DataFrame) -> dict[str, float]:
    """Each model's sd over that of history, as it restates it."""
    assert study.portfolio
    contract, series = (
        book_contract(study),
        fit_series(study, ["yield"], histories(observations), "next", {}),
    )
    books = books_of(study, contract, fit_models(study, contract, series, 0), None, 0)
    book = book_tables(books, study.portfolio, 0)["portfolio"]
    return book.set_index("model")["sd_ratio"].dropna().to_dict()


def with_means(scores: pd.DataFrame) -> pd.DataFrame:
    """Loss ratios are averaged geometrically."""
    ratios = scores.columns.str.startswith("loss_ratio")
    logs = scores.apply(lambda column: np.log(column) if "loss_ratio" in column.name else column)
    groups = GROUPS | {"twelve": GROUPS["tuned on"] + GROUPS["consulted late"]}
    whole = {name: of for name, of in groups.items() if set(of) <= set(scores.index)}
    means = pd.DataFrame(
        {f"MEAN, {name}": logs.loc[of].mean() for name, of in whole.items()}, scores.columns
    ).T
    means.loc[:, ratios] = np.exp(means.loc[:, ratios])
    return pd.concat([scores, means])


def draw(scores: pd.DataFrame, path: Path) -> None:
    from matplotlib.style import context

    from cropcopula.reporting.figures import style
    from cropcopula.reporting.figures.layout import lay_out

    titles = {
        "cut_90": "Rate, 90% cover",
        "cut_70": "Rate, 70% cover",
        "crps_cut": "CRPS of the yield",
    }
    with context(["default", style.STYLE]):
        figure, axes = style.panels(3, 0.9 + 0.16 * len(scores), sharey=True)
        for panel, (column, title) in zip(axes, titles.items(), strict=True):
            for (group, names), colour in zip(GROUPS.items(), style.PALETTE, strict=False):
                own = np.flatnonzero(scores.index.isin(names))
                panel.bar_label(
                    panel.barh(own, scores[column].iloc[own], fc=colour, label=group),
                    fmt="%.1f",
                    padding=2,
                    fontsize=6,
                )
            panel.axvline(0, c=style.INK, lw=0.7)
            panel.set(title=title, xlabel="% cut against the burn rate", xmargin=0.2)
        style.name_rows(axes[0], scores.index.str.replace("_", " "))
        style.legend_above(figure)
        lay_out(figure)
        figure.savefig(path, dpi=130)


def auto_trend_errors(study: Study, observations: pd.DataFrame) -> dict[str, float]:
    """The squared error of next year's level under `trend: auto`, over that under `linear`."""
    years, errors = observations["time"].astype(int), {"auto": 0.0, "linear": 0.0}
    for year in sorted(years.unique())[-YEARS:]:
        outcomes = observations[years == year].set_index("region")["value"]
        earlier = {
            region: history
            for (_, region), history in histories(observations[years < year]).items()
            if len(history.values) >= study.min_observations
        }
        for kind in errors if earlier else ():
            fits = detrend_regions(earlier, kind, "additive", year)
            levels = pd.Series({region: fit.level for region, fit in fits.items()})
            errors[kind] += ((outcomes - levels) ** 2).sum()
    return {"error_ratio": errors["auto"] / errors["linear"]}


def main() -> None:
    every = [name for names in GROUPS.values() for name in names]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "measure", nargs="?", default="rates", choices=["rates", "spread", "trends", "book"]
    )
    parser.add_argument("--data", type=Path, default=os.environ.get("DATA") or None)
    parser.add_argument("--panels", nargs="+", choices=every)
    parser.add_argument("--figure", type=Path, help="where to draw the scores of `rates`")
    given = parser.parse_args()
    if given.data is None:
        print("Skipped: it needs the real panels, as DATA=FOLDER or --data FOLDER.")
        return
    logging.disable(logging.WARNING)
    found = {}
    for panel in given.panels or (every if given.measure == "rates" else every[:12]):
        observations = observations_of(given.data, panel)
        study = study_of(observations)
        if given.measure == "book":
            found[panel] = backtest_book(study, observations, {}, None, 0)["portfolio_backtest"]
        else:
            measures = {"rates": score_rates, "spread": spread_ratios, "trends": auto_trend_errors}
            found[panel] = pd.DataFrame([measures[given.measure](study, observations)])
        print(f"{panel} is done", flush=True)
    table = pd.concat(found).droplevel(1)
    summary = count_exceeded(table) if given.measure == "book" else with_means(table)
    print(summary.round(2).to_string())
    if given.figure:
        draw(table, given.figure)


if __name__ == "__main__":
    main()
