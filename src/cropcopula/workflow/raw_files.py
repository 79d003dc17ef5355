"""The user's data files, as the plan needs to know them before any job starts."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cropcopula.config.named_files import (
    absence,
    absent_downloads,
    file_names,
    raw_files,
    study_tables,
)
from cropcopula.config.run import Config
from cropcopula.config.series_input import SeriesInput
from cropcopula.config.study import Study
from cropcopula.errors import InputError
from cropcopula.workflow.stage_files import stage_files

INGEST_KEYS = (
    "data_dir",
    "simulated",
    "regions",
    "years",
    "min_observations",
    "frequency",
    "pairs",
    "neighbours",
    "boundaries",
    *(f"series.{key}" for key in SeriesInput.model_fields),
)
PAIRS_PER_REGION = 3
DOWNLOADED = "logs/{study}/downloaded.txt"


def runnable_studies(config: Config) -> dict[str, Study]:
    """The studies that can run. Offline, one that lacks a file is skipped with a notice."""
    data_dir = Path(config.data_dir)
    runnable, problems = {}, []
    for name, study in config.studies.items():
        absent = {
            data_dir / file: key
            for key, table in study_tables(study).items()
            for file in file_names(table, data_dir)
            if not (data_dir / file).is_file()
        } | {path: key for key, path in stage_files(study, data_dir) if not path.is_file()}
        if absent and config.offline:
            files = ", ".join(map(str, absent))
            print(f"Skipping study {name}: `offline` is set and it lacks {files}.", file=sys.stderr)
            continue
        downloads = absent_downloads(study, data_dir)
        problems += [
            f"studies.{name}.{key}: {absence(path)}"
            for path, key in absent.items()
            if path not in downloads
        ]
        runnable[name] = study
    if problems:
        raise InputError("\n  ".join(["Some data files are missing:", *problems]))
    return runnable


def ingest_inputs(studies: dict[str, Study], data_dir: Path, checkpoints: Any) -> Callable:
    """The input function of the ingest rule. It waits for downloads where files are absent.

    Snakemake deletes a rule's outputs before a rerun and after a failure, so no data file is one.
    """

    def of_study(wildcards: Any) -> list[str]:
        study = studies[wildcards.study]
        if absent_downloads(study, data_dir):
            Path(DOWNLOADED.format(study=wildcards.study)).unlink(missing_ok=True)
            checkpoints.retrieve.get(study=wildcards.study)
        return [str(path) for path in raw_files(study, data_dir)]

    return of_study


def neighbour_rows(study: Study, data_dir: Path) -> int:
    """A cheap measure of the study's number of pairs, the same before and after a download."""
    rule = study.pairs.neighbours if study.pairs else None
    if rule is None:
        return 0
    named = study.regions and not any("*" in region for region in study.regions)
    most = len(study.regions or ()) ** 2 // 2
    if rule.source or rule.derive == "all":
        return most
    if rule.file:
        lines = sum(_count(data_dir / name, b"\n") for name in file_names(rule, data_dir))
        rows = lines * PAIRS_PER_REGION if rule.within_km else lines
    else:
        rows = PAIRS_PER_REGION * _count(data_dir / str(study.boundaries), b'"Feature"')
    return min(rows, most) if named else rows


def _count(path: Path, mark: bytes) -> int:
    with path.open("rb") as file:
        return sum(block.count(mark) for block in iter(lambda: file.read(1 << 20), b""))
