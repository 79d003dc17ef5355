"""What a policy brings of its own: its area and yield in the list's units, and its farm."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from cropcopula.core.arrays import Floats
from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.status import OK
from cropcopula.ingest.formats.units import unit_factors
from cropcopula.ingest.geography.region_ids import id_key
from cropcopula.pricing.contracts.guarantee import takes_stated_terms

# USDA's approved yield needs as many; with fewer, the farm's level by credibility stands in.
FEWEST_APPROVED_YEARS = 4


class RecordedFarms(NamedTuple):
    """The `farm_credibility` and `farm_yields` tables."""

    credibility: pd.DataFrame
    yields: pd.DataFrame

    @classmethod
    def read(cls, has: Callable[[str], bool], read: Callable[[str], pd.DataFrame]) -> Self | None:
        """From whatever can read a study's tables by name; None for a study without records."""
        if not (has("farm_credibility") and has("farm_yields")):
            return None
        return cls(read("farm_credibility"), read("farm_yields"))


def in_units_of(contract: ContractTerms, policies: pd.DataFrame) -> pd.DataFrame:
    """With `area` in the contract's unit of area, and `expected_yield` in the yield's unit."""
    area_unit = contract.unit_of_area
    area = policies["area"] * unit_factors(
        policies["area_unit"], area_unit, None, "`policies.area_unit`"
    )
    rows = policies.assign(area=area, area_unit=area_unit or policies["area_unit"])
    if not takes_stated_terms(contract):
        return rows
    factors = unit_factors(
        rows["yield_unit"],
        contract.unit_of_yield,
        contract.stated.bushel_lb,
        "`policies.yield_unit`",
    )
    return rows.assign(expected_yield=rows["expected_yield"] * factors)


def currencies(stated: Floats, of_contract: str | None, named: str | None) -> np.ndarray:
    """Each policy's, from the liability that its list states.

    The liability of an area is counted as its contract's is, which may be in the harvest and so
    in no currency. A stated one is money, in the currency that the config has `named` if no other.
    """
    return np.array([of_contract, of_contract or named], object)[(stated > 0).astype(int)]


def farm_terms(contract: ContractTerms, farms: RecordedFarms | None) -> pd.DataFrame:
    """By `farm_keys`, the `level` and `spread` of each farm that has a record, and its `approved`
    yield if the contract expects that."""
    columns = ["level", "spread", "approved"]
    if farms is None or not contract.insures_farms:
        return pd.DataFrame(columns=columns, dtype=float)
    known = farms.credibility.set_index(farm_keys(farms.credibility))
    known = known.loc[~known.index.duplicated(keep=False) & (known["level"] > 0), columns[:2]]
    expects_approved = (
        contract.expectation_rule == "approved" and not contract.states_expected_yield
    )
    if not (expects_approved and takes_stated_terms(contract)):
        return known.reindex(columns=columns)
    recorded = farms.yields[farms.yields["status"] == OK].sort_values("time")
    recent = recorded.groupby(farm_keys(recorded)).tail(contract.seasons_averaged(of_price=False))
    means = recent.groupby(farm_keys(recent))["value"].agg(["mean", "size"])
    fewest = min(FEWEST_APPROVED_YEARS, contract.seasons_averaged(of_price=False))
    approved = means.loc[(means["size"] >= fewest) & (means["mean"] > 0), "mean"]
    return known.join(approved.rename("approved"), how="outer")


def with_farm_terms(policies: pd.DataFrame, farms: pd.DataFrame) -> pd.DataFrame:
    """With what `farm_terms` has of each policy's farm. A yield that a policy states prevails."""
    own = farms.reindex(farm_keys(policies)).set_axis(policies.index).astype(float)
    return policies.assign(
        farm_level=own["level"],
        farm_spread=own["spread"],
        is_approved=policies["expected_yield"].isna() & own["approved"].notna(),
        expected_yield=policies["expected_yield"].fillna(own["approved"]),
    )


def farm_keys(rows: pd.DataFrame) -> pd.Series:
    """A farm is known by its region and its id, however that is spelt."""
    farms = rows["farm"].astype(object)
    ids = farms.map({farm: id_key(farm) for farm in farms.dropna().unique()}).astype(object)
    return rows["region"].astype(object).fillna("") + "\n" + ids.fillna("")
