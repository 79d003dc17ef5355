"""The shortest way from a file to a rate, as a module of another workflow."""

import numpy as np
import pandas as pd
import pytest

from cropcopula.core.artifacts.parquet import read_table
from tests.support.shared import PROJECT
from tests.support.tiny_study import rain_study, write_tiny
from tests.support.workflow import cropcopula, snakemake, write_config

IMPORTING_SNAKEFILE = f"""
configfile: "config.yaml"

module cropcopula:
    snakefile: {str(PROJECT / "Snakefile")!r}
    config: config["rating"]

use rule * from cropcopula as rating_*

rule keep_rates:
    input: "results/rain/premiums.parquet"
    output: "kept.parquet"
    shell: "cp {{input}} {{output}}"
"""


@pytest.fixture
def importer(tmp_path):
    write_tiny(tmp_path, {"rating": {"studies": {"rain": rain_study()}}, "other": "setting"})
    (tmp_path / "Snakefile").write_text(IMPORTING_SNAKEFILE)
    return tmp_path


def test_another_workflow_gets_the_burn_rate_of_the_raw_file(importer):
    snakemake(importer, "kept.parquet", project=importer)

    rain = pd.read_csv(importer / "data/rain.csv")["value"]
    rates = read_table(importer / "kept.parquet").set_index("model")
    burn = np.clip((80 - rain) / (80 - 30), 0, 1).mean()
    assert burn > 0
    assert rates.loc["burn", "pure_rate"] == pytest.approx(burn, rel=1e-12)
    assert rates["simulated"].all()


@pytest.mark.slow
def test_another_workflow_can_have_the_whole_run_under_a_prefix(importer):
    pairs = {"x": "yield", "y": "yield", "neighbours": "all"}
    study = {"series": {"yield": {"file": "yield.csv", "margins": ["normal"]}}, "pairs": pairs}
    study |= {"copulas": ["gaussian"], "gof": None, "figures": {"small_study": 0}}
    write_config(importer, {"rating": {"studies": {"s": study}}})
    with_prefix = IMPORTING_SNAKEFILE.replace(
        "    config: ", '    prefix: "out/rating"\n    config: '
    )
    (importer / "Snakefile").write_text(with_prefix)

    snakemake(importer, "rating_all", project=importer)

    assert not (importer / "results").exists() and not (importer / "logs").exists()
    assert len(read_table(importer / "out/rating/results/s/copulas.parquet")) == 3
    assert (importer / "out/rating/logs/s/pairs.txt").read_text() == "3\n"
    cropcopula("verify", importer / "out/rating", "--inputs", "all")
    absent = "out/rating/results/s/portfolio.parquet"
    refusal = snakemake(importer, absent, project=importer, succeeds=False)
    assert "studies.s has no table 'portfolio'" in refusal
    assert "Traceback" not in refusal


@pytest.mark.slow
def test_a_study_without_the_recommended_rate_is_priced(tmp_path):
    write_tiny(tmp_path, {"studies": {"rain": rain_study() | {"recommended": None}}})
    snakemake(tmp_path, "results/rain/premiums.parquet")
    models = set(read_table(tmp_path / "results/rain/premiums.parquet")["model"])
    assert "burn" in models and "recommended" not in models
