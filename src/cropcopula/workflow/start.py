"""The first step of the Snakefile."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cropcopula.workflow.config_file import as_written, part_as_written, require_bounded_options
from cropcopula.workflow.failures import refusing_bad_input
from cropcopula.workflow.internals import ConfigSources, Engine
from cropcopula.workflow.liveness import clear_dead_locks, declare_alive
from cropcopula.workflow.plan import Plan
from cropcopula.workflow.study_folders import require_own_folders
from cropcopula.workflow.warm.client import fork_jobs, warm_up

UNKNOWN_SOURCES = (
    "Warning: this release of Snakemake does not tell where the config came from, so any study "
    "that `--config` or `--configfile` changed is taken as Snakemake read it. In those, put a code "
    'such as "011" in quotes.'
)


def start(config: Mapping[str, Any], engine: Engine, checkpoints: Any) -> Plan:
    """The plan of the run. A bad config is refused here, before any job starts."""
    prefix, sources = engine.module_prefix(), engine.config_sources()
    files = sources.files if sources else [Path("config.yaml")]
    with refusing_bad_input():
        if sources and not engine.is_imported():
            given = as_written(config, files, _overrides(sources))
        else:
            given = part_as_written(config, files)
        if not sources and given is config:
            print(UNKNOWN_SOURCES, file=sys.stderr)
        plan = Plan(given, files, prefix, checkpoints)
        if engine.is_main_process():
            require_own_folders(plan.studies, Path(prefix, "results"))
            plan.plugins.require_laws(plan.config)
    if engine.starts_jobs():
        clear_dead_locks()
        declare_alive()
        if fork_jobs():
            warm_up(prefix)
    return plan


def _overrides(sources: ConfigSources) -> list[tuple[str, str]]:
    """Each key of `--config`, with its value as it was typed."""
    require_bounded_options(["--config", *sources.options])
    parts = (entry.partition("=") for entry in sources.options)
    return [
        (key, sources.studies if key == "studies" else text.strip("'\"")) for key, _, text in parts
    ]
