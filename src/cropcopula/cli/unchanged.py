"""Seeing that a run has nothing to do, without the seconds that Snakemake takes to start.

A whole run leaves a stamp. It stands while the code, the settings, the list of data files and the
content of every input and result are what they were. In any doubt, Snakemake decides.
"""

import hashlib
import io
import json
import os
import re
import sys
from contextlib import chdir, redirect_stderr, suppress
from pathlib import Path

from cropcopula.core.artifacts.files import sha256
from cropcopula.core.config.named_files import raw_files
from cropcopula.core.errors import InputError
from cropcopula.core.locations import PROJECT
from cropcopula.reporting.manifest.verification import verify
from cropcopula.workflow.code_digest import project_digest
from cropcopula.workflow.config_file import overridden, read_config
from cropcopula.workflow.failures import Exit
from cropcopula.workflow.job_paths import STATE
from cropcopula.workflow.plan import MANIFEST, SUMMARY, Plan
from cropcopula.workflow.stage_files import stage_files
from cropcopula.workflow.terminal.ending import show_rates

STAMP = STATE / "stamp"
# Options that leave Snakemake to do the whole run, and only what is out of date.
_PLAIN = re.compile(r"(?:(?:--cores[=\n]|-c\n?)(?:\d+|all)\n|(?:--config|-C)\n(?:\w+=.*\n)+)*")


class Stamp:
    def __init__(self, folder: Path, options: list[str]) -> None:
        self._folder = folder.absolute()
        self._overrides = [o.split("=", 1) for o in options if "=" in o and not o.startswith("-")]
        own_profile = Path.cwd() != PROJECT and (
            Path("default").exists() or Path("profiles").exists()
        )
        self._applies = (
            _PLAIN.fullmatch("".join(f"{option}\n" for option in options)) is not None
            and sum(option in ("--config", "-C") for option in options) < 2
            and not (own_profile or os.environ.get("SNAKEMAKE_PROFILE"))
        )
        # Taken now, so that code that is edited during the run does not pass for what ran.
        self._code = project_digest() if self._applies else ""

    def show_if_it_stands(self) -> Exit | None:
        """End as a run with nothing to do, or else give None."""
        if not (self._applies and (self._folder / STAMP).is_file()):
            return None
        with chdir(self._folder):
            try:
                with redirect_stderr(io.StringIO()) as notices:
                    plan = Plan(overridden(read_config(Path("config.yaml")), self._overrides))
                found = STAMP.read_text("utf-8") == self._of(plan) and verify(Path(MANIFEST))
            except (InputError, OSError):
                return None
            if not (found and found.matches):
                return None
            print(f"{notices.getvalue()}Nothing to be done.", file=sys.stderr)
            return show_rates(plan, found, has_run=False)

    def leave(self, plan: Plan) -> None:
        """Call it after a run that has shown its rates."""
        if self._applies:
            with chdir(self._folder), suppress(OSError):
                STAMP.write_text(self._of(plan), "utf-8")

    def _of(self, plan: Plan) -> str:
        files = [
            [*raw_files(study, plan.data_dir), *stage_files(study, plan.data_dir)]
            for study in plan.studies.values()
        ]
        ending = [sha256(Path(name)) for name in (MANIFEST, SUMMARY)]
        code = [self._code, plan.plugins.digests]
        state = [code, plan.config.model_dump_json(exclude_unset=True), files, ending]
        return hashlib.sha256(json.dumps(state, default=str).encode()).hexdigest()
