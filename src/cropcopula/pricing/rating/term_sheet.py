"""Each region's terms in their own units, and what every past time would have paid."""

import json
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cropcopula.core.artifacts.definition import Table
from cropcopula.core.config.study import Study
from cropcopula.core.status import OK, Failure
from cropcopula.pricing.contracts.description import describe
from cropcopula.pricing.contracts.farm_payout import expected_yield_of
from cropcopula.pricing.contracts.guarantee import takes_stated_terms
from cropcopula.pricing.contracts.payout import PayoutContract, has_payout
from cropcopula.pricing.contracts.schedule import TOTAL, Part, Schedule, UnpriceableError
from cropcopula.pricing.models.candidates import BURN, Candidate, selected_candidate
from cropcopula.pricing.models.fit import fit_models
from cropcopula.pricing.models.market import paid_at
from cropcopula.pricing.models.region_model import RegionModel, RegionModels
from cropcopula.pricing.models.stored import stored_series
from cropcopula.pricing.rating.premium_rows import Row
from cropcopula.pricing.rating.rates import own_means, own_schedule, price
from cropcopula.pricing.rating.tables import MOVED, PAYOUTS, RECOMMENDED, SCHEDULE_SAMPLES, TERMS

# Points along each series at which a payout is sampled for its picture.
SAMPLES = 201
# They reach beyond the record by this share of its range.
SAMPLED_MARGIN = 0.1


def term_sheet(
    study: Study,
    models: Mapping[str, RegionModels],
    recommended: Collection[tuple[str, str | None]] = (),
) -> dict[str, pd.DataFrame]:
    """`terms`, `payouts` and `schedule_samples`, under the terms of each region's burn rate.

    `recommended` has each contract and region whose quoted rate is the recommended one.
    """
    terms: list[Row] = []
    payouts: list[Row] = []
    samples: list[Row] = []
    for name, of_contract in models.items():
        contract = study.contracts[name].within(study)
        if not has_payout(contract):
            continue
        money = contract.money
        for region, model in of_contract.items():
            keys: Row = {"contract": name, "region": region}
            burn = price(contract, model, Candidate(BURN))
            if isinstance(model, Failure) or not burn.rates or not burn.rates.schedule:
                failure = keys | {"part": TOTAL, "status": burn.status}
                terms += (failure | {"coverage": coverage} for coverage in contract.coverages)
                continue
            schedule = burn.rates.schedule
            stated: Row = {"volatility": model.volatility, "tau": model.tau, "status": OK}
            stated |= {"currency": money.currency, "area_unit": money.area_unit} | _moved(model)
            recorded = _quoted_guarantee(contract, model, schedule, (name, region) in recommended)
            if not schedule.parts and "trigger" not in schedule.stated:
                recorded["outlooks"] = _outlooks(contract, model)
            stated["recorded"] = json.dumps(recorded) if recorded else None
            terms += (keys | row | stated for row in terms_rows(contract, schedule))
            if describe(contract).is_sampled:
                samples += (keys | block for block in _samples(contract, model, schedule))
            keys["time"] = model.common[0].astype(object)
            payouts += (keys | block for block in _payouts(contract, model, schedule))
    return {
        TERMS.name: pd.DataFrame(terms, columns=TERMS.column_names),
        PAYOUTS.name: _stacked(PAYOUTS, payouts),
        SCHEDULE_SAMPLES.name: _stacked(SCHEDULE_SAMPLES, samples),
    }


