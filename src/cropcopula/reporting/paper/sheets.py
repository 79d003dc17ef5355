"""What the paper's tables have in common: names in words, failures as notes, and blockers."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count, product
from string import ascii_lowercase

import pandas as pd

from cropcopula.analysis.cautions.findings import findings_of
from cropcopula.core.artifacts.definition import FRACTION, SERIES_UNIT, Column, number, text
from cropcopula.core.status import BOUNDARY, FITTED, OK
from cropcopula.core.words import listing, spoken
from cropcopula.reporting.blockers import BLOCKED_BY, with_blockers
from cropcopula.reporting.cells import print_sheet
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.sheet import Sheet
from cropcopula.reporting.typeset.document import TypesetColumn, TypesetTable, label_of
from cropcopula.reporting.typeset.measure import in_pages
from cropcopula.reporting.typeset.prose import with_quotes
from cropcopula.reporting.typeset.tables import typeset_table

MOST_PLACES, MOST_ROWS = 12, 160
"""With more regions or pairs than the first, or more rows than the second, a table summarises."""
SIGNIFICANCE = 0.05
MOST_REASONS = 3
REJECTED = number("rejected", f"Share of the tests with p below {SIGNIFICANCE}", FRACTION)
QUARTILES = {"minimum": 0, "q1": 0.25, "median": 0.5, "q3": 0.75, "maximum": 1}
_COUNT = r"\b\d+\b"

Shown = list[str | Column]
"""The columns of a table, as `sheet_of` takes them."""


def are_many(rows: pd.DataFrame) -> bool:
    """Whether these rows of an artifact are summarised."""
    places = [name for name in ("region", "region_x", "region_y") if name in rows]
    distinct = len(rows[places].dropna().drop_duplicates()) if places else 0
    return len(rows) > MOST_ROWS or distinct > MOST_PLACES


def sheet_of(
    results: StudyResults,
    name: str,
    caption: str,
    rows: pd.DataFrame,
    sources: str,
    columns: Iterable[str | Column],
) -> Sheet:
    """A text in `columns` names some that the first of the `sources` defines, or `place` for the
    region or pair. One that the rows lack is left out. Each row's status is put in its `note`."""
    defined = {column.name: column for column in results.definitions[sources.split()[0]].columns}
    rows = _in_words(results, rows)
    defined |= {name: text(name, "") for name in ("region", "pair")}
    defined["place"] = defined["pair" if "pair" in rows else "region"]
    shown: list[Column] = []
    for each in columns:
        shown += [defined[n] for n in each.split()] if isinstance(each, str) else [each]
    kept = [column for column in shown if column.name in rows]
    # Rows of different series differ in size by too much to share their decimals.
    for at, column in enumerate(kept):
        if SERIES_UNIT in column.unit:
            rows[column.name] = rows[column.name].map(_five_digits, na_action="ignore")
            kept[at] = replace(column, kind="text")
    return Sheet(name, caption, tuple(kept), rows, tuple(sources.split()))


def _five_digits(value: float) -> str:
    decimals = max(4 - int(f"{value:.4e}".partition("e")[2]), 0) if value else 0
    return f"{value + 0.0:{'.3g' if decimals > 8 else f',.{decimals}f'}}".replace("-", "−")


