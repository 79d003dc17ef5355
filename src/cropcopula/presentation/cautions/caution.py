"""One reason for care, and the regions or pairs that it concerns."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from cropcopula.presentation.results import StudyResults
from cropcopula.words import listing

SIGNIFICANCE = 0.05
CASE_COLUMNS = ["region", "region_y", "detail"]


@dataclass(frozen=True, eq=False)
class Caution:
    title: str
    text: str
    table: str
    """The artifact that holds the evidence."""
    cases: pd.DataFrame
    """`CASE_COLUMNS`; `region_y` is the other region of a pair."""


def caution_about(
    title: str, text: str, table: str, rows: pd.DataFrame, detail: Iterable[str]
) -> Iterator[Caution]:
    """A caution about `rows` of `table`, or none if there are no rows."""
    if rows.empty:
        return
    region = rows.get("region", rows.get("region_x"))
    other = rows["region_y"].where(rows["region_y"] != region) if "region_y" in rows else None
    cases = pd.DataFrame(
        {"region": region, "region_y": other, "detail": list(detail)}, index=rows.index
    )
    yield Caution(title, text, table, cases.drop_duplicates())


def places(rows: pd.DataFrame, results: StudyResults) -> str:
    """The first few regions or pairs of `rows` by name, with the series where there are several."""
    if "region_x" in rows:
        return listing(map(results.pair_label, rows["region_x"], rows["region_y"]))
    if "series" in rows and results["inventory"]["series"].nunique() > 1:
        named = zip(rows["series"], rows["region"], strict=True)
        return listing(f"{s} in {results.label(r)}" if isinstance(r, str) else s for s, r in named)
    return listing(map(results.label, rows["region"]))


def beside_chance(failures: int, tests: int, consequence: str) -> str:
    """What to make of so many failed tests, given that some fail when nothing is wrong."""
    expected = round(SIGNIFICANCE * tests)
    if failures <= expected:
        return f"That is no more than the {expected:,} or so that chance alone would give."
    return f"Chance alone would give about {expected:,}. {consequence}" if expected else consequence
