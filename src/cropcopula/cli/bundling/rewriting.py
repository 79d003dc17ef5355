"""Copies of results in which paths and addresses are those of the package. No number changes.

Tables and pages record the digests of the files that they were made from. Where such a file is
rewritten its digest is too, so every link of the audit trail still holds.
"""

import base64
import gzip
import hashlib
import io
import json
import re
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cropcopula.cli.bundling.privacy import OFFICE_SUFFIXES, Guard, spellings, stands_alone
from cropcopula.core.artifacts.parquet import ARROW_TYPES, METADATA_KEY
from cropcopula.reporting.typeset.characters import LATEX_BREAK

PICTURE_SUFFIXES = (".png", ".pdf")
# A statement prints only the start of a digest.
SHORTEST_DIGEST = 16
_DIGEST = re.compile(rb"[0-9a-f]{%d,64}" % SHORTEST_DIGEST)
# How `report.packing` begins: gzip's first bytes, in base 64.
_PACKED = re.compile(rb">(H4sI[A-Za-z0-9+/=]+)<")


class Rewriter:
    """Give it each file after those that it was made from."""

    def __init__(
        self, renamed: Mapping[str, str], place_of: Callable[[str], str], guard: Guard
    ) -> None:
        self._place_of, self._guard = place_of, guard
        self._new: dict[bytes, bytes] = {}
        for old, new in renamed.items():
            for was, now in zip(spellings(old), spellings(new), strict=True):
                self._new.setdefault(was, now)
        longest_first = sorted(self._new, key=len, reverse=True)
        self._old = re.compile(b"|".join(map(re.escape, longest_first))) if renamed else None
        self._digests: dict[bytes, bytes] = {}

    def file(self, path: Path) -> bytes:
        """The same bytes where nothing in it is renamed."""
        old, name = path.read_bytes(), str(path)
        if path.suffix == ".parquet":
            new = self._table(old, name)
        elif path.suffix in OFFICE_SUFFIXES:
            new = self._office_file(old, name)
        elif path.suffix in PICTURE_SUFFIXES:
            self._guard.check(new := old, name)
        else:
            new = self.text(_PACKED.sub(lambda found: self._packed(found, name), old), name)
        if path.suffix == ".tex":
            # Where a long word may break depends on what stands before the path in it.
            unbroken = new.replace(LATEX_BREAK.encode(), b"")
            new = mended if (mended := self.text(unbroken, name)) != unbroken else new
        if new != old:
            was, now = (hashlib.sha256(content).hexdigest().encode() for content in (old, new))
            self._digests[was[:SHORTEST_DIGEST]] = now
        return new

    def settings(self, values: dict[str, Any], name: str) -> dict[str, Any]:
        return json.loads(self.text(json.dumps(values).encode(), name))

    def text(self, text: bytes, name: str) -> bytes:
        if self._old:
            text = self._old.sub(
                lambda old: self._new[old[0]] if stands_alone(old) else old[0], text
            )
        if self._digests:
            text = _DIGEST.sub(self._digest, text)
        self._guard.check(text, name)
        return text

    def _digest(self, old: re.Match[bytes]) -> bytes:
        return self._digests.get(old[0][:SHORTEST_DIGEST], old[0])[: len(old[0])]

    def _table(self, stored: bytes, name: str) -> bytes:
        old = pq.ParquetFile(pa.BufferReader(stored)).read()
        about = json.loads(old.schema.metadata[METADATA_KEY])
        made = about["provenance"]
        made["inputs"] = {self._place_of(file): digest for file, digest in made["inputs"].items()}
        metadata = {METADATA_KEY: self.text(json.dumps(about).encode(), name)}
        columns = {key: self._column(old[key], name) for key in old.column_names}
        if metadata == old.schema.metadata and not any(columns.values()):
            return stored
        schema = pa.schema(
            [(c["name"], ARROW_TYPES[c["kind"]]) for c in about["columns"]], metadata
        )
        new = pa.table({key: cells or old[key] for key, cells in columns.items()}, schema)
        pq.write_table(new, content := io.BytesIO(), write_page_checksum=True)
        return content.getvalue()

    def _column(self, cells: pa.ChunkedArray, name: str) -> pa.ChunkedArray | None:
        """None where no cell changes."""
        if cells.type != pa.string():
            return None
        texts = cells.unique().drop_null()
        old = texts.cast(pa.binary()).to_pylist()
        if self.text(together := b"\n".join(old), name) == together:
            return None
        new = pa.array([self.text(text, name) for text in old], pa.string())
        return pc.take(new, pc.index_in(cells, texts))

    def _office_file(self, stored: bytes, name: str) -> bytes:
        with zipfile.ZipFile(io.BytesIO(stored)) as file:
            old = {part: file.read(part) for part in file.infolist()}
        new = {part: self.text(content, name) for part, content in old.items()}
        if new == old:
            return stored
        with zipfile.ZipFile(rewritten := io.BytesIO(), "w") as file:
            for part, content in new.items():
                file.writestr(part, content)
        return rewritten.getvalue()

    def _packed(self, found: re.Match[bytes], name: str) -> bytes:
        old = gzip.decompress(base64.b64decode(found[1]))
        new = self.text(old, name)
        return found[0] if new == old else b">%s<" % base64.b64encode(gzip.compress(new, mtime=0))
