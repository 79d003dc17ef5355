"""What `bundle` refuses, and the parts of it that need no whole run."""

import io
import json
import zipfile
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import pytest

from cropcopula.cli.bundling.archive import Archive
from cropcopula.cli.bundling.packed_run import PackedRun
from cropcopula.cli.bundling.places import InputPlaces
from cropcopula.cli.bundling.privacy import Guard, Keys
from cropcopula.cli.bundling.rewriting import Rewriter
from cropcopula.cli.bundling.software import Software
from cropcopula.core.config.named_files import companions, study_tables
from cropcopula.core.config.run import parse_config
from cropcopula.core.config.subset import as_written
from cropcopula.core.errors import InputError
from cropcopula.core.locations import LIBRARY, PROJECT, real_data_studies
from cropcopula.core.plugins.record import PluginRecord
from cropcopula.workflow.config_file import read_config
from cropcopula.workflow.stage_files import stage_tables


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda run: (run / "data/yield.csv").write_text("1"), "Changed since the run: data/yield"),
        (lambda run: (run / "config.yaml").write_text("a: 1"), "Changed since the run: config"),
        (lambda run: (run / "results/crop/figures/rates.png").write_text(""), "run: results/crop"),
        (lambda run: (run / "results/crop/observations.parquet").unlink(), "Missing: results/crop"),
        (lambda run: None, "Rules whose code has changed since the run: ingest"),
    ],
)
def test_results_that_do_not_stand_are_refused(small_run, command, spoil, fault):
    spoil(small_run)
    assert fault in command("bundle", small_run, "out.zip", status=4)
    assert not Path("out.zip").exists()


def test_a_folder_without_a_run_or_a_name_that_is_no_zip_is_refused(small_run, command):
    assert "after `cropcopula run`" in command("bundle", small_run / "data", "out.zip", status=3)
    assert ".zip" in command("bundle", small_run, small_run / "config.yaml", status=3)


@pytest.mark.parametrize(
    ("address", "left"),
    [
        ("https://ana:s3cret@host/y.csv", "https://host/y.csv"),
        ("https://host/y?table=1612&api_key=abc", "https://host/y?table=1612&api_key=REMOVED"),
        ("https://host/y?t=9f8e7d6c5b4a39281706f5e4&f=csv", "https://host/y?t=REMOVED&f=csv"),
        ("https://host/get?keyword=corn&file=us_corn_yield_1990_2020.csv", None),
        ("https://host/a@b/y.csv?id=PMAIZMTUSDM", None),
    ],
)
def test_keys_are_taken_out_of_addresses(address, left):
    assert Keys({"series": [{"url": address}]}).addresses.get(address) == left


def test_a_file_with_the_key_of_the_environment_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("NASS_API_KEY", "0000-MADE-UP")
    (tmp_path / "fetch.py").write_text("KEY = '0000-MADE-UP'")
    with pytest.raises(InputError, match=r"fetch\.py holds a key") as refusal:
        Guard(Keys({}).values, []).check_file(tmp_path / "fetch.py")
    assert "MADE-UP" not in str(refusal.value)


def test_a_workbook_that_records_its_folder_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "y.xlsx", "w", zipfile.ZIP_DEFLATED) as workbook:
        workbook.writestr("xl/workbook.xml", '<absPath url="/Users/ana &amp; co/thesis/"/>' * 9)
    with pytest.raises(InputError, match=r"y\.xlsx .* holds a path"):
        Guard([], [Path("/Users/ana & co")]).check_file(tmp_path / "y.xlsx")


def test_the_end_of_a_longer_path_or_of_an_address_is_left_alone():
    rewriter = Rewriter({"/data/y.csv": "y.csv"}, str, Guard([], [Path("/data")]))
    text = b"https://host/data/y.csv raw/data/y.csv (/data/y.csv)"
    assert rewriter.text(text, "page") == b"https://host/data/y.csv raw/data/y.csv (y.csv)"
    with pytest.raises(InputError, match="page holds a path"):
        rewriter.text(b"see /data/other.csv", "page")


def test_two_files_for_one_place_are_refused():
    with zipfile.ZipFile(io.BytesIO(), "w") as file:
        archive = Archive(file)
        archive.add("README.md", b"ours")
        with pytest.raises(InputError, match="Two files"):
            archive.add("readme.md", b"theirs")


