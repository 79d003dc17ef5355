"""Follows docs/add-your-region.md, with the files and edits that the page shows."""

import re

import pandas as pd
import pytest

from cropcopula.cli.main import main
from tests.support.shared import PROJECT
from tests.support.workflow import snakemake

PAGE = (PROJECT / "docs" / "add-your-region.md").read_text("utf-8")
STEPS = re.findall(
    r"<!-- (file|message|printed|edit):? ?(\S*) -->\n```\w+\n(.*?)```", PAGE, re.DOTALL
)


def side(diff, left_out):
    return "".join(line[1:] for line in diff.splitlines(keepends=True) if line[0] != left_out)


@pytest.mark.slow
def test_add_your_region(tmp_path, capsys):
    config = tmp_path / "config.yaml"
    (tmp_path / "data").mkdir()
    for kind, name, text in STEPS:
        if kind == "file":
            (tmp_path / name).write_text(text, "utf-8")
        elif kind in ("message", "printed"):
            assert (main(["check", str(tmp_path)]) == 0) == (kind == "printed")
            assert text.strip() in "".join(capsys.readouterr())
        else:
            config.write_text(
                config.read_text("utf-8").replace(side(text, "+"), side(text, "-")), "utf-8"
            )
    assert main(["check", str(tmp_path), "--strict"]) == 0
    snakemake(tmp_path, "results/soy/premiums.parquet")

    def table(name):
        return pd.read_parquet(tmp_path / "results" / "soy" / f"{name}.parquet")

    assert table("observations").loc[0, ["name", "value", "rows"]].tolist() == [
        "Vale Alto",
        2710,
        "3",
    ]
    assert "Média" in " ".join(table("data_quality")["detail"])
    rates = table("premiums").query("model == 'gaussian' and coverage == 0.8")
    assert set(rates["region"]) == {"9900101", "9900202"}
    assert rates["pure_rate"].between(0, 0.1, inclusive="neither").all()