def term_tables(
    study: Study, trends: pd.DataFrame, detrended: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """`term_sheet` without any fit, for results that lack it. No `target_rate` is solved."""
    series = stored_series(trends, detrended)
    contracts = {name: terms.within(study) for name, terms in study.contracts.items()}
    return term_sheet(study, {n: fit_models(study, c, series, 0, {}) for n, c in contracts.items()})


def terms_rows(contract: PayoutContract, schedule: Schedule) -> Iterator[Row]:
    """For each coverage level, the rows of any parts, and a row for the whole contract."""
    for at, coverage in enumerate(contract.coverages):
        liability = schedule.liability[at]
        total: Row = {"coverage": coverage, "part": TOTAL, "liability": liability}
        for part in schedule.parts:
            keys = total | {"part": part.name, "series": contract.variables[part.position]}
            yield from (keys | row for row in _part_terms(part))
        if not schedule.parts:
            stated = {
                column: value[at] if isinstance(value, np.ndarray) else value
                for column, value in schedule.stated.items()
            }
            joint = " × " if describe(contract).multiplies_prices else ", "
            series = joint.join(contract.variables)
            yield total | {"series": series, "expected": schedule.expected} | stated
        elif schedule.parts[0].name != TOTAL:
            yield total | {"limit": liability}


def _moved(model: RegionModel) -> Row:
    """The factors that took the history to the forecast, where any did."""
    harvest, *prices = (series.moved for series in model.series)
    factors = zip(MOVED, (harvest, float(np.prod(prices))), strict=True)
    return {column: factor for column, factor in factors if factor != 1}


def _quoted_guarantee(
    contract: PayoutContract, model: RegionModel, burn: Schedule, is_recommended: bool
) -> Row:
    """What the quoted rate expects, where that is not what the burn rate does. Under `expected:
    mean` each model takes its own, and a list's policies are sold on the quoted one's."""
    candidate = Candidate(RECOMMENDED) if is_recommended else selected_candidate(model)
    if not takes_stated_terms(contract) or not (is_recommended or candidate.margins):
        return {}
    try:
        quoted = own_schedule(contract, model, candidate)
    except UnpriceableError:
        return {}
    if np.isclose(quoted.expected, burn.expected, rtol=1e-9, atol=0, equal_nan=True):
        return {}
    expected = {"expected_yield": expected_yield_of(quoted, quoted.expected)}
    return {"quoted": expected | {"expected_price": quoted.stated.get("expected_price")}}


def _outlooks(contract: PayoutContract, model: RegionModel) -> list[Row]:
    """All that the burn rate's schedule was made from, less any NaN."""
    outlooks = []
    for outlook in model.outlooks(own_means(contract, model, Candidate(BURN))):
        back = outlook.seasons_back and outlook.seasons_back()
        fields = {
            n: v for n, v in (vars(outlook) | {"seasons_back": back}).items() if v is not None
        }
        outlooks.append(
            {n: np.array(v).tolist() for n, v in fields.items() if np.isfinite(v).all()}
        )
    return outlooks


def _part_terms(part: Part) -> Iterator[Row]:
    peril = "deficit" if part.sign > 0 else "excess"
    row: Row = {"peril": peril, "expected": part.expected, "whole": part.whole}
    for step, (trigger, amount) in enumerate(part.steps, start=1):
        yield row | {"step": step, "trigger": trigger, "limit": amount}
    if not part.steps:
        row |= {"trigger": part.trigger, "exit": part.exit, "per_unit": part.per_unit}
        yield row | {"limit": part.limit, "decimals": 3 if part.rounding else None}


def _payouts(contract: PayoutContract, model: RegionModel, schedule: Schedule) -> Iterator[Row]:
    """Blocks of rows, in which an array has an entry for each time."""
    values = model.common[1]
    for part in schedule.parts:
        index = values[part.position]
        paid = part.pays(index) / schedule.liability[0]
        yield {"part": part.name, "index": part.settled(index), "payout": paid}
    if schedule.parts and schedule.parts[0].name == TOTAL:
        return
    outcome = {} if schedule.parts else describe(contract).outcome(schedule, values)
    for coverage, paid in zip(contract.coverages, paid_at(schedule, model, values).T, strict=True):
        yield {"coverage": coverage, "part": TOTAL, "payout": paid} | outcome


def _samples(contract: PayoutContract, model: RegionModel, schedule: Schedule) -> Iterator[Row]:
    """Blocks of rows: the payout along each series, over its record and either side of each kink.

    Where the payout is level, only the ends of the stretch are kept.
    """
    values = model.common[1]
    for at, series in enumerate(contract.variables):
        kinks = np.asarray(schedule.kinks_of(at), dtype=float)
        known = np.append(values[at], kinks)
        room = SAMPLED_MARGIN * np.ptp(known)
        low = 0.0 if series in contract.series_of("yield") else known.min() - room
        hair = 1e-9 * np.ptp(known)
        even = np.linspace(low, known.max() + room, SAMPLES)
        along = np.unique(np.r_[even, known, kinks - hair, kinks + hair])
        if known.min() >= 0:
            along = along[along >= 0]
        outcomes = [np.full_like(along, mean) for mean in values.mean(axis=1)]
        outcomes[at] = along
        for coverage, paid in zip(contract.coverages, schedule.payout(*outcomes).T, strict=True):
            changes = np.diff(paid) != 0
            kept = np.r_[True, changes] | np.r_[changes, True]
            yield {
                "coverage": coverage,
                "series": series,
                "index": along[kept],
                "payout": paid[kept],
            }


def _stacked(table: Table, blocks: list[dict[str, Any]]) -> pd.DataFrame:
    """One table from blocks of rows, in each of which a single value stands for every row."""
    columns = {}
    for column in table.columns:
        kind: type
        kind, null = (object, None) if column.kind == "text" else (float, np.nan)
        pieces = [np.full(np.shape(b["payout"]), b.get(column.name, null), kind) for b in blocks]
        columns[column.name] = np.concatenate([np.empty(0, kind), *pieces])
    return pd.DataFrame(columns)
