"""The adapter between Snakemake and a script: settings in, tables out, errors in plain words."""

import gc
import json
import logging
import os
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cropcopula.core.artifacts.definition import Table
from cropcopula.core.artifacts.files import sha256
from cropcopula.core.artifacts.parquet import read_provenance, read_table, write_table
from cropcopula.core.artifacts.provenance import Provenance
from cropcopula.core.config.solved import with_stored_terms
from cropcopula.core.config.study import Study
from cropcopula.core.config.subset import restore
from cropcopula.core.errors import InputError
from cropcopula.core.progress import estimate_listeners, line_eraser
from cropcopula.core.shards import Shard
from cropcopula.workflow.failures import (
    INPUT_LOGGER,
    LOG_FORMAT,
    REPEATS_ERRORS,
    disk_problem,
    logged_failure,
)
from cropcopula.workflow.job_paths import DUE, PREFIX_KEY, JobFiles, is_state
from cropcopula.workflow.liveness import declare_alive
from cropcopula.workflow.plugins import PLUGINS_KEY, load_for_job

if TYPE_CHECKING:
    import pandas as pd

logger = logging.getLogger("cropcopula")

ALLOCATIONS_BETWEEN_SEARCHES = 20_000


class Job:
    """One run of a rule. Inputs and outputs go by the names that the rule gives them."""

    def __init__(self, snakemake: Any) -> None:
        self.rule: str = snakemake.rule
        self.prefix: str = snakemake.config.get(PREFIX_KEY, "")
        self.input, self.output, self.log = (
            JobFiles(names, self.prefix)
            for names in (snakemake.input, snakemake.output, snakemake.log)
        )
        self.params = snakemake.params
        self.wildcards = snakemake.wildcards
        self.name = " ".join([self.rule, *self.wildcards])
        self.study_name: str = snakemake.wildcards.get("study") or snakemake.wildcards.get(
            "book", ""
        )

    @cached_property
    def settings(self) -> dict[str, Any]:
        return json.loads(self.params.get("settings", "{}"))

    @cached_property
    def study(self) -> Study:
        """The study's settings, with only the keys that the rule declares, and any terms
        that were read or solved for it."""
        study = restore(self.settings["study"])
        if "rated_together" in self.settings:
            study = study.rating_together(self.settings["rated_together"])
        return with_stored_terms(study, self.has, self.read)

    @property
    def seed(self) -> int:
        return self.settings["seed"]

    @property
    def data_dir(self) -> Path:
        return Path(self.settings["data_dir"])

    @property
    def shard(self) -> Shard:
        return Shard.parse(self.wildcards.get("shard", "1-of-1"))

    @cached_property
    def provenance(self) -> Provenance:
        inputs = [path for path in map(Path, self.input) if not is_state(path)]
        artifacts = [p for p in inputs if p.suffix == ".parquet" and "results" in p.parts[-4:-2]]
        return Provenance(
            rule=self.rule,
            study=self.study_name,
            seed=self.seed,
            settings=self.settings["study"],
            inputs={str(path): sha256(path) for path in inputs if path.is_file()},
            code=self.params.code,
            simulated=any(read_provenance(path).simulated for path in artifacts),
            plugins=self.settings.get("plugins", []),
        )

    def has(self, name: str) -> bool:
        """Whether the rule was given this optional input."""
        return bool(self.input.get(name))

    def read(self, name: str) -> "pd.DataFrame":
        return read_table(Path(self.input[name]))

    def write(self, table: Table, frame: "pd.DataFrame", simulated: bool = False) -> None:
        """Write the output named after `table`. It is labelled simulated if any input is."""
        provenance = replace(self.provenance, simulated=simulated or self.provenance.simulated)
        write_table(Path(self.output[table.name]), table, frame, provenance)
        logger.debug("wrote %d rows to %s", len(frame), self.output[table.name])


def run(main: Callable[[Job], None], script_globals: Mapping[str, Any]) -> None:
    """Run a script's `main`. The cause of a failure goes to the screen as well as to the log."""
    # Searching all that the imports made for garbage would take a fifth of a short job.
    gc.freeze()
    gc.set_threshold(ALLOCATIONS_BETWEEN_SEARCHES)
    job = Job(script_globals["snakemake"])
    declare_alive()
    estimate_listeners.append(partial(_note_when_due, (DUE / job.name).absolute()))
    try:
        os.chdir(job.prefix or ".")
        _start_log(Path(job.log[0]), job)
        if needed := script_globals["snakemake"].config.get(PLUGINS_KEY):
            load_for_job(needed)
        main(job)
    except InputError as error:
        logging.getLogger(INPUT_LOGGER).error("Error: %s", error)
    except Exception as error:
        if problem := disk_problem(error, ", ".join(job.output)):
            logger.error("Error: %s", problem)
        elif isinstance(error, MemoryError):
            logger.error("Error: out of memory. Use fewer cores, or raise the study's `shards`.")
        elif isinstance(error, OSError):
            logger.exception("Error: the system refused an operation.")
        else:
            logger.exception("Error: this is a fault in cropcopula, not in your files.")
    else:
        logger.debug("done, in %.2f seconds of CPU time", time.process_time())
        return
    sys.exit(1)


def _note_when_due(note: Path, seconds_left: float) -> None:
    """For the progress line, which on a cluster is drawn by another machine."""
    with suppress(OSError):
        note.parent.mkdir(exist_ok=True)
        note.write_text(str(time.time() + seconds_left), encoding="utf-8")


def _start_log(path: Path, job: Job) -> None:
    # On a full disk the log cannot be written either, and that must not bury the message.
    logging.raiseExceptions = False
    logging.captureWarnings(True)
    label = job.name.replace("%", "%%")
    screen = logging.StreamHandler()
    screen.setLevel(logging.INFO)
    screen.setFormatter(logging.Formatter(f"{line_eraser()}[{label}] %(message)s"))
    logger.setLevel(logging.DEBUG)
    try:
        log = logging.FileHandler(path, mode="w", encoding="utf-8")
        log.setFormatter(logging.Formatter(LOG_FORMAT))
        # It is written first, so that the screen can leave out an error that it has taken.
        logger.addHandler(log)
        logging.getLogger().addHandler(log)
        logger.propagate = False
        if os.environ.get(REPEATS_ERRORS):
            screen.addFilter(lambda said: said.levelno < logging.ERROR or not logged_failure(path))
    finally:
        logger.addHandler(screen)
    logger.debug("BLAS threads: %s", os.environ.get("OPENBLAS_NUM_THREADS"))
    logger.debug("settings: %s", job.settings)
