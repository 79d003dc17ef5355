"""The first release, taken from git's history, as the baseline of a benchmark."""

import io
import os
import subprocess
import tarfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

RELEASE = "ca3cfc0"
CHECKOUT = Path(__file__).resolve().parents[1]


@contextmanager
def release_checkout() -> Iterator[Path]:
    """A folder with the release's files, which lasts for the block."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"This needs a clone whose history has {RELEASE}: git fetch --unshallow")
    with TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def environment_of(checkout: Path) -> dict[str, str]:
    """In a process with this environment, `import cropcopula` gives that checkout's."""
    # Without cached bytecode, every job would be timed compiling its imports.
    return os.environ | {"PYTHONPATH": str(checkout / "src"), "PYTHONDONTWRITEBYTECODE": ""}
