"""A study with every kind of contract, priced in process, and with a blocker in one region."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cropcopula.fitting.copulas.stage import fit_study_copulas
from cropcopula.fitting.margins.stage import fit_study_margins
from cropcopula.fitting.trends.association import associate_pairs
from cropcopula.fitting.trends.stage import detrend_study
from cropcopula.pricing.models.stored import StoredFits
from cropcopula.pricing.rating.stage import price_study
from cropcopula.reporting.explanation.terminal import explanation_lines
from tests.support.presented import results_of
from tests.support.tables import ingested, study_of

NAMES = {"r0": "São João", "r1": "=1+1 </script>", "r2": "Short"}
UNITS = {"yield": "kg/ha", "rain": "mm", "days": "days"}
LEVELS = {"coverage": [0.8, 0.95], "projected_price": 3.0}
STEPS = [{"trigger": 4, "payout": 0.3}, {"trigger": 6, "payout": 1}]
PARTS = {
    "sowing": {"series": "rain", "trigger": 95, "exit": 60, "per_unit": 10, "limit": 1500},
    "flood": {"series": "rain", "peril": "excess", "quantiles": True, "trigger": 0.8, "exit": 1},
    "heat": {"series": "days", "peril": "excess", "steps": STEPS, "limit": 900},
}
SUMMED = {
    "early": {"series": "rain", "trigger": 90, "exit": 50, "per_unit": 10},
    "late": {"series": "rain", "peril": "excess", "trigger": 110, "per_unit": 5, "limit": 200},
}
CONTRACTS = {
    "yield": {"type": "yield", "interest": 0.1, "subsidy": 0.4} | LEVELS,
    "area": {"type": "area_yield", "rounding": True, "acres": 500} | LEVELS,
    "revenue": {"type": "revenue", "coverage_on": "each_factor", "sum_insured": 70} | LEVELS,
    "harvest": {"type": "revenue", "harvest_price": True, "price_cap": 1.2} | LEVELS,
    "area_revenue": {"type": "area_revenue", "protection_factor": 1.2, "rounding": True} | LEVELS,
    "=dry": {"type": "index", "series": "rain", "rounding": True, "trigger": 90, "exit": 0},
    "kharif": {"type": "combined", "sum_insured": 1600, "parts": PARTS},
    "summed": {"type": "combined", "parts": SUMMED},
    "bands": {"type": "quartile_bands"},
}
SETTINGS = {
    "series": {"yield": {"trend": "linear"}, "price": {}, "rain": {}, "days": {}},
    "pairs": {"x": "yield", "y": "price"},
    "copulas": ["gaussian"],
    "contracts": CONTRACTS,
    "recommended": None,
    "uncertainty": None,
}
BLOCKER = {
    "check": "tenfold_rows",
    "severity": "blocker",
    "contract": "yield",
    "series": "yield",
    "region": "r1",
    "caution": "Tenfold slips",
    "message": "One value is ten times its neighbours.",
    "cure": "List it under `missing`.",
    "effect": 0.25,
    "detail": "row 40",
    "evidence": "observations.parquet",
}


def simulated_series():
    rng = np.random.default_rng(0)
    series = {("price", None): rng.lognormal(2, 0.25, 30)}
    for region in ("r0", "r1"):
        series["yield", region] = (100 + np.arange(30)) * rng.normal(1, 0.2, 30)
        series["rain", region] = rng.gamma(9, 11, 30)
        series["days", region] = rng.poisson(4, 30)
    return series | {("yield", "r2"): rng.normal(100, 9, 8)}


def sheet_text(account):
    """An explanation without its workings, on one line."""
    sheet = replace(account, sections=[s for s in account.sections if not s.is_working])
    return " ".join(" ".join(explanation_lines(sheet, 1000, full=False)).split())


def priced_results(folder, cautions=(BLOCKER,), simulated=False, name="study", **changes):
    """Each series has a file of its own, whose rows run through its regions in order."""
    settings = SETTINGS | changes
    study = study_of(**settings)
    observations, inventory = ingested(simulated_series())
    inventory.loc[inventory["n"] < 15, "status"] = "too few years"
    observations["file"] = observations["series"] + ".csv"
    observations["rows"] = (observations.groupby("series").cumcount() + 2).astype(str)
    inventory = inventory.assign(
        name=inventory["region"].map(NAMES),
        unit=inventory["series"].map(UNITS),
        first="1980",
        last=(1979 + inventory["n"]).astype(str),
    )
    trends, detrended = detrend_study(study, observations, inventory)
    margins = fit_study_margins(study, trends, detrended)
    pairings = pd.DataFrame({"region_x": list(NAMES), "region_y": list(NAMES)})
    pairs = associate_pairs(study, pairings, trends, detrended)
    copulas, _, selection = fit_study_copulas(study, pairs, detrended, margins)
    tables = {
        "observations": observations,
        "inventory": inventory,
        "trends": trends,
        "detrended": detrended,
        "margins": margins,
        "pairs": pairs,
        "copulas": copulas,
        "selection": selection,
        **price_study(study, StoredFits(trends, detrended, margins, copulas), {}, 1),
        "cautions": pd.DataFrame(cautions),
    }
    return results_of(folder, tables, simulated, name, **settings)
