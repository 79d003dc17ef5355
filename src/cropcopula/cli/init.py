"""`cropcopula init`: a folder to start from."""

import re
import shlex
from pathlib import Path

from cropcopula.config.inputs import TableFile
from cropcopula.config.named_files import study_tables
from cropcopula.config.run import parse_config
from cropcopula.config.study import Study
from cropcopula.errors import InputError
from cropcopula.locations import PROJECT, bundled_studies
from cropcopula.workflow.config_file import read_config
from cropcopula.workflow.failures import Exit
from cropcopula.workflow.stage_files import stage_tables

CONFIG = Path("config.yaml")
RESULTS_GUIDE = Path("results/README.md")


def init(folder: Path, study: str | None) -> Exit:
    files = _study_files(study) if study else _example_files()
    _write_new(folder, files | {RESULTS_GUIDE: (PROJECT / RESULTS_GUIDE).read_bytes()})
    if study:
        (folder / "data").mkdir(exist_ok=True)
        print(f"Wrote {folder / CONFIG}.")
        _print_needed_files(folder)
    else:
        print(f"Wrote {folder / CONFIG}, and simulated data in {folder / 'data/example'}.")
        print(f"For real data, `--study` takes one of: {', '.join(bundled_studies())}.")
    quoted = shlex.quote(str(folder))
    print(f"Next:\n  cropcopula check {quoted}\n  cropcopula run {quoted}")
    return Exit.OK


def _example_files() -> dict[Path, bytes]:
    paths = [PROJECT / CONFIG, *sorted((PROJECT / "data/example").rglob("*"))]
    return {path.relative_to(PROJECT): path.read_bytes() for path in paths if path.is_file()}


def _study_files(study: str) -> dict[Path, bytes]:
    config = bundled_studies()[study].read_bytes()
    return {CONFIG: re.sub(rb"(?m)^data_dir:.*", b"data_dir: data", config)}


def _write_new(folder: Path, files: dict[Path, bytes]) -> None:
    """Write all of `files` or none."""
    targets = {folder / name: content for name, content in files.items()}
    taken = [path for path in targets if path.exists() or path.is_symlink()]
    taken += [parent for path in targets for parent in path.parents if parent.is_file()]
    if taken:
        raise InputError(f"{taken[0]} exists, and `init` never overwrites. Choose a new folder.")
    written = []
    try:
        for path, content in targets.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                written.append(path)
                file.write(content)
    except OSError:
        for path in written:
            path.unlink()
        raise


def _tables(study: Study) -> list[TableFile]:
    return [*study_tables(study).values(), *stage_tables(study).values()]


def _print_needed_files(folder: Path) -> None:
    studies = parse_config(read_config(folder / CONFIG)).studies.values()
    tables = [table for study in studies for table in _tables(study)]
    downloaded = {name for table in tables if table.source for name in table.file or ()}
    supplied = {name for table in tables for name in table.file or ()} - downloaded
    for heading, names in (
        (f"Put these files in {folder / 'data'}; no real data comes with cropcopula:", supplied),
        ("The first run downloads these, unless you put them there:", downloaded),
    ):
        if names:
            print("\n  ".join([heading, *sorted(names)]))
