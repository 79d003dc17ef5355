"""The manifest file, and which files of a results folder it accounts for."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from cropcopula.core.artifacts.files import written_whole
from cropcopula.core.artifacts.provenance import FORMAT_VERSION
from cropcopula.core.errors import InputError
from cropcopula.core.nesting import shallow_json
from cropcopula.reporting.manifest.papers import paper_files

NAME = "manifest.json"
# Left by Snakemake and by file browsers.
MARKERS = {".snakemake_timestamp", ".DS_Store", "Thumbs.db", "desktop.ini"}
MOST_NAMED = 5


@dataclass(frozen=True)
class Manifest:
    """It holds no clock time, so the same run gives the same bytes."""

    config: dict[str, Any]
    """The settings in force, with defaults and `--config` overrides."""
    simulated: list[str]
    """The studies whose data is simulated."""
    packages: dict[str, str]
    inputs: dict[str, str]
    """SHA-256 of each config, plug-in file and raw file, by its path from the run's folder."""
    outputs: dict[str, str]
    """SHA-256 of each result, by its path from the manifest's folder."""
    format_version: int = FORMAT_VERSION
    plugins: list[dict[str, Any]] = field(default_factory=list)
    """The `PluginRecord` of each plug-in that a table was made with."""

    def text(self) -> str:
        return json.dumps(asdict(self), indent=1, ensure_ascii=False) + "\n"

    def write(self, path: Path) -> None:
        with written_whole(path) as partial:
            partial.write_text(self.text(), encoding="utf-8")


def find_manifest(place: Path) -> Path:
    """The manifest that `place` stands for: a run's folder, its results folder, or the file."""
    for path in (place, place / "results" / NAME, place / NAME):
        if path.is_file():
            return path
    raise InputError(f"There is no {NAME} in {place}. It is written at the end of a whole run.")


def read_manifest(path: Path) -> Manifest:
    try:
        stored = shallow_json(path.read_bytes())
        newer = stored["format_version"] > FORMAT_VERSION
        if not newer:
            return Manifest(**stored | {key: dict(stored[key]) for key in ("inputs", "outputs")})
    except (ValueError, TypeError, KeyError):
        raise InputError(
            f"{path} is not a cropcopula manifest, or is damaged. Delete it and run again."
        ) from None
    raise InputError(f"{path} was written by a newer cropcopula. Upgrade to read it.")


def files_in(place: Path) -> list[Path]:
    """`place` if it is a file, or else every file under it."""
    found = sorted(place.rglob("*")) if place.is_dir() else [place]
    return [path for path in found if path.is_file() and path.name not in MARKERS]


def unlisted_files(manifest: Manifest, folder: Path) -> list[str]:
    """Files in the results `folder` that the run did not make."""
    known = {*manifest.outputs, NAME, "README.md", *paper_files(folder, manifest.outputs)}
    names = (path.relative_to(folder).as_posix() for path in files_in(folder))
    return [name for name in names if name not in known]


def leftover_notice(manifest: Manifest, folder: Path) -> str:
    """A warning of what an earlier config left in `folder`; empty if there is nothing."""
    listed = {parent for name in manifest.outputs for parent in Path(name).parents}
    topmost = (
        next(part for part in [*reversed(file.parents), file] if part not in listed)
        for file in map(Path, unlisted_files(manifest, folder))
    )
    places = [str(folder / place) for place in dict.fromkeys(topmost)]
    if not places:
        return ""
    rest = f" and {len(places) - MOST_NAMED} more" if len(places) > MOST_NAMED else ""
    return (
        f"Not results of this run: {', '.join(places[:MOST_NAMED])}{rest}. "
        "Move or delete them; `cropcopula verify` lists each file."
    )
