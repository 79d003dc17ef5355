"""Where the workflow, scripts and example data are, in a checkout or in an installed wheel."""

from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[1]
_IN_WHEEL = LIBRARY / "project"
PROJECT = _IN_WHEEL if _IN_WHEEL.is_dir() else LIBRARY.parents[1]


def real_data_studies() -> dict[str, Path]:
    """The config of each study on real data, by name."""
    return {path.parent.name: path for path in sorted(PROJECT.glob("studies/*/config.yaml"))}
