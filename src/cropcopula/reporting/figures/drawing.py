"""What a figure is drawn from, and what drawing one gives."""

import hashlib
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from cropcopula.analysis.cautions.findings import touching
from cropcopula.core.artifacts.parquet import rows_digest
from cropcopula.core.history import ByRegion, History, histories
from cropcopula.fitting.copulas.fitted import FittedCopulas
from cropcopula.fitting.margins.fitted import FittedMargins
from cropcopula.ingest.geography.boundaries import Outline, read_boundaries
from cropcopula.ingest.geography.region_ids import RegionIndex
from cropcopula.reporting.figures.style import short
from cropcopula.reporting.results import StudyResults


@dataclass(frozen=True)
class Drawing:
    kind: str
    """Its key in `CAPTIONS`, and the start of its file's name."""
    title: str
    figure: Figure
    subject: str = ""
    """What tells it from others of its kind, for the rest of the file's name."""
    regions: tuple[str, ...] = ()


class WatchedResults(StudyResults):
    """A study's results, or one contract's part of them, that notes each table asked for.

    So a figure is drawn again only when the rows that it was drawn from change.
    """

    def __init__(self, whole: StudyResults, contract: str | None) -> None:
        self.name, self.study, self.paths = whole.name, whole.study, whole.paths
        self.definitions, self.provenance = whole.definitions, whole.provenance
        self.names, self.labels, self.units = whole.names, whole.labels, whole.units
        self._whole, self._contract = whole, contract
        self.asked_for = {"inventory"}
        has_rates = contract is not None and "cautions" in whole
        self.is_blocked = has_rates and len(touching(whole.blockers, contract)) > 0

    def __getitem__(self, table: str) -> pd.DataFrame:
        self.asked_for.add(table)
        rows = self._whole[table]
        if not self._is_split(table):
            return rows
        return rows[rows["contract"].isna() | (rows["contract"] == self._contract)]

    def __contains__(self, table: str) -> bool:
        self.asked_for.add(table)
        return super().__contains__(table)

    def digest(self, tables: list[str], settings: str) -> str:
        found = hashlib.sha256(f"{settings} {self.is_blocked}".encode())
        for table in tables:
            found.update(table.encode())
            if self._is_split(table):
                # The file's own digest would change with any other contract.
                for _, values in self[table].items():
                    cells = values.map(_hashable) if values.dtype == object else values
                    found.update(pd.util.hash_array(cells.to_numpy(), categorize=False).tobytes())
            elif table in self.paths:
                found.update(rows_digest(self.paths[table]))
        return found.hexdigest()

    def _is_split(self, table: str) -> bool:
        has_contracts = table in self.paths and "contract" in self.definitions[table].column_names
        return has_contracts and self._contract is not None


def _hashable(cell: Any) -> str:
    return cell.tobytes().hex() if isinstance(cell, np.ndarray) else repr(cell)


class Material:
    """A study's results, with its outlines, and the fitted models rebuilt from them when needed."""

    def __init__(self, results: StudyResults, seed: int, boundaries: Path | None) -> None:
        self.results = results
        self.seed = seed
        self.outlines: dict[str, Outline] = {}
        if boundaries and results.names:
            self.outlines = read_boundaries(boundaries, results.names)
        wanted = results.study.figures
        self.is_small = len(results.names) <= wanted.small_study
        """A study that is not small gets summaries over its regions."""
        self.regions = list(results.names) if self.is_small else []
        """The regions that get figures of their own."""
        if wanted.regions:
            index, key = RegionIndex(results.names), f"studies.{results.name}.figures.regions"
            self.regions = list(dict.fromkeys(index.resolve(name, key) for name in wanted.regions))

    def seen_through(self, results: StudyResults) -> "Material":
        """The same material with nothing rebuilt yet, so that `results` sees all that is read."""
        fresh = copy(self)
        for rebuilt in ("margins", "copulas", "restated"):
            vars(fresh).pop(rebuilt, None)
        fresh.results = results
        return fresh

    @property
    def map_digest(self) -> str:
        found = hashlib.sha256()
        for region, outline in self.outlines.items():
            found.update(b"".join([region.encode(), *(ring.tobytes() for ring in outline.rings)]))
        return found.hexdigest()

    @cached_property
    def margins(self) -> FittedMargins:
        return FittedMargins(self.results["margins"], self.results["detrended"])

    @cached_property
    def copulas(self) -> FittedCopulas:
        return FittedCopulas(self.results["copulas"])

    @cached_property
    def restated(self) -> ByRegion[History]:
        return histories(self.results["detrended"])

    @property
    def own_series(self) -> list[tuple[str, str | None]]:
        """Each series and region that gets its own figures, region by region."""
        keys = [key for region in self.regions for key in self.restated if key[1] == region]
        return keys + [key for key in self.restated if key[1] is None]

    def own_rows(self, rows: pd.DataFrame, column: str = "region") -> pd.DataFrame:
        return rows[rows[column].isin(self.regions) | rows[column].isna()]

    def place(self, region: object) -> str:
        return short(self.results.label(region))

    def axis_label(self, series: str) -> str:
        return short(f"{series} ({self.results.units.get(series, 'unit not stated')})", 40)

    def about(self, kind: str, what: str, figure: Figure, series: str, region: object) -> Drawing:
        """The drawing of one series in one region."""
        if not isinstance(region, str):
            return Drawing(kind, f"{what} of {series}", figure, series)
        place = self.results.label(region)
        return Drawing(kind, f"{what} of {series}, {place}", figure, f"{series} {place}", (region,))
