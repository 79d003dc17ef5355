"""Composites of 8 and 16 days within a season, and seasons as z-scores."""

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.stats import zscore

from cropcopula.core.errors import InputError
from cropcopula.ingest.series.stage import ingest_study
from tests.support.shared import PROJECT, shared
from tests.support.tables import study_of

YEARS = range(2001, 2008)
OVER_NEW_YEAR = ["12-10", "01-20"]


def composites(length, first_day=1):
    """As MODIS dates them: the steps start again in each year."""
    dates = [
        pd.date_range(f"{y}-01-{first_day:02}", f"{y}-12-31", freq=f"{length}D") for y in YEARS
    ]
    dates = pd.DatetimeIndex(np.concatenate(dates))
    return pd.Series(np.random.default_rng(1).uniform(0.1, 0.8, len(dates)).round(4), dates)


def by_hand(values):
    daily = values.resample("D").ffill()
    return [daily[f"{year - 1}-12-10" : f"{year}-01-20"].mean() for year in YEARS[1:]]


def seasons(folder, values=None, study=None, **keys):
    if values is not None:
        values.rename_axis("time").rename("value").to_csv(folder / "ndvi.csv")
    series = {"file": "ndvi.csv", "dates": OVER_NEW_YEAR} | keys
    settings = study_of(min_observations=5, series={"ndvi": series}, **study or {})
    return ingest_study(settings, folder).observations.set_index("time")["value"]


@pytest.mark.parametrize(("length", "first_day"), [(8, 1), (16, 1), (16, 9)])
def test_each_composite_counts_by_its_days_in_the_season(tmp_path, length, first_day):
    values = composites(length, first_day)
    assert list(seasons(tmp_path, values)) == pytest.approx(by_hand(values))


def test_steps_that_run_on_through_new_year_are_composites_too(tmp_path):
    dates = pd.date_range("2001-01-05", "2007-06-01", freq="16D")
    values = pd.Series(np.arange(len(dates)) % 7 / 10, dates)
    assert list(seasons(tmp_path, values)) == pytest.approx(by_hand(values))


def test_a_missing_composite_is_not_covered_by_the_one_before(tmp_path):
    values = composites(8).drop(pd.Timestamp("2004-01-09"))
    assert "2004" not in seasons(tmp_path, values)
    assert "2004" in seasons(tmp_path, values, max_missing=0.2)


def test_dated_geotiffs_give_what_the_table_does(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    values = composites(16)
    grid = {"width": 2, "height": 2, "count": 1, "dtype": "int16", "crs": "EPSG:4326"}
    grid["transform"] = rasterio.Affine(1, 0, 37, 0, -1, 3)
    for date, value in values.items():
        with rasterio.open(tmp_path / f"MOD13Q1_NDVI.A{date:%Y%j}.tif", "w", **grid) as file:
            file.write(np.full((1, 2, 2), round(value * 10_000), "int16"))
    found = seasons(tmp_path, file="*.tif", at={"lat": 2.5, "lon": 37.5}, z_score=[2002, 2007])
    assert list(found) == pytest.approx(zscore(by_hand(values), ddof=1), abs=1e-6)


def test_a_z_score_rests_on_its_span_whatever_years_are_studied(tmp_path):
    values = composites(8)
    means = np.array(by_hand(values))
    expected = (means - means[:4].mean()) / means[:4].std(ddof=1)
    found = seasons(tmp_path, values, {"years": [2003, 2007]}, z_score=[2002, 2005])
    assert list(found) == pytest.approx(expected[1:])
    with pytest.raises(InputError, match="no season in these years"):
        seasons(tmp_path, z_score=[1980, 1990])


@pytest.mark.slow
def test_marsabits_scores_follow_the_published_ones():
    published = pd.read_csv(shared("data/marsabit/ndvi_z_scores.csv"), dtype={"year": str})
    published.columns = ["region", "time", "series", "published"]
    published["series"] = published["series"].map({"LRLD": "long", "SRSD": "short"})
    config = yaml.safe_load((PROJECT / "studies/marsabit/config.yaml").read_text("utf-8"))
    found = ingest_study(study_of(**config["studies"]["marsabit"]), shared("data")).observations
    both = found.merge(published)
    long, short = (both[both["series"] == name] for name in ("long", "short"))
    assert long["value"].corr(long["published"]) > 0.98
    assert short["value"].corr(short["published"]) > 0.85
    # The published 2015 seems to end in November, and clouds spoil three places' composites.
    clear = short.query("time < '2015' and region not in ['DAKABARICHA', 'DIRIB GOMBO', 'SAGANTE']")
    assert clear["value"].corr(clear["published"]) > 0.97
