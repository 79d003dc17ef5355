"""`cropcopula check`: what the config and data hold, and all that is wrong with them."""

from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

import pandas as pd

from cropcopula.analysis.backtest.experience import read_experience
from cropcopula.analysis.cautions.findings import Reported, caution_lines, findings_of
from cropcopula.analysis.cautions.stage import (
    caution_study,
    tables_before_fitting,
    tables_of_survey,
)
from cropcopula.analysis.cautions.tables import BLOCKER, SEVERITIES
from cropcopula.analysis.design.indices import menu_of
from cropcopula.analysis.design.seasons import read_seasons
from cropcopula.analysis.distance.regions import measured_series, read_positions
from cropcopula.analysis.portfolio.exposures import read_exposures
from cropcopula.core.check_registry import CHECKS
from cropcopula.core.config.named_files import absence, absent_downloads
from cropcopula.core.config.run import Config, parse_config
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.core.plugins.loading import shadowed_notice
from cropcopula.core.status import OK
from cropcopula.core.words import counted, listing
from cropcopula.ingest.formats.farm_tables import read_claims, read_farm_yields
from cropcopula.ingest.formats.policy_list import NO_POLICY, read_policies
from cropcopula.ingest.geography.region_ids import RegionIndex
from cropcopula.ingest.series.stage import Survey, survey_study
from cropcopula.ingest.series.study_files import Problems
from cropcopula.pricing.farms.stage import FarmRecords, estimate_farm_risk
from cropcopula.pricing.farms.tables import CLAIMS, FARM_RISK, FARM_YIELDS
from cropcopula.pricing.models.stored import stored_series
from cropcopula.pricing.policies.tables import POLICIES
from cropcopula.pricing.rating.stating import state_terms
from cropcopula.pricing.rating.tables import STATED_TERMS
from cropcopula.reporting.escaping import one_line
from cropcopula.workflow.config_file import overridden, read_config
from cropcopula.workflow.failures import Exit
from cropcopula.workflow.plugins import RunPlugins
from cropcopula.workflow.stage_files import absent_stage_files
from cropcopula.workflow.study_folders import require_own_folders

MOST_LISTED = 5
OUT_OF_MEMORY = (
    "out of memory while checking. Close other programs, or use a machine with more memory. "
    "Else keep fewer rows with `where`, `regions` or `years`, or split the largest file."
)


def check(folder: Path, overrides: list[tuple[str, str]], strict: bool = False) -> Exit:
    given = overridden(read_config(folder / "config.yaml"), overrides)
    with chdir(folder):
        plugins = RunPlugins(given)
        config = parse_config(given)
        _check_plugins(plugins, config)
    require_own_folders(config.studies, folder / "results")
    problems, blockers = [], 0
    # Files are named from the folder, as in the messages of a run.
    with chdir(folder):
        for name, study in config.studies.items():
            try:
                found, cautions = _check_study(name, study, config)
            except MemoryError:
                found, cautions = [f"series: {OUT_OF_MEMORY}"], []
            problems += [f"studies.{name}.{problem}" for problem in found]
            blockers += sum(finding.severity == BLOCKER for finding in cautions)
    if problems:
        raise InputError("\n  ".join([f"{counted(len(problems), 'problem')} found:", *problems]))
    if not blockers:
        print("No problems found.")
        return Exit.OK
    print(
        f"{counted(blockers, 'blocker')} found. The workflow will run, but do not use the rates "
        "concerned.\nCure each, or list its name under the study's `accept` if it is meant."
    )
    return Exit.BLOCKED if strict else Exit.OK


def _check_plugins(plugins: RunPlugins, config: Config) -> None:
    obeyed = plugins.require_laws(config)
    lines = [
        f"{name}: obeys its {len(obeyed[name])} laws" if name in obeyed else f"{name}: not used"
        for name in plugins.digests
    ]
    if lines := lines + shadowed_notice():
        print("plug-ins", *(f"  {line}" for line in lines), "", sep="\n")


def _check_study(name: str, study: Study, config: Config) -> tuple[list[str], list[Reported]]:
    """What stops a run, and what to be wary of in one."""
    data_dir = Path(config.data_dir)
    survey = survey_study(study, data_dir)
    print(f"{name}{' (simulated data)' if survey.simulated else ''}")
    lines = list(_contents(survey))
    awaited = [] if config.offline else list(absent_downloads(study, data_dir))
    lines += [f"not checked: {file}, which the run will download" for file in awaited]
    problems = [p for p in survey.problems if not any(absence(file) in p for file in awaited)]
    absent = absent_stage_files(study, data_dir)
    of_stages: dict[str, pd.DataFrame] = {}
    if not absent and not survey.problems:
        faults, of_stages = _read_stage_files(study, data_dir, survey.inventory)
        problems += faults
        lines += _listed_rows(of_stages)
        if "unplaced" in of_stages and (names := listing(of_stages["unplaced"]["name"])):
            lines.append(one_line(f"left out of `distance`, with no position: {names}"))
    findings = []
    if not survey.problems:
        try:
            tables = tables_before_fitting(study, survey)
        except InputError as error:
            problems.append(f"series: {error}")
            # A fault in the values may be why.
            tables = tables_of_survey(survey)
        else:
            lines += _choices(tables["trends"])
            if not problems and not absent:
                problems += _farm_risk_problems(study, tables | of_stages, config.seed)
        cautions = caution_study(study, tables | of_stages)
        findings = findings_of(cautions)
        lines += caution_lines(cautions, SEVERITIES)
    print(*(f"  {line}" for line in lines), "", sep="\n")
    return problems + absent, findings


