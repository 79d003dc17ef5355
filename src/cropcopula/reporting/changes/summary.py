"""The differences between two runs, in words."""

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from cropcopula.core.status import OK
from cropcopula.core.words import counted, level, listing, percent
from cropcopula.reporting.changes.amounts import OF_A_BOOK, OF_A_STUDY, SUMS, Amounts, moved_sums
from cropcopula.reporting.changes.causes import BORROWS, Causes
from cropcopula.reporting.changes.differences import (
    ABSENT,
    ChangedSetting,
    changed_settings,
    changed_values,
    distinct_texts,
)
from cropcopula.reporting.changes.finished_run import NO_REGION, FinishedRun, TwoRuns
from cropcopula.reporting.changes.rates import moved_rates
from cropcopula.reporting.columns import aligned
from cropcopula.reporting.escaping import one_line

ROWS_AFTER_A_RUN = 5


def summary_lines(old_results: Path, new_results: Path, most: int = ROWS_AFTER_A_RUN) -> list[str]:
    """Empty where nothing differs. Each list has `most` rows at most; 0 means all."""
    old, new = runs = TwoRuns(FinishedRun(old_results), FinishedRun(new_results))
    lines = list(_run_lines(old, new, most))
    for name in dict.fromkeys([*new.studies, *old.studies, *new.books, *old.books]):
        if name in old.studies and name in new.studies:
            body = list(_study_lines(name, runs, most))
        elif name in old.books and name in new.books:
            body = _amounts_lines(OF_A_BOOK, name, runs, {}, most)
        else:
            is_new = name in (*new.studies, *new.books)
            lines.append(f"{name}: only in the {'new' if is_new else 'old'} run")
            continue
        if body:
            simulated = name in (*old.manifest.simulated, *new.manifest.simulated)
            lines += [f"{name} (simulated data)" if simulated else name, *_indented(body)]
    return lines


def _run_lines(old: FinishedRun, new: FinishedRun, most: int) -> Iterator[str]:
    old_top, new_top = (run.settings | {"studies": None} for run in (old, new))
    yield from _settings_lines(list(changed_settings(old_top, new_top)), most)
    before, after = old.manifest.inputs, new.manifest.inputs
    if files := [name for name in after if before.get(name, after[name]) != after[name]]:
        yield f"Files changed: {one_line(listing(files, most or None))}"
    if packages := list(changed_settings(old.manifest.packages, new.manifest.packages)):
        moves = (f"{key[0]} {was or ABSENT} → {now or ABSENT}" for key, was, now in packages)
        yield f"Packages changed: {', '.join(moves)}"


def _study_lines(study: str, runs: TwoRuns, most: int) -> Iterator[str]:
    settings = list(changed_settings(*(run.settings["studies"][study] for run in runs)))
    yield from _settings_lines(settings, most)
    values, names = None, {NO_REGION: "all regions"}
    if observations := runs.rows(study, "observations"):
        values = changed_values(*observations)
        names = _names(pd.concat(observations)) | names
        yield from _values_lines(values, names, most)
    if rules := runs.changed_code(study):
        yield f"Code changed: {listing(rules, most or None)}"
    if not (premiums := runs.rows(study, "premiums")):
        return
    moved = moved_rates(*premiums)
    if moved.empty and (settings or rules or (values is not None and len(values))):
        yield "No rate moved."
    yield from _rates_lines(moved, Causes(study, runs, settings, values), names, most)
    for amounts in OF_A_STUDY:
        yield from _amounts_lines(amounts, study, runs, names, most)
    for table, column, name in SUMS:
        if both := runs.rows(study, table):
            yield from (f"{name}: {move}" for move in moved_sums(*both, column))


def _names(observations: pd.DataFrame) -> dict[str, str]:
    rows = observations.drop_duplicates("region", keep="last")
    names = rows["name"].fillna(rows["region"])
    names = names.mask(names.duplicated(keep=False), names + " (" + rows["region"] + ")")
    return dict(zip(rows["region"], names, strict=True))


def _settings_lines(settings: Sequence[ChangedSetting], most: int) -> list[str]:
    rows = [[f"{'.'.join(key)}: {_setting(old)} → {_setting(new)}"] for key, old, new in settings]
    return _listed(f"{counted(len(rows), 'setting')} changed:", rows[: most or None], len(rows))


def _setting(value: Any) -> str:
    if isinstance(value, Mapping):
        return str(value.get("type", "set"))
    return ABSENT if value is None else json.dumps(value, ensure_ascii=False)


def _values_lines(values: pd.DataFrame, names: Mapping[str, str], most: int) -> list[str]:
    def shown(value: float) -> str:
        return ABSENT if pd.isna(value) else f"{value:.10g}"

    rows = [
        [
            *(row.series, names[row.region], row.time),
            *(shown(row.value_old), "→", shown(row.value)),
            ", row ".join(part for part in (row.file, row.rows) if isinstance(part, str)),
        ]
        for row in values[: most or None].itertuples()
    ]
    heading = f"{counted(len(values), 'value')} changed:"
    return _listed(heading, rows, len(values), right=(3, 5))


def _rates_lines(
    moved: pd.DataFrame, causes: Causes, names: Mapping[str, str], most: int
) -> Iterator[str]:
    rows, borrowers = [], set()
    for rate in moved.itertuples():
        if pd.isna(rate.old) or pd.isna(rate.new):
            why = "new" if pd.isna(rate.old) else "no longer rated"
            why += f": {rate.status}" if isinstance(rate.status, str) and rate.status != OK else ""
        else:
            why = causes.of(rate)
        if why == BORROWS:
            borrowers.add(rate.region)
        coverage = "" if pd.isna(rate.coverage) else f" at {level(rate.coverage)}"
        cover = f"{rate.contract}{coverage}{', commercial' * (rate.measure == 'commercial')}"
        old, new = distinct_texts(rate.old, rate.new, percent)
        rows.append([names.get(rate.region, rate.region), cover, old, "→", new, why])
    regions = counted(moved["region"].nunique(), "region")
    heading = f"{counted(len(rows), 'rate')} moved in {regions}, the largest first:"
    yield from _listed(heading, rows[: most or None], len(rows), right=(2, 4))
    if borrowers:
        they = "it borrows" if len(borrowers) == 1 else "they borrow"
        yield f"{counted(len(borrowers), 'region')} moved only because {they} from others."


def _amounts_lines(
    amounts: Amounts, folder: str, runs: TwoRuns, names: Mapping[str, str], most: int
) -> list[str]:
    both = runs.rows(folder, amounts.table)
    if not both or (moved := amounts.moved(*both)).empty:
        return []
    units = _units(folder, runs)
    rows = [
        [*amounts.subject(row, names), amounts.moves(row, units)]
        for row in moved[: most or None].to_dict("records")
    ]
    return _listed(f"{counted(len(moved), amounts.noun)} moved:", rows, len(moved))


def _units(study: str, runs: TwoRuns) -> dict[str, str]:
    """Of each series whose unit is known, and is the same in both runs."""
    if not (both := runs.rows(study, "inventory")):
        return {}
    was, now = (set(rows[["series", "unit"]].dropna().itertuples(index=False)) for rows in both)
    return dict(was & now)


def _listed(
    heading: str, rows: Sequence[Sequence[str]], total: int, right: Sequence[int] = ()
) -> list[str]:
    rest = [f"and {total - len(rows):,} more"] * (total > len(rows))
    return [heading, *_indented([*aligned(rows, right), *rest])] if rows else []


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" for line in lines]
