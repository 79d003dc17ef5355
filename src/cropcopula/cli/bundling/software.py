"""The software behind a run: pins for what an index serves, and wheels of what it does not."""

import ast
import base64
import csv
import hashlib
import io
import re
import sys
import tomllib
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib.metadata import (
    Distribution,
    PackageNotFoundError,
    distribution,
    entry_points,
    packages_distributions,
)
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from cropcopula.cli.bundling.archive import Archive
from cropcopula.cli.bundling.privacy import Guard
from cropcopula.core.errors import InputError
from cropcopula.core.locations import PROJECT
from cropcopula.core.plugins.digest import imported_modules
from cropcopula.core.plugins.record import PluginRecord

OWN = "cropcopula"
CODE = "code"
# The first reads GeoTIFF. pandas hands sums to the others, which round the last digit differently.
USED_IF_INSTALLED = ("rasterio", "bottleneck", "numexpr")
# What an installer adds to a package's metadata. `direct_url.json` has a path of this machine.
_INSTALLERS_FILES = {"RECORD", "INSTALLER", "REQUESTED", "direct_url.json", "uv_cache.json"}


class Software:
    """cropcopula, the packages of `plugins`, those that `files` import, and all they require."""

    def __init__(
        self, plugins: Iterable[PluginRecord], files: Sequence[Path], guard: Guard
    ) -> None:
        unpublished = {OWN, *(_provider(record) for record in plugins if record.entry_point)}
        optional = filter(find_spec, USED_IF_INSTALLED)
        installed = _with_requirements([*unpublished, *_imported_packages(files), *optional])
        self.wheels: dict[str, bytes] = {}
        """By their paths in the package."""
        self.pins: dict[str, str] = {}
        for name, package in sorted(installed.items()):
            if name in unpublished or _is_from_an_address(package):
                self.wheels[f"{CODE}/{_wheel_name(package)}"] = _wheel(package, guard)
            else:
                self.pins[name] = package.version

    @property
    def requirements(self) -> str:
        lines = [f"./{path}" for path in self.wheels]
        lines += [f"{name}=={version}" for name, version in self.pins.items()]
        return "".join(f"{line}\n" for line in lines)


def path_in_wheel(file: Path) -> str:
    """Of a file of our workflow or of its data."""
    return f"{OWN}/project/{file.relative_to(PROJECT).as_posix()}"


def _provider(record: PluginRecord) -> str:
    """The installed package that a plug-in came from."""
    for point in entry_points(name=record.name):
        if point.dist and f"{point.module}:{point.attr}" == record.entry_point:
            return canonicalize_name(point.dist.name)
    raise InputError(f"The run used {record.title}, which is no longer installed. Install it.")


def _imported_packages(files: Sequence[Path]) -> Iterator[str]:
    """The files are read as text. A module that is absent can only have been optional."""
    known = {OWN, *sys.stdlib_module_names, *(file.stem for file in files)}
    providers = cache(packages_distributions)
    for file in files:
        for module in sorted(set(imported_modules(ast.parse(file.read_bytes()))) - known):
            if module not in providers() and find_spec(module):
                raise InputError(
                    f"{file} imports {module}, whose files no installed package lists. Install it "
                    "with pip and without -e, or name its file in `plugins`."
                )
            yield from providers().get(module, ())


def _with_requirements(names: Iterable[str]) -> dict[str, Distribution]:
    installed: dict[str, Distribution] = {}
    waiting, seen = [(canonicalize_name(name), "") for name in names], set()
    while waiting:
        if (wanted := waiting.pop()) in seen:
            continue
        seen.add(wanted)
        name, extra = wanted
        try:
            installed[name] = distribution(name)
        except PackageNotFoundError:
            raise InputError(f"{name} is required, and is not installed. Install it.") from None
        for required in map(Requirement, _requirements(installed[name])):
            if required.marker is None or required.marker.evaluate({"extra": extra}):
                waiting += [(canonicalize_name(required.name), e) for e in ("", *required.extras)]
    return installed


def _requirements(package: Distribution) -> list[str]:
    """A checkout may have gained some since it was installed."""
    checkout = _checkout() if package.name == OWN else None
    return [*(package.requires or ()), *(checkout["project"]["dependencies"] if checkout else ())]


def _checkout() -> dict[str, Any] | None:
    """Our `pyproject.toml`; None where a wheel was installed."""
    path = PROJECT / "pyproject.toml"
    return tomllib.loads(path.read_text("utf-8")) if path.is_file() else None


def _is_from_an_address(package: Distribution) -> bool:
    """Whether it came from a folder, a file or a URL. Conda's builds only seem to."""
    installer = (package.read_text("INSTALLER") or "").strip()
    return package.read_text("direct_url.json") is not None and installer != "conda"


def _stem(package: Distribution) -> str:
    return f"{canonicalize_name(package.name).replace('-', '_')}-{package.version}"


def _wheel_name(package: Distribution) -> str:
    tags = re.findall(r"(?m)^Tag: (\S+)", package.read_text("WHEEL") or "")
    if not tags:
        raise InputError(f"{package.name} was not installed from a wheel. Install it with pip.")
    return f"{_stem(package)}-{tags[-1]}.whl"


def _wheel(package: Distribution, guard: Guard) -> bytes:
    """Made from the files in use, so that it needs no build tool and has any edits."""
    about = f"{_stem(package)}.dist-info"
    files = dict(_code(package))
    for file in package.files or ():
        if file.parts[0].endswith(".dist-info") and file.name not in _INSTALLERS_FILES:
            files["/".join([about, *file.parts[1:]])] = Path(file.locate())
    record = io.StringIO()
    rows = csv.writer(record, lineterminator="\n")
    with zipfile.ZipFile(wheel := io.BytesIO(), "w") as zipped:
        archive = Archive(zipped)
        for name, path in sorted(files.items()):
            if "__pycache__" not in path.parts and path.is_file():
                guard.check(content := path.read_bytes(), f"{name} of {package.name}")
                archive.add(name, content)
                digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
                rows.writerow([name, f"sha256={digest.decode()}", len(content)])
        rows.writerow([f"{about}/RECORD", "", ""])
        archive.add(f"{about}/RECORD", record.getvalue().encode())
    return wheel.getvalue()


def _code(package: Distribution) -> Iterator[tuple[str, Path]]:
    """Each file of the package, by its path in a wheel."""
    if package.name == OWN and (checkout := _checkout()):
        wheel = checkout["tool"]["hatch"]["build"]["targets"]["wheel"]
        for folder in wheel["packages"]:
            yield from _files_of(PROJECT / folder)
        for pattern in wheel["hooks"]["custom"]["project"]:
            for path in PROJECT.glob(pattern):
                yield path_in_wheel(path), path
    elif '"editable": true' in (package.read_text("direct_url.json") or ""):
        # Its list of files has only a pointer to them.
        modules = {point.module.partition(".")[0] for point in package.entry_points}
        modules |= set((package.read_text("top_level.txt") or "").split())
        if not modules:
            raise InputError(f"The files of {package.name} are not known. Install it without -e.")
        for spec in filter(None, map(find_spec, modules)):
            for place in spec.submodule_search_locations or [str(spec.origin)]:
                yield from _files_of(Path(place))
    else:
        for file in package.files or ():
            if file.parts[0] != ".." and not file.parts[0].endswith(".dist-info"):
                yield file.as_posix(), Path(file.locate())


def _files_of(module: Path) -> Iterator[tuple[str, Path]]:
    for path in [module, *module.rglob("*")]:
        name = path.relative_to(module.parent)
        if not any(part.startswith(".") for part in name.parts):
            yield name.as_posix(), path
