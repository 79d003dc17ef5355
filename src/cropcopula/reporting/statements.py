"""Each region's statement of the season: one page of what is owed, and what that rests on."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd

from cropcopula.analysis.cautions.findings import findings_of, touching
from cropcopula.analysis.cautions.tables import BLOCKER
from cropcopula.core.history import region_id
from cropcopula.core.status import OK
from cropcopula.core.words import cover_name
from cropcopula.reporting.escaping import file_stem
from cropcopula.reporting.folders import written_whole_folder
from cropcopula.reporting.number_format import amount, money_texts
from cropcopula.reporting.report.templating import templates
from cropcopula.reporting.results import StudyResults

SHOWN = ("settlement", "sold_terms", "season_series", "season_raw_rows", "season_filled_days")
# A page holds so many lines at its usual size of type, and more in smaller type.
LINES_A_PAGE, SMALLEST_TYPE = 34, 0.6


def write_statements(results: StudyResults, folder: Path) -> None:
    season = results.study.season
    assert season
    rows = {table: _by_region(results[table]) for table in SHOWN}
    policies = _policy_sums(results)
    template, stems = templates().get_template("statement.html"), set[str]()
    inputs = results.provenance["settlement"].inputs
    digest = next(
        (inputs[path] for path in inputs if season.sold and path.endswith(season.sold)), ""
    )
    with written_whole_folder(folder) as partial:
        for region in list(rows["settlement"]):
            own = {t: [*rows[t][region], *(rows[t][None] if region else ())] for t in SHOWN}
            filled = defaultdict(list)
            for day in own["season_filled_days"]:
                filled[day.series].append(day)
            blockers = touching(results.cautions, region=region).query(f"severity == '{BLOCKER}'")
            lines = sum(len(own[table]) for table in SHOWN[:-1]) + len(own[SHOWN[-1]]) / 2
            page = template.render(
                results=results,
                season=season,
                digest=digest,
                place=results.label(region),
                lines=[_line(row) for row in own["settlement"]],
                terms=[row for row in own["sold_terms"] if pd.notna(row.trigger)],
                series=own["season_series"],
                raw_rows=own["season_raw_rows"],
                filled=filled,
                policies=policies[region],
                blockers=findings_of(blockers),
                scale=max(
                    min(1.0, LINES_A_PAGE / (lines + 3 * len(findings_of(blockers)))), SMALLEST_TYPE
                ),
                amount=lambda value: "" if pd.isna(value) else amount(value),
                figure=lambda value: "" if pd.isna(value) else f"{value:,.2f}",
                known=pd.notna,
                cover_name=cover_name,
            )
            stem = file_stem(results.label(region), stems)
            stems.add(stem)
            (partial / f"{stem}.html").write_text(page, encoding="utf-8")


def _by_region(table: pd.DataFrame) -> dict[str | None, list[Any]]:
    rows = defaultdict(list)
    for row in table.rename(columns={"index": "reading"}).itertuples(index=False):
        rows[region_id(row.region)].append(row)
    return rows


def _line(row: Any) -> dict[str, Any]:
    money = money_texts([row.owed, row.expected, row.lower, row.upper, row.liability])
    named = dict(zip(("owed", "expected", "lower", "upper", "liability"), money, strict=True))
    remark = "" if row.status == OK else row.status
    return row._asdict() | named | {"remark": remark, "is_uncertain": row.lower < row.upper}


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
