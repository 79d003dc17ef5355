"""Each region's statement of the season: one page of what is owed, and what that rests on."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd

from cropcopula.analysis.cautions.findings import findings_of, touching
from cropcopula.analysis.cautions.tables import BLOCKER
from cropcopula.core.history import region_id
from cropcopula.core.status import OK
from cropcopula.core.words import level
from cropcopula.pricing.contracts.schedule import TOTAL
from cropcopula.reporting.escaping import file_stem
from cropcopula.reporting.folders import written_whole_folder
from cropcopula.reporting.number_format import amount, money_texts
from cropcopula.reporting.report.templating import templates
from cropcopula.reporting.results import StudyResults

SHOWN = ("settlement", "sold_terms", "season_series", "season_raw_rows", "season_filled_days")
# A page holds so many lines at its usual size of type, and more in smaller type.
LINES_A_PAGE, SMALLEST_TYPE = 41, 0.45
# The headings and notes take as much as this many.
FIXED_LINES = 15
# A reader who multiplies by the pay for each unit must reach what is owed.
EXACT_DIGITS = 7


def write_statements(results: StudyResults, folder: Path) -> None:
    season = results.study.season
    assert season
    rows = {table: _by_region(results[table]) for table in SHOWN}
    policies = _policy_sums(results)
    template, stems = templates().get_template("statement.html"), set[str]()
    inputs = results.provenance["settlement"].inputs
    # The sold table may share its name with one of today's.
    given = (path for path in inputs if Path(path).parts[-3:-1] != ("results", results.name))
    digest = next((inputs[p] for p in given if Path(p).name == Path(season.sold or "").name), "")
    with written_whole_folder(folder) as partial:
        for region in list(rows["settlement"]):
            own = {t: [*rows[t][region], *(rows[t][None] if region else ())] for t in SHOWN}
            filled = defaultdict(list)
            for day in own["season_filled_days"]:
                filled[day.series].append(day)
            blockers = touching(results.cautions, region=region).query(f"severity == '{BLOCKER}'")
            lines = FIXED_LINES + sum(len(own[table]) for table in SHOWN[:-1])
            lines += (
                len(own[SHOWN[-1]]) // 2 + len(policies[region]) + 3 * len(findings_of(blockers))
            )
            lines += len({row.contract for row in own["settlement"] if row.status != OK})
            page = template.render(
                results=results,
                season=season,
                digest=digest,
                is_old=any(pd.isna(row.settings) for row in own["sold_terms"]),
                place=results.label(region),
                lines=[_line(row) for row in own["settlement"]],
                terms=[row for row in own["sold_terms"] if pd.notna(row.trigger)],
                series=own["season_series"],
                raw_rows=own["season_raw_rows"],
                filled=filled,
                policies=policies[region],
                blockers=findings_of(blockers),
                scale=max(min(1.0, LINES_A_PAGE / lines), SMALLEST_TYPE),
                amount=lambda value: "" if pd.isna(value) else amount(value),
                figure=lambda value: "" if pd.isna(value) else f"{value:,.2f}",
                exact=lambda value: "" if pd.isna(value) else f"{value:,.{EXACT_DIGITS}g}",
                known=pd.notna,
                line_name=_line_name,
            )
            stem = file_stem(results.label(region), stems)
            stems.add(stem)
            (partial / f"{stem}.html").write_text(page, encoding="utf-8")


def _by_region(table: pd.DataFrame) -> dict[str | None, list[Any]]:
    rows = defaultdict(list)
    for row in table.rename(columns={"index": "reading"}).itertuples(index=False):
        rows[region_id(row.region)].append(row)
    return rows


def _line_name(row: Any) -> str:
    """Of a row of `settlement` or of `sold_terms`."""
    coverage = "" if pd.isna(row.coverage) else f" at {level(row.coverage)}"
    return f"{row.contract}{coverage}" + ("" if row.part == TOTAL else f": {row.part}")


def _line(row: Any) -> dict[str, Any]:
    money = money_texts([row.owed, row.expected, row.lower, row.upper, row.liability])
    named = dict(zip(("owed", "expected", "lower", "upper", "liability"), money, strict=True))
    remark = "" if row.status == OK else row.status
    return row._asdict() | named | {"remark": remark, "name": _line_name(row)}


def _policy_sums(results: StudyResults) -> dict[str | None, list[dict[str, Any]]]:
    """By region, the sums of its listed policies for each contract."""
    sums = defaultdict(list)
    if "policy_settlement" in results:
        groups = results["policy_settlement"].groupby(["region", "contract"], dropna=False)
        for (region, contract), rows in groups:
            owed, expected = money_texts(rows[["owed", "expected"]].sum())
            counts = {"count": len(rows), "unknown": rows["owed"].isna().sum()}
            sums[region_id(region)].append(
                {"contract": contract, "owed": owed, "expected": expected} | counts
            )
    return sums
