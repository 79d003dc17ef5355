"""From a list of policies to their premiums in money."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cropcopula.core.config.contract import ContractTerms
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.core.progress import tracked
from cropcopula.core.status import OK, Failure
from cropcopula.core.words import model_name
from cropcopula.ingest.formats.policy_list import NO_POLICY
from cropcopula.pricing.contracts.guarantee import takes_stated_terms
from cropcopula.pricing.models.candidates import Candidate
from cropcopula.pricing.models.region_model import RegionModel, RegionModels
from cropcopula.pricing.policies.own_terms import (
    RecordedFarms,
    currencies,
    farm_terms,
    in_units_of,
    with_farm_terms,
)
from cropcopula.pricing.policies.rates import PolicyRates
from cropcopula.pricing.policies.tables import FOR_LIABILITY, QUOTES
from cropcopula.pricing.rating.rates import Priced, price
from cropcopula.pricing.rating.recommended import recommended_candidates

# An expected yield that is further than this factor from its region's is in another unit.
FURTHEST_YIELD = 4.0
NO_REGION = ""


class ModelledContract(NamedTuple):
    """A contract with its series named, and its model in each region."""

    study: Study
    terms: ContractTerms
    models: RegionModels


@dataclass
class PolicyRows:
    """One contract's policies in one region, as columns that are filled in step by step."""

    columns: dict[str, Any]

    def __getitem__(self, column: str) -> Any:
        return self.columns[column]

    def __setitem__(self, column: str, values: Any) -> None:
        self.columns[column] = values

    @property
    def ok(self) -> Any:
        return self["status"] == OK

    def refuse(self, which: Any, reason: str) -> None:
        self["status"] = np.where(which & self.ok, reason, self["status"])


def quote_policies(
    policies: pd.DataFrame,
    contracts: Mapping[str, ModelledContract],
    seed: int,
    region_trigger: Collection[str] = (),
    farms: RecordedFarms | None = None,
) -> pd.DataFrame:
    """The `quotes` table, from the `policies` table and the contracts that it names."""
    policies = policies[policies["status"] != NO_POLICY].reset_index(drop=True)
    quoted = [policies[policies["status"] != OK]]
    for name, rows in policies[policies["status"] == OK].groupby("contract", sort=False):
        rated = contracts[str(name)]
        rows = with_farm_terms(in_units_of(rated.terms, rows), farm_terms(rated.terms, farms))
        found = _by_region(rows.assign(keeps_trigger=name in region_trigger), rated, seed)
        quoted.append(_with_premiums(pd.concat(found), rated.terms))
    quotes = pd.concat([rows for rows in quoted if len(rows)]).sort_index()
    quotes = quotes.assign(charged_premium=policies["premium"]).reindex(columns=QUOTES.column_names)
    if quotes["pure_premium"].isna().all():
        reasons = "; ".join(quotes["status"].unique()[:3])
        raise InputError(f"policies: none of them can be priced: {reasons}.")
    return quotes


def quoted_price(
    contract: ContractTerms, model: RegionModel | Failure, recommended: Candidate | None
) -> Priced:
    """A region's quoted rates: the recommended ones, or else the selected model's."""
    priced = price(contract, model, recommended) if recommended else None
    return priced if priced and priced.rates else price(contract, model)


def _by_region(
    policies: pd.DataFrame, rated: ModelledContract, seed: int
) -> Iterator[pd.DataFrame]:
    study, contract, models = rated
    recommended = recommended_candidates(study, contract, models, seed)
    columns = {name: policies[name].to_numpy() for name in policies}
    regions = policies.groupby(policies["region"].astype(object).fillna(NO_REGION)).indices
    for given, at in tracked(regions.items(), f"quoting {policies['contract'].iloc[0]}"):
        region = str(given) if given in models else None
        model = models.get(region, Failure("its region lacks a series of the contract"))
        rows = PolicyRows({name: values[at] for name, values in columns.items()})
        rows["pure_rate"], rows["unit_liability"] = np.full((2, len(at)), np.nan)
        priced = quoted_price(contract, model, recommended.pop(region, None))
        if priced.rates is None or isinstance(model, Failure):
            rows.refuse(True, priced.status)
        else:
            rows["model"] = model_name(priced.candidate.name, priced.candidate.inference)
            if takes_stated_terms(contract):
                _rate_guarantees(rows, PolicyRates(contract, model, priced))
            else:
                _rate_as_listed(rows, contract, priced)
        yield pd.DataFrame(rows.columns, policies.index[at])


