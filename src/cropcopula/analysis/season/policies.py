"""Settling each policy of a list."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cropcopula.analysis.season.policy_payouts import OwnTerms, outlook_of, owed_under
from cropcopula.analysis.season.progress import joint_state
from cropcopula.analysis.season.reserve import Swings
from cropcopula.analysis.season.sale import CoverKey
from cropcopula.analysis.season.settlement import RegionSeason
from cropcopula.analysis.season.tables import CLOSED, OPEN, POLICY_SETTLEMENT
from cropcopula.core.config.study import Study
from cropcopula.core.status import OK, Failure
from cropcopula.ingest.formats.policy_list import NO_POLICY
from cropcopula.pricing.contracts.guarantee import takes_stated_terms
from cropcopula.pricing.contracts.schedule import UnpriceableError
from cropcopula.pricing.policies.own_terms import (
    RecordedFarms,
    currencies,
    farm_keys,
    farm_terms,
    in_units_of,
    with_farm_terms,
)
from cropcopula.pricing.policies.rows import NO_SUCH_LEVEL, NO_SUM_INSURED, PolicyRows

Seasons = Mapping[CoverKey, RegionSeason | Failure]
OUTLOOK = ("expected", "lower", "upper")
NO_FARM_YIELD = "the farm's own yield is not known; this is the mean over farms like it"


def settle_policies(
    study: Study, policies: pd.DataFrame, seasons: Seasons, farms: RecordedFarms | None
) -> tuple[pd.DataFrame, Swings]:
    """The `policy_settlement` table from the `policies` table, and how past years move its sums."""
    policies = policies[policies["status"] != NO_POLICY].reset_index(drop=True)
    settled, swings = [policies[policies["status"] != OK]], []
    for name, listed in policies[policies["status"] == OK].groupby("contract", sort=False):
        name = str(name)
        if name in study.contracts:
            listed = _with_own_terms(listed, name, study, seasons, farms)
        keeps_today = bool(study.policies and name in (study.policies.region_trigger or ()))
        for region, rows in PolicyRows.by_region(listed).items():
            season = seasons.get((name, region or None)) or seasons.get((name, None))
            try:
                if not isinstance(season, RegionSeason):
                    raise UnpriceableError(season.reason if season else "no terms were sold there")
                keeps_trigger = season.cover.settings.get("region_trigger", keeps_today)
                swings.append((name, None, _settle(rows, season, keeps_trigger)))
            except UnpriceableError as reason:
                rows.refuse(True, str(reason))
            settled.append(rows.table)
    table = pd.concat([rows for rows in settled if len(rows)]).sort_index()
    return table.reindex(columns=POLICY_SETTLEMENT.column_names), swings


def _with_own_terms(
    listed: pd.DataFrame, name: str, study: Study, seasons: Seasons, farms: RecordedFarms | None
) -> pd.DataFrame:
    """With each farm's guarantee as it was sold, its risk as it is known today, and its harvest."""
    contract = study.contracts[name]
    today = farm_terms(contract, farms)
    covers = (s.cover for (n, _), s in seasons.items() if n == name and isinstance(s, RegionSeason))
    sold = [cover.farms for cover in covers if cover.settings]
    at_sale = pd.concat(sold).assign(spread=today["spread"]) if sold else today
    rows = with_farm_terms(in_units_of(contract, listed), at_sale)
    keys = farm_keys(rows)
    harvests = _harvests(study, farms) if farms and contract.insures_farms else pd.Series()
    return rows.assign(
        level_today=keys.map(today["level"]).astype(float),
        farm_yield=keys.map(harvests).astype(float),
    )


def _harvests(study: Study, farms: RecordedFarms) -> pd.Series:
    """Each farm's yield in the season. Like any yearly value, it counts once its year is over."""
    assert study.season
    year, as_of = study.season.year, study.season.as_of
    is_over = as_of is None or (as_of.year, as_of.month, as_of.day) >= (year, 12, 31)
    is_of_season = pd.to_numeric(farms.yields["time"], errors="coerce") == year
    own = farms.yields[is_of_season & (farms.yields["value"] >= 0) & is_over]
    harvests = own["value"].set_axis(farm_keys(own))
    return harvests[~harvests.index.duplicated(keep=False)]


