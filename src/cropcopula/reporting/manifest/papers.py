"""The digests of a study's paper. It is written on request, so no run's manifest lists it."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from cropcopula.core.artifacts.files import sha256
from cropcopula.core.errors import InputError
from cropcopula.core.nesting import shallow_json

DIGESTS = "digests.json"
LEFT_BY_LATEX = ("aux", "bbl", "blg", "fdb_latexmk", "fls", "log", "out", "pdf", "synctex.gz")


def record_paper(folder: Path, tables: Iterable[Path], made: Iterable[str]) -> None:
    """Notes the study's `tables` that the paper was made from, and the files and folders `made`."""
    places = [folder / name for name in made]
    files = sorted(file for place in places for file in [place, *place.glob("*")] if file.is_file())
    digests = {
        "tables": {table.name: sha256(table) for table in tables},
        "files": {file.relative_to(folder).as_posix(): sha256(file) for file in files},
    }
    (folder / DIGESTS).write_text(f"{json.dumps(digests, indent=1)}\n", encoding="utf-8")


def recorded_paper(folder: Path) -> tuple[dict[str, str], dict[str, str]]:
    """The digests of a paper's tables and of its own files; none where the record is damaged."""
    try:
        digests = shallow_json((folder / DIGESTS).read_bytes())
        return dict(digests["tables"]), dict(digests["files"])
    except (InputError, OSError, ValueError, TypeError, KeyError):
        return {}, {}


def paper_files(results: Path, outputs: Mapping[str, str]) -> Iterator[str]:
    """Paths from `results` of the unedited files of each paper that was made from these `outputs`
    of a run, and of what compiling it leaves. A paper of an earlier run has none."""
    for record in results.glob(f"*/paper/{DIGESTS}"):
        folder, study = record.parent, record.parent.parent.name
        tables, files = recorded_paper(folder)
        if tables and all(outputs.get(f"{study}/{name}") == was for name, was in tables.items()):
            present = {
                f.relative_to(folder).as_posix(): f for f in folder.rglob("*") if f.is_file()
            }
            names = [n for n, file in present.items() if n in files and sha256(file) == files[n]]
            names += [DIGESTS, *(f"paper.{ending}" for ending in LEFT_BY_LATEX)]
            yield from (f"{study}/paper/{name}" for name in names)
