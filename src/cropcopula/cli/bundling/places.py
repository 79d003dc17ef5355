"""Where each input goes in the package. One from beyond the run's folder gets a place inside."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cropcopula.cli.bundling.packed_run import PackedRun
from cropcopula.cli.bundling.software import path_in_wheel
from cropcopula.core.artifacts.parquet import read_provenance
from cropcopula.core.config.named_files import companions, file_names
from cropcopula.core.config.season import SoldSeason
from cropcopula.core.config.sources import Source
from cropcopula.core.locations import PROJECT

OUTSIDE = "outside"
_WILDCARD = re.compile(r"[*?\[]")


@dataclass
class PackedInput:
    path: Path
    """As the run knew it."""
    place: str
    """From the top of the package."""
    keys: list[str] = field(default_factory=list)
    """The settings that name it, each from its study's name on."""
    source: Source | None = None
    is_result: bool = False
    """Whether it is a table of an earlier run, which may name the same files."""


class InputPlaces:
    """The inputs of a run, and the new text for every path that would not work elsewhere."""

    def __init__(self, run: PackedRun) -> None:
        self.data_dir = run.data_dir if _is_inside(run.data_dir) else Path("data")
        self._start = run.data_dir
        self.inputs: dict[Path, PackedInput] = {}
        self.plugins: dict[Path, str] = {}
        self.renamed: dict[str, str] = {}
        self.outside_folders: list[Path] = []
        for key, table in run.named_files:
            for written in table.file or ():
                alone = table.model_copy(update={"file": [written]})
                self._rename(written)
                for name in file_names(alone, run.data_dir):
                    place = self.data_dir / self._rename(name, written)
                    self._add(run.data_dir / name, place, key, table.source)
        for name, study in run.settings["studies"].items():
            if study["season"] and study["season"]["sold"]:
                self._add_sold(SoldSeason(**study["season"]), run.data_dir, f"{name}.season.sold")
        for name in run.settings["plugins"]:
            self.plugins[Path(name)] = self._rename(name)
        # Our own data, such as the papers' tables, travels in the wheel.
        for path in (Path(name) for table in run.tables.values() for name in table.inputs):
            if path.is_relative_to(PROJECT) and path not in self.inputs:
                self.renamed[str(path)] = path_in_wheel(path)

    def place_of(self, name: str) -> str:
        """Of a file that a table was made from."""
        packed = self.inputs.get(Path(name))
        return packed.place if packed else self._rename(name)

    def _add(self, path: Path, place: Path, key: str, source: Source | None = None) -> None:
        for file in (path, *companions(path)):
            beside = place.with_name(file.name).as_posix()
            packed = self.inputs.setdefault(file, PackedInput(file, beside))
            packed.keys.append(key)
            packed.source = packed.source or source
            if file.as_posix() != beside:
                # An absolute name is its own path. In text it stays a name, from `data_dir`.
                self.renamed.setdefault(str(file), beside)

    def _add_sold(self, season: SoldSeason, data_dir: Path, key: str) -> None:
        path = season.sold_path(data_dir)
        assert path and season.sold
        name = self._rename(season.sold)
        self._add(path, path if _is_inside(path) else self.data_dir / name, key)
        self.inputs[path].is_result = True
        if path.suffix == ".parquet":
            for name in _file_names_in(read_provenance(path).settings):
                self._rename(name)

    def _rename(self, name: str, pattern: str | None = None) -> str:
        """The name in the package. The files that fit a `pattern` go where it will find them."""
        if _is_inside(Path(name)):
            return name
        above = Path(pattern or name).parents
        folder = next(
            f for f in above if not _WILDCARD.search(str(f)) or (self._start / f).is_dir()
        )
        if folder not in self.outside_folders:
            self.outside_folders.append(folder)
        number = self.outside_folders.index(folder) + 1
        new = Path(OUTSIDE, str(number), Path(name).relative_to(folder)).as_posix()
        return self.renamed.setdefault(name, new)


def _is_inside(path: Path) -> bool:
    return not path.anchor and ".." not in path.parts


def _file_names_in(settings: Any) -> Iterator[str]:
    for key, value in settings.items() if isinstance(settings, dict) else ():
        if key == "file" and isinstance(value, list):
            yield from value
        yield from _file_names_in(value)
