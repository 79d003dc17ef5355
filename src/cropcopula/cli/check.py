"""`cropcopula check`: what the config and data hold, and all that is wrong with them."""

from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

import pandas as pd

from cropcopula.backtest.experience import read_experience
from cropcopula.config.named_files import absence, absent_downloads
from cropcopula.config.run import Config, parse_config
from cropcopula.config.study import Study
from cropcopula.errors import InputError
from cropcopula.geography.region_ids import RegionIndex
from cropcopula.portfolio.exposures import read_exposures
from cropcopula.presentation.escaping import one_line
from cropcopula.series.stage import Survey, survey_study
from cropcopula.series.study_files import Problems
from cropcopula.status import OK
from cropcopula.words import counted
from cropcopula.workflow.config_file import read_config
from cropcopula.workflow.failures import Exit
from cropcopula.workflow.stage_files import absent_stage_files

MOST_LISTED = 5


def check(folder: Path, overrides: list[tuple[str, str]]) -> Exit:
    config = parse_config(read_config(folder / "config.yaml") | dict(overrides))
    problems = []
    # Files are named from the folder, as in the messages of a run.
    with chdir(folder):
        for name, study in config.studies.items():
            problems += [f"studies.{name}.{p}" for p in _check_study(name, study, config)]
    if problems:
        raise InputError("\n  ".join([f"{counted(len(problems), 'problem')} found:", *problems]))
    print("No problems found.")
    return Exit.OK


def _check_study(name: str, study: Study, config: Config) -> list[str]:
    data_dir = Path(config.data_dir)
    survey = survey_study(study, data_dir)
    print(f"{name}{' (simulated data)' if survey.simulated else ''}")
    for line in _findings(survey):
        print(f"  {one_line(line)}")
    awaited = [] if config.offline else list(absent_downloads(study, data_dir))
    for file in awaited:
        print(f"  not checked: {file}, which the run will download")
    print()
    problems = [p for p in survey.problems if not any(absence(file) in p for file in awaited)]
    absent = absent_stage_files(study, data_dir)
    if not absent and not survey.problems:
        problems += _stage_file_problems(study, data_dir, survey.inventory)
    return problems + absent


def _stage_file_problems(study: Study, data_dir: Path, inventory: pd.DataFrame) -> list[str]:
    problems = Problems()
    if study.backtest and study.backtest.experience:
        regions = RegionIndex.of_inventory(inventory)
        with problems.noted():
            read_experience(study.backtest.experience, data_dir, regions)
    if study.portfolio and study.portfolio.exposures:
        last_year = study.years[1] if study.years else None
        with problems.noted():
            read_exposures(study.portfolio.exposures, data_dir, inventory, last_year)
    return list(problems)


def _findings(survey: Survey) -> Iterator[str]:
    for series, rows in survey.inventory.groupby("series", sort=False):
        yield f"{series}: {_extent(rows)}"
    if len(survey.pairings):
        yield counted(len(survey.pairings), "pair")
    left_out = survey.inventory[survey.inventory["status"] != OK].fillna({"name": "every region"})
    yield from _first_few(
        [f"left out: {row.series} in {row.name}: {row.status}" for row in left_out.itertuples()],
        "inventory",
    )
    flags = survey.data_quality[survey.data_quality["severity"] == "flag"]
    subjects = [" in ".join(row.dropna()) for _, row in flags[["series", "region"]].iterrows()]
    yield from _first_few(
        [
            f"look at {s or 'the study'}: {d}"
            for s, d in zip(subjects, flags["detail"], strict=True)
        ],
        "data_quality",
    )


def _extent(rows: pd.DataFrame) -> str:
    present = rows[rows["n"] > 0]
    regions = counted(len(present), "region") if rows["region"].notna().any() else "every region"
    if present.empty:
        return "no values"
    facts = [
        regions,
        f"{present['first'].min()} to {present['last'].max()}",
        counted(int(present["n"].sum()), "value"),
        counted(int(present["gaps"].sum()), "gap"),
    ]
    return ", ".join([*facts, *present["unit"].dropna().unique()])


def _first_few(lines: list[str], table: str) -> list[str]:
    if len(lines) <= MOST_LISTED + 1:
        return lines
    rest = f"and {len(lines) - MOST_LISTED:,} more, which a run lists in {table}.parquet"
    return [*lines[:MOST_LISTED], rest]
