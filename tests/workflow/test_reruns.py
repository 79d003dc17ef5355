"""A change reruns what depends on it, and nothing else."""

import os
import shutil

import pytest

from tests.support.shared import PROJECT
from tests.support.tiny_study import tiny_config
from tests.support.workflow import snakemake, would_run, write_config

pytestmark = pytest.mark.slow

OF_THE_RUN = {("write_report", None), ("write_manifest", None), ("all", None)}
FROM_PRICING_ON = ("price_contracts", "export_tables", "draw_figures")


def test_a_second_run_does_nothing(copy):
    times = {path: path.stat().st_mtime_ns for path in copy.glob("results/**/*")}
    assert "Nothing to be done" in snakemake(copy)
    assert times == {path: path.stat().st_mtime_ns for path in copy.glob("results/**/*")}


def test_changing_a_contract_reruns_pricing_and_nothing_before_it(copy):
    config = tiny_config()
    config["studies"]["crop"]["contracts"]["revenue"]["coverage"] = [0.7]
    write_config(copy, config)
    assert would_run(copy) == {(rule, "crop") for rule in FROM_PRICING_ON} | OF_THE_RUN


def test_changing_one_study_leaves_the_other_alone(copy):
    config = tiny_config()
    config["studies"]["rain"]["years"] = [1995, 2014]
    write_config(copy, config)
    jobs = would_run(copy)
    assert {("ingest", "rain"), ("price_contracts", "rain")} < jobs
    assert {study for _, study in jobs} == {"rain", None}


def test_a_data_file_replaced_by_an_older_one_is_read_again(copy):
    rain = copy / "data/rain.csv"
    rain.write_text("".join(rain.read_text().splitlines(keepends=True)[:-1]))
    os.utime(rain, (0, 0))
    assert {job for job in would_run(copy) if job[0] == "ingest"} == {("ingest", "rain")}


def test_editing_the_library_reruns_what_uses_the_edited_code(copy, tmp_path):
    project = tmp_path / "project"
    for folder in ("src", "scripts", "workflow", "profiles"):
        shutil.copytree(PROJECT / folder, project / folder)
    shutil.copy2(PROJECT / "Snakefile", project)
    options = {"project": project, "env": os.environ | {"PYTHONPATH": str(project / "src")}}

    def after_editing(module):
        with (project / "src/cropcopula" / module).open("a") as source:
            source.write("# edited\n")
        return would_run(copy, **options)

    assert after_editing("cli/main.py") == set()
    pricing = {(rule, study) for rule in FROM_PRICING_ON for study in ("crop", "rain")}
    assert after_editing("rating/integrate.py") == pricing | OF_THE_RUN
    rules = {rule for rule, _ in after_editing("margins/families/gamma.py")}
    assert {"fit_margins", "fit_copulas", "price_contracts"} < rules
    assert not rules & {"ingest", "detrend", "diagnose_series", "associate_pairs"}
