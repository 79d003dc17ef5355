"""Opening a file by what it holds, whatever its name ends in."""

import gzip
import zlib
from pathlib import Path

from cropcopula.config.inputs import TableFile
from cropcopula.config.named_files import require_readable
from cropcopula.errors import InputError
from cropcopula.sheets.grid import Grid
from cropcopula.sheets.text import text_grid
from cropcopula.sheets.workbooks import parquet_grid, require_unpackable, workbook_grids

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_grids(data_dir: Path, name: str, spec: TableFile) -> list[Grid]:
    """The cells of the file `name`: one grid, or one for each sheet that is not empty."""
    path = data_dir / name
    require_readable(path)
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except PermissionError:
        raise InputError(
            f"{path} cannot be opened: permission is denied. Make it readable."
        ) from None
    if start in WORKBOOK_STARTS:
        grids = workbook_grids(path, name, spec.sheet)
    elif start == b"PAR1":
        grids = [parquet_grid(path, name)]
    else:
        raw = _unpacked(path, name) if start[:2] == b"\x1f\x8b" else path.read_bytes()
        grids = [text_grid(raw, name, spec.encoding)]
    if not any(map(len, grids)):
        raise InputError(f"{name} has no filled cell. Save or download it again.")
    return [grid for grid in grids if len(grid)]


def _unpacked(path: Path, name: str) -> bytes:
    try:
        with gzip.open(path) as file:
            size = 0
            while block := file.read(1 << 22):
                require_unpackable(size := size + len(block), name)
            file.seek(0)
            return file.read()
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise InputError(f"{name} is a gzip file that is cut short. Download it again.") from None
