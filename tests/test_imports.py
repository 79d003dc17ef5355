"""Imports run one way along the stages, and the library does without Snakemake."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

from cropcopula.locations import LIBRARY

# A package may import those on earlier lines, and the single modules at the library's top.
LAYERS = (
    ("config",),
    ("artifacts",),
    ("sheets",),
    ("geography",),
    ("formats",),
    ("grids",),
    ("series",),
    ("retrieve",),
    ("trends",),
    ("forecasts", "margins"),
    ("copulas",),
    ("gof",),
    ("contracts",),
    ("models",),
    ("rating",),
    ("uncertainty", "backtest", "basis_risk"),
    ("portfolio",),
    ("design", "replication", "examples"),
    ("cautions",),
    ("presentation", "manifest"),
    ("changes", "drafting"),
    ("workflow",),
    ("api", "reference"),
    ("cli",),
)
LEVELS = {package: level for level, layer in enumerate(LAYERS, 1) for package in layer}
SOURCES = sorted(LIBRARY.rglob("*.py"))


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{'.' * node.level}{node.module}.{alias.name}" for alias in node.names)


@pytest.fixture(scope="module")
def imports():
    return [(path.relative_to(LIBRARY), name) for path in SOURCES for name in imported_by(path)]


def test_every_package_has_its_place_in_the_order():
    assert {path.parent.name for path in LIBRARY.glob("*/__init__.py")} == LEVELS.keys()


def test_imports_run_one_way(imports):
    def runs_backward(path, name):
        importer, imported = path.parts[0], name.split(".")[1]
        is_later = imported in LEVELS and LEVELS[imported] >= LEVELS.get(importer, 0)
        # The top __init__.py hands out the public API.
        return is_later and imported != importer and importer != "__init__.py"

    own = [(path, name) for path, name in imports if name.startswith("cropcopula.")]
    assert len(own) > len(SOURCES)
    assert [(str(path), name) for path, name in own if runs_backward(path, name)] == []


def circle_in(imports):
    """Modules that import each other, even if only late or for a type; None if there are none."""
    needs = {}
    for path, name in imports:
        module = ".".join(["cropcopula", *path.with_suffix("").parts])
        # What follows `import` is a module, or a name in one.
        needs.setdefault(module, set()).update({name, name.rpartition(".")[0]} - {module})
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_no_modules_import_each_other_in_a_circle(imports):
    assert circle_in(imports) is None


def test_a_circle_inside_a_package_is_found(imports):
    added = (Path("config/base.py"), "cropcopula.config.study.Study")
    assert {"cropcopula.config.base", "cropcopula.config.study"} <= set(
        circle_in([*imports, added])
    )


def test_only_the_command_that_starts_snakemake_imports_it(imports):
    assert {str(path) for path, name in imports if name.startswith("snakemake")} == {"cli/run.py"}


def test_imports_are_in_the_form_that_the_code_digest_follows(imports):
    assert [(str(path), name) for path, name in imports if name.startswith(".")] == []
    by_bare_package = [
        path.name for path in SOURCES if "\nfrom cropcopula import " in path.read_text("utf-8")
    ]
    assert by_bare_package == []
