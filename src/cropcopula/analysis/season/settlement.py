"""What one contract owes in one region, and what it is expected to pay."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from cropcopula.analysis.season.outcomes import Endings, by_forecast, by_past_years
from cropcopula.analysis.season.progress import Progress, joint_state
from cropcopula.analysis.season.sold import SoldCover
from cropcopula.analysis.season.tables import CLOSED, NOT_STARTED, OPEN
from cropcopula.core.arrays import Floats
from cropcopula.core.farm_risk import FarmRisk
from cropcopula.core.status import OK, Failure
from cropcopula.ingest.formats.units import same_unit
from cropcopula.pricing.contracts.description import describe
from cropcopula.pricing.contracts.farm_payout import on_farms
from cropcopula.pricing.contracts.schedule import TOTAL, Schedule, UnpriceableError
from cropcopula.pricing.models.candidates import Candidate
from cropcopula.pricing.models.region_model import RegionModel

Row = dict[str, Any]
BY_YEAR = "by_year"
"""A key of a row that no table has: what it pays in a season like each past year."""
ON_FARMS = "each farm is paid on its own yield; this is the mean over farms"
NEEDS_PRICE = "the harvest price is not known; give it in `season.harvest_price`"


@dataclass(frozen=True)
class RegionSeason:
    """One contract's season in one region."""

    cover: SoldCover
    own_series: Sequence[Progress]
    """In the order of the cover's `variables`."""
    level: float
    harvest_price: float | None
    fitted: Callable[[], tuple[RegionModel | Failure, Candidate]]
    """Gives the region's model for the season's year, and its quoted candidate."""

    @cached_property
    def series(self) -> list[Progress]:
        """What the payout takes. A harvest price is brought to the scale of the expected one."""
        series, row = list(self.own_series), self.cover.rows[0]
        if not row.expected_price > 0:
            return series
        scale = row.expected_price / (
            row.market_price if row.market_price > 0 else row.expected_price
        )
        if self.harvest_price:
            price = self.harvest_price * (scale if row.market_price > 0 else row.expected_price)
            others = [Progress(CLOSED, 1.0)] * max(len(series) - 2, 0)
            return [series[0], Progress(CLOSED, price), *others]
        contract = self.cover.contract
        is_level, unit = bool(contract.market_prices), contract.unit_of_price
        is_other_price = (
            is_level
            and unit
            and not same_unit(unit, contract.stated.units.get(contract.variables[1]) or "")
        )
        if len(series) == 1 or is_other_price:
            has_begun = series[0].state != NOT_STARTED
            status = NEEDS_PRICE if series[0].state == CLOSED else OK
            return [series[0], Progress(OPEN if has_begun else NOT_STARTED, status=status)]
        return [series[0], series[1].scaled(scale)] if is_level else series

    @property
    def currency(self) -> str | None:
        sold_in = self.cover.rows[0].currency
        return self.cover.contract.money.currency if pd.isna(sold_in) else sold_in

    @cached_property
    def state(self) -> str:
        return joint_state({each.state for each in self.series})

    @cached_property
    def status(self) -> str:
        return self.status_of(slice(None))

    def status_of(self, series: slice) -> str:
        """The remarks on these of its series."""
        named = list(zip([*self.cover.variables, "price"], self.series, strict=False))[series]
        return "; ".join(f"{name}: {own.status}" for name, own in named if own.status != OK) or OK

    @cached_property
    def model(self) -> tuple[RegionModel, Candidate]:
        model, candidate = self.fitted()
        if isinstance(model, Failure):
            raise UnpriceableError(model.reason)
        if not candidate.margins:
            raise UnpriceableError(candidate.status)
        return model, candidate

    @cached_property
    def endings(self) -> Endings:
        """Weather is completed by past years, and a yield or a price by its forecast."""
        if any(each.state == CLOSED and not each.is_known for each in self.series):
            raise UnpriceableError(self.status)
        contract = self.cover.contract
        is_weather = contract.series_of("index") or self.cover.variables != contract.variables
        if is_weather or all(each.is_known or each.is_carried for each in self.series):
            return by_past_years(self.series)
        model, candidate = self.model
        scales = [1.0] * len(self.series)
        if contract.market_prices:
            scales[1] = self.cover.rows[0].expected_price / model.outlooks()[1].centre
        return by_forecast(self.series, self.cover.schedule, model, candidate, scales)

    @property
    def farm_risk(self) -> FarmRisk:
        risk = self.model[0].farms
        assert risk
        return risk

    def over_farms(self, own: Schedule, is_stated: bool, widening: float = 1.0) -> Schedule:
        """`own` as the mean over farms whose spread is `widening` times the region's."""
        outlook, risk = self.model[0].outlooks()[0], self.farm_risk
        # As in the rate, the spread is a share of a yield that no predictor moves.
        expected = outlook.mean if np.isnan(outlook.forecast) else outlook.forecast
        if not is_stated:
            risk = replace(risk, level=risk.level_under(self.cover.expected_yield / expected))
        return on_farms(own, replace(risk, spread=risk.spread * widening), expected, 0)

    def owed(self, schedule: Schedule) -> Floats:
        """For each coverage level, the share of the liability that is due for what has closed."""
        if all(each.is_known for each in self.series):
            return schedule.payout(*(np.array([each.value]) for each in self.series))[0]
        closed = [p for p in schedule.parts if self.series[p.position].state == CLOSED]
        paid = sum(float(part.pays(np.array(self.series[part.position].value))) for part in closed)
        if any(each.state == CLOSED and not each.is_known for each in self.series):
            paid = np.nan
        return np.minimum(paid / schedule.liability, 1.0)

    def amounts(self, pays: Callable[..., Floats], endings: Endings | None = None) -> Row:
        """The columns of the outlook, for a function of the series that gives money."""
        try:
            endings = endings or self.endings
        except UnpriceableError as reason:
            return {"status": str(reason) if self.status == OK else self.status}
        paid = pays(*endings.values)
        return endings.prospect(paid, self.level)._asdict() | {
            "outlook": endings.outlook,
            "years": endings.count,
            BY_YEAR: endings.by_year(paid),
        }

    def rows(self) -> Iterator[Row]:
        """Of `settlement`: one for each part, and the total at each coverage level."""
        schedule, contract = self.cover.schedule, self.cover.contract
        common: Row = {"currency": self.currency}
        parts = [self._part_row(at) for at in range(len(schedule.parts))]
        if parts and parts[0]["part"] != TOTAL:
            yield from (common | row for row in parts)
        owed, status, paying = self.owed(schedule), self.status, schedule
        if contract.insures_farms:
            paying = self.over_farms(schedule, contract.states_expected_yield)
            owed = np.where(self.state == CLOSED, np.nan, owed)
            status = ON_FARMS if status == OK else status
        triggers = np.broadcast_to(schedule.stated.get("trigger", np.nan), owed.shape)
        for at, coverage in enumerate(self.cover.coverages):
            liability = schedule.liability[at]
            row = {"index": self._index(schedule), "trigger": triggers[at]}
            if len(parts) == 1:
                row = {name: parts[0][name] for name in row}
            row |= {
                "part": TOTAL,
                "coverage": coverage,
                "state": self.state,
                "owed": owed[at] * liability,
                "liability": liability,
                "filled_days": sum(each.filled_days for each in self.series),
                "status": status,
            }
            yield common | row | self.amounts(partial(_in_money, paying, at))

    def _part_row(self, at: int) -> Row:
        part = self.cover.schedule.parts[at]
        series = self.series[part.position]
        index = np.array(series.value)
        owed = float(part.pays(index)) if series.is_known else np.nan
        row = {
            "part": part.name,
            "state": series.state,
            "index": float(part.settled(index)),
            "trigger": part.steps[0][0] if part.steps else part.trigger,
            "owed": owed if series.state == CLOSED else 0.0,
            "liability": part.limit,
            "filled_days": series.filled_days,
            "status": series.status,
        }
        if series.is_known:
            return row | self.amounts(part.pays, by_past_years([series]))
        return row | self.amounts(lambda *values: part.pays(values[part.position]))

    def _index(self, schedule: Schedule) -> float:
        if schedule.parts:
            return np.nan
        values = np.array([[each.value] for each in self.series])
        if len(values) == 1 or np.isnan(values).any():
            return float(values[0, 0]) if len(values) == 1 else np.nan
        terms = schedule.stated
        if "expected_price" in terms:
            price = min(values[1:].prod(), terms["price_cap"] or np.inf)
            return float(values[0, 0] * price * terms["unit_value"])
        return float(
            describe(self.cover.contract).outcome(schedule, values).get("index", [np.nan])[0]
        )


def _in_money(schedule: Schedule, level: int, *values: Floats) -> Floats:
    """The schedule's payout at one of its coverage levels."""
    return schedule.liability[level] * schedule.payout(*values)[..., level]
