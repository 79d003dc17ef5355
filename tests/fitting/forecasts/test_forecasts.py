"""Forecasts of SIMULATED series whose truth is known."""

import numpy as np
import pytest
from scipy import stats

from cropcopula.analysis.backtest.forecasts import crps, share_below
from cropcopula.core.history import History
from cropcopula.fitting.forecasts.forecast import forecast_series
from cropcopula.fitting.forecasts.panel_fit import SeriesRecord
from cropcopula.fitting.forecasts.rows import PROBABILITIES

pytestmark = pytest.mark.filterwarnings("error")
FIRST = 1700


def forecasts(rows, trending=False, ahead=1, half_weight_years=None, neighbours=None, months=1):
    """Of regions "0", "1" and so on. NaN is a gap."""
    records = {}
    for at, row in enumerate(map(np.asarray, rows)):
        years, month = np.divmod(np.arange(len(row)), months)
        times = [
            f"{FIRST + y}-{m + 1:02}"[: 7 if months > 1 else 4]
            for y, m in zip(years, month, strict=True)
        ]
        history = History(np.array(times)[np.isfinite(row)], row[np.isfinite(row)].astype(float))
        records[str(at)] = SeriesRecord(history, history, trending, FIRST + years[-1] + ahead)
    found = forecast_series(records, neighbours or {}, half_weight_years)
    return [found[region] for region in records]


def inside_the_band(found, outcomes):
    below = np.array([f.distribution.cdf(x) for f, x in zip(found, outcomes, strict=True)])
    return np.mean((below > 0.05) & (below < 0.95))


@pytest.mark.slow
@pytest.mark.parametrize(("years", "gaps"), [(15, 0), (40, 0), (40, 0.3)])
def test_the_band_holds_nine_in_ten_of_a_trending_yield(years, gaps):
    rng = np.random.default_rng(0)
    values = (100 + 2 * np.arange(years + 1)) * rng.normal(1, 0.12, (1000, years + 1))
    past = np.where(rng.random((1000, years)) < gaps, np.nan, values[:, :-1])
    found = forecasts(past, trending=True)
    assert inside_the_band(found, values[:, -1]) == pytest.approx(0.9, abs=0.035)
    assert np.mean([f.mean for f in found]) == pytest.approx(100 + 2 * years, rel=0.01)


def test_under_a_third_of_last_years_drought_is_taken_for_a_change_of_level():
    trend = 100 + np.cumsum(np.where(np.arange(50) < 25, 0.5, 4))
    usual = trend * np.random.default_rng(2).normal(1, 0.04, 50)
    (calm,), (struck,) = (forecasts([[*usual[:-1], usual[-1] * f]], True) for f in (1, 0.5))
    assert calm.mean == pytest.approx(trend[-1] + 4, rel=0.05)
    assert calm.mean - struck.mean < usual[-1] * 0.5 / 3


def test_a_falling_price_keeps_its_spread_as_a_share_of_itself():
    times = (FIRST + np.arange(40)).astype(str)
    shares = []
    for steps in np.random.default_rng(3).normal(0, 0.2, (40, 40)):
        price = History(times, 50 * (1 + 3 * np.exp(-np.arange(40) / 8)) * np.exp(steps))
        found = forecast_series(
            {None: SeriesRecord(price, price, True, FIRST + 40, True)}, {}, None
        )
        shares.append(found[None].distribution.sd / found[None].mean)
    assert 0.2 < np.median(shares) < 0.26


