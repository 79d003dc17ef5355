"""Answers to what the rules ask: which studies, which files, which settings."""

import json
import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from cropcopula.analysis.uncertainty.sharding import replicate_shards
from cropcopula.core.artifacts.files import sha256
from cropcopula.core.config.named_files import file_names, raw_files
from cropcopula.core.config.run import parse_config
from cropcopula.core.config.series import NEXT
from cropcopula.core.config.study import Study
from cropcopula.core.config.subset import as_written, for_contracts_of, pick
from cropcopula.core.errors import InputError
from cropcopula.core.shards import Shard
from cropcopula.workflow.catalog import TABLE_NAMES, tables_of, tables_of_book
from cropcopula.workflow.failures import refusing_bad_input
from cropcopula.workflow.job_paths import as_inputs
from cropcopula.workflow.plugins import RunPlugins
from cropcopula.workflow.raw_files import data_folder, runnable_books, runnable_studies
from cropcopula.workflow.stage_files import stage_files

PAIRS_PER_SHARD = 1000
PAIRS_PER_REGION = 3
SHARDS_OF_YEARS = 8
SHARDED_TABLES = ("copulas", "vuong", "selection", "gof", "claims_backtest")
PRESENTED = ("results/{study}/tables", "results/{study}/figures")
BOOK_EXPORTS = ("tables", "ord", "book.html")
STATEMENTS = "results/{study}/statements"
REPORT = "results/report.html"
MANIFEST = "results/manifest.json"
SUMMARY = "logs/summary.json"
_CONSTRAINT = re.compile(r",[^{}]*\}")

Wildcards = Any
OutputsByRule = Sequence[Sequence[str]]


def artifact(table: str, study: str = "{study}") -> str:
    return f"results/{study}/{table}.parquet"


def artifacts(*tables: str) -> dict[str, str]:
    """Inputs or outputs of a rule, each named after its table."""
    return {table: artifact(table) for table in tables}


def shard_artifacts(*tables: str) -> dict[str, str]:
    """Outputs of a sharded rule. The rule `join_shards` makes the whole tables from them."""
    return {table: artifact(f"shards/{table}.{{shard}}") for table in tables}


def digests(files: Iterable[str | Path]) -> str:
    """A param that reruns a rule when a file's content changes, whatever its date."""
    return " ".join(sha256(path) for path in map(Path, files) if path.is_file())


