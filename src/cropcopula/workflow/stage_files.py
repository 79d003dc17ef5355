"""The data files that stages after ingest read, such as a book's exposures."""

from pathlib import Path

from cropcopula.core.config.base import Settings
from cropcopula.core.config.input_checks import design_tables
from cropcopula.core.config.inputs import TableFile
from cropcopula.core.config.named_files import absence, absent_downloads, file_names, study_tables
from cropcopula.core.config.study import Study


def stage_tables(study: Study) -> dict[str, TableFile]:
    """By their keys in the study."""
    tables = {
        f"{stage}.{key}": value
        for stage, settings in study
        if isinstance(settings, Settings)
        for key, value in settings
        if isinstance(value, TableFile)
    }
    tables |= {"policies": study.policies} if study.policies else {}
    if coordinates := study.distance and study.distance.coordinates_in(study):
        tables["distance.coordinates"] = coordinates
    tables |= {
        f"contracts.{name}.{key}": table
        for name, terms in study.contracts.items()
        for key, table in terms.stated_files.items()
    }
    own = {key: table for key, table in tables.items() if key not in study_tables(study)}
    return own | design_tables(study)


def stage_files(study: Study, data_dir: Path) -> list[tuple[str, Path]]:
    """Each file with its key. One that is yet to be downloaded comes by way of ingest."""
    tables, ingested = stage_tables(study).items(), absent_downloads(study, data_dir)
    files = ((key, data_dir / name) for key, t in tables for name in file_names(t, data_dir))
    sold = study.season and study.season.sold_path(data_dir)
    own = [(key, path) for key, path in files if path not in ingested]
    return [*own, ("season.sold", sold)] if sold else own


def absent_stage_files(study: Study, data_dir: Path) -> list[str]:
    """Each as `key: cause and cure`."""
    files = stage_files(study, data_dir)
    return [f"{key}: {absence(path)}" for key, path in files if not path.is_file()]
