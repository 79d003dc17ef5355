"""The whole config file, and its validation."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import Field, ValidationError

from cropcopula.core.config.base import FileNames, Settings
from cropcopula.core.config.basis_risk import BasisRisk
from cropcopula.core.config.books import Book
from cropcopula.core.config.bundle import Bundle
from cropcopula.core.config.farms import farm_problems
from cropcopula.core.config.input_checks import input_problems
from cropcopula.core.config.predictors import predictor_problems
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError, suggestion

# A study's name becomes a folder and a Snakemake wildcard.
STUDY_NAME = r"\w[\w\-]*"


class Config(Settings):
    """The top level of `config.yaml`."""

    seed: int = 0
    """Seed of every random stream."""
    data_dir: str = "data"
    """Where relative file names start. `--config data_dir=...` overrides it."""
    offline: bool = False
    """Forbids every download. A study whose downloads are absent is skipped with a notice."""
    plugins: FileNames = []
    """Python files with your own margins, copulas, indices or contracts, named from the folder of
    the run. They are code, and only `check` and `run` load them."""
    studies: dict[str, Study] = Field(min_length=1)
    """The studies, by name. Each gets the folder `results/NAME`."""
    books: dict[str, Book] = {}
    """Books of the studies' policies, by name. Each gets the folder `results/NAME` too."""
    bundle: Bundle = Bundle()
    """What `cropcopula bundle` says of the input files, and which it leaves out."""


def parse_config(given: Mapping[str, Any]) -> Config:
    """Validate a config, raising one InputError that lists every problem."""
    try:
        config = Config.model_validate(given)
    except ValidationError as failure:
        problems = [f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in failure.errors()]
    else:
        problems = [
            f"studies.{name}.{problem}"
            for name, study in config.studies.items()
            for problem in study_problems(study)
        ] + [*_name_problems(config), *_book_problems(config)]
    if problems:
        raise InputError("\n".join(["The config cannot be used:", *(f"  {p}" for p in problems)]))
    return config


def _name_problems(config: Config) -> Iterator[str]:
    for group, names in (("studies", config.studies), ("books", config.books)):
        for name in names:
            if not re.fullmatch(STUDY_NAME, name):
                yield (
                    f"{group}.{name}: use only letters, digits, _ and - in a name; "
                    "`title` takes any text."
                )


def _book_problems(config: Config) -> Iterator[str]:
    taken = {name.casefold(): f"studies.{name}" for name in config.studies}
    for name, book in config.books.items():
        if other := taken.get(name.casefold()):
            yield f"books.{name}: it would share a folder of results with {other}. Rename one."
        taken[name.casefold()] = f"books.{name}"
        yield from (f"books.{name}.{problem}" for problem in book.problems(config.studies))


def study_problems(study: Study) -> Iterator[str]:
    """Each problem as `key.path: cause and cure`."""
    if not study.series:
        yield "series: this is required; add at least one series."
        return
    if study.years and study.years[0] > study.years[1]:
        yield f"years: {study.years[0]} is after {study.years[1]}; give the first year first."
    yield from input_problems(study)
    yield from _pair_problems(study)
    yield from predictor_problems(study)
    for name, contract in study.contracts.items():
        yield from (f"contracts.{name}: {problem}" for problem in contract.problems(study))
    yield from farm_problems(study.farms, study.contracts, study)
    if study.policies:
        yield from study.policies.problems(study.contracts)
    if study.season:
        yield from study.season.problems(study.contracts, study.years, study.frequency)
    if study.replicates_paper:
        yield from (f"replicates_paper: {p}" for p in study.replicates_paper.problems(study))
    if study.distance:
        yield from (f"distance{problem}" for problem in study.distance.problems(study))
    if study.design:
        yield from (f"design.{problem}" for problem in study.design.problems(study))
    if study.uncertainty:
        yield from (f"uncertainty: {p}" for p in study.uncertainty.problems(study.contracts))
    for key in ("uncertainty", "backtest"):
        if getattr(study, key) and not study.contracts:
            yield f"{key}: there is no rate to work on; add a contract or remove this key."
    if study.backtest and study.frequency != "annual":
        yield "backtest: this needs `frequency: annual`; give each series a season with `months`."
    for key, stage in (("portfolio", study.portfolio), ("basis_risk", study.basis_risk)):
        if stage and stage.contract not in study.contracts:
            cure = suggestion(stage.contract, study.contracts) if study.contracts else "Add it."
            yield f"{key}.contract: there is no contract {stage.contract!r}. {cure}"
        elif isinstance(stage, BasisRisk):
            has_households = bool(study.farms and study.farms.yields)
            if has_households and study.frequency != "annual":
                yield f"{key}: households need `frequency: annual`; give each season a series."
            yield from (
                f"{key}: {p}" for p in stage.problems(study.contracts, study, has_households)
            )
        elif stage:
            problems = stage.problems(study.contracts[stage.contract], study)
            yield from (f"{key}: {problem}" for problem in problems)


def _pair_problems(study: Study) -> Iterator[str]:
    pairs = study.pairs
    if pairs is None:
        return
    for key, name in (("x", pairs.x), ("y", pairs.y)):
        if name not in study.series:
            yield f"pairs.{key}: there is no series {name!r}. {suggestion(name, study.series)}"
    if pairs.x == pairs.y and pairs.neighbours is None:
        yield "pairs: a series cannot be paired with itself in one region; add `neighbours`."
