"""Settling each policy of a list, and adding up the reserve."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cropcopula.analysis.season.progress import Progress
from cropcopula.analysis.season.settlement import BY_YEAR, RegionSeason, Row, in_money
from cropcopula.analysis.season.tables import ALL, CLOSED, OPEN, RESERVE
from cropcopula.core.config.study import Study
from cropcopula.core.history import region_id
from cropcopula.core.status import OK, Failure
from cropcopula.ingest.formats.policy_list import NO_POLICY
from cropcopula.pricing.contracts.guarantee import takes_stated_terms
from cropcopula.pricing.contracts.schedule import Schedule, UnpriceableError
from cropcopula.pricing.policies.own_terms import (
    RecordedFarms,
    farm_keys,
    farm_terms,
    in_units_of,
    with_farm_terms,
)
from cropcopula.pricing.policies.quotes import FURTHEST_YIELD

Seasons = Mapping[tuple[str, str | None], RegionSeason | Failure]
"""By contract and region."""
AMOUNTS = ("owed", "expected", "lower", "upper", BY_YEAR)
OWN_TERMS = ("coverage", "expected_yield", "farm_level", "farm_spread", "farm_yield")
NO_FARM_YIELD = "the farm's own yield is not known; this is the mean over farms like it"


def settle_policies(
    study: Study, policies: pd.DataFrame, seasons: Seasons, farms: RecordedFarms | None
) -> list[Row]:
    """The rows of `policy_settlement`, from the `policies` table."""
    assert study.season and study.policies
    year, as_of = study.season.year, study.season.as_of
    policies = policies[policies["status"] != NO_POLICY].reset_index(drop=True)
    harvests = pd.Series(dtype=float)
    if farms:
        years = pd.to_numeric(farms.yields["time"], errors="coerce")
        if as_of is None or (as_of.year, as_of.month, as_of.day) >= (year, 12, 31):
            own = farms.yields[(years == year) & (farms.yields["value"] >= 0)]
            harvests = own["value"].set_axis(farm_keys(own))
            harvests = harvests[~harvests.index.duplicated(keep=False)]
        farms = farms._replace(yields=farms.yields[years < year])
    found = policies[["policy", "region", "contract", "coverage", "liability", "row", "status"]]
    rows: list[Row] = found.to_dict("records")
    for name, listed in policies[policies["status"] == OK].groupby("contract", sort=False):
        contract = study.contracts[str(name)].within(study)
        listed = with_farm_terms(in_units_of(contract, listed), farm_terms(contract, farms))
        listed["farm_yield"] = farm_keys(listed).map(harvests) if contract.insures_farms else np.nan
        keeps_trigger = name in (study.policies.region_trigger or ())
        # Policies with the same terms differ only in size.
        for _, alike in listed.groupby(["region", *OWN_TERMS], dropna=False, sort=False):
            members = list(alike.itertuples())
            region = region_id(members[0].region)
            season = seasons.get((str(name), region)) or seasons.get((str(name), None))
            try:
                if not isinstance(season, RegionSeason):
                    raise UnpriceableError(season.reason if season else "no terms were sold there")
                share, unit_liability = _per_liability(season, members[0], keeps_trigger)
            except UnpriceableError as reason:
                share, unit_liability = {"status": str(reason)}, np.nan
            for policy in members:
                rows[policy.Index] |= _in_money(share, policy, unit_liability)
    return rows


def _in_money(share: Row, policy: Any, unit_liability: float) -> Row:
    liability = policy.liability if policy.liability > 0 else policy.area * unit_liability
    if "state" in share and not liability > 0:
        return {"status": "`area` needs the contract's `sum_insured`"}
    return (
        share | {n: share[n] * liability for n in AMOUNTS if n in share} | {"liability": liability}
    )


def _per_liability(season: RegionSeason, policy: Any, keeps_trigger: bool) -> tuple[Row, float]:
    """A policy's amounts as shares of its liability, and its liability for one unit of area."""
    contract = season.cover.contract
    schedule, at, unit_liability = _terms_of(season, policy, keeps_trigger)
    row: Row = {"currency": season.currency, "farm_yield": policy.farm_yield}
    row["coverage"] = policy.coverage if policy.coverage > 0 else season.cover.coverages[at]
    if not np.isnan(policy.farm_yield):
        harvest = Progress(CLOSED, policy.farm_yield)
        season = replace(season, own_series=[harvest, *season.own_series[1:]])
    row |= {"state": season.state, "owed": season.owed(schedule)[at], "status": season.status}
    if contract.insures_farms and np.isnan(policy.farm_yield):
        is_stated = contract.states_expected_yield or (
            policy.expected_yield > 0 and not keeps_trigger
        )
        level = float(np.nan_to_num(policy.farm_level, nan=1.0))
        schedule = season.over_farms(schedule, is_stated, level, policy.farm_spread)
        if season.state == CLOSED:
            row |= {"state": OPEN, "owed": np.nan, "status": NO_FARM_YIELD}
    return row | season.amounts(in_money(schedule, 1.0, at)), unit_liability


