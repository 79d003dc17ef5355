"""A finished run's settings and tables, as far as its results folder still has them."""

from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from cropcopula.core.artifacts.parquet import read_provenance, read_table
from cropcopula.core.artifacts.provenance import Provenance
from cropcopula.core.config.run import Config, parse_config
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.plugin import register_stored
from cropcopula.core.plugins.record import plugins_behind
from cropcopula.reporting.changes.first_release import drop_idle_price_caps
from cropcopula.reporting.manifest.listing import find_manifest, read_manifest

NO_REGION = ""
PLUGIN = "the plug-in "


class FinishedRun:
    def __init__(self, place: Path) -> None:
        path = find_manifest(place)
        self.folder = path.parent
        self.manifest = read_manifest(path)

    @cached_property
    def config(self) -> Config | None:
        """None where today's checks refuse a config that an earlier release ran."""
        try:
            register_stored(self.manifest.plugins)
            config = parse_config(self.manifest.config)
        except InputError:
            return None
        for name, study in config.studies.items():
            if not self._made(name, "terms"):
                drop_idle_price_caps(study)
        return config

    @cached_property
    def settings(self) -> dict[str, Any]:
        """With today's defaults, so that a key that a later release added is no change."""
        return self.config.model_dump(mode="json") if self.config else self.manifest.config

    @cached_property
    def tables(self) -> dict[str, Path]:
        """The whole tables that are still in the folder, by `STUDY/NAME`."""
        names = (Path(name) for name in self.manifest.outputs if name.endswith(".parquet"))
        whole = (name for name in names if len(name.parts) == 2 and (self.folder / name).is_file())
        return {name.with_suffix("").as_posix(): self.folder / name for name in whole}

    @property
    def studies(self) -> list[str]:
        """Those that have results: a study may have been skipped."""
        return [name for name in self.settings["studies"] if self._made(name, "observations")]

    @property
    def books(self) -> list[str]:
        return [n for n in self.settings.get("books", ()) if self._made(n, "book_measures")]

    def rows(self, study: str, table: str) -> pd.DataFrame | None:
        path = self.tables.get(f"{study}/{table}")
        return read_table(path).fillna({"region": NO_REGION}) if path else None

    def code(self, study: str, behind: str = "") -> dict[str, str]:
        """The digest of the code of each rule that wrote a table of the study, and of each plug-in.

        With `behind`, only of that table and of those that it was made from.
        """
        own = {
            Path(name).name: made for name, made in self._provenance.items() if made.study == study
        }
        found: dict[str, Provenance] = {}
        waiting = [behind] if behind else list(own)[::-1]
        while waiting:
            if (name := waiting.pop()) in own and name not in found:
                found[name] = own[name]
                waiting += [Path(file).stem for file in own[name].inputs] if behind else []
        plugins = plugins_behind(found.values())
        rules = {made.rule: made.code for made in found.values()}
        return rules | {f"{PLUGIN}{record.name}": record.digest for record in plugins}

    @cached_property
    def _provenance(self) -> dict[str, Provenance]:
        return {name: read_provenance(path) for name, path in self.tables.items()}

    def _made(self, study: str, table: str) -> bool:
        return f"{study}/{table}.parquet" in self.manifest.outputs


class TwoRuns(NamedTuple):
    old: FinishedRun
    new: FinishedRun

    def rows(self, study: str, table: str) -> tuple[pd.DataFrame, pd.DataFrame] | None:
        """The old and the new rows; None unless both runs have the table."""
        old, new = (run.rows(study, table) for run in self)
        return None if old is None or new is None else (old, new)

    def changed_code(self, study: str, behind: str = "") -> list[str]:
        """The rules and plug-ins of `FinishedRun.code` that both runs used, with other digests."""
        was, now = (run.code(study, behind) for run in self)
        return [name for name, digest in now.items() if was.get(name, digest) != digest]
