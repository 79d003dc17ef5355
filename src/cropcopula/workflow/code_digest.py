"""A fingerprint of the code behind a script. Snakemake does not look at what a script imports."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from cropcopula.locations import LIBRARY, PROJECT

_IMPORT = re.compile(rb"^\s*(?:from|import) cropcopula\.(\w+)", re.MULTILINE)
# Scripts import this package for the job adapter alone; the rest of it only plans the run.
_ADAPTER = {"workflow": [LIBRARY / "workflow" / "job.py"]}


@cache
def code_digest(script: str) -> str:
    """Digest of `scripts/SCRIPT.py` and of every library package that it reaches by imports."""
    source = (PROJECT / "scripts" / f"{script}.py").read_bytes()
    reached: dict[str, bytes] = {}
    waiting = [source]
    while waiting:
        for name in map(bytes.decode, _IMPORT.findall(waiting.pop())):
            if name not in reached:
                reached[name] = _package_source(name)
                waiting.append(reached[name])
    return hashlib.sha256(
        b"".join([source, *map(reached.__getitem__, sorted(reached))])
    ).hexdigest()


def project_digest() -> str:
    """Digest of all that decides what a run does: the library, scripts, rules and profiles."""
    folders = [LIBRARY, *(PROJECT / name for name in ("scripts", "workflow", "profiles"))]
    files = [PROJECT / "Snakefile", *(file for folder in folders for file in folder.rglob("*"))]
    return hashlib.sha256(_source_of(sorted(files))).hexdigest()


@cache
def _package_source(name: str) -> bytes:
    module = LIBRARY / f"{name}.py"
    files: list[Path] = _ADAPTER.get(name) or [module, *sorted((LIBRARY / name).rglob("*"))]
    return _source_of(files)


def _source_of(files: Iterable[Path]) -> bytes:
    return b"\n".join(
        file.read_bytes() for file in files if "__pycache__" not in file.parts and file.is_file()
    )
