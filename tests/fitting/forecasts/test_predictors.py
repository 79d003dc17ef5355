"""Forecasts that are given predictors, against simulated truths."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import cropcopula
from cropcopula.analysis.backtest.walk_forward import walk_forward
from cropcopula.core.config.predictors import known_by
from cropcopula.core.config.run import parse_config
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.core.history import History
from cropcopula.fitting.forecasts.forecast import forecast_series
from cropcopula.fitting.forecasts.panel_fit import SeriesRecord
from cropcopula.fitting.forecasts.predictors import IS_THE_OUTCOME
from tests.support.in_process import run_study

LAST = 2020


def history(values, last=LAST):
    return History(np.arange(last - len(values) + 1, last + 1).astype(str), np.asarray(values))


def forecasts(outcomes, trending=False, **predictors):
    """Each predictor has one more year than the outcomes: one row, or a row for each region."""
    records = {
        f"{at:02}": SeriesRecord(history(row), history(row), trending, LAST + 1)
        for at, row in enumerate(np.atleast_2d(outcomes))
    }
    given = {
        name: {f"{at:02}": history(row, LAST + 1) for at, row in enumerate(x)}
        if x.ndim == 2
        else {None: history(x, LAST + 1)}
        for name, x in predictors.items()
    }
    return list(forecast_series(records, {}, None, given).values())


@pytest.mark.parametrize("growth", [0, 0.1])
def test_a_long_record_gives_the_conditional_distribution(growth):
    rng = np.random.default_rng(0)
    x = np.append(rng.normal(size=300), -1.5)
    mean = 300 + growth * np.arange(301) + 8 * x
    (found,) = forecasts(mean[:-1] + rng.normal(0, 6, 300), bool(growth), x=x)
    assert found.mean == pytest.approx(mean[-1], abs=2)
    assert found.distribution.sd == pytest.approx(6, rel=0.15)
    assert found.influences[0].shift == pytest.approx(found.mean - found.without_predictors.mean)


def test_each_region_takes_its_own_value_and_its_own_slope():
    rng = np.random.default_rng(1)
    x, slopes = rng.normal(size=(20, 61)), np.repeat([10.0, -10.0], 10)
    found = forecasts(200 + slopes[:, None] * x[:, :-1] + rng.normal(0, 6, (20, 60)), x=x)
    errors = [each.mean for each in found] - (200 + slopes * x[:, -1])
    assert np.sqrt(np.mean(errors**2)) < 2


@pytest.mark.parametrize("now", [-2, 0, 2])
def test_drought_and_flood_can_both_do_harm(now):
    rng = np.random.default_rng(10)
    x = np.append(rng.uniform(-2.2, 2.2, 200), now)
    mean = 300 + 3 * x - 6 * x**2
    (found,) = forecasts(mean[:-1] + rng.normal(0, 6, 200), x=x)
    assert found.mean == pytest.approx(mean[-1], abs=2)
    assert found.distribution.sd == pytest.approx(6, rel=0.15)


def test_noisy_gauges_count_in_full_for_the_year_and_little_for_their_own_region():
    rng = np.random.default_rng(11)
    year, error = np.append(rng.normal(size=80), -1.5), rng.normal(size=(30, 81))
    outcomes = 200 + 10 * year[:-1] + rng.normal(0, 2, 80) + rng.normal(0, 5, (30, 80))
    means = np.array([each.mean for each in forecasts(outcomes, x=year + error)])
    # One slope for both would be 5: a mean of 192.5, and regions that differ by 5.
    assert means.mean() == pytest.approx(185, abs=2.5)
    assert means.std() < 1.5


def test_noise_moves_little_however_many_regions_share_a_year():
    rng, shifts = np.random.default_rng(2), []
    for _ in range(40):
        outcomes = 100 + 10 * rng.normal(size=30) + rng.normal(size=(30, 30))
        first = forecasts(outcomes, x=rng.normal(size=31))[0]
        shifts.append(first.mean - first.without_predictors.mean)
    # Least squares would move it by 10 / √30 = 1.8.
    assert np.sqrt(np.mean(np.square(shifts))) < 0.6


@pytest.mark.parametrize(("growth", "slope"), [(0, 12), (2, 24)])
def test_the_band_of_a_short_record_holds_nine_in_ten(growth, slope):
    rng, inside = np.random.default_rng(3), []
    for _ in range(60):
        x = rng.normal(size=26)
        mean = 200 + growth * np.arange(26) + slope * x
        (found,) = forecasts(mean[:-1] + rng.normal(0, 8, 25), bool(growth), x=x)
        inside += [np.diff(norm.cdf(found.distribution.ppf([0.05, 0.95]), mean[-1], 8))]
    assert np.mean(inside) == pytest.approx(0.9, abs=0.03)


def test_bad_years_that_a_predictor_explains_do_not_lower_the_level():
    rng = np.random.default_rng(9)
    x = np.append(rng.normal(size=56), [-2, -2, -2, -2, 0])
    mean = 500 + np.arange(61) + 15 * x
    (found,) = forecasts(mean[:-1] + rng.normal(0, 4, 60), True, x=x)
    assert found.without_predictors.mean < mean[-1] - 8
    assert found.mean == pytest.approx(mean[-1], abs=3)


def test_a_predictor_that_starts_late_still_narrows_the_forecast():
    rng = np.random.default_rng(4)
    x = rng.normal(size=201)
    (found,) = forecasts(300 + 12 * x[:-1] + rng.normal(0, 6, 200), x=x[-61:])
    assert found.distribution.sd == pytest.approx(6, rel=0.2)


def test_a_region_without_a_value_falls_back_on_the_plain_forecast():
    rng = np.random.default_rng(5)
    x = rng.normal(size=(4, 41))
    outcomes = 100 + 8 * x[:, :-1] + rng.normal(0, 5, (4, 40))
    x[0, -1] = np.nan
    lacking, other = forecasts(outcomes, x=x)[:2]
    assert lacking.influences[0].status == "it has no value for 2021"
    assert np.array_equal(lacking.distribution.values, forecasts(outcomes)[0].distribution.values)
    assert other.distribution.sd < 0.7 * other.without_predictors.distribution.sd


def test_rain_with_dry_years_stays_positive_however_low_its_predictor():
    rng = np.random.default_rng(6)
    x = np.append(rng.normal(size=80), -8)
    rain = 50 * np.exp(0.6 * x[:-1] + rng.normal(0, 0.4, 80)) * (rng.random(80) > 0.15)
    (found,) = forecasts(rain, x=x)
    assert found.distribution.values.min() == 0 < found.mean < 0.2 * rain.mean()
    assert found.distribution.mean == pytest.approx(found.mean, rel=0.01)


def blurred(outcomes):
    return outcomes + np.random.default_rng(0).normal(0, 3, outcomes.shape)


def production(outcomes):
    return outcomes * np.random.default_rng(0).lognormal(0.02, 0.015, outcomes.shape).cumprod(1)


def test_a_series_that_wanders_of_itself_still_starts_from_its_last_value():
    rng = np.random.default_rng(1)
    x = np.append(rng.normal(size=80), 1)
    walk = 1000 + (12 * x[:-1] + rng.normal(0, 6, 80)).cumsum()
    (found,) = forecasts(walk, x=x)
    assert (found.movement, found.mean) == ("wandering", pytest.approx(walk[-1] + 12, abs=4))


def test_a_series_that_only_follows_a_slow_predictor_does_not_wander():
    rng = np.random.default_rng(1)
    x = np.sin(np.arange(81) / 3) + rng.normal(0, 0.4, 81)
    (found,) = forecasts(300 + 16 * x[:-1] + rng.normal(0, 8, 80), x=x)
    assert found.without_predictors.movement == "wandering"
    assert (found.movement, found.mean) == ("steady", pytest.approx(300 + 16 * x[-1], abs=4))


@pytest.mark.parametrize(
    "disguise", [lambda y: 0.06 * y, np.log, lambda y: y.mean(axis=0), blurred, production]
)
def test_the_outcome_under_another_name_is_left_out(disguise):
    rng = np.random.default_rng(7)
    outcomes = 100 + 3 * np.arange(41) + rng.normal(0, 9, 41) + rng.normal(0, 9, (8, 41))
    for found in forecasts(outcomes[:, :-1], True, x=disguise(outcomes)):
        assert found.influences[0].status == IS_THE_OUTCOME
        assert found.unconditional is None


@pytest.mark.parametrize(
    ("season", "day"),
    [
        ({"months": [8], "lag": 1}, date(2020, 8, 31)),
        ({"months": [12, 1, 2]}, date(2021, 2, 28)),
        ({"dates": ["06-01", "07-15"]}, date(2021, 7, 15)),
        ({}, date(2021, 12, 31)),
    ],
)
def test_the_date_by_which_it_is_known(season, day):
    assert known_by(Study.model_validate({"series": {"x": season}}), "x", 2021) == day


def study_of(predictors=("enso",), **settings):
    series = {
        "corn": {"file": "corn.csv", "predictors": predictors and list(predictors)},
        "enso": {"file": "enso.csv", "lag": 1},
    }
    cover = {"type": "yield", "coverage": 0.9, "expected": "forecast"}
    study = {
        "series": series,
        "contracts": {"cover": cover | ({} if predictors else {"series": "corn"})},
        "years": [1921, LAST],
        "rating_year": "next",
    }
    return parse_config({"studies": {"s": study | settings}}).studies["s"]


@pytest.fixture
def files(tmp_path):
    """corn = 100 + 10 × the year before's index + N(0, 6²). The index for 2021 is -1.5."""
    rng, years = np.random.default_rng(8), np.arange(1921, LAST + 4)
    x = np.append(rng.normal(size=100), [-1.5, 3, 3])
    corn = pd.DataFrame({"time": years, "value": 100 + 10 * x + rng.normal(0, 6, len(x))})
    corn.to_csv(tmp_path / "corn.csv", index=False)
    pd.DataFrame({"time": years - 1, "value": x}).to_csv(tmp_path / "enso.csv", index=False)
    return tmp_path