def _settle(rows: PolicyRows, season: RegionSeason, keeps_trigger: bool) -> pd.Series:
    """Fills in one region's policies, and gives their swing around the mean in each past year."""
    cover = season.cover
    is_guarantee = takes_stated_terms(cover.contract) and not cover.schedule.parts
    terms = _own_guarantees(rows, season, keeps_trigger) if is_guarantee else _listed(rows, season)
    stated = rows["liability"]
    liability = np.where(stated > 0, stated, rows["area"] * rows["unit_liability"])
    rows.refuse(~(liability > 0), NO_SUM_INSURED)
    ok, is_reported = rows.ok, ~np.isnan(terms.farm_yield)
    rows["liability"] = np.where(ok, liability, stated)
    rows["currency"] = np.where(
        ok, currencies(stated, season.currency, cover.contract.currency), np.array(None)
    )
    rows["state"] = np.full(len(ok), None)
    rows.columns |= {column: np.full(len(ok), np.nan) for column in ("owed", *OUTLOOK)}
    swing = pd.Series(dtype=float)
    for at in (np.flatnonzero(own) for own in (ok & is_reported, ok & ~is_reported) if own.any()):
        # A farm's own yield takes the place of its region's.
        first = int(is_reported[at[0]])
        state = joint_state(
            {CLOSED if first else season.state, *(s.state for s in season.series[1:])}
        )
        own, status = terms.rows(at), season.status_of(slice(first, None))
        owed = owed_under(own, season) * liability[at]
        if state == CLOSED and cover.contract.insures_farms and not first:
            state, status, owed = OPEN, NO_FARM_YIELD, owed * np.nan
        amounts = np.repeat(owed[:, None], len(OUTLOOK), axis=1)
        if state != CLOSED:
            try:
                shares, years = outlook_of(own, season)
            except UnpriceableError as reason:
                amounts, status = amounts * np.nan, str(reason) if status == OK else status
            else:
                amounts, by_year = np.hsplit(shares * liability[at, None], [len(OUTLOOK)])
                own_swing = pd.Series((by_year - amounts[:, :1]).sum(axis=0), years)
                swing = swing.add(own_swing, fill_value=0.0)
        rows["status"] = rows["status"].astype(object)
        found = {"state": state, "status": status, "owed": owed}
        for column, values in (found | dict(zip(OUTLOOK, amounts.T, strict=True))).items():
            rows[column][at] = values
    return swing


def _listed(rows: PolicyRows, season: RegionSeason) -> OwnTerms:
    """For a contract whose terms a policy cannot change, such as one on a weather index."""
    cover, ones = season.cover, np.ones(len(rows.index))
    at_levels = [rows.at_level(level) for level in cover.coverages]
    rows["coverage"], rows["unit_liability"] = rows["coverage"].copy(), ones * np.nan
    for own, level, liability in zip(
        at_levels, cover.coverages, cover.schedule.liability, strict=True
    ):
        is_share = not cover.contract.sum_insured and liability == 1
        rows["coverage"][own] = level or np.nan
        rows["unit_liability"][own] = np.nan if is_share else liability
    rows.refuse(~np.any(at_levels, axis=0), NO_SUCH_LEVEL)
    return OwnTerms(
        rows["coverage"], ones, ones, ones * np.nan, rows["farm_yield"], ones < 0, ones < 0
    )


def _own_guarantees(rows: PolicyRows, season: RegionSeason, keeps_trigger: bool) -> OwnTerms:
    """For a contract of which each policy may have its own level and expected yield."""
    cover, contract = season.cover, season.cover.contract
    assert takes_stated_terms(contract)
    rows.require_coverage(contract, cover.coverages, cover.schedule)
    coverage, is_own = rows["coverage"], rows["expected_yield"] > 0
    sold_level = 1.0 if contract.states_expected_yield else np.nan_to_num(rows["farm_level"], nan=1)
    size = np.where(is_own, rows["expected_yield"] / cover.expected_yield, sold_level)
    rows.require_size(size)
    ratio = np.where(is_own & keeps_trigger, 1.0, size)
    if not cover.is_as_configured:
        is_listed = np.isclose(coverage[:, None], np.array(cover.coverages, float)).any(axis=1)
        rows.refuse(~is_listed | (ratio != 1), "its own terms need the contract as it was sold")
    rows.value_areas(contract, lambda levels: cover.for_policies(levels, 1.0), size)
    is_stated = (is_own & (not keeps_trigger)) | contract.states_expected_yield
    level = np.where(is_own & keeps_trigger, 1.0, np.nan_to_num(rows["level_today"], nan=1.0))
    spread, is_one_farm = rows["farm_spread"], ~(rows["farms"].astype(float) > 1)
    return OwnTerms(coverage, ratio, level, spread, rows["farm_yield"], is_stated, is_one_farm)