def _read_stage_files(
    study: Study, data_dir: Path, inventory: pd.DataFrame
) -> tuple[list[str], dict[str, pd.DataFrame]]:
    """The problems in the files of later stages, and the tables of what else they show."""
    problems, tables, regions = Problems(), {}, RegionIndex.of_inventory(inventory)
    if STATED_TERMS.when(study):
        with problems.noted():
            tables[STATED_TERMS.name] = state_terms(study, data_dir, inventory)
    if study.backtest and study.backtest.experience:
        with problems.noted():
            read_experience(study.backtest.experience, data_dir, regions)
    if study.portfolio and study.portfolio.exposures:
        last_year = study.years[1] if study.years else None
        with problems.noted():
            read_exposures(study.portfolio.exposures, data_dir, inventory, last_year)
    if study.distance:
        with problems.noted("distance"):
            measured_series(study.distance, inventory)
            placed = read_positions(study, study.distance, data_dir, inventory).index
            tables["unplaced"] = inventory[~inventory["region"].isin(placed)].dropna(
                subset="region"
            )
    if FARM_YIELDS.when(study):
        with problems.noted():
            tables[FARM_YIELDS.name] = read_farm_yields(study, data_dir, inventory).rows
    if CLAIMS.when(study):
        with problems.noted():
            tables[CLAIMS.name] = read_claims(study, data_dir, regions).rows
    if study.policies:
        with problems.noted():
            rows = read_policies(study.policies, data_dir, regions, study.contracts).rows
            tables[POLICIES.name] = rows[rows["status"] != NO_POLICY]
    if study.design:
        with problems.noted():
            seasons = read_seasons(study, study.design, menu_of(study.design), data_dir)
            tables["design_quality"] = seasons.quality
    return list(problems), tables


def _farm_risk_problems(study: Study, tables: dict[str, pd.DataFrame], seed: int) -> list[str]:
    """Some faults of farms' records, such as their unit, show only beside the region's yields."""
    problems = Problems()
    if FARM_RISK.when(study):
        with problems.noted():
            series = stored_series(tables["trends"], tables["detrended"])
            records = FarmRecords.read(tables.__contains__, tables.__getitem__)
            estimate_farm_risk(study, series, records, seed)
    return list(problems)


def _listed_rows(tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    """The length of each list of records or policies, and why rows of it will be left out."""
    for name in (table.name for table in (FARM_YIELDS, CLAIMS, POLICIES) if table.name in tables):
        rows = tables[name]
        yield f"{name}: {counted(len(rows), 'row')}"
        faults = rows[rows["status"] != OK].groupby("status", sort=False)
        yield from _first_few(
            [
                f"left out: {counted(len(own), 'row')} of {own['file'].iloc[0]}, "
                f"from row {own['row'].iloc[0]}: {status}"
                for status, own in faults
            ],
            name,
        )


def _contents(survey: Survey) -> Iterator[str]:
    for series, rows in survey.inventory.groupby("series", sort=False):
        yield one_line(f"{series}: {_extent(rows)}")
    if len(survey.pairings):
        yield counted(len(survey.pairings), "pair")
    left_out = survey.inventory[survey.inventory["status"] != OK].fillna({"name": "every region"})
    yield from _first_few(
        [f"left out: {row.series} in {row.name}: {row.status}" for row in left_out.itertuples()],
        "inventory",
    )
    quality = survey.data_quality
    # A flag that has a check of its own is shown with its cure, below.
    flags = quality[(quality["severity"] == "flag") & ~quality["check"].isin(list(CHECKS))]
    subjects = [" in ".join(row.dropna()) for _, row in flags[["series", "region"]].iterrows()]
    yield from _first_few(
        [
            f"look at {s or 'the study'}: {d}"
            for s, d in zip(subjects, flags["detail"], strict=True)
        ],
        "data_quality",
    )


def _choices(trends: pd.DataFrame) -> Iterator[str]:
    """What `auto` and `next` chose: for each series and kind of trend, the first reason."""
    chosen = trends.dropna(subset="reason")
    for (series, _), rows in chosen.groupby(["series", "trend"], sort=False):
        where = f" in {counted(len(rows), 'region')}" if rows["region"].notna().any() else ""
        yield one_line(f"chosen for {series}{where}:")
        yield from (f"  {reason}" for reason in rows["reason"].iloc[0].split("; "))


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
    lines = list(map(one_line, lines))
    if len(lines) <= MOST_LISTED + 1:
        return lines
    rest = f"and {len(lines) - MOST_LISTED:,} more, which a run lists in {table}.parquet"
    return [*lines[:MOST_LISTED], rest]