def _in_words(results: StudyResults, rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.reset_index(drop=True)
    if "region_x" in rows:
        if rows["region_x"].fillna("").equals(rows["region_y"].fillna("")):
            rows["region"] = rows["region_x"]
        else:
            rows["pair"] = list(map(results.pair_label, rows["region_x"], rows["region_y"]))
    if "region" in rows and results.names:
        rows["region"] = rows["region"].fillna(results.label(None))
    for name in {"family", "model"} & set(rows):
        rows[name] = rows[name].map(spoken, na_action="ignore")
    remarks = (
        rows.reindex(columns=["status", "note", "reason"]).astype(object).fillna("").to_numpy()
    )
    rows["note"] = pd.Series([_note(*remark) for remark in remarks], dtype=object)
    return rows


def _note(status: str, note: str, reason: str) -> str | None:
    status = {OK: "", BOUNDARY: "on a boundary"}.get(status, status)
    return with_quotes("; ".join(dict.fromkeys(filter(None, (status, note, reason))))) or None


def failures(statuses: pd.Series) -> str | None:
    """For a row that sums up others: how many have no result, for each of the commonest reasons."""
    failed = statuses[statuses.notna() & ~statuses.isin(FITTED)].astype(str)
    # A pair's status names its region, which would make each a reason of its own.
    failed = failed.str.replace(r"^.* is left out:", "a series is left out:", regex=True)
    alike = failed.groupby(failed.str.replace(_COUNT, "0", regex=True))
    kinds = sorted((reasons for _, reasons in alike), key=len, reverse=True)
    said = [f"{len(reasons):,} ({_as_one(reasons)})" for reasons in kinds[:MOST_REASONS]]
    if others := sum(map(len, kinds[MOST_REASONS:])):
        said.append(f"{others:,} (other reasons)")
    return f"no result for {listing(said, most=None)}" if said else None


def _as_one(reasons: pd.Series) -> str:
    """Reasons that differ only in their counts, as `too few years: 1 to 29 of 30`."""
    pieces = []
    for texts in zip(*(re.split(f"({_COUNT})", each) for each in reasons.unique()), strict=True):
        ordered = sorted(set(texts), key=lambda count: (len(count), count))
        pieces.append(ordered[0] if len(ordered) == 1 else f"{ordered[0]} to {ordered[-1]}")
    return "".join(pieces)


def rejected(p_values: pd.Series) -> float:
    return (p_values.dropna() < SIGNIFICANCE).mean()


def spread_of(values: pd.Series) -> dict[str, float]:
    """The columns of `spread_columns`."""
    return {"mean": values.mean()} | {name: values.quantile(q) for name, q in QUARTILES.items()}


def spread_columns(unit: str = "unitless") -> list[Column]:
    meanings = {"q1": "First quartile", "q3": "Third quartile"}
    return [number(name, meanings.get(name, ""), unit) for name in ("mean", *QUARTILES)]


def side_by_side(rows: pd.DataFrame, keys: list[str], values: list[str]) -> pd.DataFrame:
    """A row for each of the `keys`, with the `values` of each `test` as `TEST_VALUE`."""
    by_key = rows.groupby(keys, sort=False, dropna=False)
    status = by_key["status"].agg(lambda each: "; ".join(each[each != OK].unique()) or OK)
    wide = status.reset_index()
    for test, own in rows.groupby("test", sort=False):
        named = own[[*keys, *values]].rename(columns={v: f"{test}_{v}" for v in values})
        wide = wide.merge(named, how="left", on=keys)
    return wide


def blocker_notice(blockers: pd.DataFrame) -> str:
    """For an exhibit that shows no blocked rate, but may show what one was made from."""
    titles = [f"“{finding.title}”" for finding in findings_of(blockers)]
    said = f"BLOCKED: some results of this study must not be used, because of {listing(titles, 8)}."
    return said if titles else ""


def paper_tables(sheet: Sheet, results: StudyResults) -> list[TypesetTable]:
    """The sheet as tables that each fit a page, each with its warnings and its rows' notes."""
    guarded = with_blockers(sheet, results.blockers)
    sheet = replace(sheet, warning=guarded.warning or blocker_notice(results.blockers))
    label = label_of("tab", results.name, sheet.name)
    table = typeset_table(sheet, print_sheet(sheet, results), label)
    notes, remarks = sheet.cells("note"), {}
    if BLOCKED_BY in guarded.columns:
        titles = guarded.cells(BLOCKED_BY.name)
        remarks["Blocked"] = ["yes" if title else "" for title in titles]
        reasons = (title and f"blocked by: {title}" for title in titles)
        notes = ["; ".join(filter(None, both)) for both in zip(reasons, notes, strict=True)]
    distinct = dict.fromkeys(filter(None, notes))
    marks = {note: f"({mark})" for note, mark in zip(distinct, _marks(), strict=False)}
    remarks["Note"] = [marks.get(note, "") for note in notes]
    added = [TypesetColumn((name,), cells, False) for name, cells in remarks.items() if any(cells)]
    footnotes = {mark: note.rstrip(".") for note, mark in marks.items()}
    return in_pages(replace(table, columns=[*table.columns, *added], footnotes=footnotes))


def _marks() -> Iterator[str]:
    """a to z, then aa, ab and so on."""
    return ("".join(each) for n in count(1) for each in product(ascii_lowercase, repeat=n))
