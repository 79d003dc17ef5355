"""Help, version and wrong options."""

from importlib.metadata import version

import pytest


def test_version(command):
    assert command("--version") == f"cropcopula {version('cropcopula')}\n"


@pytest.mark.parametrize("name", ["init", "check", "run", "show", "verify"])
def test_each_command_has_help_and_needs_its_argument(command, name):
    assert f"    {name} " in command("--help")
    assert f"usage: cropcopula {name}" in command(name, "--help")
    assert "required" in command(name, status=2)