def _rate_as_listed(rows: PolicyRows, contract: ContractTerms, priced: Priced) -> None:
    """For a contract whose terms a policy cannot change, such as one on a weather index."""
    rates, coverage = priced.required(), rows["coverage"]
    for at, level in enumerate(contract.coverages):
        own = np.isclose(coverage, level) if level else ~(coverage > 0) | (coverage == 1)
        rows["pure_rate"][own], rows["unit_liability"][own] = rates.pure[at], rates.liability[at]
    if contract.coverages == [None]:
        rows["coverage"] = np.where(np.isnan(rows["pure_rate"]), coverage, np.nan)
    rows.refuse(np.isnan(rows["pure_rate"]), "its contract has no such coverage level")
    if not contract.sum_insured and (rates.liability == 1).all():
        rows.refuse(~(rows["liability"] > 0), "`area` needs the contract's `sum_insured`")
    rows["expected_yield"] = np.nan


def _rate_guarantees(rows: PolicyRows, rates: PolicyRates) -> None:
    contract, risk = rates.contract, rates.model.farms
    if len(contract.coverage) == 1:
        rows["coverage"] = np.nan_to_num(rows["coverage"], nan=contract.coverage[0])
    coverage = rows["coverage"]
    rows.refuse(~(coverage > 0), "it has no coverage level")
    rows.refuse(
        coverage <= rates.exit_share,
        f"its coverage is not above {rates.exit_share:g}, where the contract pays in full",
    )
    rows.refuse(~rates.takes(coverage), "its contract has no such coverage level")

    # A farm at 1.1 times the level of others is, for its rate, one of them with less guaranteed.
    level = np.nan_to_num(rows["farm_level"], nan=1.0)
    is_own = ~np.isnan(rows["expected_yield"])
    is_stated = (is_own & ~rows["keeps_trigger"]) | contract.states_expected_yield
    by_record = ~is_stated & ~np.isnan(rows["farm_level"])
    expected = np.where(
        is_own, rows["expected_yield"], rates.expected_yield * np.where(by_record, level, 1)
    )
    rows["expected_yield"] = expected
    rows["expected_from"] = np.select(
        [is_own & rows["keeps_trigger"], by_record | rows["is_approved"], is_own],
        [FOR_LIABILITY, "farm", "policy"],
        "contract",
    )
    size = expected / rates.expected_yield
    rows.refuse(
        ~(abs(np.log(size)) <= np.log(FURTHEST_YIELD)),
        f"its expected yield is {FURTHEST_YIELD:g}-fold or more off its region's; check the unit",
    )
    ratio = np.where(is_stated & ~rows["keeps_trigger"], size / level, 1.0)
    widening = np.ones(len(ratio))
    if risk:
        rows["farm_spread"] = np.nan_to_num(rows["farm_spread"], nan=risk.spread)
        widening = rows["farm_spread"] / risk.spread
    ok = rows.ok
    for stated in np.unique(is_stated[ok]):
        own = ok & (is_stated == stated)
        rows["pure_rate"][own] = rates.pure(coverage[own], ratio[own], widening[own], bool(stated))
    if ok.any():
        levels, at = np.unique(coverage[ok], return_inverse=True)
        insured = rates.schedule(levels).liability[at] / contract.insured_area
        rows["unit_liability"][ok] = insured if contract.sum_insured else insured * size[ok]


def _with_premiums(rows: pd.DataFrame, contract: ContractTerms) -> pd.DataFrame:
    is_priced = rows["status"] == OK
    liability = rows["liability"].where(
        rows["liability"] > 0, rows["area"] * rows["unit_liability"]
    )
    rate = rows["pure_rate"].where(is_priced)
    commercial = rate * contract.loads.factor
    paid = map(contract.farmer_rate, commercial.tolist(), rows["coverage"].fillna(0).tolist())
    farmer = pd.Series(list(paid), rows.index)
    unlisted = "the contract's `subsidy` lacks this level, so the farmer's share is not known"
    return rows.assign(
        liability=liability.where(is_priced, rows["liability"]),
        pure_rate=rate,
        pure_premium=rate * liability,
        commercial_premium=commercial * liability,
        subsidy=(commercial - farmer) * liability,
        farmer_premium=farmer * liability,
        currency=currencies(
            rows["liability"].to_numpy(), contract.money.currency, contract.currency
        ),
        status=rows["status"].mask(is_priced & farmer.isna(), unlisted),
    )
