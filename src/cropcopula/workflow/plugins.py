"""The plug-ins of a run: loaded while it is planned, and again by each job."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cropcopula.core.config.run import Config
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.loading import files_in, load_config_plugins, load_plugins
from cropcopula.core.plugins.plugin import is_registered, records_for
from cropcopula.core.registry import load

PLUGINS_KEY = "loaded_plugins"
"""Where Snakemake's config tells a job what to load. No rule reruns for a change there."""


class RunPlugins:
    """Making it runs their code, and says so. Only then can their config be validated."""

    def __init__(self, given: Mapping[str, Any], prefix: str = "") -> None:
        """Under a module's prefix the files are looked for there, and else beside the importer."""
        self._names = files_in(given)
        has_all = all(Path(prefix, name).is_file() for name in self._names)
        self._folder = Path(prefix if has_all else "").resolve() if prefix else Path()
        self.files = [self._folder / name for name in self._names]
        self._loaded = load_config_plugins(given, self._folder)
        self.digests = {plugin.record.name: plugin.record.digest for plugin in self._loaded}
        self._announce()

    def _announce(self) -> None:
        """Say whose code was run: a line for each file or package."""
        models: dict[str, list[str]] = {name: [] for name in self._names}
        for record in (plugin.record for plugin in self._loaded):
            models.setdefault(record.source, []).append(f"{record.kind} {record.name}")
        for source, found in models.items():
            print(
                f"Ran the code of {source}, for plug-ins: {', '.join(found) or 'none'}.",
                file=sys.stderr,
            )

    def require_laws(self, config: Config) -> dict[str, list[str]]:
        """The laws that each plug-in in use obeys; an InputError if one breaks any."""
        if not self._loaded:
            return {}
        # By name, as no result depends on the laws, and an edit to them must rerun nothing.
        return load("analysis.laws.checking:require_config_laws")(config)

    def with_records(self, settings: dict[str, Any], *studies: Any) -> dict[str, Any]:
        """A rule's settings, which then change with the code of any model that `studies` name."""
        records = records_for(self._loaded, *studies)
        return settings | {"plugins": records} if records else settings

    @property
    def for_jobs(self) -> dict[str, Any]:
        """To be added to Snakemake's config."""
        needed = {"files": self._names, "folder": str(self._folder), "digests": self.digests}
        return {PLUGINS_KEY: needed}


def load_for_job(needed: Mapping[str, Any]) -> None:
    """The same code as was planned with, or an error."""
    load_plugins(needed["files"], needed["digests"], Path(needed["folder"]))
    for name, digest in needed["digests"].items():
        if not is_registered(name, digest):
            raise InputError(
                f"The plug-in {name!r} is not what it was when this run began. If it was edited, "
                "run again. If it is of a package, install the same version on every machine."
            )
