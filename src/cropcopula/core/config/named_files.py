"""The files that a study's settings name. This is light enough to import while planning a run."""

from glob import glob
from pathlib import Path

from cropcopula.core.config.input_checks import input_tables
from cropcopula.core.config.inputs import TableFile
from cropcopula.core.config.sources import Source
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError, suggestion
from cropcopula.core.limits import MAX_FILE_BYTES

COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    # GDAL takes a raster's position, scale and empty value from these, where they exist.
    ".tif": (".tfw", ".tif.aux.xml"),
    ".tiff": (".tfw", ".tiff.aux.xml"),
}


def file_names(table: TableFile, data_dir: Path) -> list[str]:
    """Names relative to `data_dir`, with patterns expanded. One that fits nothing is kept."""
    names: list[str] = []
    for name in table.file or ():
        fitting = [] if (data_dir / name).exists() else glob(name, root_dir=data_dir)  # noqa: PTH207
        # A workbook that is open in Excel has a lock file beside it.
        files = [n for n in fitting if (data_dir / n).is_file() and Path(n).name[:2] != "~$"]
        names += sorted(files) or [name]
    return list(dict.fromkeys(names))


def study_tables(study: Study) -> dict[str, TableFile]:
    """The tables that ingest reads and the boundaries, by their keys in the study."""
    outlines = {"boundaries": TableFile(file=[study.boundaries])} if study.boundaries else {}
    return input_tables(study) | outlines


def raw_files(study: Study, data_dir: Path) -> list[Path]:
    """Every file that the ingest stage reads for `study`, present or not."""
    names = (n for table in study_tables(study).values() for n in file_names(table, data_dir))
    paths = [data_dir / name for name in dict.fromkeys(names)]
    return paths + [other for path in paths for other in companions(path)]


def companions(path: Path) -> list[Path]:
    """The files beside a shapefile or a GeoTIFF that are read with it."""
    endings = COMPANIONS.get(path.suffix.lower(), ())
    cased = (e.upper() if path.suffix.isupper() else e for e in endings)
    return [other for ending in cased if (other := path.with_suffix(ending)).is_file()]


def absent_downloads(study: Study, data_dir: Path) -> dict[Path, tuple[str, Source]]:
    """The key and source of each file that has a source and does not exist."""
    return {
        data_dir / name: (key, table.source)
        for key, table in study_tables(study).items()
        for name in table.file or ()
        if table.source and not (data_dir / name).exists()
    }


def absence(path: Path) -> str:
    """Why `path` cannot be opened, and the cure."""
    if path.is_dir():
        return f"{path} is a folder. Name a file in it, or a pattern such as {path.name}/*.csv."
    beside = sorted(p.name for p in path.parent.iterdir()) if path.parent.is_dir() else []
    cure = suggestion(path.name, beside) if beside else "Put it there, or set `data_dir`."
    return f"{path} does not exist. {cure}"


def require_readable(path: Path) -> None:
    """Refuse a file that is absent, empty or beyond the size limit, before any of it is read."""
    if not path.is_file():
        raise InputError(absence(path))
    size = path.stat().st_size
    if size == 0:
        raise InputError(f"{path} is empty. Save or download it again.")
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{path} has {size / 1e6:,.0f} MB, and the limit is {MAX_FILE_BYTES / 1e6:,.0f} MB. "
            "Export fewer variables or regions, or split the file."
        )
