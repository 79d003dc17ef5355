"""Running the code of plug-ins. Nothing that reads stored results may import this."""

import ast
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from pydantic import TypeAdapter, ValidationError

from cropcopula.core.config.base import FileNames
from cropcopula.core.errors import InputError, suggestion
from cropcopula.core.plugins.digest import imported_modules, installed_digest, model_digest
from cropcopula.core.plugins.plugin import (
    PLUGINS,
    Plugin,
    blaming,
    plugin_of,
    register,
    unregister,
)
from cropcopula.core.plugins.record import BUILT_IN, KINDS, names_in
from cropcopula.core.registry import SCIPY_PREFIX

ENTRY_POINTS = "cropcopula.plugins"
_modules: set[str] = set()
"""Those that were made from files here, and so may be replaced."""


def load_config_plugins(config: Mapping[str, Any], folder: Path) -> list[Plugin]:
    """Those of a config that is yet to be validated. Its files are named from `folder`."""
    studies = config.get("studies")
    listed = studies.values() if isinstance(studies, Mapping) else ()
    return load_plugins(files_in(config), set().union(*map(names_in, listed)), folder)


def files_in(config: Mapping[str, Any]) -> list[str]:
    """The config's `plugins`; none if that is malformed, which validating it will then say."""
    try:
        return TypeAdapter(FileNames).validate_python(config.get("plugins", []))
    except ValidationError:
        return []


def load_plugins(files: Sequence[str], names: Collection[str], folder: Path) -> list[Plugin]:
    """Register the models of `files`, and the installed ones among `names`, and no others."""
    plugins = [*plugins_in(files, folder), *_installed(names)]
    # Also any that a file has added by itself, which would have no digest.
    unregister(PLUGINS)
    register_all(plugins)
    return plugins


def register_all(plugins: Iterable[Plugin]) -> None:
    """Refuses two of one name."""
    seen: dict[str, Plugin] = {}
    for plugin in plugins:
        first = seen.setdefault(plugin.record.name, plugin)
        if first.code is not plugin.code:
            both = (f"{p.code.__name__} of {p.record.source}" for p in (first, plugin))
            raise InputError(
                f"plugins: {' and '.join(both)} are both named {plugin.record.name!r}. "
                "Rename one, or leave it out."
            )
    for plugin in seen.values():
        register(plugin)


def plugins_in(files: Sequence[str], folder: Path) -> Iterator[Plugin]:
    """Run each file, from its text and not from bytecode. A file may import those before it."""
    while files and _modules:
        sys.modules.pop(_modules.pop(), None)
    earlier: dict[str, bytes] = {}
    for name in files:
        path = folder / name
        source, tree = _read(path)
        imported = set(imported_modules(tree))
        for other in sorted(imported - {path.stem}):
            beside = (path.with_name(f"{other}.py"), path.with_name(other) / "__init__.py")
            if other not in _modules and any(map(Path.is_file, beside)):
                raise InputError(
                    f"plugins: {name} imports {other}, which lies beside it, and an edit to that "
                    f"would go unseen. List its file in `plugins` before {name}, under a name "
                    "that no installed module has, or install it as a package elsewhere."
                )
        module = _run(path, tree)
        sources = (earlier if imported & earlier.keys() else {}) | {module.__name__: source}
        for attribute, model in _models_in(module):
            yield plugin_of(model, name, digest=model_digest(sources, module.__name__, attribute))
        earlier[module.__name__] = source


def shadowed_notice() -> list[str]:
    """A line for each installed model that can never be used, as its name is built in."""
    return [
        f"Not loaded: {point.name!r} of {_package(point)}, as that name is built in."
        for point in entry_points(group=ENTRY_POINTS)
        if point.name in BUILT_IN
    ]


def _read(path: Path) -> tuple[bytes, ast.Module]:
    if path.suffix != ".py":
        raise InputError(
            f"plugins: {path} is not a .py file. An installed package needs no entry here."
        )
    if not path.is_file():
        beside = sorted(each.name for each in path.parent.glob("*.py"))
        cure = suggestion(path.name, beside) if beside else "Name it from the folder of the run."
        raise InputError(f"plugins: {path} does not exist. {cure}")
    source = path.read_bytes()
    try:
        return source, ast.parse(source, str(path))
    except (SyntaxError, ValueError) as error:
        line = f", line {number}" if (number := getattr(error, "lineno", None)) else ""
        raise InputError(
            f"plugins: {path}{line}: this is not valid Python ({getattr(error, 'msg', error)})."
        ) from None


def _run(path: Path, tree: ast.Module) -> ModuleType:
    """As a module named after the file, unless that would hide another."""
    name = path.stem
    if not name.isidentifier() or name in sys.modules or _is_another_module(name, path):
        name = f"cropcopula_plugin_{len(_modules)}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path.absolute())
    _modules.add(name)
    with blaming(f"plugins: loading {path}"):
        exec(compile(tree, str(path), "exec", dont_inherit=True), vars(module))
    return module


def _is_another_module(name: str, path: Path) -> bool:
    spec = find_spec(name)
    return spec is not None and not (spec.origin and Path(spec.origin).resolve() == path.resolve())


def _models_in(module: ModuleType) -> Iterator[tuple[str, type]]:
    """Its own classes of the four kinds. One that has no name may be the base of others."""
    for attribute, found in list(vars(module).items()):
        is_own = isinstance(found, type) and found.__module__ == module.__name__
        if is_own and issubclass(found, KINDS):
            is_base = found.__subclasses__() or attribute.startswith("_")
            if "name" in vars(found) or not is_base:
                yield attribute, found


def _installed(names: Collection[str]) -> Iterator[Plugin]:
    """A package is imported only for a model that is named, and never for a built-in name."""
    wanted = {name for name in names if name not in BUILT_IN and not name.startswith(SCIPY_PREFIX)}
    for point in entry_points(group=ENTRY_POINTS) if wanted else ():
        if point.name in wanted:
            source, place = _package(point), f"{point.module}:{point.attr}"
            with blaming(f"plugins: loading {place} of {source}"):
                model = point.load()
            plugin = plugin_of(model, source, entry_point=place, digest=installed_digest(place))
            if plugin.record.name != point.name:
                raise InputError(
                    f"plugins: {source} offers {place} as {point.name!r}, but its `name` is "
                    f"{plugin.record.name!r}. Make the two agree."
                )
            yield plugin


def _package(point: EntryPoint) -> str:
    return f"the package {point.dist.name} {point.dist.version}" if point.dist else point.module
