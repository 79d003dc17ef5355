"""Studies simulated from known truths, each with the config that a careful user would write."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, ndtr

from tests.support.in_process import run_study
from tests.support.tables import study_of

LAST_YEAR = 2023
DRAWS = 100_000
AUTOMATIC = {"trend": "auto", "scaling": "auto", "margins": "auto"}


@dataclass
class Simulated:
    """Tidy files by name, the settings, and the true rate of the first region's contract `c`."""

    files: dict
    settings: dict
    true_rate: float = field(default=np.nan)

    @property
    def series(self):
        return self.settings["series"]

    @property
    def contract(self):
        return self.settings["contracts"]["c"]

    def written(self, folder, **settings):
        """The study, once its files are in `folder`."""
        for name, rows in self.files.items():
            rows.round(4).to_csv(folder / name, index=False)
        return study_of(**self.settings | settings)

    def run(self, folder, **settings):
        return run_study(self.written(folder, **settings), folder, effects=False)


class World:
    """Regions that share part of their weather."""

    def __init__(self, seed, regions, years):
        self.rng = np.random.default_rng(seed)
        self.regions = [f"R{at:03}" for at in range(regions)]
        self.years = np.arange(LAST_YEAR - years + 1, LAST_YEAR + 1)
        self.shared = self.rng.uniform(0, 0.8)
        self.sizes = np.r_[1, self.rng.uniform(0.8, 1.25, regions - 1)][:, None]

    def scores(self, times=None):
        draws = self.rng.standard_normal((len(self.regions) + 1, times or len(self.years)))
        return np.sqrt(self.shared) * draws[0] + np.sqrt(1 - self.shared) * draws[1:]

    def tidy(self, values, times=None):
        times = self.years if times is None else times
        if np.ndim(values) == 1:
            return pd.DataFrame({"time": times, "value": values})
        index = pd.MultiIndex.from_product([self.regions, times], names=["region", "time"])
        return pd.DataFrame({"value": np.ravel(values)}, index).reset_index()

    @property
    def months(self):
        return [f"{year}-{month:02}" for year in self.years for month in range(1, 13)]


def shortfall(outcomes, trigger, exit=0.0):
    return float(np.clip((trigger - outcomes) / (trigger - exit), 0, 1).mean())


def _harvests(world, growth, power=1.0, droughts=False, scores=None):
    """Yields that end at `growth` times their start, and draws of the last year's over its mean."""
    spread = world.rng.uniform(0.1, 0.22)

    def deviation(z):
        if not droughts:
            return spread * z
        return 0.06 * world.rng.standard_normal(z.shape) - 0.45 * ((ndtr(z) < 1 / 8) - 1 / 8)

    trend = np.linspace(1 / growth, 1, len(world.years))
    # A constant spread is set by the early years, in which it is largest beside the level.
    size = trend**power * trend[0] ** ((1 - power) / 2)
    z = world.scores() if scores is None else scores
    values = 3000 * world.sizes * np.maximum(trend + size * deviation(z), 0.02)
    draws = world.rng.standard_normal(DRAWS)
    return values, 1 + size[-1] * deviation(draws), draws


def yields(world, growth=None, power=1.0, droughts=False, **series):
    values, draws, _ = _harvests(world, growth or world.rng.uniform(1.4, 3), power, droughts)
    settings = {
        "series": {"yield": {"file": "yield.csv", "unit": "kg/ha"} | series},
        "contracts": {"c": {"type": "yield", "coverage": [0.7, 0.85]}},
    }
    return Simulated({"yield.csv": world.tidy(values)}, settings, shortfall(draws, 0.85))


def area_yields(world):
    values, draws, _ = _harvests(world, world.rng.uniform(1.4, 3))
    settings = {
        "series": {"yield": {"file": "yield.csv", "unit": "kg/ha", "trend": "linear"}},
        "rating_year": "next",
        "contracts": {
            "c": {"type": "area_yield", "coverage": [0.7, 0.9], "loads": {"safety": 0.1}}
        },
    }
    return Simulated({"yield.csv": world.tidy(values)}, settings, shortfall(draws, 0.9, 0.18))


def revenue(world, price="level"):
    """The price is independent from year to year, a change from a projected price, or a walk."""
    rng, scores, hedge = world.rng, world.scores(), -0.4 * np.sqrt(world.shared)
    values, draws, z = _harvests(world, rng.uniform(1.4, 2.5), scores=scores)
    volatility = rng.uniform(0.12, 0.22)

    def change(harvest):
        noise = hedge * harvest + np.sqrt(1 - hedge**2) * rng.standard_normal(len(harvest))
        return np.exp(volatility * noise - volatility**2 / 2)

    changes, series = change(scores[0]), {"file": "price.csv", "margins": ["lognormal"]}
    walk = 100 * np.exp(np.cumsum(volatility * rng.standard_normal(len(changes))))
    files = {"yield.csv": world.tidy(values), "projected.csv": world.tidy(walk)}
    prices = {"level": 100 * changes, "change": walk * changes, "walk": 100 * np.cumprod(changes)}
    files["price.csv"] = world.tidy(prices[price])
    if price == "change":
        series["relative_to"] = "projected.csv"
    settings = {
        "series": {
            "yield": {"file": "yield.csv", "unit": "kg/ha", "trend": "linear"},
            "price": series,
        },
        "pairs": {"x": "yield", "y": "price"},
        "copulas": ["gaussian"],
        "inference": ["parametric"],
        "contracts": {"c": {"type": "revenue", "coverage": [0.7, 0.85]}},
    }
    return Simulated(files, settings, shortfall(draws * change(z), 0.85))