def test_the_level_follows_a_trend_that_has_flattened():
    trend = np.minimum(100 + 4 * np.arange(50), 220)
    found = forecasts(trend * np.random.default_rng(1).normal(1, 0.05, (30, 50)), trending=True)
    line = np.polyval(np.polyfit(np.arange(50), trend, 1), 50)
    assert line > 245
    assert np.mean([f.mean for f in found]) == pytest.approx(220, rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("trending", [False, True])
def test_a_random_walk_is_forecast_one_step_from_where_it_stands(trending):
    walks = 100 * np.exp(np.random.default_rng(2).normal(0, 0.15, (600, 41)).cumsum(axis=1))
    found = forecasts(walks[:, :-1], trending, half_weight_years=0)
    moves = np.array([[f.mean, f.distribution.sd] for f in found]) / walks[:, -2:-1]
    assert np.median(np.abs(moves[:, 0] - 1)) < 0.045
    assert np.median(moves[:, 1]) == pytest.approx(0.155, rel=0.1)
    assert inside_the_band(found, walks[:, -1]) == pytest.approx(0.9, abs=0.05)


def test_a_random_walk_spreads_with_the_root_of_the_years_ahead():
    walk = [100 * np.exp(np.random.default_rng(3).normal(0, 0.03, 200).cumsum())]
    near, far = (forecasts(walk, ahead=ahead)[0].distribution.sd for ahead in (1, 4))
    assert far / near == pytest.approx(2, rel=0.1)


def test_an_autocorrelated_series_goes_part_of_the_way_back():
    series = np.zeros(300)
    for at, step in enumerate(np.random.default_rng(4).normal(size=299), 1):
        series[at] = 0.5 * series[at - 1] + step
    series[-1] = 3
    (found,) = forecasts([series])
    assert (found.movement, found.mean) == ("wandering", pytest.approx(1.5, abs=0.3))


def test_independent_years_are_seldom_taken_to_wander():
    rain = np.random.default_rng(5).gamma(4, 30, (400, 30))
    found = forecasts(rain, half_weight_years=0)
    steady = [(f, row) for f, row in zip(found, rain, strict=True) if f.movement == "steady"]
    assert len(steady) > 0.96 * len(found)
    assert [f.distribution.mean for f, _ in steady] == pytest.approx(
        [r.mean() for _, r in steady], rel=1e-4
    )


@pytest.mark.parametrize("trending", [False, True])
def test_dry_months_stay_at_zero_and_nothing_falls_below(trending):
    rng = np.random.default_rng(6)
    rain = rng.gamma(1.5, 40, (5, 360)) * (rng.random((5, 360)) > 0.3)
    for found, row in zip(forecasts(rain, trending, months=12), rain, strict=True):
        assert found.distribution.cdf([-1e-9, 0]) == pytest.approx([0, np.mean(row == 0)])
        truth = 0.3 + 0.7 * stats.gamma(1.5, scale=40).cdf([20, 100])
        assert found.distribution.cdf([20, 100]) == pytest.approx(truth, abs=0.1)


def test_a_cap_keeps_its_share_and_a_count_stays_whole():
    rng = np.random.default_rng(7)
    capped, days = np.minimum(rng.normal(90, 20, 40), 100), rng.poisson(4, 40)
    (cap,), (count,) = forecasts([capped]), forecasts([days])
    assert 1 - cap.distribution.cdf([100 - 1e-9, 100]) == pytest.approx([np.mean(capped == 100), 0])
    quantiles = count.distribution.ppf(PROBABILITIES)
    assert np.array_equal(quantiles, np.rint(quantiles))
    assert 0 < 1 - count.distribution.cdf(days.max()) < 0.03


def test_a_record_of_almost_nothing_but_zeros_is_its_own_forecast():
    found = forecasts([[0.0] * 18 + [3.5, 8.0], np.linspace(1, 9, 20) ** 2 % 7])[0]
    assert found.distribution.cdf([0, 3.4, 3.5, 8]) == pytest.approx([0.9, 0.9, 0.95, 1])
    assert (found.mean, found.borrowed) == (pytest.approx(0.575), 0)


def test_a_past_rating_year_is_stated_at_that_years_level():
    values = [(100 + 3 * np.arange(40)) * np.random.default_rng(8).normal(1, 0.01, 40)]
    later, past = (forecasts(values, True, ahead)[0] for ahead in (1, -9))
    assert (later.year, past.year) == (FIRST + 40, FIRST + 40)
    assert (later.mean, past.mean) == pytest.approx((220, 190), rel=0.01)


def panel_with_one_unlike(spread, usual, seed):
    """The usual regions share their weather; region 0 has its own."""
    rng = np.random.default_rng(seed)
    noise = usual * (0.8 * rng.normal(size=40) + 0.6 * rng.normal(size=(20, 40)))
    noise[0] = rng.normal(0, spread, 40)
    return np.linspace(200, 300, 40) * np.maximum(1 + noise, 0.05)


@pytest.mark.parametrize(("spread", "usual"), [(0.05, 0.3), (0.3, 0.05)])
@pytest.mark.parametrize("seed", range(3))
def test_a_region_unlike_the_rest_hardly_borrows(spread, usual, seed):
    values = panel_with_one_unlike(spread, usual, seed)
    (alone,), (among, usual_one, *_) = forecasts(values[:1], True), forecasts(values, True)
    assert among.borrowed < 0.02 < 0.2 < usual_one.borrowed
    assert among.distribution.sd == pytest.approx(alone.distribution.sd, rel=0.08)
    assert among.mean == pytest.approx(alone.mean, abs=0.4 * alone.distribution.sd)


def test_even_a_weight_that_the_config_forces_moves_the_spread_only_so_far():
    values = np.random.default_rng(9).normal(100, [[5]] + [[30]] * 19, (20, 40))
    (alone,), (among, *_) = forecasts(values[:1]), forecasts(values, half_weight_years=1000)
    assert among.borrowed > 0.9
    assert 1.05 < among.distribution.sd / alone.distribution.sd < 1.2


def test_the_weight_is_the_pools_at_the_half_weight_and_comes_only_from_neighbours():
    rng = np.random.default_rng(10)
    values = rng.normal(200, 20, (4, 60))
    values[0, :45], values[2, :20] = np.nan, np.nan
    options = {"half_weight_years": 30, "neighbours": {"0": ["2"], "1": ["2"]}}
    short, long, _, far = forecasts(values, **options)
    for found, n in ((short, 15), (long, 60)):
        assert found.borrowed == pytest.approx(30 / (n + 30) * 40 / (n + 40))
    assert (short.collective, far.collective) == ("neighbours", "other_regions")
    values[3] = rng.normal(200, 25, 60)
    changed = forecasts(values, **options)[0]
    assert changed.distribution.ppf(0.05) == pytest.approx(short.distribution.ppf(0.05), rel=1e-3)


def test_with_no_borrowing_other_regions_change_nothing():
    values = panel_with_one_unlike(0.1, 0.2, 0)
    (alone,), (among, *_) = forecasts(values[:1], True), forecasts(values, True, 1, 0)
    assert among.distribution.ppf(PROBABILITIES) == pytest.approx(
        alone.distribution.ppf(PROBABILITIES)
    )


def test_the_estimated_half_weight_is_buhlmanns():
    """A year gives a log sd a variance of 1/2; over true gaps of 0.04, that is worth 12.5 years."""
    rng = np.random.default_rng(11)
    values = 1000 + 20 * np.exp(rng.normal(0, 0.2, (800, 1))) * rng.normal(size=(800, 40))
    weights = [found.borrowed for found in forecasts(values)]
    assert np.median(weights) == pytest.approx(12.5 / 52.5, rel=0.2)


def test_crps_from_quantiles_is_the_normals_closed_form():
    observed = np.array([-2.0, 0.0, 0.7])
    exact = (
        observed * (2 * stats.norm.cdf(observed) - 1) + 2 * stats.norm.pdf(observed) - np.pi**-0.5
    )
    quantiles = np.tile(stats.norm.ppf(PROBABILITIES), (3, 1))
    assert crps(quantiles, observed) == pytest.approx(exact, rel=3e-3)


def test_a_true_forecast_with_an_atom_is_calibrated():
    truth = stats.norm(0.5)
    observed = np.maximum(truth.ppf((np.arange(2000) + 0.5) / 2000), 0)
    quantiles = np.tile(np.maximum(truth.ppf(PROBABILITIES), 0), (2000, 1))
    assert share_below(quantiles, observed) == pytest.approx(PROBABILITIES, abs=0.005)


def test_a_walk_that_has_fallen_many_fold_is_forecast_from_where_it_stands():
    steps = np.random.default_rng(0).normal(-0.04, 0.25, 200)
    walk = History(np.arange(1820, 2020).astype(str), 100 * np.exp(steps.cumsum()))
    assert walk.values[-1] < 0.01 * walk.values.mean()
    found = forecast_series({None: SeriesRecord(walk, walk, False, 2020)}, {}, None)[None]
    assert found.mean == pytest.approx(walk.values[-1], rel=0.1)