def test_a_study_rates_the_terms_that_it_would_have_without_predictors(files):
    given, plain = (run_study(study_of(p), files, effects=False) for p in (["enso"], None))
    rate, plain_rate = (t["premiums"].set_index("model").loc["recommended"] for t in (given, plain))
    assert rate["liability"] == plain_rate["liability"]
    gap = (rate["liability"] - 85) / 6
    truth = 6 * (gap * norm.cdf(gap) + norm.pdf(gap)) / rate["liability"]
    assert rate["pure_rate"] == pytest.approx(truth, rel=0.25)
    (row,) = given["predictors"].itertuples()
    assert (row.time, row.known_by, row.value) == ("2021", "2020-12-31", -1.5)
    assert row.n_as_far == (pd.read_csv(files / "enso.csv")["value"][:100] <= -1.5).sum()
    assert row.lower < 10 * (row.value - row.usual) < row.upper
    assert set(given["cautions"]["check"]) <= set(plain["cautions"]["check"])


@pytest.mark.parametrize("now", [-4.0, 4.0])
def test_a_value_beyond_the_record_gets_a_caution(files, now):
    index = pd.read_csv(files / "enso.csv")
    index.loc[index["time"] == LAST, "value"] = now
    index.to_csv(files / "enso.csv", index=False)
    tables = run_study(study_of(), files, effects=False)
    assert tables["predictors"]["n_as_far"].item() == 0
    assert "extreme_predictor" in set(tables["cautions"]["check"])


