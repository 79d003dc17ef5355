"""The run in the current folder, as its results record it, and whether it still stands."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from cropcopula.core.artifacts.parquet import read_provenance
from cropcopula.core.artifacts.provenance import Provenance, package_versions
from cropcopula.core.config.bundle import Bundle
from cropcopula.core.config.inputs import TableFile
from cropcopula.core.config.named_files import file_names
from cropcopula.core.config.run import parse_config
from cropcopula.core.locations import PROJECT
from cropcopula.core.plugins.plugin import register_stored
from cropcopula.core.plugins.record import PluginRecord, read_records
from cropcopula.core.words import listing
from cropcopula.reporting.manifest.papers import DIGESTS, paper_files, recorded_paper
from cropcopula.reporting.manifest.verification import verify
from cropcopula.workflow.code_digest import code_digest
from cropcopula.workflow.plan import MANIFEST

RESULTS = Path(MANIFEST).parent
PAPER = "paper"


class PackedRun:
    """Settings are plain values, as the results store them. No plug-in's code is loaded."""

    def __init__(self) -> None:
        self.found = verify(Path(MANIFEST), "all")
        self.manifest = self.found.manifest
        self.data_dir = Path(self.manifest.config["data_dir"])

    @cached_property
    def tables(self) -> dict[str, Provenance]:
        """How each table was made, by its path from the results folder."""
        names = (name for name in self.manifest.outputs if name.endswith(".parquet"))
        return {name: read_provenance(RESULTS / name) for name in names}

    @cached_property
    def settings(self) -> dict[str, Any]:
        """Every setting in force, without the studies and books that were skipped."""
        made = {table.study for table in self.tables.values()}
        config = self.manifest.config
        return config | {
            group: {name: own for name, own in config.get(group, {}).items() if name in made}
            for group in ("studies", "books")
        }

    @property
    def written_settings(self) -> dict[str, Any]:
        """Only the keys that the author wrote, in files or `--config`.

        A default that is written out counts as confirmed, and would silence a caution.
        """
        written = {
            "seed": self.settings["seed"],
            "data_dir": self.settings["data_dir"],
            "studies": {
                name: self.tables[f"{name}/cautions.parquet"].settings
                for name in self.settings["studies"]
            },
        }
        # That table lacks what no caution reads, such as titles and books.
        register_stored(self.manifest.plugins)
        implied = parse_config(written).model_dump(mode="json")
        return _completed(written, implied, self.settings)

    @property
    def bundle(self) -> Bundle:
        return Bundle.model_validate(self.manifest.config["bundle"])

    @cached_property
    def named_files(self) -> list[tuple[str, TableFile]]:
        """The data files that the settings name, each with its key."""
        named: list[tuple[str, TableFile]] = []
        for name, study in self.settings["studies"].items():
            named += _table_files(study, name)
            if study["boundaries"]:
                named.append((f"{name}.boundaries", TableFile(file=[study["boundaries"]])))
        return named

    @cached_property
    def papers(self) -> dict[str, list[str]]:
        """By study, the files of its paper from the results folder, with their digests last."""
        papers = {}
        for study in self.settings["studies"]:
            if (RESULTS / study / PAPER / DIGESTS).is_file():
                files = [*recorded_paper(RESULTS / study / PAPER)[1], DIGESTS]
                papers[study] = [f"{study}/{PAPER}/{name}" for name in files]
        return papers

    @property
    def results(self) -> list[str]:
        """Every result but the manifest, from the results folder."""
        return [*self.manifest.outputs, *(name for own in self.papers.values() for name in own)]

    @property
    def plugins(self) -> list[PluginRecord]:
        return read_records(self.manifest.plugins)

    def staleness(self) -> list[str]:
        """Each reason why today's files and software would not give these results."""
        outputs, inputs = self.found.outputs, self.found.inputs
        faults = {
            "Changed since the run": [*inputs.changed, *(f"results/{n}" for n in outputs.changed)],
            "Missing": [*inputs.missing, *(f"results/{name}" for name in outputs.missing)],
        }
        if self.found.matches:
            faults = {
                "Added since the run": list(self._added_files()),
                "Rules whose code has changed since the run": self._changed_rules(),
                "Papers that were edited or are of an earlier run, to ask for again or delete": (
                    self._stale_papers()
                ),
                "Other versions than at the run, which only --forceall cures": self._upgrades(),
            }
        return [f"{fault}: {listing(names, 6)}." for fault, names in faults.items() if names]

    def _added_files(self) -> Iterator[str]:
        for _, table in self.named_files:
            for name in file_names(table, self.data_dir):
                path = (self.data_dir / name).as_posix()
                if name not in (table.file or ()) and path not in self.manifest.inputs:
                    yield path

    def _stale_papers(self) -> list[str]:
        current = set(paper_files(RESULTS, self.manifest.outputs))
        stale = (study for study, files in self.papers.items() if not current.issuperset(files))
        return [paper_target(study) for study in stale]

    def _changed_rules(self) -> list[str]:
        today = {code_digest(script.stem) for script in PROJECT.glob("scripts/*.py")}
        return [table.rule for table in self.tables.values() if table.code not in today]

    def _upgrades(self) -> list[str]:
        today = package_versions()
        return [
            f"{name} {version} → {today[name]}"
            for table in self.tables.values()
            for name, version in table.packages.items()
            if today.get(name, version) != version
        ]


def paper_target(study: str) -> str:
    return f"{RESULTS}/{study}/{PAPER}/paper.tex"


def _completed(written: Any, implied: Any, whole: Any) -> Any:
    """`written`, with each setting of `whole` that differs from what `written` has `implied`."""
    if not all(isinstance(each, dict) for each in (written, implied, whole)):
        return written if implied == whole else whole
    kept = (key for key in whole if key in written or implied.get(key) != whole[key])
    return {key: _completed(written.get(key, {}), implied.get(key), whole[key]) for key in kept}


def _table_files(settings: Any, key: str) -> Iterator[tuple[str, TableFile]]:
    if isinstance(settings, dict):
        if settings.keys() >= TableFile.model_fields.keys() and settings["file"]:
            yield key, TableFile(file=settings["file"], source=settings["source"])
        for name, inner in settings.items():
            yield from _table_files(inner, f"{key}.{name}")
    elif isinstance(settings, list):
        for inner in settings:
            yield from _table_files(inner, key)