def _terms_of(
    season: RegionSeason, policy: Any, keeps_trigger: bool
) -> tuple[Schedule, int, float]:
    """The policy's schedule, its level there, and its liability for one unit of area."""
    cover, contract, listed = season.cover, season.cover.contract, season.cover.schedule
    if not takes_stated_terms(contract) or listed.parts:
        for at, level in enumerate(cover.coverages):
            if np.isclose(policy.coverage, level or 1) or not (level or policy.coverage > 0):
                is_share = not contract.sum_insured and listed.liability[at] == 1
                return listed, at, np.nan if is_share else listed.liability[at]
        raise UnpriceableError("its contract has no such coverage level")
    coverage = policy.coverage
    if not coverage > 0:
        if len(cover.coverages) > 1:
            raise UnpriceableError("it has no coverage level")
        coverage = cover.coverages[0]
    if coverage <= np.max(listed.stated.get("exit", 0.0)) / listed.expected + 1e-9:
        raise UnpriceableError("its coverage is not above the level at which all is paid")
    size = policy.expected_yield / cover.expected_yield
    if np.isnan(size):
        size = 1.0 if contract.states_expected_yield else np.nan_to_num(policy.farm_level, nan=1.0)
    if not 1 / FURTHEST_YIELD <= size <= FURTHEST_YIELD:
        raise UnpriceableError("its expected yield is far off its region's; check the unit")
    moves_trigger = size != 1 and not (keeps_trigger and policy.expected_yield > 0)
    schedule = cover.for_policy(coverage, size * cover.expected_yield if moves_trigger else None)
    insured = cover.for_policy(coverage, None).liability[0] / contract.insured_area
    return schedule, 0, insured if contract.sum_insured else insured * size


def reserve_of(rows: Sequence[Row], level: float, is_list: bool) -> pd.DataFrame:
    """The `reserve` table, from the rows of policies or from the totals of regions."""
    table = pd.DataFrame(rows).reindex(columns=[*RESERVE.column_names, "state", BY_YEAR])
    if is_list:
        table["coverage"] = np.nan
    table["currency"] = (
        table["currency"].astype(object).groupby(table["contract"]).transform("first")
    )
    keys = ["contract", "coverage", "currency"]
    groups = list(table.groupby(keys, dropna=False, sort=False))
    if is_list and table["contract"].nunique() > 1:
        groups += table.assign(contract=ALL).groupby(keys, dropna=False, sort=False)
    sums = (dict(zip(keys, key, strict=True)) | dict(_sums(own, level)) for key, own in groups)
    return pd.DataFrame(sums, columns=RESERVE.column_names)


def _sums(rows: pd.DataFrame, level: float) -> Iterator[tuple[str, float]]:
    counted = rows[rows["expected"].notna()]
    yield from {"policies": len(counted), "left_out": len(rows) - len(counted)}.items()
    yield "closed", int(((counted["state"] == CLOSED) & counted["owed"].notna()).sum())
    yield from counted[["owed", "expected", "liability"]].sum(min_count=1).items()
    # A policy adds just its mean to a past year that its region lacks.
    swings: dict[int, float] = {}
    for by_year, mean in zip(counted[BY_YEAR], counted["expected"], strict=True):
        for year, paid in by_year.items():
            swings[year] = swings.get(year, 0.0) + paid - mean
    ends = np.quantile([*swings.values()] or [0.0], [(1 - level) / 2, (1 + level) / 2])
    total = counted["expected"].sum(min_count=1)
    yield from zip(("lower", "upper"), np.maximum(total + ends, 0.0).round(9), strict=True)
