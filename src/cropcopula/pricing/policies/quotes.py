"""From a list of policies to their premiums in money."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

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
from cropcopula.pricing.policies.rows import NO_SUCH_LEVEL, NO_SUM_INSURED, PolicyRows
from cropcopula.pricing.policies.tables import FOR_LIABILITY, QUOTES
from cropcopula.pricing.rating.rates import Priced, price
from cropcopula.pricing.rating.recommended import recommended_candidates


class ModelledContract(NamedTuple):
    """A contract with its series named, and its model in each region."""

    study: Study
    terms: ContractTerms
    models: RegionModels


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
    regions = PolicyRows.by_region(policies)
    for given, rows in tracked(regions.items(), f"quoting {policies['contract'].iloc[0]}"):
        region = given if given in models else None
        model = models.get(region, Failure("its region lacks a series of the contract"))
        rows["pure_rate"], rows["unit_liability"] = np.full((2, len(rows.index)), np.nan)
        priced = quoted_price(contract, model, recommended.pop(region, None))
        if priced.rates is None or isinstance(model, Failure):
            rows.refuse(True, priced.status)
        else:
            rows["model"] = model_name(priced.candidate.name, priced.candidate.inference)
            if takes_stated_terms(contract):
                _rate_guarantees(rows, PolicyRates(contract, model, priced))
            else:
                _rate_as_listed(rows, contract, priced)
        yield rows.table


def _rate_as_listed(rows: PolicyRows, contract: ContractTerms, priced: Priced) -> None:
    """For a contract whose terms a policy cannot change, such as one on a weather index."""
    rates, coverage = priced.required(), rows["coverage"]
    for at, level in enumerate(contract.coverages):
        own = rows.at_level(level)
        rows["pure_rate"][own], rows["unit_liability"][own] = rates.pure[at], rates.liability[at]
    if contract.coverages == [None]:
        rows["coverage"] = np.where(np.isnan(rows["pure_rate"]), coverage, np.nan)
    rows.refuse(np.isnan(rows["pure_rate"]), NO_SUCH_LEVEL)
    if not contract.sum_insured and (rates.liability == 1).all():
        rows.refuse(~(rows["liability"] > 0), NO_SUM_INSURED)
    rows["expected_yield"] = np.nan


def _rate_guarantees(rows: PolicyRows, rates: PolicyRates) -> None:
    contract, risk = rates.contract, rates.model.farms
    rows.require_coverage(contract, contract.coverage, rates.listed)
    coverage = rows["coverage"]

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
    rows.require_size(size)
    ratio = np.where(is_stated & ~rows["keeps_trigger"], size / level, 1.0)
    widening = np.ones(len(ratio))
    if risk:
        rows["farm_spread"] = np.nan_to_num(rows["farm_spread"], nan=risk.spread)
        widening = rows["farm_spread"] / risk.spread
    ok = rows.ok
    for stated in np.unique(is_stated[ok]):
        own = ok & (is_stated == stated)
        rows["pure_rate"][own] = rates.pure(coverage[own], ratio[own], widening[own], bool(stated))
    rows.value_areas(contract, rates.schedule, size)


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
