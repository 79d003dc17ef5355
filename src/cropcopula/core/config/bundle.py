"""Settings of the replication package that `cropcopula bundle` writes."""

from cropcopula.core.config.base import Settings


class DataStatement(Settings):
    """What the README of the replication package says of some input files."""

    citation: str | None = None
    """Who publishes the data, and how a reader can get it."""
    licence: str | None = None
    """The terms under which it may be used and passed on."""
    withhold: bool = False
    """Leaves the files out of the package, where they may not be passed on."""


class Bundle(Settings):
    """The replication package. Nothing here changes a result."""

    inputs: dict[str, DataStatement] = {}
    """By a file's name, a folder or a pattern, from `data_dir` or the folder of the run."""
