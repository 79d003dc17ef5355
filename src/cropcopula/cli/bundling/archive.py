"""A zip file whose bytes depend only on what is put in it."""

import hashlib
import io
import zipfile
from pathlib import Path

from cropcopula.core.errors import InputError

EARLIEST_TIME = (1980, 1, 1, 0, 0, 0)
UNIX, READABLE_FILE = 3, 0o100644


class Archive:
    def __init__(self, file: zipfile.ZipFile) -> None:
        self._file = file
        self._taken: set[str] = set()
        self.digests: dict[str, str] = {}
        """SHA-256 of each member."""
        self.sizes: dict[str, int] = {}

    def add(self, name: str, content: bytes | Path) -> None:
        member = zipfile.ZipInfo(name, EARLIEST_TIME)
        member.compress_type = zipfile.ZIP_DEFLATED
        member.create_system, member.external_attr = UNIX, READABLE_FILE << 16
        member.file_size = len(content) if isinstance(content, bytes) else content.stat().st_size
        # On Windows and macOS, names that differ only in case are one file.
        if name.casefold() in self._taken:
            raise InputError(
                f"Two files would both be {name} in the package. Rename yours, and run again."
            )
        self._taken.add(name.casefold())
        digest = hashlib.sha256()
        source = io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")
        with source, self._file.open(member, "w") as target:
            while block := source.read(1 << 20):
                digest.update(block)
                target.write(block)
        self.digests[name], self.sizes[name] = digest.hexdigest(), member.file_size
