"""`bundle` on a real run whose files lie all over its author's machine."""

import base64
import gzip
import hashlib
import io
import re
import shutil
import zipfile

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pyogrio.raw
import pytest
import shapely

from cropcopula.core.artifacts.files import sha256
from cropcopula.core.artifacts.parquet import read_provenance
from tests.support.services import serving
from tests.support.shared import PROJECT
from tests.support.tiny_study import MARKET, REGIONS, write_series, yields_of
from tests.support.workflow import assert_same_tables, cropcopula, tables_in, write_config

pytestmark = pytest.mark.slow

# Every format escapes some character of this folder. Its last word survives them all.
HOME = "Conceição & Co_1 Zebedee"
TOKEN, PASSWORD = "t0ken-4711-abc", "pa55word-99"
POLICIES = "policy,region,contract,coverage,area\n7,Alto,cover,80%,30\n"


def write_outlines(path):
    boxes = shapely.to_wkb([shapely.box(at, 0, at + 1, 1) for at in range(len(REGIONS))])
    ids = [np.array(list(REGIONS), dtype=object)]
    pyogrio.raw.write(path, boxes, ids, ["region"], geometry_type="Polygon", crs="EPSG:4326")


@pytest.fixture(scope="module")
def author(tmp_path_factory):
    home = tmp_path_factory.mktemp("author") / HOME
    folder, data = home / "project", home / "data"
    for region in REGIONS:
        write_series(home / "yields" / region / "y.csv", {region: yields_of(region)})
    write_series(price := home / "served.csv", {None: 60 * np.exp(0.2 * MARKET)})
    for place in (folder, data, home / "maps"):
        place.mkdir()
    write_outlines(home / "maps" / "regions.shp")
    plugin = shutil.copy(PROJECT / "plugins/my_models.py", home)
    (home / "clients.csv").write_text(POLICIES)
    with serving(lambda path, query: price.read_bytes().decode()) as (address, _):
        url = address.replace("//", f"//ana:{PASSWORD}@") + f"/p.csv?format=csv&token={TOKEN}"
        source = {"service": "url", "url": url, "sha256": sha256(price)}
        study = {
            "series": {
                "yield": {
                    "file": f"{home}/yields/*/y.csv",
                    "margins": "log_logistic",
                    "unit": "kg/ha",
                },
                "price": {"file": "price.csv", "source": source, "margins": "lognormal"},
            },
            "boundaries": f"{home}/maps/regions.shp",
            "contracts": {"cover": {"type": "yield", "series": "yield", "coverage": [0.8]}},
            "policies": "../clients.csv",
            "figures": {"small_study": 0, "formats": "png"},
        }
        config = {
            "seed": 1,
            "plugins": str(plugin),
            "studies": {"soy": study | {"years": [1990, 2013]}},
        }
        write_config(folder, config)
        options = ["--cores", "1", "--config", f"data_dir={data}", "seed=2"]
        cropcopula("run", folder, "results/soy/terms.parquet", *options)
    shutil.copy(folder / "results/soy/terms.parquet", home / "sold.parquet")
    config["studies"]["soy"] = study | {"season": {"year": 2014, "sold": f"{home}/sold.parquet"}}
    config["bundle"] = {"inputs": {f"{home}/yields": {"citation": "Census *2015*"}}}
    write_config(folder, config)
    cropcopula("run", folder, "all", "results/soy/paper/paper.tex", *options)
    return folder


def texts_in(name, content):
    """All that a reader could get out of a file."""
    yield content
    if zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as members:
            for member in members.namelist():
                yield from texts_in(member, members.read(member))
    elif name.endswith(".parquet"):
        table = pq.read_table(io.BytesIO(content))
        yield repr([table.schema.metadata, table.to_pydict()]).encode()
    elif name.endswith(".tex"):
        yield content.replace(rb"\allowbreak{}", b"")
    elif name.endswith(".html"):
        yield from (
            gzip.decompress(base64.b64decode(t)) for t in re.findall(rb">(H4sI[^<]+)", content)
        )


def holds(word, path):
    return any(word.encode() in text for text in texts_in(path.name, path.read_bytes()))


def unpacked(command, author, folder, *options):
    said = command("bundle", author, folder / "out.zip", *options)
    shutil.unpack_archive(folder / "out.zip", folder / "sent")
    return said, folder / "sent"


