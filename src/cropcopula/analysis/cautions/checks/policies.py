"""Checks of a list of policies, and of their quotes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cropcopula.analysis.cautions.check import Finding, check, one_case
from cropcopula.analysis.cautions.evidence import Evidence
from cropcopula.analysis.cautions.tables import CAUTION
from cropcopula.core.status import OK
from cropcopula.core.words import counted, listing, out_of

# A guarantee on a yield this far from the one forecast changes a rate severalfold.
FAR_FROM_FORECAST = 1.25
MOST_REASONS = 5


def _finding(name: object, rows: pd.DataFrame, what: str, cure: str) -> Finding:
    """About some rows of `quotes` under one contract; `name` is None for rows under any."""
    named = f"{counted(len(rows), 'row')} of the list ({listing(rows['policy'].unique())})"
    return Finding(f"In {named}, {what}.", cure, one_case(contract=name), [named])


def _priced(evidence: Evidence) -> Iterator[tuple[str, pd.DataFrame]]:
    groups = evidence["quotes"].dropna(subset="pure_premium").groupby("contract", sort=False)
    return ((str(name), rows) for name, rows in groups)


@check("Policies without a full quote", CAUTION, "quotes")
def unquoted_policies(evidence: Evidence) -> Iterator[Finding]:
    rows = evidence["quotes"][evidence["quotes"]["status"] != OK]
    if len(rows):
        counts = rows["status"].value_counts().head(MOST_REASONS)
        reasons = "; ".join(f"{reason} ({count:,})" for reason, count in counts.items())
        cure = "Mend those rows, or the contract. Totals leave out what has no premium."
        yield _finding(None, rows, f"the quote is missing or incomplete: {reasons}", cure)


@check("A policy that is listed twice", CAUTION, "quotes")
def repeated_policies(evidence: Evidence) -> Iterator[Finding]:
    for name, rows in _priced(evidence):
        if len(again := rows[rows.duplicated(["policy", "region"])]):
            what = "an earlier row has the same id, region and contract, and both are quoted"
            yield _finding(name, again, what, "Remove copies. Plots of one policy may stay.")


@check("Expected yields far from the forecast", CAUTION, "quotes", "forecasts")
def policies_off_forecast(evidence: Evidence) -> Iterator[Finding]:
    for name, rows in _priced(evidence):
        forecasts = evidence["forecasts"]
        own = forecasts[forecasts["series"] == evidence.contracts[name].variables[0]]
        means = dict(zip(own["region"].astype(object).fillna(""), own["mean"], strict=True))
        forecast = rows["region"].astype(object).fillna("").map(means) * rows["farm_level"].fillna(
            1
        )
        is_far = abs(np.log(rows["expected_yield"] / forecast)) > np.log(FAR_FROM_FORECAST)
        if len(far := rows[is_far & (rows["expected_from"] == "policy")]):
            yield _finding(
                name,
                far,
                f"`expected_yield` is more than {FAR_FROM_FORECAST:g} times the forecast, or that "
                "far below it. It moves the guarantee and not the forecast, so the rate is much "
                "higher, or lower, than the region's",
                "Check them. If those farms really differ, give their records in `farms.yields`; "
                "or leave `expected_yield` out and give `liability`, to rate them as any farm.",
            )


@check("A farm's yield as a region's trigger", CAUTION, "quotes")
def own_region_trigger(evidence: Evidence) -> Iterator[Finding]:
    for name, rows in _priced(evidence):
        own = rows[rows["expected_from"] == "policy"]
        differ = own.groupby("region", dropna=False)["expected_yield"].nunique() > 1
        if differ.any() and not evidence.contracts[name].insures_farms:
            yield _finding(
                name,
                own,
                f"`expected_yield` moves the trigger of “{name}”, which pays on the region's yield",
                f"If it should set only the liability, write `policies.region_trigger: {name}`. If "
                "the cover is on the farm's yield, give the contract `insures: farm`.",
            )


@check("Farms without a record", CAUTION, "quotes", "farm_credibility")
def unrecorded_farms(evidence: Evidence) -> Iterator[Finding]:
    for name, rows in _priced(evidence):
        unknown = rows[rows["farm"].notna() & rows["farm_level"].isna()]
        if len(unknown) and evidence.contracts[name].insures_farms:
            what = "the farm has no record in its region, so it is rated as any farm there"
            yield _finding(name, unknown, what, "Unless it is new, use its id in `farms.yields`.")


@check("Quotes without a currency", CAUTION, "quotes")
def quotes_without_currency(evidence: Evidence) -> Iterator[Finding]:
    for name, rows in _priced(evidence):
        if unknown := rows["currency"].isna().sum():
            yield Finding(
                f"Nothing says what the money of “{name}” is counted in. Without a price or a sum "
                "insured, the liability of an area is an amount of the crop.",
                f"Give `contracts.{name}` a `market_price` with its `price_unit`. If the list "
                "states every policy's liability, a `currency` is enough.",
                one_case(contract=name),
                [f"{name}: no currency in {out_of(unknown, len(rows), 'row')}"],
            )
