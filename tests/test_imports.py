"""Imports run one way along the stages, and one module alone imports Snakemake."""

import ast
import re
from collections import Counter
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

from cropcopula.core.locations import LIBRARY, PROJECT

GROUPS = ("core", "ingest", "fitting", "pricing", "analysis", "reporting", "workflow", "api", "cli")
# In these groups, a package may import those on earlier lines.
STAGES = (
    ("ingest.sheets",),
    ("ingest.geography",),
    ("ingest.formats",),
    ("ingest.grids",),
    ("ingest.series",),
    ("ingest.retrieve",),
    ("fitting.trends",),
    ("fitting.forecasts", "fitting.margins"),
    ("fitting.copulas",),
    ("fitting.gof",),
    ("pricing.contracts",),
    ("pricing.models",),
    ("pricing.rating",),
    ("pricing.farms", "pricing.policies"),
    ("analysis.uncertainty", "analysis.backtest", "analysis.basis_risk", "analysis.laws"),
    ("analysis.portfolio",),
    ("analysis.distance",),
    ("analysis.books", "analysis.design", "analysis.replication", "analysis.season"),
    ("analysis.cautions",),
)
LEVELS = {package: level for level, stage in enumerate(STAGES) for package in stage}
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


@pytest.fixture(scope="module")
def between_packages(imports):
    """Pairs of importer and imported, such as `pricing.rating` and `fitting.margins`."""
    pairs = {
        (".".join(path.with_suffix("").parts[:2]), ".".join(name.split(".")[1:3]))
        for path, name in imports
        if name.startswith("cropcopula.") and len(path.parts) > 1
    }
    assert ("pricing.rating", "pricing.models") in pairs
    return pairs


def group_of(package):
    return package.partition(".")[0]


def test_every_package_has_its_place_in_the_order():
    assert {path.parent.name for path in LIBRARY.glob("*/__init__.py")} == set(GROUPS)
    packages = {".".join(path.parts[-3:-1]) for path in LIBRARY.glob("*/*/__init__.py")}
    ordered = set(map(group_of, LEVELS))
    assert {package for package in packages if group_of(package) in ordered} == LEVELS.keys()


def test_imports_run_one_way(between_packages):
    def runs_backward(importer, imported):
        if importer in LEVELS and imported in LEVELS:
            return importer != imported and LEVELS[imported] >= LEVELS[importer]
        return GROUPS.index(group_of(imported)) > GROUPS.index(group_of(importer))

    assert [pair for pair in between_packages if runs_backward(*pair)] == []


def test_fitting_knows_nothing_of_files(between_packages):
    assert ("fitting", "ingest") not in {tuple(map(group_of, pair)) for pair in between_packages}


def test_no_two_classes_have_the_same_name():
    definition = re.compile(r"^class ([A-Z]\w*)", re.MULTILINE)
    names = Counter(
        name for path in SOURCES for name in definition.findall(path.read_text("utf-8"))
    )
    assert "Forecast" in names
    assert [name for name, count in names.items() if count > 1] == []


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
    added = (Path("core/config/base.py"), "cropcopula.core.config.study.Study")
    assert {"cropcopula.core.config.base", "cropcopula.core.config.study"} <= set(
        circle_in([*imports, added])
    )


def test_one_module_imports_snakemake(imports):
    importers = {path.as_posix() for path, name in imports if name.split(".")[0] == "snakemake"}
    assert importers == {"workflow/internals.py"}


def test_imports_are_in_the_form_that_the_code_digest_follows(imports):
    assert [(str(path), name) for path, name in imports if name.startswith(".")] == []
    from_a_group = re.compile(r"^\s*from cropcopula(\.\w+)? import ", re.MULTILINE)
    sources = [*SOURCES, *PROJECT.glob("scripts/*.py")]
    assert [path.name for path in sources if from_a_group.search(path.read_text("utf-8"))] == []
