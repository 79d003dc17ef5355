"""Terms, quotes, settlements and books that moved."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cropcopula.core.words import level
from cropcopula.ingest.formats.units import spelled_alike
from cropcopula.pricing.contracts.schedule import TOTAL
from cropcopula.reporting.changes.differences import STANDING, changed_rows, differ, distinct_texts
from cropcopula.reporting.number_format import amount, money


@dataclass(frozen=True)
class Amounts:
    """A table whose changed rows are listed."""

    table: str
    noun: str
    """What one row is."""
    keys: list[str]
    columns: list[str]
    lesser: tuple[str, ...] = ()
    """Columns that are named only where none of `columns` moved."""
    shown: Callable[[float], str] = money

    def moved(self, old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
        return changed_rows(old, new, self.keys, [*self.columns, *self.lesser])

    def subject(self, row: Mapping[str, Any], names: Mapping[str, str]) -> Iterator[str]:
        """The cells that say which row it is."""
        if "contract" not in self.keys:
            yield from (row[key] for key in self.keys)
            return
        yield names.get(row["region"], row["region"])
        cover = row["contract"] + (
            f" at {level(float(row['coverage']))}" if row["coverage"] else ""
        )
        part = "" if row["part"] in (row["contract"], TOTAL) else row["part"]
        step = f"step {float(row['step']):g}" if row.get("step") else ""
        yield ", ".join(filter(None, [cover, part, step]))

    def moves(self, row: Mapping[str, Any], units: Mapping[str, str]) -> str:
        """`trigger 73 → 101 mm; exit 20 → 31 mm`. `units` are those of the series."""
        if row[STANDING] != "both":
            return row[STANDING]
        main, lesser = (
            [self._move(row, name, units) for name in names if _has_moved(row, name)]
            for names in (self.columns, self.lesser)
        )
        return "; ".join(main or lesser)

    def _move(self, row: Mapping[str, Any], column: str, units: Mapping[str, str]) -> str:
        old, new = distinct_texts(row[f"{column}_old"], row[column], self.shown)
        unit = units.get(row.get("series", ""), "") if column in _IN_THE_SERIES_UNIT else ""
        return f"{column.replace('_', ' ')} {old} → {new} {unit}".rstrip()


_IN_THE_SERIES_UNIT = ("trigger", "exit", "expected")
_COVER = ["contract", "region", "coverage", "part"]
OF_A_STUDY = (
    Amounts(
        "terms",
        "term",
        [*_COVER, "step"],
        ["trigger", "exit", "limit", "normal", "market_price", "volatility", "tau", "farm_spread"],
        ("per_unit", "liability", "expected", "price_cap", "peril", "harvest_price"),
        amount,
    ),
    Amounts(
        "quotes",
        "quote",
        ["policy"],
        ["liability", "commercial_premium"],
        ("pure_premium", "farmer_premium", "status"),
    ),
    Amounts("settlement", "settlement line", _COVER, ["state", "owed", "expected"], ("index",)),
)
OF_A_BOOK = Amounts(
    "book_measures", "total", ["basis"], ["premium", "mean", "pml_100", "capital"], ("sd",)
)
SUMS = (
    ("quotes", "commercial_premium", "Commercial premiums in all"),
    ("policy_settlement", "owed", "Owed on all policies"),
    ("policy_settlement", "expected", "Expected on all policies"),
)
"""The table, column and name of each sum over policies."""


def moved_sums(old: pd.DataFrame, new: pd.DataFrame, column: str) -> Iterator[str]:
    """For each currency whose sum moved, `1,200 → 1,350 BRL`."""
    both = pd.concat([old.assign(run="was"), new.assign(run="now")], ignore_index=True)
    both["currency"] = spelled_alike(both["currency"].fillna(""))
    was, now = (
        both[column].where(both["run"] == run).groupby(both["currency"]).sum()
        for run in ("was", "now")
    )
    for currency in was.index[differ(was, now)]:
        before, after = distinct_texts(was[currency], now[currency], money)
        yield f"{before} → {after} {currency}".rstrip()


def _has_moved(row: Mapping[str, Any], column: str) -> bool:
    return bool(row.get(f"{column}_moved"))
