"""Checking a results folder, and the inputs that came with it, against its manifest."""

from dataclasses import dataclass, field
from os.path import normpath
from pathlib import Path

from cropcopula.core.artifacts.files import sha256
from cropcopula.core.plugins.digest import installed_digest
from cropcopula.core.plugins.record import read_records
from cropcopula.reporting.manifest.listing import Manifest, read_manifest, unlisted_files


@dataclass(frozen=True)
class FileComparison:
    """Listed files by what was found, each under its name in the manifest."""

    intact: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Verification:
    manifest: Manifest
    outputs: FileComparison
    inputs: FileComparison
    unlisted: list[str]
    unchecked: list[str]
    """Inputs that did not come with the results."""

    @property
    def matches(self) -> bool:
        """Whether every listed file that could be checked is as the run left it."""
        return not any(files.changed or files.missing for files in (self.outputs, self.inputs))


def verify(path: Path, inputs: str = "present") -> Verification:
    """Compare with the manifest at `path`. `inputs` to check are `all`, `none` or `present`."""
    manifest = read_manifest(path)
    folder = Path(normpath(path.absolute())).parent
    run_folder = folder.parent
    if inputs == "present":
        unchecked = _left_behind(manifest, run_folder)
    else:
        unchecked = list(manifest.inputs) if inputs == "none" else []
    to_check = {name: digest for name, digest in manifest.inputs.items() if name not in unchecked}
    found = _compare(to_check, run_folder)
    # A package's code is no file of the run. It is read where it is installed, and not imported.
    for record in read_records(manifest.plugins):
        if record.entry_point:
            digest = None if inputs == "none" else installed_digest(record.entry_point)
            if digest is None:
                (found.missing if inputs == "all" else unchecked).append(record.title)
            elif digest != record.digest:
                found.changed.append(record.title)
    return Verification(
        manifest,
        _compare(manifest.outputs, folder),
        found,
        unlisted_files(manifest, folder),
        unchecked,
    )


def _compare(digests: dict[str, str], start: Path) -> FileComparison:
    found = FileComparison()
    for name, digest in digests.items():
        if not (start / name).is_file():
            found.missing.append(name)
        elif sha256(start / name) != digest:
            found.changed.append(name)
        else:
            found.intact.append(name)
    return found


def _left_behind(manifest: Manifest, run_folder: Path) -> list[str]:
    """Absent inputs that went with their whole folder. One gone from its folder is missing."""
    absent = [name for name in manifest.inputs if not (run_folder / name).is_file()]
    if all(name in absent or Path(name).is_absolute() for name in manifest.inputs):
        return absent
    data_dir = Path(manifest.config["data_dir"])

    def home(file: Path) -> Path:
        return run_folder / (data_dir if file.is_relative_to(data_dir) else file.parent)

    return [name for name in absent if not home(Path(name)).is_dir()]
