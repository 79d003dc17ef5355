"""A study's rows by region, indexed once so that thousands of regions can be explained."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from cropcopula.analysis.cautions.tables import TABLES as CAUTION_TABLES
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.status import OK
from cropcopula.fitting.copulas.tables import TABLES as COPULA_TABLES
from cropcopula.fitting.forecasts.tables import TABLES as FORECAST_TABLES
from cropcopula.fitting.gof.tables import TABLES as GOF_TABLES
from cropcopula.fitting.margins.tables import TABLES as MARGIN_TABLES
from cropcopula.fitting.trends.tables import TABLES as TREND_TABLES
from cropcopula.ingest.series.tables import TABLES as SERIES_TABLES
from cropcopula.pricing.contracts.description import Description, describe
from cropcopula.pricing.rating.tables import TABLES as RATING_TABLES
from cropcopula.reporting.contract_words import season_name
from cropcopula.reporting.headline_rates import headline_rates
from cropcopula.reporting.results import StudyResults

NULL = ""
"""Null text, such as the region of a series that serves every region."""
Columns = dict[str, np.ndarray]


# Older results lack some of these tables' columns. Each is listed with its empty value.
_TODAY = {
    table.name: {c.name: np.nan if c.kind == "number" else NULL for c in table.columns}
    for tables in (
        SERIES_TABLES,
        TREND_TABLES,
        MARGIN_TABLES,
        COPULA_TABLES,
        GOF_TABLES,
        FORECAST_TABLES,
        RATING_TABLES,
        CAUTION_TABLES,
    )
    for table in tables
}
_TODAY["selected_copulas"] = _TODAY["copulas"]
_TODAY["sold_terms"] = _TODAY["terms"]

# Terms that are worked out for older results have None in these.
MARKET_NUMBERS = ("market_price", "volatility", "tau")


class Row(SimpleNamespace):
    """A row of a table, with its columns as attributes. Any other name is an error."""


class RegionRows:
    def __init__(self, results: StudyResults) -> None:
        self.results = results
        self._columns: dict[str, Columns] = {}
        self._positions: dict[tuple[str, ...], dict[tuple[Any, ...], np.ndarray]] = {}

    def columns(self, table: str, **keys: str) -> Columns:
        """The rows with these keys, column by column; nothing if there are none."""
        at = self._find(table, keys)
        return {} if at is None else {name: all_[at] for name, all_ in self._columns[table].items()}

    def rows(self, table: str, **keys: str) -> list[Row]:
        """The rows with these keys. A column that their release did not have is empty."""
        columns = self.columns(table, **keys)
        cells = zip(*(values.tolist() for values in columns.values()), strict=True)
        added_since = {n: null for n, null in _TODAY.get(table, {}).items() if n not in columns}
        return [Row(**dict(zip(columns, row, strict=True)), **added_since) for row in cells]

    @cached_property
    def contracts(self) -> dict[str, ContractTerms]:
        study = self.results.study
        priced = set(self.results["premiums"]["contract"]) if "premiums" in self.results else set()
        return {name: c.within(study) for name, c in study.contracts.items() if name in priced}

    @cached_property
    def messages_of_several_regions(self) -> set[str]:
        """The cautions' messages that give names or figures of a finding in several regions."""
        found = set()
        for message, cases in self.results.cautions.groupby("message"):
            regions = set(cases["region"].dropna()) | set(cases["region_y"].dropna())
            names_one = any(self.results.label(region) in str(message) for region in regions)
            if len(regions) > 1 and (names_one or re.search(r"\d", str(message))):
                found.add(str(message))
        return found

    def _find(self, table: str, keys: dict[str, str]) -> np.ndarray | None:
        if table not in self._columns:
            self._columns[table] = {name: _plain(v) for name, v in self._frame(table).items()}
        if not (columns := self._columns[table]):
            return None
        if (table, *keys) not in self._positions:
            found = defaultdict(list)
            for at, key in enumerate(zip(*(columns[key].tolist() for key in keys), strict=True)):
                found[key].append(at)
            self._positions[table, *keys] = {key: np.array(at) for key, at in found.items()}
        return self._positions[table, *keys].get(tuple(keys.values()))

    def _frame(self, table: str) -> pd.DataFrame:
        results = self.results
        if table == "headline_rates":
            return headline_rates(results)
        if table == "cautions":
            return results.cautions
        if table == "selected_copulas" and "copulas" in results:
            return results["copulas"][results["copulas"]["selected"].eq(True)]
        if table in ("terms", "payouts"):
            return results.term_sheet[table]
        return results[table] if table in results else pd.DataFrame()


def _plain(values: pd.Series) -> np.ndarray:
    """Numbers as they are, a null flag of the terms as false, and any other null as empty text."""
    if values.name in ("whole", "harvest_price"):
        return values.eq(True).to_numpy(dtype=bool, na_value=False)
    if values.dtype.kind in "fib":
        return values.to_numpy()
    if values.name in ("coverage", "step", "decimals", "effect", *MARKET_NUMBERS):
        return values.to_numpy(dtype=float, na_value=np.nan)
    return values.to_numpy(dtype=object, na_value=NULL)


@dataclass(frozen=True)
class Subject:
    """What is being explained: a region, and in it a contract at one coverage level."""

    study_rows: RegionRows
    region: str
    name: str = NULL
    """Of the contract."""
    coverage: float | None = None

    @property
    def results(self) -> StudyResults:
        return self.study_rows.results

    @property
    def contract(self) -> ContractTerms | None:
        return self.study_rows.contracts.get(self.name)

    @cached_property
    def description(self) -> Description[Any]:
        """Of its contract, which it must have."""
        assert self.contract is not None
        return describe(self.contract, self.results.series_titles)

    @property
    def series(self) -> tuple[str, ...]:
        return self.contract.variables if self.contract else tuple(self.results.study.series)

    @cached_property
    def _rated_year(self) -> tuple[int, int] | None:
        """The year that is rated, and the record's last. A series with a trend stands at the level
        of its rating year; any other is forecast, for no year before the one after its last."""
        years = [
            (row.trend != "none", math.floor(row.rating_year), int(times[-1][:4]))
            for series in self.series
            for row in self.of_series("trends", series)
            if row.status == OK and row.rating_year > 0
            for times in [self.history("detrended", series)["time"]]
        ]
        trending = [(rated, last) for has_trend, rated, last in years if has_trend]
        others = [(max(rated, last + 1), last) for _, rated, last in years]
        return trending[0] if trending else max(others, default=None)

    @property
    def season(self) -> str:
        """Such as `2026/27`; empty where no series could be restated."""
        if not self._rated_year:
            return ""
        return season_name(self.results.study, self.series, self._rated_year[0])

    @property
    def is_past_season(self) -> bool:
        return bool(self._rated_year and self._rated_year[0] <= self._rated_year[1])

    def of_contract(self, table: str) -> list[Row]:
        return self.study_rows.rows(table, contract=self.name, region=self.region)

    def at_coverage(self, table: str) -> list[Row]:
        rows = self.of_contract(table)
        return [row for row in rows if self.coverage is None or row.coverage == self.coverage]

    def of_series(self, table: str, series: str) -> list[Row]:
        return self.study_rows.rows(table, series=series, region=self._owner(series))

    def history(self, table: str, series: str) -> Columns:
        return self.study_rows.columns(table, series=series, region=self._owner(series))

    def _owner(self, series: str) -> str:
        return NULL if series in self.results.shared_series else self.region
