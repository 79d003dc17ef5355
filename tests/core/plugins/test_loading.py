"""Finding plug-ins, and what is said when one cannot be used."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

from cropcopula.core.config.run import parse_config
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.loading import load_config_plugins, shadowed_notice
from cropcopula.core.plugins.plugin import PLUGINS, records_for, register_stored, unregister
from cropcopula.core.registry import COPULAS, ROTATED_COPULAS
from tests.support.plugins import EXAMPLES, HEADER, index_source, install


def config(plugins=(), series=(), **study):
    series = {"rain": {"file": "rain.csv", **dict(series)}}
    return {"plugins": list(plugins), "studies": {"s": {"series": series, **study}}}


def load(folder, series=(), **files):
    for name, source in files.items():
        (folder / f"{name}.py").write_text(source)
    return load_config_plugins(config([f"{name}.py" for name in files], series), folder)


def of_two_days(plugin):
    return plugin.call("value", np.array([1.0, 5.0]))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1\ndef f(:\n", r"mine.py, line 2: this is not valid Python"),
        ("x = 1\ny = x / 0\n", r"raised ZeroDivisionError at line 2 of .*mine.py"),
        ("import sys\nsys.exit(0)\n", r"raised SystemExit at line 2"),
        ("import no_such_library\n", r"line 1 of .*No module named 'no_such_library'"),
        (index_source("sum"), r"mine.py, class Mine: the name 'sum' is built in"),
        (index_source("burn"), r"'burn' is built in"),
        (index_source("My Index"), r"give it a name of small letters"),
        (index_source().replace("name =", "label ="), r"class Mine: give it a name"),
        (index_source().replace("value", "of"), r"it must define `value`"),
        (index_source().replace("days)", "days, base)"), r"only `below` and `above`"),
        (HEADER + "class C(cc.CopulaPlugin): name = 'c'", r"must define `cdf` and `bounds`"),
        (
            HEADER + "class C(cc.CopulaPlugin): name, cdf, bounds = 'c', min, (0, np.inf)",
            r"`bounds` must be two finite numbers",
        ),
        (
            HEADER
            + "class C(cc.ContractPlugin):\n name = 'c'\n roles = 'rain'\n def payout(): ...",
            r"`roles` must be",
        ),
    ],
)
def test_a_file_that_cannot_be_used_says_where_and_why(tmp_path, source, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, mine=source)


def test_a_missing_file_is_named_with_the_nearest(tmp_path):
    (tmp_path / "my_models.py").touch()
    with pytest.raises(InputError, match=r"my_model.py does not exist. Did you mean 'my_models"):
        load_config_plugins(config(["my_model.py"]), tmp_path)


def test_two_of_one_name_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"Mine of a.py and Mine of b.py are both named 'wettest'"):
        load(tmp_path, a=index_source(), b=index_source())


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"series": {"margins": "log_logistc"}}, "Did you mean 'log_logistic'"),
        ({"series": {"margins": "plackett"}}, "unknown value 'plackett'"),
        ({"copulas": ["placket_90"]}, "Did you mean 'plackett_90'"),
        ({"series": {"aggregate": "dry_spell_days"}}, "below: the index dry_spell_days needs it"),
        ({"series": {"aggregate": "dry_spell_days", "below": 1, "above": 0}}, "does not take it"),
        ({"contracts": {"c": {"type": "vanishing"}}}, "Did you mean 'vanishing_deductible'"),
        (
            {"contracts": {"c": {"type": "vanishing_deductible", "coverage": 1, "vanish_at": 1}}},
            "vanish_at: unknown key. Did you mean 'vanishes_at'",
        ),
        (
            {"contracts": {"c": {"type": "vanishing_deductible", "coverage": 1, "floor": 0.5}}},
            "`floor` is not a key of this contract",
        ),
    ],
)
def test_a_config_is_checked_against_its_plugins(study, message):
    given = config([str(EXAMPLES)], **study)
    load_config_plugins(given, Path())
    with pytest.raises(InputError, match=message):
        parse_config(given)


def test_another_config_does_not_inherit_them():
    load_config_plugins(config([str(EXAMPLES)]), Path())
    assert "plackett_90" in ROTATED_COPULAS
    load_config_plugins(config(), Path())
    assert not PLUGINS and "plackett" not in COPULAS and "plackett_90" not in ROTATED_COPULAS


def test_an_edit_that_keeps_the_size_and_the_date_is_seen(tmp_path):
    (first,) = load(tmp_path, mine=index_source(value="days.max()"))
    dated = (tmp_path / "mine.py").stat()
    (tmp_path / "mine.py").write_text(index_source(value="days.min()"))
    os.utime(tmp_path / "mine.py", ns=(dated.st_atime_ns, dated.st_mtime_ns))
    (second,) = load_config_plugins(config(["mine.py"]), tmp_path)
    assert (of_two_days(first), of_two_days(second)) == (5, 1)
    assert first.record.digest != second.record.digest
    assert [path.name for path in tmp_path.iterdir()] == ["mine.py"]


def test_a_file_may_import_a_listed_one_and_then_changes_with_it(tmp_path):
    source = "from my_helper import SIZE\n" + index_source(value="SIZE")
    (first,), (second,) = (load(tmp_path, my_helper=f"SIZE = {n}", mine=source) for n in (1, 2))
    assert (of_two_days(first), of_two_days(second)) == (1, 2)
    assert first.record.digest != second.record.digest
    with pytest.raises(InputError, match="imports my_helper, which lies beside it"):
        load(tmp_path, mine=source)


def test_a_file_named_like_a_module_does_not_hide_it(tmp_path):
    (plugin,) = load(tmp_path, colorsys=index_source())
    import colorsys

    assert hasattr(colorsys, "rgb_to_hsv") and of_two_days(plugin) == 5


def test_a_package_is_imported_only_for_a_model_that_is_named(tmp_path, monkeypatch):
    install(tmp_path / "site", "wet_package", index_source(), wettest="Mine", sum="Mine")
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert load(tmp_path, {"aggregate": "sum"}) == []
    assert "wet_package" not in sys.modules
    assert shadowed_notice() == [
        "Not loaded: 'sum' of the package wet_package 1.0, as that name is built in."
    ]
    (plugin,) = load(tmp_path, {"aggregate": "wettest"})
    assert of_two_days(plugin) == 5 and plugin.record.entry_point == "wet_package.models:Mine"
    with pytest.raises(InputError, match=r"of mine.py and Mine of the package wet_package 1.0"):
        load(tmp_path, {"aggregate": "wettest"}, mine=index_source())


def test_stored_settings_are_read_from_the_records_alone():
    contract = {"type": "vanishing_deductible", "coverage": 0.8}
    given = config([str(EXAMPLES)], {"margins": "log_logistic"}, contracts={"c": contract})
    loaded = load_config_plugins(given, Path())
    stored = parse_config(given).model_dump(mode="json")
    records = records_for(loaded, stored["studies"]["s"])
    assert [record["name"] for record in records] == ["log_logistic", "vanishing_deductible"]
    unregister(PLUGINS)
    register_stored(records)
    assert parse_config(stored).model_dump(mode="json") == stored
    with pytest.raises(InputError, match="only `check` and `run` load"):
        PLUGINS["log_logistic"].call("cdf", 1, 1, 1)
    with pytest.raises(InputError, match="damaged"):
        register_stored([records[0] | {"kind": "script"}])
