"""The manifest of a finished run."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from cropcopula.core.artifacts.files import sha256
from cropcopula.core.artifacts.parquet import read_provenance
from cropcopula.core.artifacts.provenance import Provenance, package_versions
from cropcopula.core.config.run import Config
from cropcopula.core.config.study import Study
from cropcopula.core.config.subset import USING_SOME_TERMS, for_contracts_of
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.plugin import is_registered
from cropcopula.core.plugins.record import plugins_behind, read_records
from cropcopula.reporting.manifest.listing import Manifest, files_in, unlisted_files

# A rule that is given one of these is given every entry of it, or of its stage's part.
NAMED_GROUPS = ("series", "contracts")


def write_manifest(
    path: Path, config: Config, config_files: Sequence[Path], results: Sequence[Path]
) -> None:
    """List the `results` of the run, and the inputs that its tables say they were made from."""
    folder = path.parent
    outputs = {file: sha256(file) for result in results for file in files_in(result)}
    tables = {file: read_provenance(file) for file in outputs if file.suffix == ".parquet"}
    read = {Path(name) for table in tables.values() for name in table.inputs}
    sources = {file: sha256(file) for file in sorted(read - outputs.keys()) if file.is_file()}
    require_current(tables, outputs | sources, config)
    outputs |= {file: sources.pop(file) for file in list(sources) if file.is_relative_to(folder)}
    inputs = {file: sha256(file) for file in config_files} | sources
    manifest = Manifest(
        config=config.model_dump(mode="json"),
        simulated=sorted({table.study for table in tables.values() if table.simulated}),
        packages=package_versions(),
        inputs={file.as_posix(): digest for file, digest in inputs.items()},
        outputs={file.relative_to(folder).as_posix(): outputs[file] for file in sorted(outputs)},
        plugins=[record.plain for record in plugins_behind(tables.values())],
    )
    _remove_scratch_files(manifest, folder)
    manifest.write(path)


def _remove_scratch_files(manifest: Manifest, folder: Path) -> None:
    """Shards of another shard count, and what a killed job was writing. Neither is a result."""
    for file in map(Path, unlisted_files(manifest, folder)):
        is_shard = file.match("*/shards/*-of-*.parquet")
        if is_shard or file.match(".*.partial"):
            (folder / file).unlink()


def require_current(
    tables: Mapping[Path, Provenance], digests: Mapping[Path, str], config: Config
) -> None:
    """Refuses tables that do not follow from today's files and settings.

    Snakemake goes by file times and by its own metadata in `.snakemake`. Copying a folder can
    defeat both, and then it takes an old table for a current one.
    """
    studies = {name: _as_given(study) for name, study in config.studies.items()}
    problems: dict[str, Path] = {}
    for path, table in tables.items():
        changed = [name for name, old in table.inputs.items() if digests.get(Path(name)) != old]
        if table.study in config.books:
            # Its studies' settings are checked in their own tables, which are its inputs.
            book = config.books[table.study].model_dump(mode="json")
            changed += _changed_keys(table.settings["book"], book, f"books.{table.study}")
        else:
            changed += _changed_settings(table, studies[table.study])
        changed += ["seed"] if table.seed != config.seed else []
        for record in read_records(table.plugins):
            if not is_registered(record.name, record.digest):
                changed.append(record.title)
        for subject in changed:
            problems.setdefault(subject, path)
    if problems:
        lines = [f"  {what} has changed since {path} was made." for what, path in problems.items()]
        cure = "Run again with --forceall, or delete the results first."
        raise InputError("\n".join([f"The results are out of date. {cure}", *lines]))


def _as_given(study: Study) -> dict[str, Any]:
    """Plain settings: by stage, the part that its rules are given, and under "" the whole."""
    parts = {stage: for_contracts_of(study, stage) for stage in USING_SOME_TERMS} | {"": study}
    return {stage: part.model_dump(mode="json") for stage, part in parts.items()}


def _changed_settings(table: Provenance, given: Mapping[str, Any]) -> list[str]:
    """Against the study, or the part of it that the table's rule may have been given."""
    parts = (now for stage, now in given.items() if stage in ("", table.rule, *table.settings))
    changes = (list(_changed_keys(table.settings, now, f"studies.{table.study}")) for now in parts)
    return min(changes, key=len)


def _changed_keys(recorded: Any, current: Any, key: str) -> Iterator[str]:
    """Keys whose values differ. `recorded` has only the keys that its rule uses."""
    if not (isinstance(recorded, dict) and isinstance(current, dict)):
        if recorded != current:
            yield key
    elif key.split(".", 2)[-1] in NAMED_GROUPS and recorded.keys() != current.keys():
        yield key
    else:
        for name, value in recorded.items():
            yield from _changed_keys(value, current.get(name), f"{key}.{name}")
