"""The software behind a run: pins for what an index serves, and wheels of what it does not."""

import base64
import csv
import hashlib
import io
import re
import tomllib
import zipfile
from collections.abc import Iterable, Iterator
from importlib.metadata import Distribution, PackageNotFoundError, distribution
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from cropcopula.cli.bundling.archive import Archive
from cropcopula.core.errors import InputError
from cropcopula.core.locations import LIBRARY, PROJECT

OWN = "cropcopula"
CODE = "code"
# What an installer adds to a package's metadata. `direct_url.json` has a path of this machine.
_INSTALLERS_FILES = {"RECORD", "INSTALLER", "REQUESTED", "direct_url.json", "uv_cache.json"}


class Software:
    """cropcopula, the packages of `plugins`, those of `imported`, and all that they require."""

    def __init__(self, plugins: Iterable[str], imported: Iterable[str]) -> None:
        unpublished = {OWN, *map(canonicalize_name, plugins)}
        installed = _with_requirements([*unpublished, *imported])
        self.wheels: dict[str, bytes] = {}
        """By their paths in the package."""
        self.pins: dict[str, str] = {}
        for name, package in sorted(installed.items()):
            if name in unpublished or _is_from_an_address(package):
                self.wheels[f"{CODE}/{_wheel_name(package)}"] = _wheel(package)
            else:
                self.pins[name] = package.version

    @property
    def requirements(self) -> str:
        lines = [f"./{path}" for path in self.wheels]
        lines += [f"{name}=={version}" for name, version in self.pins.items()]
        return "".join(f"{line}\n" for line in lines)


def _with_requirements(names: Iterable[str]) -> dict[str, Distribution]:
    installed: dict[str, Distribution] = {}
    waiting, seen = [(canonicalize_name(name), "") for name in names], set()
    if find_spec("rasterio"):
        waiting.append((canonicalize_name(OWN), "geotiff"))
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


def _wheel(package: Distribution) -> bytes:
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
                archive.add(name, content := path.read_bytes())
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
                yield f"{LIBRARY.name}/project/{path.relative_to(PROJECT).as_posix()}", path
    elif '"editable": true' in (package.read_text("direct_url.json") or ""):
        raise InputError(
            f"{package.name} is installed as editable, so its files are not known. Install it "
            "without -e."
        )
    else:
        for file in package.files or ():
            if file.parts[0] != ".." and not file.parts[0].endswith(".dist-info"):
                yield file.as_posix(), Path(file.locate())


def _files_of(folder: Path) -> Iterator[tuple[str, Path]]:
    for path in folder.rglob("*"):
        yield path.relative_to(folder.parent).as_posix(), path
