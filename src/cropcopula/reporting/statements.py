"""Each region's statement of the season: one page of what is owed, and what that rests on."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from cropcopula.analysis.cautions.tables import BLOCKER
from cropcopula.analysis.season.sale import sale_of
from cropcopula.core.config.base import titles_of
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.history import region_id
from cropcopula.core.status import OK
from cropcopula.core.words import capitalised, level
from cropcopula.pricing.contracts.description import describe
from cropcopula.pricing.contracts.guarantee import takes_stated_terms
from cropcopula.pricing.contracts.schedule import TOTAL
from cropcopula.reporting.clauses import Wording, payout_clause, pays_when, wording_of
from cropcopula.reporting.contract_words import points_in_words, season_name
from cropcopula.reporting.escaping import file_stem
from cropcopula.reporting.explanation.alerts import findings_on
from cropcopula.reporting.explanation.blocks import Alert
from cropcopula.reporting.explanation.region_rows import NULL, RegionRows, Row, Subject
from cropcopula.reporting.folders import written_whole_folder
from cropcopula.reporting.money_words import MoneyWords
from cropcopula.reporting.number_format import amount, exact, money_texts
from cropcopula.reporting.report.templating import templates
from cropcopula.reporting.results import StudyResults

SHOWN = ("settlement", "season_series", "season_raw_rows", "season_filled_days")
# A page holds so many lines at its usual size of type, and more in smaller type.
LINES_A_PAGE, SMALLEST_TYPE = 41, 0.45
# The headings and notes take as much as this many.
FIXED_LINES = 15
LETTERS_A_LINE = 90
Contracts = Mapping[str, ContractTerms]
"""As they were sold. The config may have changed or dropped one since."""


class SoldPart(NamedTuple):
    """One part of a contract as it was sold, in words."""

    name: str
    pays_when: str
    clause: str


def write_statements(results: StudyResults, folder: Path) -> None:
    season = results.study.season
    assert season
    rows = {table: _by_region(results[table]) for table in SHOWN}
    policies, indexed = _policy_sums(results), RegionRows(results)
    contracts = sale_of(results.study, results["sold_terms"]).study.contracts
    measured = [name for name in results["season_series"]["series"] if name in results.study.series]
    year = season_name(results.study, set(measured), season.year)
    template, stems = templates().get_template("statement.html"), set[str]()
    digest = _digest_of(season.sold, results) if season.sold else ""
    prices = [_harvest_price(results, contracts, *each) for each in season.harvest_price.items()]
    with written_whole_folder(folder) as partial:
        for region in list(rows["settlement"]):
            own = {t: [*rows[t][region], *(rows[t][None] if region else ())] for t in SHOWN}
            filled = defaultdict(list)
            for day in own["season_filled_days"]:
                filled[day.series].append(day)
            places = dict.fromkeys([region or NULL, NULL])
            sold = [row for place in places for row in indexed.rows("sold_terms", region=place)]
            parts = _sold_parts(results, contracts, sold)
            blockers = _blockers(indexed, region or NULL)
            lines = _printed_lines(own, parts.values()) + len(policies[region]) + 3 * len(blockers)
            page = template.render(
                results=results,
                season=season,
                digest=digest,
                year=year,
                is_old=any(not row.settings for row in sold),
                place=results.label(region),
                lines=[_line(results, contracts, row, parts, sold) for row in own["settlement"]],
                terms=parts.values(),
                series=own["season_series"],
                raw_rows=own["season_raw_rows"],
                harvest_prices=prices,
                filled=filled,
                policies=policies[region],
                blockers=blockers,
                scale=max(min(1.0, LINES_A_PAGE / lines), SMALLEST_TYPE),
                amount=lambda value: "" if pd.isna(value) else amount(value),
                figure=lambda value: "" if pd.isna(value) else exact(value),
                known=pd.notna,
                level=level,
                points_in_words=points_in_words,
            )
            stem = file_stem(results.label(region), stems)
            stems.add(stem)
            (partial / f"{stem}.html").write_text(page, encoding="utf-8")


def _digest_of(sold: str, results: StudyResults) -> str:
    """Of the sold table as it was read. It may share its name with one of today's."""
    inputs = results.provenance["settlement"].inputs
    given = (path for path in inputs if Path(path).parts[-3:-1] != ("results", results.name))
    return next((inputs[path] for path in given if Path(path).name == Path(sold).name), "")


