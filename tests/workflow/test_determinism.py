"""The numbers depend on the data, settings and seed, and not on how the work was split."""

import os

import pytest

from cropcopula.workflow.warm.client import COLD
from tests.support.tiny_study import revenue_study, tiny_config, write_tiny
from tests.support.workflow import assert_same_tables, snakemake, tables_in, write_config

pytestmark = pytest.mark.slow


def test_one_shard_run_cold_on_one_core_gives_the_tables_of_two_forked_on_two(finished, copy):
    config = tiny_config()
    config["studies"]["crop"]["shards"] = 1
    write_config(copy, config)
    remade = [f"results/crop/{name}.parquet" for name in ("rank_shares", "premiums", "selection")]
    for shard in copy.glob("results/crop/shards/*"):
        shard.unlink()

    snakemake(copy, *remade, "--forceall", cores=1, env=os.environ | {COLD: "1"})

    assert (copy / "results/crop/shards/gof.1-of-1.parquet").exists()
    assert_same_tables(tables_in(copy), tables_in(finished))


def test_adding_a_region_leaves_the_numbers_of_the_others(finished, tmp_path):
    config = tiny_config() | {"studies": {"crop": revenue_study()}}
    write_tiny(tmp_path, config, regions=["R0", "R1", "R2", "R3"])
    snakemake(tmp_path, "results/crop/premiums.parquet", "results/crop/gof.parquet")

    def of_the_three(tables):
        kept = {}
        for name in ("trends", "detrended", "margins", "copulas", "gof", "premiums"):
            rows = tables[f"crop/{name}"]
            # The recommended rate borrows from the other regions.
            pooled = rows.get("model", rows["simulated"]) == "recommended"
            region = rows["region" if "region" in rows else "region_x"]
            kept[name] = rows[(region != "R0") & ~pooled].reset_index(drop=True)
        return kept

    grown = tables_in(tmp_path)
    assert "R0" in set(grown["crop/premiums"]["region"])
    assert_same_tables(of_the_three(grown), of_the_three(tables_in(finished)))
