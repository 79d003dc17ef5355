"""The data files that stages after ingest read, such as a book's exposures."""

from pathlib import Path

from cropcopula.config.base import Settings
from cropcopula.config.inputs import TableFile
from cropcopula.config.named_files import absence, file_names, study_tables
from cropcopula.config.study import Study


def stage_tables(study: Study) -> dict[str, TableFile]:
    """By their keys in the study."""
    tables = {
        f"{stage}.{key}": value
        for stage, settings in study
        if isinstance(settings, Settings)
        for key, value in settings
        if isinstance(value, TableFile)
    }
    return {key: table for key, table in tables.items() if key not in study_tables(study)}


def stage_files(study: Study, data_dir: Path) -> list[tuple[str, Path]]:
    """Each file with its key."""
    tables = stage_tables(study).items()
    return [(key, data_dir / name) for key, table in tables for name in file_names(table, data_dir)]


def absent_stage_files(study: Study, data_dir: Path) -> list[str]:
    """Each as `key: cause and cure`."""
    files = stage_files(study, data_dir)
    return [f"{key}: {absence(path)}" for key, path in files if not path.is_file()]