def test_the_files_beside_a_raster_go_with_it(tmp_path):
    for name in ("rain.tif", "rain.tfw", "rain.tif.aux.xml", "rain.txt"):
        (tmp_path / name).touch()
    assert [path.name for path in companions(tmp_path / "rain.tif")] == [
        "rain.tfw",
        "rain.tif.aux.xml",
    ]


def test_the_wheel_has_the_code_in_use_and_the_pins_only_what_it_needs():
    software = Software([], [], Guard([], [Path.home(), PROJECT]))
    (wheel,) = (zipfile.ZipFile(io.BytesIO(content)) for content in software.wheels.values())
    assert wheel.read("cropcopula/cli/main.py") == (LIBRARY / "cli/main.py").read_bytes()
    assert wheel.read("cropcopula/project/Snakefile") == (PROJECT / "Snakefile").read_bytes()
    assert not [name for name in wheel.namelist() if name.endswith((".pyc", "direct_url.json"))]
    assert software.pins["llvmlite"] == version("llvmlite")
    assert "pytest" not in software.pins


@pytest.mark.parametrize("is_editable", [False, True])
def test_plugins_are_copied_with_what_they_import_and_never_run(tmp_path, monkeypatch, is_editable):
    code = "import xarray\nraise SystemExit('it was run')\n"
    files = {
        "my_tails/__init__.py": code,
        "my_tails-1.2.dist-info/METADATA": "Name: my-tails\nVersion: 1.2\nRequires-Dist: openpyxl",
        "my_tails-1.2.dist-info/WHEEL": "Tag: py3-none-any\n",
        "my_tails-1.2.dist-info/entry_points.txt": "[cropcopula.plugins]\ntails = my_tails:Tails\n",
        "my_tails-1.2.dist-info/direct_url.json": json.dumps(
            {"url": tmp_path.as_uri(), "dir_info": {"editable": is_editable}}
        ),
    }
    listed = "".join(f"{name},,\n" for name in list(files)[is_editable:])
    for name, text in (files | {"my_tails-1.2.dist-info/RECORD": listed, "own.py": code}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    record = PluginRecord(name="tails", kind="copula", source="", entry_point="my_tails:Tails")
    software = Software([record], [tmp_path / "own.py"], Guard([], [tmp_path]))
    wheel = zipfile.ZipFile(io.BytesIO(software.wheels["code/my_tails-1.2-py3-none-any.whl"]))
    assert wheel.read("my_tails/__init__.py").decode() == code
    assert {"xarray", "openpyxl", "et-xmlfile"} <= software.pins.keys()


@pytest.mark.parametrize("path", [PROJECT / "config.yaml", *real_data_studies().values()])
def test_the_packed_config_means_the_same_and_every_file_in_it_is_found(path):
    config, run = parse_config(read_config(path)), PackedRun.__new__(PackedRun)
    run.manifest = SimpleNamespace(config=config.model_dump(mode="json"), plugins=[])
    run.tables = {
        f"{name}/cautions.parquet": SimpleNamespace(study=name, settings=as_written(study))
        for name, study in config.studies.items()
    } | {name: SimpleNamespace(study=name) for name in config.books}
    packed = parse_config(run.written_settings)
    assert packed.model_dump() == config.model_dump()
    studies = config.studies.values()
    assert list(map(as_written, packed.studies.values())) == list(map(as_written, studies))
    tables = [t for study in studies for t in (study_tables(study) | stage_tables(study)).values()]
    named = {name for table in tables for name in table.file or ()}
    assert {name for _, table in run.named_files for name in table.file} == named


def test_a_published_table_is_named_by_its_place_in_the_wheel():
    table = str(PROJECT / "data/published/iowa_tails/table_01.csv")
    run = SimpleNamespace(data_dir=Path("data"), named_files=[])
    run.settings = {"studies": {}, "plugins": []}
    run.tables = {"s/replication.parquet": SimpleNamespace(inputs={table: ""})}
    place = InputPlaces(run).place_of(table)
    assert place == "cropcopula/project/data/published/iowa_tails/table_01.csv"
