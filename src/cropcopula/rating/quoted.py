"""The one rate that is quoted for each contract, region and coverage level."""

import pandas as pd

from cropcopula.rating.tables import RECOMMENDED
from cropcopula.status import OK
from cropcopula.words import model_name

KEYS = ["contract", "region", "coverage"]
BASELINES = ("burn", "bivariate_normal")
QUOTED = ["pure_rate", "lower", "upper", "commercial_rate", "liability", "pure_premium"]
QUOTED += ["load", "subsidy", "farmer_premium"]


def quoted_rates(premiums: pd.DataFrame) -> pd.DataFrame:
    """The recommended rate, else the selected model's. A region with neither has the reason."""
    priced = premiums[premiums["pure_rate"].notna()]
    selected = priced[priced["selected"].eq(True) & (priced["model"] != RECOMMENDED)]
    quoted = pd.concat(
        [
            priced[priced["model"] == RECOMMENDED].assign(basis=RECOMMENDED),
            selected.assign(basis="selected model"),
        ]
    )
    names = list(map(model_name, selected["model"], selected["inference"]))
    failed = premiums[premiums["pure_rate"].isna()]
    parts = [
        quoted[[*KEYS, "basis", *QUOTED]],
        selected[KEYS].assign(selected_model=names, selected_rate=selected["pure_rate"]),
        *(_rate_of(priced, baseline) for baseline in BASELINES),
        failed[[*KEYS, "status"]],
    ]
    rates = premiums[KEYS].drop_duplicates()
    for part in parts:
        rates = rates.merge(part.drop_duplicates(KEYS), on=KEYS, how="left")
    reasons = rates["status"].fillna("no model was selected")
    return rates.assign(status=reasons.where(rates["pure_rate"].isna(), OK))


def at_top_coverage(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows at each contract's highest coverage level; all rows of a contract without any."""
    top = rows.groupby("contract")["coverage"].transform("max")
    return rows[(rows["coverage"] == top) | top.isna()]


def _rate_of(priced: pd.DataFrame, model: str) -> pd.DataFrame:
    rows = priced.loc[priced["model"] == model, [*KEYS, "pure_rate"]]
    return rows.rename(columns={"pure_rate": f"{model}_rate"})