def _printed_lines(own: dict[str, list[Any]], parts: Iterable[SoldPart]) -> int:
    """About how many a region's rows and terms take. A part's row and a series' wrap."""
    settled, series = own["settlement"], own["season_series"]
    return (
        FIXED_LINES
        + sum(1 + (row.part != TOTAL) for row in settled)
        + len({row.contract for row in settled if row.status != OK})
        + sum(1 + len(part.clause) // LETTERS_A_LINE for part in parts)
        + sum(2 + pd.notna(row.normal) for row in series)
        + len(own["season_raw_rows"])
        + len(own["season_filled_days"]) // 2
    )


def _by_region(table: pd.DataFrame) -> dict[str | None, list[Any]]:
    rows = defaultdict(list)
    for row in table.rename(columns={"index": "reading"}).itertuples(index=False):
        rows[region_id(row.region)].append(row)
    return rows


def _blockers(rows: RegionRows, region: str) -> list[Alert]:
    """Of any contract, each once, and as it concerns this region."""
    contracts = rows.results.blockers["contract"].fillna(NULL).unique()
    findings = (each for name in contracts for each in findings_on(Subject(rows, region, name)))
    blockers = {each.cases[0].message: each for each in findings if each.severity == BLOCKER}
    return [each.in_brief() for each in blockers.values()]


def _line_name(results: StudyResults, row: Any) -> str:
    """Of a row of `settlement` or of `sold_terms`. The config may have dropped what was sold."""
    name = results.contract_titles.get(row.contract, row.contract)
    if pd.notna(row.coverage):
        name += f" at {level(row.coverage)}"
    if row.part != TOTAL:
        contract = results.study.contracts.get(row.contract)
        name += f": {titles_of(contract.index_terms if contract else {}).get(row.part, row.part)}"
    return capitalised(name)


def _wording(results: StudyResults, contracts: Contracts, row: Any) -> Wording:
    if contract := contracts.get(row.contract):
        return wording_of(contract, row, results)
    return Wording(MoneyWords(row.currency, area=row.area_unit), results.units)


def _sold_parts(
    results: StudyResults, contracts: Contracts, sold: list[Row]
) -> dict[tuple[str, str, str], SoldPart]:
    parts = {}
    for key, grouped in groupby((row for row in sold if pd.notna(row.trigger)), _part_key):
        first, *_ = lines = list(grouped)
        units = json.loads(first.settings or "{}").get("units", {})
        wording = replace(_wording(results, contracts, first), units=results.units | units)
        insured = results.series_titles.get(first.series, first.series)
        if (contract := contracts.get(first.contract)) and not contract.index_terms:
            outcome = describe(contract, results.series_titles).insured_words()
            insured = f"the {contract.insures}'s {outcome}"
        clause = payout_clause(wording, lines, insured)
        parts[key] = SoldPart(_line_name(results, first), pays_when(wording, first), clause)
    return parts


def _part_key(row: Any) -> tuple[str, str, str]:
    # As text, since a null coverage does not equal itself.
    return row.contract, str(row.coverage), row.part


def _line(
    results: StudyResults,
    contracts: Contracts,
    row: Any,
    parts: dict[Any, SoldPart],
    sold: list[Row],
) -> dict[str, Any]:
    part = parts.get(_part_key(row))
    terms = next((each for each in sold if each.contract == row.contract), None)
    words = _wording(results, contracts, terms).money if terms else MoneyWords()
    *money, _ = words.column([row.owed, row.expected, row.lower, row.upper, row.liability])
    named = dict(zip(("owed", "expected", "lower", "upper"), money, strict=True))
    insured = f"{words(row.liability)}{words.per_area}" if pd.notna(row.liability) else ""
    return (
        row._asdict()
        | named
        | {
            "name": _line_name(results, row),
            "pays_when": part.pays_when if part else "",
            "insured": insured,
            "remark": "" if row.status == OK else row.status,
        }
    )


def _harvest_price(results: StudyResults, contracts: Contracts, name: str, price: float) -> str:
    words, contract = f"{price:,.10g}", contracts.get(name)
    if contract and takes_stated_terms(contract):
        unit = contract.unit_of_price or ""
        words += f" {unit}".rstrip() if contract.market_price else " times the expected"
    return f"The harvest price of “{results.contract_titles.get(name, name)}” is {words}"


def _policy_sums(results: StudyResults) -> dict[str | None, list[dict[str, Any]]]:
    """By region, the sums of its listed policies for each contract."""
    sums = defaultdict(list)
    if "policy_settlement" in results:
        groups = results["policy_settlement"].groupby(["region", "contract"], dropna=False)
        for (region, contract), rows in groups:
            amounts = money_texts(rows[["owed", "expected"]].sum(min_count=1))
            currency = next(iter(rows["currency"].dropna()), "")
            owed, expected = (text and f"{currency} {text}".strip() for text in amounts)
            counts = {"count": len(rows), "unknown": rows["owed"].isna().sum()}
            sums[region_id(region)].append(
                {
                    "contract": capitalised(
                        results.contract_titles.get(str(contract), str(contract))
                    ),
                    "owed": owed,
                    "expected": expected,
                }
                | counts
            )
    return sums