def _monthly_rain(world, shape):
    means = np.tile([220, 200, 150, 90, 60, 50, 40, 40, 70, 110, 160, 210], len(world.years))
    rain = gammaincinv(shape, ndtr(world.scores(len(means)))) / shape * means * world.sizes
    return {"rain.csv": world.tidy(rain, world.months)}, means[:12]


def _drought_cover(draws, chance, unit=1):
    trigger, exit = (np.quantile(draws, [chance, chance / 20]) / unit).round(1).tolist()
    terms = {"type": "index", "trigger": trigger, "exit": exit}
    return {"c": terms}, shortfall(draws / unit, trigger, exit)


def season_rain(world, months=(11, 12, 1, 2), shape=None):
    shape = shape or world.rng.uniform(2, 6)
    files, means = _monthly_rain(world, shape)
    draws = sum(world.rng.gamma(shape, means[month - 1] / shape, DRAWS) for month in months)
    contracts, rate = _drought_cover(draws, world.rng.uniform(0.05, 0.3))
    rain = {"file": "rain.csv", "unit": "mm", "months": list(months), "aggregate": "sum"}
    settings = {"series": {"rain": rain | {"margins": ["gamma"]}}, "contracts": contracts}
    return Simulated(files, settings, rate)


def monthly_rain(world):
    shape = world.rng.uniform(2, 6)
    files, means = _monthly_rain(world, shape)
    draws = world.rng.gamma(shape, world.rng.choice(means[[0, 1, 11]], DRAWS) / shape)
    contracts, rate = _drought_cover(draws, world.rng.uniform(0.05, 0.3))
    rain = {"file": "rain.csv", "unit": "mm", "months": [12, 1, 2], "margins": ["gamma"]}
    settings = {"frequency": "monthly", "series": {"rain": rain}, "contracts": contracts}
    return Simulated(files, settings, rate)


def daily_policy(world):
    """Too little rain in June, or a dry spell in July."""
    days = pd.date_range(f"{world.years[0]}-01-01", f"{LAST_YEAR}-12-31")
    days = days[days.month.isin([6, 7])].strftime("%Y-%m-%d")

    def rain(uniforms):
        return -12 * np.log(np.minimum(uniforms / 0.45, 1))

    draws = rain(world.rng.random((DRAWS // 10, 61)))
    run = longest = np.zeros(len(draws))
    for dry in (draws[:, 30:] < 2.5).T:
        run = (run + 1) * dry
        longest = np.maximum(longest, run)
    rate = (shortfall(draws[:, :30].sum(axis=1), 120, 50) + shortfall(-longest, -9, -18)) / 2
    read = {"file": "daily.csv", "unit": "mm", "margins": "auto"}
    series = {
        "june": read | {"dates": ["06-01", "06-30"], "aggregate": "sum"},
        "spell": read | {"dates": ["07-01", "07-31"], "aggregate": "longest_run", "below": 2.5},
    }
    parts = {
        "deficit": {"series": "june", "trigger": 120, "exit": 50, "limit": 1},
        "spell": {"series": "spell", "peril": "excess", "trigger": 9, "exit": 18, "limit": 1},
    }
    values = (rain(ndtr(world.scores(len(days)))) * world.sizes).round(1)
    settings = {
        "series": series,
        "copulas": ["gaussian"],
        "contracts": {"c": {"type": "combined", "parts": parts}},
    }
    return Simulated({"daily.csv": world.tidy(values, days)}, settings, rate)


CLEAN = {
    "steady yields, every key left out": lambda world: yields(world, growth=1),
    "rising yields, `trend: linear`": lambda world: yields(world, trend="linear"),
    "a constant spread, `scaling: additive`": lambda world: yields(
        world, power=0, trend="linear", scaling="additive"
    ),
    "deep droughts, `auto`": lambda world: yields(world, droughts=True, **AUTOMATIC),
    "area yield plan": area_yields,
    "revenue on a price": revenue,
    "revenue on a price change": lambda world: revenue(world, "change"),
    "a season's rain": season_rain,
    "monthly rain": monthly_rain,
    "a combined policy on daily rain": daily_policy,
}
