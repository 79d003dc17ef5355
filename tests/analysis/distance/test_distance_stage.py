"""Dependence against distance, from a study's files to its tables, words and figure."""

import json

import numpy as np
import pandas as pd
import pytest

from cropcopula.analysis.distance import regions, stage
from cropcopula.cli.check import check
from cropcopula.core.config.run import parse_config
from cropcopula.core.errors import InputError
from cropcopula.fitting.trends.stage import detrend_study
from cropcopula.ingest.series.stage import ingest_study
from cropcopula.reporting.figures.drawing import Material
from cropcopula.reporting.stage_findings import findings_in
from cropcopula.reporting.summaries import summary_sheets
from cropcopula.workflow.stage_files import stage_files
from tests.support.figures import drawings
from tests.support.known_distances import KM_PER_DEGREE
from tests.support.presented import results_of, sound_tables, write_squares

NOISE = np.random.default_rng(0).normal(100, 5, (6, 40)).round(2)
PLACES = "region,lat,lon\nr0,0,179.5\nr1,0,-179.5\nr2,0,-177.5\n"


def study_with(**settings):
    study = {"series": {"yield": {"file": "yield.csv", "trend": "linear"}}, "distance": {}}
    return parse_config({"studies": {"s": study | settings}}).studies["s"]


@pytest.fixture
def run(tmp_path):
    def run(values, places=PLACES, **settings):
        table = pd.DataFrame(values, [f"r{at}" for at in range(len(values))], range(1981, 2021))
        rows = table.rename_axis(index="region", columns="time").stack().dropna()
        rows.rename("value").to_csv(tmp_path / "yield.csv")
        (tmp_path / "places.csv").write_text(places)
        write_squares(tmp_path / "map.geojson", 5)
        study = study_with(**{"distance": {"coordinates": "places.csv"}} | settings)
        survey = ingest_study(study, tmp_path)
        fits = detrend_study(study, survey.observations, survey.inventory)
        return stage.pool_study(study, tmp_path, survey.inventory, *fits, seed=1)

    return run


def test_a_common_trend_is_no_dependence_and_distances_cross_the_date_line(run):
    bands, _ = run(NOISE[:3] + 3 * np.arange(40))
    assert abs(bands["tau"].iloc[-1]) < 0.15
    assert bands["mean_km"].iloc[-1] == pytest.approx(2 * KM_PER_DEGREE, rel=1e-4)


def test_every_region_has_a_position_or_a_reason(run):
    values = NOISE.copy()
    values[3], values[4, 5:] = values[2], np.nan
    bands, placed = run(values, "region,lat,lon\nr0,10,20\n", boundaries="map.geojson")
    placed = placed.set_index("region")
    assert list(placed["placed_by"].iloc[:2]) == ["coordinates", "boundaries"]
    assert placed[["lon", "lat"]].iloc[:3].to_numpy().ravel() == pytest.approx(
        [20, 10, 1.5, 0.5, 3, 0.5], abs=1e-3
    )
    assert list(placed["status"] == "ok") == [True] * 3 + [False] * 3
    assert "record of r2" in placed.loc["r3", "status"]
    assert placed.loc["r5", "status"] == regions.NO_POSITION
    assert bands["pairs"].iloc[-1] == 3


def test_check_names_the_regions_without_a_position(run, tmp_path, capsys):
    run(NOISE[:4])
    study = {"series": {"yield": {"file": "yield.csv"}}, "distance": {"coordinates": "places.csv"}}
    (tmp_path / "config.yaml").write_text(json.dumps({"data_dir": ".", "studies": {"s": study}}))
    check(tmp_path, [])
    assert "left out of `distance`, with no position: r3\n" in capsys.readouterr().out


def test_one_record_for_all_regions_is_said_to_leave_no_pair(run):
    bands, _ = run(NOISE[[0, 0, 0]])
    assert list(bands["status"]) == [stage.NO_TWO_REGIONS]


@pytest.mark.parametrize(
    "settings",
    [
        {"neighbours": {"within_km": 50, "file": "places.csv"}},
        {"series": {"rain": {"file": "rain.nc", "at": "places.csv"}}},
    ],
)
def test_coordinates_that_the_study_already_names_serve(tmp_path, settings):
    files = stage_files(study_with(**settings), tmp_path)
    assert files == [("distance.coordinates", tmp_path / "places.csv")]


@pytest.mark.parametrize(
    ("distance", "message"),
    [
        ({}, "distance: this needs the regions' positions"),
        ({"coordinates": "p.csv", "series": "yeild"}, "distance.series: there is no series"),
        ({"coordinates": "p.csv", "bands_km": [100, 50]}, "distance.bands_km: give each"),
    ],
)
def test_settings_that_cannot_work_are_refused(distance, message):
    with pytest.raises(InputError, match=message):
        study_with(distance=distance)


def test_files_that_give_no_pair_are_refused(run):
    with pytest.raises(InputError, match=r"no two of the study's regions .* places\.csv"):
        run(NOISE, "region,lat,lon\nelsewhere,1,2\n")
    with pytest.raises(InputError, match="no series has two regions"):
        run(NOISE[:1])


def test_the_report_says_what_was_found_and_what_was_left_out(run, tmp_path):
    dry = np.maximum(NOISE[:4], 98)
    bands, placed = run(dry, series={"yield": {"file": "yield.csv", "trend": "none"}})
    tables = {"inventory": sound_tables(list("ABCD"))["inventory"]}
    results = results_of(tmp_path, tables | {"distance_bands": bands, "distance_regions": placed})
    assert "ties hide a tail" in findings_in("distance_bands", results)[-1]
    assert "1 of 4 regions" in findings_in("distance_regions", results)[0]
    assert [sheet.name for sheet in summary_sheets(results)] == ["distance_summary"]
    (drawing,) = drawings(Material(results, 1, None))
    hidden = [bool(panel.texts) for panel in drawing.figure.axes]
    assert hidden == [False, True, False, True]
