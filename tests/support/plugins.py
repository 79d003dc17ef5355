"""Plug-ins for a test, which the registries then forget."""

from textwrap import dedent

import pytest

import cropcopula as cc
from cropcopula.core.plugins.plugin import PLUGINS, unregister
from tests.support.shared import PROJECT

EXAMPLES = PROJECT / "plugins/my_models.py"
TWINS = PROJECT / "tests/support/twins.py"
HEADER = "import numpy as np\nimport cropcopula as cc\n"


@pytest.fixture(autouse=True)
def forget_plugins():
    yield
    unregister(PLUGINS)


def index_source(name="wettest", value="days.max()"):
    """The text of a file with one index."""
    return HEADER + dedent(f"""
        class Mine(cc.IndexPlugin):
            name = "{name}"

            def value(self, days):
                return {value}
        """)


def variant(base, **members):
    """A plug-in that is `base` but for these."""
    return type(base)("Variant", (base,), {"name": "variant", "__module__": __name__, **members})


def example(name):
    """The class of one of the examples or twins."""
    cc.add_plugins(EXAMPLES, TWINS)
    return PLUGINS[name].code


def install(folder, package, source, **models):
    """Makes a package with these entry points, which is installed while `folder` is on the path."""
    (folder / package).mkdir(parents=True)
    (folder / package / "__init__.py").write_text("")
    (folder / package / "models.py").write_text(source)
    about = folder / f"{package}-1.0.dist-info"
    about.mkdir()
    (about / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    points = "".join(f"{name} = {package}.models:{kind}\n" for name, kind in models.items())
    (about / "entry_points.txt").write_text(f"[cropcopula.plugins]\n{points}")
