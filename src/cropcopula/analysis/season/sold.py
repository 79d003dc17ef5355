"""One contract as it was sold in one region, and the payout that its rows of `terms` state."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd

from cropcopula.analysis.season.sold_table import CURE
from cropcopula.core.arrays import Floats
from cropcopula.core.errors import InputError
from cropcopula.core.history import region_id
from cropcopula.core.status import OK
from cropcopula.pricing.contracts.guarantee import takes_stated_terms
from cropcopula.pricing.contracts.payout import PayoutContract
from cropcopula.pricing.contracts.schedule import (
    Part,
    Schedule,
    SeriesOutlook,
    StatedPayout,
    UnpriceableError,
    by_coverage,
    rounded,
    shortfall,
    sum_of_parts,
)
from cropcopula.pricing.policies.sale_record import OF_A_FARM, Keys
from cropcopula.pricing.rating.term_sheet import terms_rows

LINE = ("trigger", "exit", "per_unit", "limit")
# The columns that decide what a guarantee pays.
DECISIVE = ("trigger", "exit", "liability", "decimals", "price_cap", "harvest_price")
# A history that is long enough for any rule of expectation.
PINNED_SEASONS = 200
# A spreadsheet may have rounded the table's numbers by this share.
ROUNDED = 1e-6


@dataclass(frozen=True)
class SoldCover:
    """One contract as it was sold in one region. Its amounts come from `rows` alone."""

    contract: PayoutContract
    """As it was sold; or as the config has it today, if the table is too old to hold its keys."""
    rows: Sequence[Any]
    """Its rows of `terms`."""

    @cached_property
    def settings(self) -> Keys:
        """Empty for a table that is too old to hold them."""
        return json.loads(self.rows[0].settings) if pd.notna(self.rows[0].settings) else {}

    @cached_property
    def recorded(self) -> Keys:
        return json.loads(self.rows[0].recorded) if pd.notna(self.rows[0].recorded) else {}

    @property
    def farms(self) -> pd.DataFrame:
        """By `farm_keys`, what set the guarantee of each farm that had a record."""
        region, farms = region_id(self.rows[0].region) or "", self.recorded.get("farms", {})
        keys = pd.Index([f"{region}\n{farm}" for farm in farms], object)
        return pd.DataFrame(list(farms.values()), keys, list(OF_A_FARM), float)

    @cached_property
    def is_proportional(self) -> bool:
        """Whether its payout depends on the harvest only as a share of the expected yield."""
        return bool(pd.notna(self.rows[0].trigger) and pd.isna(self.rows[0].decimals))

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return (
            tuple(dict.fromkeys(row.series for row in self._part_rows)) or self.contract.variables
        )

    @cached_property
    def coverages(self) -> list[float | None]:
        return list(dict.fromkeys(None if pd.isna(r.coverage) else r.coverage for r in self.rows))

    @cached_property
    def expected_yield(self) -> float:
        row = self.rows[0]
        return float(row.expected if pd.isna(row.expected_yield) else row.expected_yield)

    @cached_property
    def schedule(self) -> Schedule:
        """The payout at the coverage levels that were sold."""
        for row in self.rows:
            if row.status != OK:
                raise UnpriceableError(f"it had no terms at sale: {row.status}")
        if self._part_rows:
            return sum_of_parts(self._parts(), self.rows[0].liability)
        if self.is_as_configured:
            return self._own(self.coverages)
        if any(pd.isna(row.trigger) for row in self.rows):
            raise UnpriceableError("the table does not state its payout, and the config's differs")
        return self._stated_line()

    def quoted_rows(self) -> list[Any]:
        """`rows` with the guarantee of the term sheet and the quotes. Under `expected: mean` that
        need not be the burn rate's, which `terms` has. Rows that were edited stay as they are."""
        quoted = self.recorded.get("quoted")
        if not quoted or not self.is_as_configured:
            return list(self.rows)
        moved = SoldCover(self.contract, [_with(row, quoted) for row in self.rows])
        stated = terms_rows(self._at(self.coverages), moved._own(self.coverages))
        return list(map(_with, moved.rows, stated))

    def for_policies(self, levels: Floats, ratio: float) -> Schedule:
        """The payout at these coverage levels, on `ratio` times the expected yield. Only a
        guarantee has other levels and yields than those that are listed."""
        if self.schedule.parts or self.coverages == [None]:
            return self.schedule
        if takes_stated_terms(self.contract) and self.is_as_configured:
            if min(levels) <= self.schedule.exit_share:
                raise UnpriceableError("its coverage is not above the level at which all is paid")
            return self._own(levels.tolist(), ratio * self.expected_yield)
        listed, whole = np.array(self.coverages, float), self.schedule
        at = abs(levels[:, None] - listed).argmin(axis=1)
        if takes_stated_terms(self.contract):
            return SoldCover(self.contract, [self.rows[each] for each in at]).schedule
        return replace(
            whole, liability=whole.liability[at], payout=lambda *v: whole.payout(*v)[..., at]
        )

    @cached_property
    def is_as_configured(self) -> bool:
        """Whether `contract`, given what was expected at sale, has the terms of the rows. It has
        not if they were edited, or if they are of an old table and the config was."""
        if not (takes_stated_terms(self.contract) or self.settings):
            return False
        try:
            contract = self._at(self.coverages)
            own = pd.DataFrame(terms_rows(contract, self._own(self.coverages)))
        except UnpriceableError:
            return False
        today = own.reindex(columns=DECISIVE).to_numpy(dtype=float, na_value=np.nan)
        sold = np.array([[_number(getattr(row, name)) for name in DECISIVE] for row in self.rows])
        return today.shape == sold.shape and np.allclose(today, sold, ROUNDED, 0, equal_nan=True)

    @cached_property
    def _part_rows(self) -> list[Any]:
        """Only the part of an index says whether that is a count."""
        return [row for row in self.rows if pd.notna(row.whole)]

    def _parts(self) -> list[Part]:
        parts = []
        lacking = self.contract.index_terms.keys() - {row.part for row in self._part_rows}
        if lacking and self.settings:
            raise UnpriceableError(f"the sold table has lost the row of {min(lacking)}")
        for name in dict.fromkeys(row.part for row in self._part_rows):
            rows = sorted((r for r in self._part_rows if r.part == name), key=lambda r: r.step)
            row, steps = rows[0], [(r.trigger, r.limit) for r in rows if pd.notna(r.step)]
            needed = np.ravel(steps) if steps else [getattr(row, column) for column in LINE]
            if pd.isna([*needed, row.liability]).any() or row.peril not in ("deficit", "excess"):
                raise InputError(f"season.sold: the terms of {row.contract} have a blank. {CURE}")
            trigger = np.nan if steps else row.trigger
            sign, limit = 1 if row.peril == "deficit" else -1, max(r.limit for r in rows)
            position, rounding = self.variables.index(row.series), bool(pd.notna(row.decimals))
            parts.append(
                Part(
                    name,
                    position,
                    sign,
                    row.expected,
                    limit,
                    trigger,
                    row.exit,
                    row.per_unit,
                    steps,
                    bool(row.whole),
                    rounding,
                )
            )
        return parts

    def _at(self, levels: Sequence[Any], expected_yield: float | None = None) -> PayoutContract:
        if not takes_stated_terms(self.contract):
            return self.contract
        if None in levels:
            raise UnpriceableError("it was sold as another type of contract")
        terms = self.contract.for_policy(levels, expected_yield or self.expected_yield)
        price = self.rows[0].market_price
        return terms.model_copy(update={"market_price": price}) if price > 0 else terms

    def _own(self, levels: Sequence[Any], expected_yield: float | None = None) -> Schedule:
        """The contract's own schedule, with each series expected where it was at sale."""
        return self._at(levels, expected_yield).schedule(self._outlooks)

    @cached_property
    def _outlooks(self) -> list[SeriesOutlook]:
        if recorded := self.recorded.get("outlooks"):
            return [_outlook_of(fields) for fields in recorded]
        price = self.rows[0].expected_price
        means = [self.expected_yield, *([price] if price > 0 else [])]
        means += [1.0] * (len(self.variables) - len(means))
        level = np.ones(PINNED_SEASONS)
        return [
            SeriesOutlook(mean, mean, mean * level, mean * level, forecast=mean, centre=mean)
            for mean in means
        ]

    def _stated_line(self) -> Schedule:
        """The line that the table's columns state, for a guarantee whose config has changed."""
        row = self.rows[0]
        trigger, end, liability = (
            np.array([getattr(each, name) for each in self.rows], dtype=float)
            for name in ("trigger", "exit", "liability")
        )

        def payout(harvest: Floats, *prices: Floats) -> Floats:
            outcome, rise = by_coverage(harvest), np.ones(1)
            if row.expected_price > 0:
                price = reduce(np.multiply, map(by_coverage, prices))
                price = np.fmin(price, row.price_cap) / row.expected_price
                rise = np.maximum(price, 1.0) if _number(row.harvest_price) == 1 else rise
                outcome = outcome / row.expected_yield * price / rise * row.expected
            share = shortfall(outcome, trigger, end)
            return rise * (share if pd.isna(row.decimals) else rounded(share, int(row.decimals)))

        terms = {"peril": row.peril, "trigger": trigger, "exit": end}
        if row.expected_price > 0:
            terms |= {
                "expected_yield": row.expected_yield,
                "expected_price": row.expected_price,
                "price_cap": row.price_cap if row.price_cap > 0 else None,
                "harvest_price": _number(row.harvest_price) == 1,
                "unit_value": row.expected / (row.expected_yield * row.expected_price),
            }
        kinks = [] if row.expected_price > 0 else [[*end, *trigger]]
        return Schedule(row.expected, liability, StatedPayout(payout, terms), kinks)


def _with(row: Any, cells: Keys) -> Any:
    return row._replace(**{column: cell for column, cell in cells.items() if cell is not None})


def _outlook_of(recorded: Keys) -> SeriesOutlook:
    fields: Keys = {n: np.array(v) if isinstance(v, list) else v for n, v in recorded.items()}
    back = fields.pop("seasons_back")
    fields.setdefault("level", np.nan)
    return SeriesOutlook(**fields, seasons_back=lambda: back)


def _number(cell: Any) -> float:
    return np.nan if pd.isna(cell) else float(cell)
