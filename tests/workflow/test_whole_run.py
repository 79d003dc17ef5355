"""What a finished run leaves, and what it says."""

import hashlib
import json
import shutil

import pyarrow.parquet as pq
import pytest

from tests.support.tiny_study import tiny_config
from tests.support.workflow import cropcopula, write_config

pytestmark = pytest.mark.slow


def digest(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def test_the_manifest_lists_every_input_and_every_file_of_the_results(finished):
    results = finished / "results"
    manifest = json.loads((results / "manifest.json").read_text())
    made = [p for p in results.rglob("[!.]*") if p.is_file() and p.name != "manifest.json"]
    assert manifest["outputs"] == {str(p.relative_to(results)): digest(p) for p in made}
    assert {"report.html", "crop/rates.xlsx", "rain/premiums.parquet"} < manifest["outputs"].keys()
    inputs = ["config.yaml", "data/price.csv", "data/rain.csv", "data/yield.csv"]
    assert manifest["inputs"] == {name: digest(finished / name) for name in inputs}
    assert manifest["simulated"] == ["crop", "rain"]


def test_every_table_says_how_it_was_made_and_what_its_columns_are(finished):
    tables = sorted(finished.glob("results/**/*.parquet"))
    assert any(path.parent.name == "shards" for path in tables)
    for path in tables:
        schema = pq.read_schema(path)
        record = json.loads(schema.metadata[b"cropcopula"])
        made = record["provenance"]
        assert list(finished.glob(f"logs/{made['study']}/{made['rule']}*.log")), path
        assert (made["seed"], made["simulated"]) == (7, True), path
        assert made["settings"] or made["rule"] == "rank_families", path
        assert made["inputs"], path
        assert made["inputs"] == {name: digest(finished / name) for name in made["inputs"]}, path
        assert {"python", "cropcopula", "numpy", "scipy"} <= made["packages"].keys()
        assert [column["name"] for column in record["columns"]] == schema.names
        for column in record["columns"]:
            assert column["meaning"], (path, column)
            assert column["unit"] or column["kind"] in ("text", "flag"), (path, column)


def test_joined_shards_name_the_inputs_of_every_shard(finished):
    shown = cropcopula("show", finished / "results/crop/gof.parquet")
    assert "shards/copulas.1-of-2.parquet" in shown
    assert "shards/copulas.2-of-2.parquet" in shown


def test_each_job_has_one_blas_thread_whatever_the_shell_asks_for(finished):
    logs = list(finished.glob("logs/**/*.log"))
    assert len(logs) > 20
    assert all("BLAS threads: 1\n" in log.read_text() for log in logs)


def test_files_of_a_removed_study_do_not_pass_as_results(copy):
    config = tiny_config()
    del config["studies"]["crop"]
    write_config(copy, config)

    assert f"Not results of this run: {copy / 'results/crop'}." in cropcopula("run", copy)
    assert "crop/premiums.parquet" not in (copy / "results/report.html").read_text()
    assert "unlisted file: crop/premiums.parquet" in cropcopula("verify", copy, status=4)
    shutil.rmtree(copy / "results/crop")
    cropcopula("verify", copy, "--inputs", "all")


def test_old_tables_are_refused_when_snakemake_takes_them_for_current(copy):
    config = tiny_config()
    config["studies"]["rain"]["contracts"]["drought"]["trigger"] = 100
    write_config(copy, config)

    ending = cropcopula("run", copy, "--rerun-triggers", "mtime", status=3).rpartition("\nFrom ")[2]
    assert "studies.rain.contracts.drought.trigger has changed" in ending
    assert "--forceall" in ending
    assert not (copy / "results/manifest.json").exists()
