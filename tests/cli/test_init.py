"""`cropcopula init` writes a folder that works, and never overwrites."""

import pytest

from cropcopula.core.locations import real_data_studies
from cropcopula.workflow.config_file import read_config


def test_the_example_passes_its_own_check(command, tmp_path):
    folder = tmp_path / "new" / "São João rates"
    assert f"cropcopula run '{folder}'" in command("init", folder)
    screen = command("check", folder)
    assert "example_revenue (simulated data)" in screen
    assert screen.endswith("No problems found.\n")


@pytest.mark.parametrize("mine", ["config.yaml", "data/example/revenue/yield.csv", "data"])
def test_nothing_is_written_if_anything_is_in_the_way(command, tmp_path, mine):
    (tmp_path / mine).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / mine).write_text("mine")
    assert "never overwrites" in command("init", tmp_path, status=3)
    assert [path.read_text() for path in tmp_path.rglob("*") if path.is_file()] == ["mine"]


@pytest.mark.parametrize("study", real_data_studies())
def test_a_real_study_reads_from_the_new_folder_and_says_what_it_needs(command, tmp_path, study):
    screen = command("init", tmp_path, "--study", study)
    config = read_config(tmp_path / "config.yaml")
    assert config == read_config(real_data_studies()[study]) | {"data_dir": "data"}
    assert list((tmp_path / "data").iterdir()) == []
    for settings in config["studies"].values():
        assert all(f"  {series['file']}\n" in screen for series in settings["series"].values())


def test_an_unknown_study_gets_the_list(command, tmp_path):
    assert "parana" in command("init", tmp_path / "new", "--study", "mars", status=2)
    assert not (tmp_path / "new").exists()