class Plan:
    """A validated config, as the rules see it. Most methods give an input or params function."""

    def __init__(
        self,
        given: Mapping[str, Any],
        config_files: Sequence[Path] = (),
        prefix: str = "",
        checkpoints: Any = None,
    ) -> None:
        """Snakemake puts a module's `prefix` before each relative path that a rule is given."""
        self.prefix = prefix
        self.checkpoints = checkpoints
        self.config_files = [path.absolute() if prefix else path for path in config_files]
        self.plugins = RunPlugins(given, prefix)
        self.config = parse_config(given)
        self.data_dir = data_folder(self.config, prefix)
        self.studies: dict[str, Study] = runnable_studies(self.config, self.data_dir, prefix)
        self.books = runnable_books(self.config, self.studies)
        self.book_pattern = "|".join(self.books) or "(?!)"
        self.targets = [REPORT, MANIFEST, SUMMARY] if self.studies else []
        self.study_pattern = "|".join(self.studies) or "(?!)"

    def settings(self, *keys: str, contracts_of: str = "") -> Callable[[Wildcards], str]:
        """The seed and the study's `keys`, as JSON. The key `data_dir` adds that folder.

        With `contracts_of`, a change to a contract that this stage does not price changes nothing.
        """

        def of_study(wildcards: Wildcards) -> str:
            study = self.studies[wildcards.study]
            study = for_contracts_of(study, contracts_of) if contracts_of else study
            study_keys = [key for key in keys if key != "data_dir"]
            settings = {"seed": self.config.seed, "study": pick(study, study_keys)}
            if "rating_year" in keys and study.rating_year == NEXT:
                settings["rated_together"] = self.studies[wildcards.study].rated_together
            if "data_dir" in keys:
                files = stage_files(study, self.data_dir)
                named = (path for key, path in files if {key, key.partition(".")[0]} & set(keys))
                settings |= {"data_dir": str(self.data_dir), "files": digests(named)}
            return json.dumps(self.plugins.with_records(settings, settings["study"]))

        return of_study

    def written_settings(self, wildcards: Wildcards) -> str:
        """The seed, the data's folder and the keys that the study writes out, as JSON."""
        study = as_written(self.studies[wildcards.study])
        settings = {"seed": self.config.seed, "study": study, "data_dir": str(self.data_dir)}
        return json.dumps(self.plugins.with_records(settings, study))

    def whole_config(self, wildcards: Wildcards) -> str:
        return self.config.model_dump_json()

    def tables(self, study: str) -> dict[str, str]:
        """Path of each table of a study."""
        return {table.name: artifact(table.name, study) for table in tables_of(self.studies[study])}

    def book_tables(self, book: str) -> list[str]:
        """Path of each table of a book."""
        return [artifact(t.name, book) for t in tables_of_book(self.books[book], self.studies)]

    def absent_tables(self, rules: OutputsByRule) -> str:
        """A pattern of `STUDY/TABLE`, for the tables of the stages that are switched off."""
        absent = []
        for study in self.studies:
            made = self._outputs(study, rules)
            absent += [
                f"{study}/{name}" for name in TABLE_NAMES if artifact(name, study) not in made
            ]
        return "|".join(sorted(absent)) or "(?!)"

    def refuse_table(self, wildcards: Wildcards) -> None:
        study, table = wildcards.absent.split("/")
        with refusing_bad_input():
            raise InputError(
                f"studies.{study} has no table {table!r}, as its config does not switch that "
                f"stage on. Add the stage, or ask for one of: {', '.join(self.tables(study))}."
            )

    def all_tables(self, wildcards: Wildcards) -> dict[str, str]:
        return self.tables(wildcards.study)

    def tables_but(self, table: str) -> Callable[[Wildcards], dict[str, str]]:
        """Every other table that the study has; use it with `unpack`."""
        return self.optional(*TABLE_NAMES - {table})

    def optional(self, *tables: str) -> Callable[[Wildcards], dict[str, str]]:
        """Those of `tables` that the study has; use it with `unpack`."""
        return lambda wildcards: {
            name: path for name, path in self.all_tables(wildcards).items() if name in tables
        }

    def margins_if_parametric(self, wildcards: Wildcards) -> list[str] | str:
        """Fits on ranks alone neither wait for the margins nor rerun with them."""
        parametric = "parametric" in self.studies[wildcards.study].inference
        return artifact("margins", wildcards.study) if parametric else []

    def replicate_shards(self, wildcards: Wildcards) -> list[str]:
        shards = replicate_shards(self.studies[wildcards.study], self.data_dir)
        return [artifact(f"shards/replicate_rates.{s.name}", wildcards.study) for s in shards]

    def files_of(self, key: str) -> Callable[[Wildcards], list[str]]:
        """The data files that a later stage reads, such as those of `portfolio.exposures`."""
        return lambda wildcards: as_inputs(
            path
            for named_by, path in stage_files(self.studies[wildcards.study], self.data_dir)
            if key in (named_by, named_by.partition(".")[0])
        )

    def raw_digests(self, wildcards: Wildcards) -> str:
        return digests(raw_files(self.studies[wildcards.study], self.data_dir))

    def shards(self, wildcards: Wildcards) -> list[str]:
        """The shards that make up `wildcards.table`."""
        return self._shards(wildcards.study, wildcards.table)

    def results(self, rules: Callable[[], OutputsByRule]) -> Callable[[Wildcards], list[str]]:
        """Every file and folder that a whole run makes, but the manifest."""

        def of_run(wildcards: Wildcards) -> list[str]:
            paths = [REPORT]
            for study in self.studies:
                paths += self._outputs(study, rules())
                for table in filter(self.tables(study).__contains__, SHARDED_TABLES):
                    paths += self._shards(study, table)
            for book in self.books:
                paths += [*self.book_tables(book), *(f"results/{book}/{n}" for n in BOOK_EXPORTS)]
            return paths

        return of_run

    def _outputs(self, study: str, rules: OutputsByRule) -> list[str]:
        # A rule writes all of its outputs, even a table that is empty for this study.
        outputs = (
            [_CONSTRAINT.sub("}", path).removeprefix(self.prefix) for path in rule]
            for rule in rules
        )
        made_with = {path: together for together in outputs for path in together}
        wanted = [*map(artifact, self.tables(study)), *PRESENTED]
        if self.studies[study].season:
            wanted.append(STATEMENTS)
        paths = (path for one in wanted for path in made_with.get(one, [one]))
        return [path.format(study=study) for path in dict.fromkeys(paths)]

    def _shards(self, name: str, table: str) -> list[str]:
        study = self.studies[name]
        if table == "claims_backtest":
            count = study.shards or SHARDS_OF_YEARS
            shards = [Shard(number + 1, count) for number in range(count)]
        else:
            shards = _pair_shards(name, study, self.data_dir, self.checkpoints)
        return [artifact(f"shards/{table}.{shard.name}", name) for shard in shards]


def _pair_shards(name: str, study: Study, data_dir: Path, checkpoints: Any) -> list[Shard]:
    """The jobs that a study's pairs are split into."""
    count = study.shards or math.ceil(_pairs(name, study, data_dir, checkpoints) / PAIRS_PER_SHARD)
    return [Shard(number + 1, max(count, 1)) for number in range(max(count, 1))]


def _pairs(name: str, study: Study, data_dir: Path, checkpoints: Any) -> int:
    """A cheap measure where there is one, so that most runs are planned whole at their start."""
    rule = study.pairs.neighbours if study.pairs else None
    if rule is None:
        return 0
    named = study.regions and not any("*" in region for region in study.regions)
    most = len(study.regions or ()) ** 2 // 2
    if rule.source or rule.derive == "all":
        if named:
            return most
        return int(Path(checkpoints.count_pairs.get(study=name).output[0]).read_text("utf-8"))
    if rule.file:
        lines = sum(_count(data_dir / file, b"\n") for file in file_names(rule, data_dir))
        rows = lines * PAIRS_PER_REGION if rule.within_km else lines
    else:
        rows = PAIRS_PER_REGION * _count(data_dir / str(study.boundaries), b'"Feature"')
    return min(rows, most) if named else rows


def _count(path: Path, mark: bytes) -> int:
    with path.open("rb") as file:
        return sum(block.count(mark) for block in iter(lambda: file.read(1 << 20), b""))
