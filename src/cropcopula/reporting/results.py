"""One study's finished tables, with the names and units that presenting them needs."""

import json
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

import pandas as pd

from cropcopula.analysis.cautions.stage import caution_study
from cropcopula.analysis.cautions.tables import BLOCKER
from cropcopula.core.artifacts.parquet import read_definition, read_provenance
from cropcopula.core.artifacts.stored_tables import StoredTables
from cropcopula.core.config.base import titles_of
from cropcopula.core.config.series_input import PointsRule
from cropcopula.core.config.study import Study
from cropcopula.core.config.subset import defaults_as_unwritten
from cropcopula.core.plugins.record import PluginRecord, plugins_behind
from cropcopula.core.words import level
from cropcopula.reporting.escaping import one_line

REGION_COLUMNS = ("region", "region_x", "region_y", "region_a", "region_b")
SIMULATED_NOTICE = "Simulated data: these are not real results."


class StudyResults:
    """`results["premiums"]` is that table's rows, read when first asked for."""

    def __init__(self, name: str, study: Study, tables: Iterable[str | Path]) -> None:
        self.name = name
        self.study = study
        self._tables = StoredTables(tables)
        self.paths = self._tables.paths
        self.definitions = {name: read_definition(path) for name, path in self.paths.items()}
        self.provenance = {name: read_provenance(path) for name, path in self.paths.items()}

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self._tables[table]

    def __contains__(self, table: str) -> bool:
        """Whether the study has this table, with at least one row."""
        return table in self.paths and not self[table].empty

    @property
    def title(self) -> str:
        return self.study.title or self.name

    @cached_property
    def cautions(self) -> pd.DataFrame:
        """That table. The first release wrote none, so for its results the checks are run now."""
        if "cautions" in self.paths:
            return self["cautions"]
        return caution_study(defaults_as_unwritten(self.study), self._tables)

    @cached_property
    def blockers(self) -> pd.DataFrame:
        return self.cautions[self.cautions["severity"] == BLOCKER]

    @cached_property
    def term_sheet(self) -> dict[str, pd.DataFrame]:
        """`terms` and `payouts`. For results of the first release they are worked out now."""
        if "terms" in self.paths:
            return {table: self[table] for table in ("terms", "payouts")}
        from cropcopula.pricing.rating.term_sheet import term_tables

        return term_tables(self.study, self["trends"], self["detrended"])

    @property
    def period(self) -> str:
        return "month" if self.study.frequency == "monthly" else "year"

    @property
    def interval_name(self) -> str:
        uncertainty = self.study.uncertainty
        return f"{level(uncertainty.level)} interval" if uncertainty else "interval"

    @cached_property
    def shared_series(self) -> set[str]:
        """Those that have no region, and so serve them all."""
        inventory = self["inventory"]
        return set(inventory.loc[inventory["region"].isna(), "series"])

    @cached_property
    def plugins(self) -> list[PluginRecord]:
        """The researcher's own models that it uses."""
        return plugins_behind(self.provenance.values())

    @cached_property
    def simulated(self) -> bool:
        return any(record.simulated for record in self.provenance.values())

    @cached_property
    def names(self) -> dict[str, str]:
        """The name of each region by its id, including the regions that were left out."""
        rows = self["inventory"].dropna(subset="region").drop_duplicates("region")
        return dict(zip(rows["region"], rows["name"].fillna(rows["region"]), strict=True))

    @cached_property
    def labels(self) -> dict[str, str]:
        """The same, with the id added where regions share a name."""
        names = pd.Series(self.names, dtype=object).map(one_line)
        shared = set(names[names.duplicated()])
        return {
            region: f"{name} ({region})" if name in shared else name
            for region, name in names.items()
        }

    def label(self, region: object) -> str:
        return self.labels.get(region, region) if isinstance(region, str) else "all regions"

    def pair_label(self, region_x: object, region_y: object) -> str:
        return " – ".join(dict.fromkeys([self.label(region_x), self.label(region_y)]))

    @cached_property
    def units(self) -> dict[str, str]:
        rows = self["inventory"].dropna(subset="unit")
        return dict(zip(rows["series"], rows["unit"], strict=True))

    @cached_property
    def series_titles(self) -> dict[str, str]:
        return titles_of(self.study.series)

    @cached_property
    def contract_titles(self) -> dict[str, str]:
        return titles_of(self.study.contracts)

    @cached_property
    def sold_points(self) -> dict[str, dict[str, PointsRule]]:
        """For each series that was sold as a sum of points, the rule of each series in the sum."""
        sold = map(json.loads, self["sold_terms"]["settings"].dropna().unique())
        return {
            name: {part: PointsRule(**rule) for part, rule in keys["points"].items()}
            for settings in sold
            for name, keys in settings["series"].items()
            if "points" in keys
        }

    def name_with_unit(self, series: str) -> str:
        """`summer_rain (mm)`, or the name alone where the series has no unit."""
        return f"{series} ({self.units[series]})" if series in self.units else series

    def title_with_unit(self, series: str) -> str:
        """The same with the series' title in place of its name."""
        title = self.series_titles.get(series, series)
        return f"{title} ({self.units[series]})" if series in self.units else title
