"""docs/publish.md as far as it needs no run. `tests/follow_publish.py` follows all of it."""

import shlex

from tests.follow_publish import edit, save_the_two_files, steps


def test_the_page_gives_a_config_that_passes_the_check(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    save_the_two_files(tmp_path)
    (_, init), *later = steps()
    command(*shlex.split(init)[1:])
    command("check", "thesis", status=3)
    for diff in (text for kind, text in later if kind == "diff"):
        edit(tmp_path / "thesis/config.yaml", diff)
    assert "yield: 2 regions, 2008 to 2023, 32 values, 0 gaps, kg/ha" in command(
        "check", "thesis", "--strict"
    )
