"""Follows docs/plugins.md through real runs, and opens the results as one who was sent them."""

import json
import os
import re
import shutil

import jsonschema
import pytest
import yaml

from cropcopula.cli.main import main
from cropcopula.cli.reference.schema import config_schema
from cropcopula.core.artifacts.parquet import read_provenance, read_table
from cropcopula.core.plugins.plugin import PLUGINS
from tests.support.plugins import EXAMPLES, TWINS, install
from tests.support.shared import PROJECT
from tests.support.workflow import copy_of, cropcopula, snakemake, would_run, write_config

PAGE = (PROJECT / "docs/plugins.md").read_text("utf-8")
MARKS = "open({!r}, 'a').close()\n"
PREMIUMS = "results/groundnut/premiums.parquet"


def config_of_the_page():
    return yaml.safe_load(re.findall(r"```yaml\n(.*?)```", PAGE, re.DOTALL)[0])


def write_project(folder):
    shutil.copytree(PROJECT / "data/example/monsoon", folder / "data/example/monsoon")
    (folder / "my_models.py").write_text(EXAMPLES.read_text("utf-8"))
    write_config(folder, config_of_the_page())


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def test_the_page_shows_the_examples_that_ship():
    shown = re.findall(r"```python\n(class .*?)```", PAGE, re.DOTALL)
    assert len(shown) == 4
    assert EXAMPLES.read_text("utf-8").endswith("\n\n".join(shown))


def test_the_schema_accepts_the_page_s_config():
    jsonschema.validate(config_of_the_page(), config_schema())


def test_check_says_what_it_ran_and_refuses_a_broken_law(tmp_path, capsys):
    write_project(tmp_path)
    assert main(["check", str(tmp_path)]) == 0
    said = capsys.readouterr()
    assert "Ran the code of my_models.py, for plug-ins: margin log_logistic, copula" in said.err
    assert len(re.findall(r"obeys its \d+ laws", said.out)) == 4
    edit(tmp_path / "my_models.py", "shape / x * power", "power / x")
    edit(tmp_path / "my_models.py", "np.maximum(1 - harvest - deductible, 0)", "1 - harvest")
    assert main(["check", str(tmp_path)]) == 3
    error = capsys.readouterr().err
    assert "the margin `log_logistic` of my_models.py breaks these laws" in error
    assert "the contract `vanishing_deductible` of my_models.py breaks these laws" in error


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """The page's study, with a margin from a package too. Each leaves a mark when it is run."""
    top = tmp_path_factory.mktemp("plugins")
    folder, marks = top / "project", MARKS.format(str(top / "mark"))
    write_project(folder)
    with (folder / "my_models.py").open("a") as file:
        file.write(marks)
    install(top / "site", "my_package", TWINS.read_text("utf-8") + marks, my_weibull="Weibull")
    config = config_of_the_page()
    study = config["studies"]["groundnut"]
    study["series"]["yield"]["margins"].append("my_weibull")
    study |= {"gof": {"replicates": 20}, "figures": {"small_study": 0, "formats": ["png"]}}
    write_config(folder, config)
    paths = [str(top / "site"), *filter(None, [os.environ.get("PYTHONPATH")])]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    said = cropcopula("run", folder, "--cores", 1, env=env)
    assert "Ran the code of the package my_package 1.0, for plug-ins: margin my_weibull." in said
    return folder, env, top / "mark"


@pytest.mark.slow
def test_tables_and_the_manifest_record_the_code(finished):
    folder, *_ = finished
    manifest = json.loads((folder / "results/manifest.json").read_text("utf-8"))
    records = {record["name"]: record for record in manifest["plugins"]}
    assert len(records) == 5 and "my_models.py" in manifest["inputs"]
    observations = read_provenance(folder / "results/groundnut/observations.parquet")
    assert observations.plugins == [records["dry_spell_days"]]
    assert records["plackett"]["digest"] in (folder / "results/report.html").read_text("utf-8")


@pytest.mark.slow
def test_results_open_whole_and_nothing_in_their_folder_is_run(finished, tmp_path):
    folder, env, mark = finished
    sent = copy_of(folder, tmp_path)
    for name in ("Snakefile", "numpy.py", "argparse.py", "my_package.py", "results/pandas.py"):
        (sent / name).write_text(MARKS.format(str(mark)))
    mark.unlink(missing_ok=True)
    said = cropcopula("explain", ".", "groundnut", "Amravel", cwd=sent, env=env)
    assert "with a deductible that shrinks as the loss deepens" in " ".join(said.split())
    assert "vanishes_at = 0.6" in said and "log logistic" in said and "Warning" not in said
    (sent / "results/pandas.py").unlink()
    assert "vanishing_deductible" in cropcopula("show", PREMIUMS, cwd=sent, env=env)
    assert "same settings" in cropcopula("diff", ".", folder, cwd=sent, env=env)
    cropcopula("verify", ".", "--inputs", "all", cwd=sent, env=env)
    assert not mark.exists()


@pytest.mark.slow
def test_verify_sees_an_edit_to_a_file_or_a_package(finished, tmp_path, monkeypatch, capsys):
    folder, *_ = finished
    copy = copy_of(folder, tmp_path)
    assert main(["verify", str(copy)]) == 0
    assert "not checked" in capsys.readouterr().out
    monkeypatch.syspath_prepend(shutil.copytree(folder.parent / "site", tmp_path / "site"))
    edit(tmp_path / "site/my_package/models.py", "values.mean() / values.std()", "2")
    edit(copy / "my_models.py", "return 1.0", "return 0.9")
    assert main(["verify", str(copy)]) == 4
    changed = re.findall("changed input: (.*)", capsys.readouterr().out)
    assert changed == ["my_models.py", "the margin `my_weibull` of the package my_package 1.0"]
    assert not PLUGINS


@pytest.mark.slow
def test_an_edited_contract_is_priced_again_from_the_same_fits_even_cold(finished, tmp_path):
    folder, env, _ = finished
    copy = copy_of(folder, tmp_path)
    edit(copy / "my_models.py", "return 1.0", "return 0.5")
    rules = {rule for rule, _ in would_run(copy, env=env)}
    assert "price_contracts" in rules
    assert not rules & {"ingest", "detrend", "fit_margins", "fit_copulas", "assess_copulas"}
    snakemake(copy, PREMIUMS, env=env | {"CROPCOPULA_COLD": "1"})
    old, new = (read_table(each / PREMIUMS) for each in (folder, copy))
    assert new["liability"].tolist() == pytest.approx((old["liability"] / 2).tolist())