def test_a_copy_of_the_outcome_is_a_blocker(files):
    corn = pd.read_csv(files / "corn.csv")
    (corn - [1, 0]).to_csv(files / "enso.csv", index=False)
    cautions = run_study(study_of(), files, effects=False)["cautions"]
    assert cautions.set_index("check").loc["predictor_is_outcome", "severity"] == "blocker"


def test_the_backtest_sees_that_years_predictor_and_nothing_later(files):
    study = study_of(backtest={"first_year": LAST - 1})
    observations = run_study(study, files, effects=False)["observations"]

    def rate(changed):
        moved = observations.assign(value=observations["value"] - observations.eval(changed))
        rows = walk_forward(study, moved, {}, 0)[0]
        return rows.query("model == 'recommended' and time == '2019'")["pure_rate"].item()

    unchanged = rate("time == ''")
    assert rate("time > '2019' or (series == 'corn' and time == '2019')") == unchanged
    assert rate("series == 'enso' and time == '2019'") > 2 * unchanged


@pytest.mark.parametrize(
    ("predictors", "settings", "words"),
    [
        (["nino"], {}, "there is no series 'nino'"),
        (
            ["corn"],
            {"contracts": {"c": {"type": "yield", "series": "corn", "coverage": 1}}},
            "outc",
        ),
        (["enso"], {"recommended": None}, "only the recommended rate"),
        (["enso"], {"frequency": "monthly"}, "frequency: annual"),
    ],
)
def test_bad_settings_are_refused(predictors, settings, words):
    with pytest.raises(InputError, match=words):
        study_of(predictors, **settings)


def test_the_api_takes_predictors(files):
    data = run_study(study_of(), files, effects=False)["observations"][["series", "time", "value"]]
    (row,) = cropcopula.forecast(data, predictors=["enso"]).itertuples()
    assert (row.series, row.time, row.mean) == ("corn", "2021", pytest.approx(85, abs=2))
    terms = {"type": "yield", "coverage": 0.9}
    rate = cropcopula.recommend(data, terms, predictors={"corn": "enso"}).iloc[0]
    plain = cropcopula.recommend(data, terms | {"series": "corn"}).iloc[0]
    assert plain["upper"] < rate["lower"] < rate["pure_rate"] < rate["upper"]
    assert cropcopula.predictor_effects(data, "enso")["shift"].item() == pytest.approx(-15, abs=2)
