"""Tau and the tails by band of distance, against SciPy, counts by hand and known copulas."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from cropcopula.analysis.distance import pooling, stage
from cropcopula.analysis.distance.counting import Concordance, in_tails
from tests.support.known_distances import KM_PER_DEGREE, Field, pooled

QUICK = {"replicates": 50}


def along_the_equator(*km):
    return np.c_[np.divide(km, KM_PER_DEGREE), np.zeros(len(km))]


def whole(values, **settings):
    places = along_the_equator(*range(len(values)))
    return pooled(np.asarray(values, float), places, **QUICK | settings).iloc[-1]


def test_a_bands_tau_is_the_mean_of_scipys():
    values = Field("gaussian", 4, 30).sample(np.random.default_rng(0))
    table = pooled(values, along_the_equator(0, 40, 90, 300), bands_km=[60, 100], **QUICK)
    taus = {pair: stats.kendalltau(*values[list(pair)])[0] for pair in combinations(range(4), 2)}
    bands = [[(0, 1), (1, 2)], [(0, 2)], [(0, 3), (1, 3), (2, 3)], list(taus)]
    assert list(table["band"]) == ["0 to 60 km", "60 to 100 km", "over 100 km", "all"]
    assert list(table["pairs"]) == [2, 1, 3, 6]
    assert list(table["mean_km"]) == pytest.approx([45, 90, 770 / 3, 950 / 6], rel=1e-5)
    assert list(table["tau"]) == pytest.approx([np.mean([taus[p] for p in b]) for b in bands])


def test_tau_with_ties_and_gaps_is_scipys_tau_b_on_the_common_years():
    values = Field("gaussian", 2, 40, dry=0.3).sample(np.random.default_rng(1)).round(1)
    values[0, :7] = values[1, [20, 33]] = np.nan
    assert whole(values)["tau"] == pytest.approx(stats.kendalltau(*values, nan_policy="omit")[0])


def test_counts_of_years_give_what_the_resampled_record_does():
    rng = np.random.default_rng(2)
    values, drawn = rng.normal(size=(2, 20)).round(1), rng.integers(20, size=20)
    values[0, drawn[0]] = np.nan
    counts = np.bincount(drawn, minlength=20)[:, None].astype(float)
    net, untied = Concordance(values, counts).of(np.array([[0], [1]])).ravel()
    assert net / untied == pytest.approx(stats.kendalltau(*values[:, drawn], nan_policy="omit")[0])
    (weighted,) = in_tails(values, counts, [0.2])
    (repeated,) = in_tails(values[:, drawn], np.ones((20, 1)), [0.2])
    assert weighted[:, :, drawn] == pytest.approx(repeated)
    assert repeated.sum(axis=(2, 3)) == pytest.approx(
        0.2 * np.isfinite(values[:, drawn]).sum(1) * [[1], [1]]
    )


def test_the_tails_are_the_shared_lowest_and_highest_years():
    other = np.arange(20.0)
    other[[17, 8]] = other[[8, 17]]
    found = whole([np.arange(20), other], tail=0.2)
    assert list(found[["lower_tail", "upper_tail", "difference"]]) == pytest.approx([1, 0.75, 0.25])


def test_dry_years_that_fill_the_lower_tail_do_not_pass_for_tail_dependence():
    values = np.random.default_rng(3).random((4, 60))
    values[:2] = np.maximum(values[:2], 0.4)
    some, wet = whole(values), whole(values[2:])
    assert some["lower_tail"] == pytest.approx(wet["lower_tail"])
    assert some["difference"] == pytest.approx(wet["difference"])
    assert (some["lower_tail_shown"], some["upper_tail_shown"]) == pytest.approx((1 / 6, 1))
    dry = whole(values[:2])
    assert dry[["lower_tail", "difference", "p_value", "gaussian_lower_tail"]].isna().all()
    assert dry["status"] == stage.TIED and 0 <= dry["upper_tail"] < 0.5


def test_pairs_with_too_few_common_years_are_counted_and_left_out():
    values = np.random.default_rng(4).random((3, 40))
    values[0, 20:] = values[2, :10] = np.nan
    table = pooled(values, along_the_equator(0, 50, 100), bands_km=[70, 200, 300], **QUICK)
    assert table[["pairs", "short_pairs"]].to_numpy().tolist() == [[2, 0], [0, 1], [0, 0], [2, 1]]
    assert list(table["status"]) == ["ok", stage.SHORT, stage.NO_PAIR, "ok"] and np.isnan(
        table["tau"][1]
    )


def test_months_are_ranked_apart_and_resampled_with_their_year():
    rng = np.random.default_rng(5)
    times = np.array(
        [f"{year}-{month:02d}" for year in range(1990, 2020) for month in range(1, 13)]
    )
    seasons = np.tile(10.0 * np.arange(12), 30)
    independent = whole(seasons + rng.normal(size=(4, 360)), times=times)
    assert abs(independent["tau"]) < 0.05 and independent["lower_tail"] < 0.16
    yearly = Field("gaussian", 4, 30).sample(rng)
    once, twelve_times = whole(yearly), whole(seasons + yearly.repeat(12, axis=1), times=times)
    same = ["years", "tau", "tau_from", "lower_tail", "difference_to"]
    assert list(twelve_times[same]) == pytest.approx(list(once[same]), abs=1e-5)


def test_default_bands_are_round_and_hold_every_pair():
    field = Field("gaussian", 40, 15)
    *bands, every = pooled(
        field.sample(np.random.default_rng(6)), field.places, **QUICK
    ).itertuples()
    assert sum(band.pairs for band in bands) == every.pairs == 780
    assert len(bands) > 3 and min(band.pairs for band in bands) >= 40
    assert {band.to_km for band in bands} <= {50, 70, 100, 150, 200, 300, 500, 700}


def test_resampling_some_pairs_in_pieces_gives_the_intervals_of_all(monkeypatch):
    field = Field("gaussian", 30, 30)
    values = field.sample(np.random.default_rng(7))
    every = pooled(values, field.places, bands_km=[100], replicates=400)
    monkeypatch.setattr(stage, "MOST_PAIRS_RESAMPLED", 100)
    monkeypatch.setattr(pooling, "CELLS_AT_ONCE", 50_000)
    some = pooled(values, field.places, bands_km=[100], replicates=400)
    for name in ("tau", "lower_tail", "difference"):
        assert list(some[name]) == pytest.approx(list(every[name]), abs=1e-6)
        margins = [list(table[f"{name}_to"] - table[name]) for table in (some, every)]
        assert margins[0] == pytest.approx(margins[1], rel=0.2)


def test_the_references_of_a_long_record_are_the_closed_forms(monkeypatch):
    monkeypatch.setattr(pooling, "REFERENCE_SAMPLES", 300)
    found = whole(Field("gaussian", 2, 400).sample(np.random.default_rng(8)))
    rho, theta = np.sin(np.pi * found["tau"] / 2), 2 * found["tau"] / (1 - found["tau"])
    gaussian = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf([stats.norm.ppf(0.1)] * 2)
    assert found["gaussian_lower_tail"] == pytest.approx(gaussian / 0.1, abs=0.015)
    assert found["gaussian_difference"] == pytest.approx(0, abs=1e-6)
    assert found["clayton_lower_tail"] == pytest.approx((2 - 0.1**theta) ** (-1 / theta), abs=0.015)


@pytest.mark.slow
def test_level_and_coverage_on_a_gaussian_truth(monkeypatch):
    monkeypatch.setattr(pooling, "REFERENCE_SAMPLES", 100)
    field = Field("gaussian", 10, 40)
    rows = field.trials(200, 0, bands_km=[1000], **QUICK).query("band == 'all'")
    tau = (2 / np.pi * np.arcsin(field.correlations[np.triu_indices(10, 1)])).mean()
    assert 0.01 <= (rows["p_value"] < 0.05).mean() <= 0.09
    assert 0.9 <= ((rows["tau_from"] < tau) & (tau < rows["tau_to"])).mean() <= 0.99
    assert rows["gaussian_lower_tail"].mean() == pytest.approx(rows["lower_tail"].mean(), abs=0.02)


def test_pooling_finds_a_clayton_truth(monkeypatch):
    monkeypatch.setattr(pooling, "REFERENCE_SAMPLES", 100)
    rows = Field("clayton", 12, 55).trials(20, 0, bands_km=[1000], **QUICK).query("band == 'all'")
    assert (rows["difference_from"] > 0).mean() >= 0.85
    assert rows["clayton_lower_tail"].mean() == pytest.approx(rows["lower_tail"].mean(), abs=0.04)
