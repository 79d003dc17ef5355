"""What the paper's tables have in common: names in words, failures as notes, and blockers."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from cropcopula.analysis.cautions.findings import findings_of
from cropcopula.core.artifacts.definition import FRACTION, SERIES_UNIT, Column, number, text
from cropcopula.core.status import BOUNDARY, FITTED, OK
from cropcopula.core.words import listing, spoken
from cropcopula.reporting.blockers import with_blockers
from cropcopula.reporting.cells import print_sheet
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.sheet import Sheet
from cropcopula.reporting.typeset.document import TypesetTable, label_of, source_note
from cropcopula.reporting.typeset.measure import in_pages
from cropcopula.reporting.typeset.prose import with_quotes
from cropcopula.reporting.typeset.tables import typeset_table

MOST_PLACES, MOST_ROWS = 12, 160
"""With more regions or pairs than the first, or more rows than the second, a table summarises."""
SIGNIFICANCE = 0.05
MOST_REASONS = 3
REJECTED = number("rejected", "Share of the tests with a p-value below 0.05", FRACTION)
QUARTILES = {"minimum": 0, "q1": 0.25, "median": 0.5, "q3": 0.75, "maximum": 1}
_TEXTS = {name: text(name, "") for name in ("pair", "note")}


def are_many(rows: pd.DataFrame) -> bool:
    """Whether these rows of an artifact are summarised."""
    places = [name for name in ("region", "region_x", "region_y") if name in rows]
    count = len(rows[places].dropna().drop_duplicates()) if places else 0
    return len(rows) > MOST_ROWS or count > MOST_PLACES


def sheet_of(
    results: StudyResults,
    name: str,
    caption: str,
    rows: pd.DataFrame,
    sources: str,
    columns: Iterable[str | Column],
) -> Sheet:
    """A text in `columns` names some that the first of the `sources` defines, or `place` for the
    region or pair. One that the rows lack is left out. Statuses join the notes in a last column."""
    defined = {column.name: column for column in results.definitions[sources.split()[0]].columns}
    rows = _in_words(results, rows)
    defined |= _TEXTS | {"region": text("region", "")}
    defined["place"] = defined["pair" if "pair" in rows else "region"]
    shown: list[Column] = []
    for each in [*columns, "note"]:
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
    remarks = rows.reindex(columns=["status", "note", "reason"]).fillna("").to_numpy()
    rows["note"] = [_note(*remark) for remark in remarks]
    return rows


def _note(status: str, note: str, reason: str) -> str | None:
    status = {OK: "", BOUNDARY: "on a boundary"}.get(status, status)
    return with_quotes("; ".join(dict.fromkeys(filter(None, (status, note, reason))))) or None


def failures(statuses: pd.Series) -> str | None:
    """For a row that sums up others: why those without a result have none."""
    counts = statuses[statuses.notna() & ~statuses.isin(FITTED)].value_counts()
    counts = counts.sort_index().sort_values(ascending=False, kind="stable")
    said = [f"{count:,}: {reason}" for reason, count in counts.head(MOST_REASONS).items()]
    if others := counts.iloc[MOST_REASONS:].sum():
        said.append(f"{others:,}: other reasons")
    return f"no result for {'; '.join(said)}" if said else None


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
    titles = [finding.title for finding in findings_of(blockers)]
    said = f"BLOCKED: this study has rates or results that must not be used: {listing(titles, 8)}."
    return said if titles else ""


def paper_tables(sheet: Sheet, results: StudyResults) -> list[TypesetTable]:
    """The sheet as tables that each fit a page, and that each carry its warnings."""
    sheet = with_blockers(sheet, results.blockers)
    sheet = replace(sheet, warning=sheet.warning or blocker_notice(results.blockers))
    label, printed = label_of("tab", results.name, sheet.name), print_sheet(sheet, results)
    return in_pages(typeset_table(sheet, printed, label, source_note(sheet.sources)))
