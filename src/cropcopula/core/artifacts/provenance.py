"""How a table was made, as kept in its Parquet metadata."""

import platform
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from typing import Any

FORMAT_VERSION = 1
PACKAGES = (
    "cropcopula",
    "snakemake",
    "numpy",
    "scipy",
    "pandas",
    "pyarrow",
    "numba",
    "statsmodels",
    "pyvinecopulib",
)
_version = cache(version)


def package_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: _version(name) for name in PACKAGES}


@dataclass(frozen=True)
class Provenance:
    """It holds no clock time, so the same inputs give the same bytes."""

    rule: str
    study: str
    seed: int
    settings: dict[str, Any]
    inputs: dict[str, str]
    """SHA-256 of each input, by its path from the run's folder."""
    code: str
    """Digest of the script and the library code that it uses."""
    simulated: bool
    packages: dict[str, str] = field(default_factory=package_versions)
    format_version: int = FORMAT_VERSION
    plugins: list[dict[str, Any]] = field(default_factory=list)
    """The `PluginRecord` of each plug-in that its settings name."""
