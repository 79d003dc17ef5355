"""A manifest is written only for results that follow from the present files and settings."""

from pathlib import Path

import pytest

from cropcopula.core.errors import InputError
from cropcopula.reporting.manifest.listing import leftover_notice, read_manifest
from tests.support.small_run import MANIFEST, list_small_run, write_small_run
from tests.support.tiny_study import tiny_config


@pytest.fixture(autouse=True)
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_small_run()


def test_it_lists_the_files_in_a_folder_and_the_raw_files_behind_the_tables():
    manifest = read_manifest(MANIFEST)
    assert list(manifest.outputs) == ["crop/figures/rates.png", "crop/observations.parquet"]
    assert list(manifest.inputs) == ["config.yaml", "data/price.csv", "data/yield.csv"]


def test_a_table_made_from_other_data_is_refused():
    Path("data/price.csv").write_text("time,value\n")
    with pytest.raises(InputError, match=r"data/price\.csv has changed since .*observations"):
        list_small_run(tiny_config())


@pytest.mark.parametrize(
    ("change", "key"),
    [
        (lambda config, study: config.update(seed=8), "seed"),
        (lambda config, study: study.update(years=[1995, 2014]), "studies.crop.years"),
        (lambda config, study: study["series"]["price"].update(file="b.csv"), "series.price.file"),
        (
            lambda config, study: study["contracts"].update(b=study["contracts"]["revenue"]),
            "contracts",
        ),
    ],
)
def test_a_table_made_under_other_settings_is_refused(change, key):
    config = tiny_config()
    change(config, config["studies"]["crop"])
    with pytest.raises(InputError, match=f"{key} has changed"):
        list_small_run(config)


def test_a_setting_that_no_table_used_may_change():
    config = tiny_config()
    config["studies"]["crop"]["series"]["yield"]["trend"] = "quadratic"
    list_small_run(config)
    listed = read_manifest(MANIFEST).config["studies"]["crop"]
    assert listed["series"]["yield"]["trend"] == "quadratic"


def test_a_title_makes_no_table_out_of_date():
    config = tiny_config()
    config["studies"]["crop"]["contracts"]["revenue"]["title"] = "Revenue cover"
    list_small_run(config)
    assert read_manifest(MANIFEST).config["studies"]["crop"]["contracts"]["revenue"]["title"]


def test_scratch_files_go_and_old_results_stay_with_a_warning():
    scratch = ["crop/shards/gof.3-of-3.parquet", "crop/.margins.parquet.partial"]
    old = ["crop/backtest.parquet", "gone/premiums.parquet", "gone/tables/premiums.csv"]
    for name in scratch + old:
        Path("results", name).parent.mkdir(exist_ok=True)
        Path("results", name).write_text("old")
    list_small_run(tiny_config())
    assert [name for name in scratch + old if Path("results", name).exists()] == old
    notice = leftover_notice(read_manifest(MANIFEST), MANIFEST.parent)
    assert "Not results of this run: results/crop/backtest.parquet, results/gone." in notice