def test_it_holds_no_key_and_no_path_and_runs_elsewhere(author, command, tmp_path):
    for name in ("report.html", "soy/observations.parquet", "soy/tables/observations.tex"):
        assert holds("Zebedee", author / "results" / name)
    assert holds(TOKEN, author / "results/report.html")
    said, sent = unpacked(command, author, tmp_path)
    for private in ("Zebedee", TOKEN, PASSWORD, str(author.parents[1])):
        assert not holds(private, tmp_path / "out.zip"), private
    assert "/p.csv?format=csv&token=REMOVED" in said

    command("verify", sent, "--inputs", "all")
    for table in sent.glob("results/soy/*.parquet"):
        for name, digest in read_provenance(table).inputs.items():
            assert sha256(sent / name) == digest, (table, name)
    assert holds(sha256(sent / "results/soy/premiums.parquet"), sent / "results/report.html")
    readme = (sent / "README.md").read_text("utf-8")
    for file in (path for path in sent.glob("data/**/*") if path.is_file()):
        assert f"`{file.relative_to(sent)}`" in readme and sha256(file) in readme
    assert r"Census \*2015\*." in readme and "Downloaded on" in readme and "`seed: 2`" in readme
    assert re.search(r"\| Table 1 \| `tables/\w+.tex` \|.*`write_paper` \|.*`ingest`", readme)

    (sent / "results").rename(tmp_path / "results")
    cropcopula("run", sent, "results/soy/cautions.parquet", "--cores", "1")
    assert_same_tables(tables_in(sent), tables_in(tmp_path))
    for name in ("premiums", "quotes", "settlement"):
        here, there = (pd.read_parquet(f / f"results/soy/{name}.parquet") for f in (sent, author))
        pd.testing.assert_frame_equal(here.select_dtypes("number"), there.select_dtypes("number"))


def test_the_same_run_gives_the_same_bytes(author, command, tmp_path, monkeypatch):
    command("bundle", author, tmp_path / "a.zip")
    (author / "results/soy/rates.xlsx").touch()
    monkeypatch.chdir(author)
    command("bundle", ".", tmp_path / "b.zip")
    assert sha256(tmp_path / "a.zip") == sha256(tmp_path / "b.zip")


def test_a_withheld_file_is_listed_with_the_tables_that_hold_its_values(author, command, tmp_path):
    said, sent = unpacked(
        command, author, tmp_path, "--withhold", "../clients.csv", "../maps/*.shp"
    )
    assert not [*sent.rglob("clients.csv"), *sent.rglob("regions.*")]
    assert "soy/policies.parquet" in said
    digest = hashlib.sha256(POLICIES.encode()).hexdigest()
    row = rf"\| `(\S+/clients.csv)` \| `{digest}` \| `soy/policies.parquet` \|"
    place = re.search(row, (sent / "README.md").read_text("utf-8"))[1]
    assert f"missing input: {place}" in command("verify", sent, "--inputs", "all", status=4)
    (sent / place).parent.mkdir()
    (sent / place).write_text(POLICIES)
    assert place not in command("verify", sent, "--inputs", "all", status=4)


def test_a_file_that_fits_a_pattern_since_the_run_is_refused(author, command, tmp_path):
    added = author.parent / "yields" / "R4"
    write_series(added / "y.csv", {"R4": yields_of("R4")})
    try:
        assert "R4/y.csv" in command("bundle", author, tmp_path / "out.zip", status=4)
    finally:
        shutil.rmtree(added)
    assert not list(tmp_path.iterdir())


def test_an_edited_paper_is_refused(author, command, tmp_path):
    paper = author / "results/soy/paper/paper.tex"
    written = paper.read_bytes()
    paper.write_bytes(written + b"% mine")
    try:
        assert "results/soy/paper/paper.tex" in command(
            "bundle", author, tmp_path / "o.zip", status=4
        )
    finally:
        paper.write_bytes(written)


def test_results_can_be_withheld_too_and_a_slip_is_refused(author, command, tmp_path):
    slip = command("bundle", author, tmp_path / "out.zip", "--withhold", "client.csv", status=3)
    assert "clients.csv" in slip
    said, sent = unpacked(command, author, tmp_path, "--withhold", "../clients.csv", "results")
    assert {path.name for path in (sent / "results").iterdir()} == {"manifest.json", "README.md"}
    assert "still in the package" not in said
