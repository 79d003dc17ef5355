"""What predictors gain out of sample, against the same forecast without them.

Each year is forecast from the earlier ones, and both forecasts rate one policy: 90% of the
least-squares line. Figures are % cuts in the rate's squared error and in CRPS.
"""

import argparse
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from walk_forward import observations_of

from cropcopula.core.history import History, histories
from cropcopula.fitting.forecasts.borrowing import neighbours_of
from cropcopula.fitting.forecasts.forecast import Forecast, forecast_series
from cropcopula.fitting.forecasts.panel_fit import SeriesRecord
from cropcopula.fitting.forecasts.predictors import Predictors

Regions = dict[str | None, History]
# The last month of the Oceanic Niño Index that is known at sale, and its `lag`.
AT_SALE = {
    "argentina_maize": (8, 0),
    "argentina_sunflower": (8, 0),
    "parana_soy": (8, 1),
    "gujarat_groundnut": (6, 0),
    "india_rice": (6, 0),
    "india_cotton": (6, 0),
    "iowa_corn": (2, 0),
    "kansas_wheat": (8, 1),
    "delta_soy": (2, 0),
    "sask_canola": (2, 0),
    "carolina_corn": (2, 0),
}
PROBABILITIES = (np.arange(400) + 0.5) / 400
FEWEST_YEARS, COVERAGE, LOWEST_LINE = 15, 0.9, 0.2


def by_region(rows: pd.DataFrame) -> Regions:
    found = histories(rows.astype({"time": str}).assign(series=""))
    return {region: history for (_, region), history in found.items()}


def score(forecast: Forecast, outcome: float) -> tuple[float, float, bool]:
    """The rate's squared error, CRPS as a share of the line, and whether the 90% band held."""
    past = forecast.record.observed
    line = np.polyval(np.polyfit(past.years, past.values, 1), forecast.year)
    expected = max(line, LOWEST_LINE * past.values.mean())
    quantiles, guarantee = forecast.distribution.ppf(PROBABILITIES), COVERAGE * expected
    error = np.maximum(guarantee - quantiles, 0).mean() - max(guarantee - outcome, 0)
    crps = 2 * np.mean((quantiles - outcome) * ((quantiles > outcome) - PROBABILITIES))
    low, high = forecast.distribution.ppf([0.05, 0.95])
    return (error / guarantee) ** 2, crps / expected, low <= outcome <= high


def gains(yields: Regions, years: int, sets: dict[str, Predictors]) -> dict[str, dict[str, float]]:
    """For each set of predictors, its cuts over the last `years` years."""
    last = max(int(history.times[-1]) for history in yields.values())
    scores: dict[str, list] = {name: [] for name in ("without", *sets)}
    for year in range(last - years + 1, last + 1):
        earlier = {region: history.before(year) for region, history in yields.items()}
        records = {
            region: SeriesRecord(history, history, True, year)
            for region, history in earlier.items()
            if len(history.values) >= FEWEST_YEARS
        }
        came = [(r, y) for r in records for y in yields[r].values[yields[r].times == str(year)]]
        for name, own in scores.items() if came else ():
            forecasts = forecast_series(records, {}, None, sets.get(name))
            own += [score(forecasts[region], outcome) for region, outcome in came]
    means = {name: 100 * np.mean(own, axis=0) for name, own in scores.items()}
    cuts = {name: 100 * (1 - means[name][:2] / means["without"][:2]) for name in sets}
    return {n: {"rate": cuts[n][0], "crps": cuts[n][1], "inside_90": means[n][2]} for n in sets}


def at_sale(data: Path, panel: str) -> dict[str, dict[str, float]]:
    """El Niño's index, and three simulated series of pure noise that all regions share."""
    month, lag = AT_SALE[panel]
    oni = pd.read_csv(data / "climate/oni.csv").query(f"time.str.endswith('-{month:02d}')")
    times = (oni["time"].str[:4].astype(int) + lag).to_numpy().astype(str)
    noise = np.random.default_rng(list(AT_SALE).index(panel)).normal(size=(3, len(times)))
    sets: dict[str, Predictors] = {
        "El Niño": {"enso": {None: History(times, oni["value"].to_numpy())}},
        "noise": {str(at): {None: History(times, row)} for at, row in enumerate(noise)},
    }
    return gains(by_region(observations_of(data, panel)), 20, sets)


def to_july(data: Path) -> Iterator[tuple[str, dict[str, dict[str, float]]]]:
    """Rain from 1 June, at most 40 mm a day, and degrees over 30 °C from 15 June, to 31 July."""

    def total(name: str, first: str, low: float, high: float) -> Regions:
        days = pd.read_csv(data / f"cornbelt/{name}_daily.csv.gz", dtype={"region": str})
        days = days[days["time"].str[5:].between(first, "07-31")]
        seasons = (days["value"].clip(low, high) - low).groupby(
            [days["region"], days["time"].str[:4]]
        )
        length = len(pd.date_range(f"2001-{first}", "2001-07-31"))
        return by_region((length * seasons.mean())[seasons.size() >= 0.8 * length].reset_index())

    weather = {"rain": total("rain", "06-01", 0, 40), "heat": total("tmax", "06-15", 30, np.inf)}
    for panel in ("cornbelt_corn", "cornbelt_soy"):
        rows = observations_of(data, panel)
        yields = by_region(rows[rows["time"].between("1985", "2014")])
        yield panel, gains(yields, 12, {"31 July": weather})

    # The counties next to those, each with a neighbour's gauge.
    neighbours = neighbours_of(pd.read_csv(data / "us/neighbours.csv", dtype=str))
    gauges = sorted(weather["rain"], key=str)
    gauge_of = {n: own for own in gauges for n in neighbours[own] if n not in gauges}
    rows = pd.read_csv(data / "us/corn_yield.csv", dtype={"region": str})
    rows = rows[rows["region"].isin(gauge_of) & rows["time"].between(1985, 2014)]
    lent: Predictors = {
        name: {county: own[gauge] for county, gauge in gauge_of.items()}
        for name, own in weather.items()
    }
    yield "neighbours_corn", gains(by_region(rows[rows["value"] > 0]), 12, {"31 July": lent})


def in_wisconsin(data: Path) -> dict[str, dict[str, float]]:
    """Corn, given the rain of June and July alone."""
    rain = pd.read_csv(data / "wisconsin/county_rain.csv", dtype={"region": str})
    rain = rain[rain["time"].str[5:].isin(["06", "07"])]
    totals = by_region(rain.groupby(["region", rain["time"].str[:4]])["value"].sum().reset_index())
    rows = pd.read_csv(data / "us/corn_yield.csv", dtype={"region": str})
    rows = rows[rows["region"].isin(totals) & rows["time"].between(1985, 2014)]
    return gains(by_region(rows[rows["value"] > 0]), 12, {"July's rain": {"rain": totals}})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=os.environ.get("DATA") or None)
    parser.add_argument("--panels", nargs="*", choices=list(AT_SALE), default=list(AT_SALE))
    given = parser.parse_args()
    if given.data is None:
        print("Skipped: it needs the real panels, as DATA=FOLDER or --data FOLDER.")
        return
    found = {panel: at_sale(given.data, panel) for panel in given.panels}
    found |= dict(to_july(given.data)) | {"wisconsin_corn": in_wisconsin(given.data)}
    rows = {(name, panel): cuts for panel, sets in found.items() for name, cuts in sets.items()}
    print(pd.DataFrame(rows).T.sort_index().round(1).to_string())


if __name__ == "__main__":
    main()
