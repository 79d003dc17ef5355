"""What was written against a release keeps working, and what it stored still opens."""

import json
import shutil
import sys
import tarfile

import numpy as np
import pandas as pd
import pytest

import cropcopula as cc
from tests.support.shared import PROJECT, shared
from tests.support.workflow import cropcopula, output_of

STUDIES = ("revenue", "drought")


@pytest.fixture(scope="module", params=["ca3cfc0", "c1cb0bc"])
def release(request, tmp_path_factory):
    """A project with its results, as that release left it."""
    folder = tmp_path_factory.mktemp(request.param)
    with tarfile.open(shared(f"releases/{request.param}.tar.gz")) as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.mark.parametrize("study", STUDIES)
def test_stored_tables_open_whole(release, study):
    folder = release / "results" / study
    tables = cc.load_results(folder)
    assert "premiums" in tables
    for path in folder.glob("*.parquet"):
        stored = pd.read_parquet(path)
        pd.testing.assert_frame_equal(tables[path.stem][stored.columns], stored, check_dtype=False)


def test_stored_results_verify_and_show(release):
    assert "changed" not in cropcopula("verify", release, "--inputs", "all")
    assert "pure_rate" in cropcopula("show", release / "results/revenue/premiums.parquet")


def test_a_program_on_the_api_prints_the_same_figures(release):
    printed = output_of([sys.executable, "calls.py"], cwd=release).splitlines()[-1]
    expected = json.loads((release / "calls.json").read_text("utf-8"))
    assert json.loads(printed) == pytest.approx(expected, rel=1e-6)


def choices(schema):
    """Every key of the config and every named value that it takes, whichever class holds them."""

    def walk(node, path, within):
        if "$ref" in node and node["$ref"] not in within:
            target = schema["$defs"][node["$ref"].rpartition("/")[2]]
            yield from walk(target, path, {*within, node["$ref"]})
        for value in [*node.get("enum", []), *([node["const"]] if "const" in node else [])]:
            yield f"{path}={value}"
        for key, inner in node.get("properties", {}).items():
            yield f"{path}.{key}"
            yield from walk(inner, f"{path}.{key}", within)
        inside = [node.get("additionalProperties"), node.get("items")]
        for inner in [*inside, *node.get("anyOf", []), *node.get("oneOf", [])]:
            if isinstance(inner, dict):
                yield from walk(inner, path, within)

    return set(walk(schema, "", set()))


def test_every_config_key_and_choice_remains(release):
    then, now = (
        choices(json.loads(path.read_text("utf-8")))
        for path in (
            release / "config.schema.json",
            PROJECT / "workflow/schemas/config.schema.json",
        )
    )
    assert ".studies.series.trend=spline" in then
    assert then - now == set()


def write_in_the_filled_days(project):
    """The release filled a day with its mean, which cut dry spells. That has been corrected, so
    the rates are compared on the days that the release used."""
    table = project / "results/drought/filled_days.parquet"
    if table.exists():
        filled = pd.read_parquet(table).drop_duplicates(["region", "date"])
        days = filled[["region", "date", "value"]]
        days.to_csv(project / "data/rain_daily.csv", mode="a", header=False, index=False)


@pytest.mark.slow
def test_the_config_runs_over_its_old_results_and_single_model_rates_stay(release, tmp_path):
    rerun = shutil.copytree(release, tmp_path / "rerun")
    write_in_the_filled_days(rerun)
    cropcopula("run", rerun, "--cores", "1")
    changes = cropcopula("diff", release, rerun)
    assert "Code changed" in changes and "Tables only in the new run" in changes
    assert "cause not known" not in changes and "only because" not in changes
    keys = ["contract", "region", "model", "inference", "coverage"]
    for study in STUDIES:
        then, now = (cc.load_results(folder / "results" / study) for folder in (release, rerun))
        for name, table in then.items():
            assert set(table.columns) <= set(now[name].columns), name
        single = then["premiums"].query("model != 'recommended'")
        both = single.merge(now["premiums"], on=keys, how="left", suffixes=("", "_now"))
        assert len(both) == len(single) > 0
        for column in ("pure_rate", "commercial_rate"):
            np.testing.assert_allclose(both[f"{column}_now"], both[column], rtol=1e-6)
