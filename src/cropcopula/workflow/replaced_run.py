"""What is kept of the last finished run, to say how the next differs from it."""

import shutil
from contextlib import suppress
from pathlib import Path

from cropcopula.core.artifacts.files import sha256
from cropcopula.core.errors import InputError
from cropcopula.reporting.manifest.listing import NAME, read_manifest
from cropcopula.workflow.job_paths import STATE

REPLACED = STATE / "replaced"
RESULTS = Path("results")
KEPT = (
    *("observations", "inventory", "neighbours", "trends", "farm_risk", "stated_terms"),
    *("premiums", "terms", "quotes", "settlement", "policy_settlement", "book_measures"),
)
"""The tables that `reporting.changes` compares."""


def keep_replaced_run() -> None:
    """Call it before any job starts. After a run that failed midway, the earlier copy stays."""
    with suppress(InputError, OSError):
        outputs = read_manifest(RESULTS / NAME).outputs
        tables = [name for name in outputs if Path(name).name.removesuffix(".parquet") in KEPT]
        if all(sha256(RESULTS / name) == outputs[name] for name in tables):
            forget_replaced_run()
            # The manifest is last, so a copy that has one is whole.
            for name in [*tables, NAME]:
                (REPLACED / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(RESULTS / name, REPLACED / name)


def forget_replaced_run() -> None:
    shutil.rmtree(REPLACED, ignore_errors=True)
