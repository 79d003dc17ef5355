"""The one rate of each contract, region and coverage level, and the tables that show it."""

from functools import lru_cache

import numpy as np
import pandas as pd

from cropcopula.core.artifacts.definition import (
    CONTRACT,
    COVERAGE,
    FRACTION,
    REGION,
    STATUS,
    Column,
    number,
    text,
)
from cropcopula.core.words import level
from cropcopula.pricing.rating.quoted import QUOTED, quoted_rates
from cropcopula.pricing.rating.tables import PREMIUMS, RECOMMENDED
from cropcopula.reporting.escaping import file_stem
from cropcopula.reporting.money_words import contract_money
from cropcopula.reporting.results import StudyResults
from cropcopula.reporting.sheet import Sheet

BASIS = text("basis", "`recommended`, or `selected model` where there is no recommended rate")
SELECTED_MODEL = text("selected_model", "The model that the fitting stages selected")
COMPARED = (
    SELECTED_MODEL,
    number("selected_rate", "Pure rate under the selected model alone", FRACTION),
    number("burn_rate", "Mean payout over the restated history", FRACTION),
    number("bivariate_normal_rate", "Pure rate under a bivariate normal", FRACTION),
)


@lru_cache(maxsize=1)
def headline_rates(results: StudyResults) -> pd.DataFrame:
    return quoted_rates(results["premiums"])


def rates_sheet(results: StudyResults) -> Sheet:
    quoted = [column for name in QUOTED for column in PREMIUMS.columns if column.name == name]
    return Sheet(
        "rates",
        "Each rate beside its commercial rate, its premium, the selected model and the baselines.",
        (CONTRACT, REGION, COVERAGE, BASIS, *quoted, *COMPARED, STATUS),
        headline_rates(results),
        ("premiums",),
        {"pure_rate": ("lower", "upper")},
    )


def rate_grids(results: StudyResults) -> list[Sheet]:
    """For each contract, a row for each region and a column for each coverage level."""
    grids: dict[str, Sheet] = {}
    for contract, rates in headline_rates(results).groupby("contract", sort=False):
        name = file_stem(f"rates of {contract}", grids)
        grids[name] = _grid(name, str(contract), rates, results)
    return list(grids.values())


def _grid(name: str, contract: str, rates: pd.DataFrame, results: StudyResults) -> Sheet:
    grid = rates.drop_duplicates("region")[["region", "basis", "selected_model", "status"]]
    columns: list[Column] = []
    intervals = {}
    has_interval = rates["lower"].notna().any()
    for coverage, rows in rates.groupby("coverage", dropna=False):
        heading = "pure_rate" if np.isnan(coverage) else level(coverage)
        at = "" if np.isnan(coverage) else f" at {heading} coverage"
        shown = {"pure_rate": number(heading, f"Pure rate{at}", FRACTION)}
        if has_interval:
            for end in ("lower", "upper"):
                meaning = f"{end.capitalize()} end of its interval"
                shown[end] = number(f"{heading}_{end}", meaning, FRACTION)
            intervals[heading] = (shown["lower"].name, shown["upper"].name)
        if rates["coverage"].nunique() <= 1:
            shown["commercial_rate"] = number("commercial_rate", "With its loads", FRACTION)
            if results.study.contracts[contract].sum_insured:
                unit = contract_money(results, contract).unit or "money"
                shown["pure_premium"] = number("pure_premium", "Pure rate × sum insured", unit)
        renamed = {source: column.name for source, column in shown.items()}
        grid = grid.merge(rows[["region", *shown]].rename(columns=renamed), on="region", how="left")
        columns += shown.values()
    return Sheet(
        name,
        _grid_caption(contract, rates, results),
        (REGION, *columns, BASIS, SELECTED_MODEL, STATUS),
        grid,
        ("premiums",),
        intervals,
        contract,
    )


def _grid_caption(contract: str, rates: pd.DataFrame, results: StudyResults) -> str:
    kind = "Recommended pure rate" if (rates["basis"] == RECOMMENDED).any() else "Pure rate"
    by = "region and coverage level" if rates["coverage"].notna().any() else "region"
    caption = f"{kind} of the contract “{contract}”, as a share of liability, by {by}."
    if (uncertainty := results.study.uncertainty) and rates["lower"].notna().any():
        return f"{caption} In brackets, the {level(uncertainty.level)} interval."
    return caption
