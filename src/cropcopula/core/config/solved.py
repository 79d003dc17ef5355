"""Giving a study's contracts what earlier stages read or solved for them."""

from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING

from cropcopula.core.config.study import Study
from cropcopula.core.farm_risk import FarmRisk
from cropcopula.core.status import OK, Failure

if TYPE_CHECKING:
    import pandas as pd


def with_stored_terms(
    study: Study, has: Callable[[str], bool], read: Callable[[str], "pd.DataFrame"]
) -> Study:
    """With whichever of the three tables below the study `has`."""
    for table, with_terms in (
        ("stated_terms", with_stated_terms),
        ("farm_risk", with_farm_risk),
        ("solved_triggers", with_solved_triggers),
    ):
        if has(table):
            study = with_terms(study, read(table))
    return study


def with_stated_terms(study: Study, stated: "pd.DataFrame") -> Study:
    """From the `stated_terms` table. Whatever prices the study then has its files and units."""
    contracts = {}
    for name, terms in study.contracts.items():
        rows = list(stated[stated["contract"] == name].itertuples(index=False))
        contracts[name] = terms.with_stated(
            expected_yields={r.region: r.value for r in rows if r.term == "expected_yield"},
            volatilities={int(r.time): r.value for r in rows if r.term == "volatility"},
            units={r.series: r.unit for r in rows if r.term == "unit"},
        )
    return study.model_copy(update={"contracts": contracts})


def with_solved_triggers(study: Study, solved: "pd.DataFrame") -> Study:
    """From the `solved_triggers` table. Whatever prices the study then holds those triggers."""
    shifts: dict[str, dict[str | None, float | Failure]] = defaultdict(dict)
    for row in solved.itertuples(index=False):
        region = row.region if isinstance(row.region, str) else None
        shifts[row.contract][region] = row.shift if row.status == OK else Failure(row.status)
    contracts = {name: terms.solved(shifts[name]) for name, terms in study.contracts.items()}
    return study.model_copy(update={"contracts": contracts})


def with_farm_risk(study: Study, farm_risk: "pd.DataFrame") -> Study:
    """From the `farm_risk` table. Whatever prices the study's farms then uses that risk."""
    risks: dict[str | None, FarmRisk | Failure] = {}
    for row in farm_risk.itertuples(index=False):
        share = row.approved_share if row.approved_share > 0 else None
        worst = row.worst_share if share else None
        risk = FarmRisk(
            row.spread, row.level, row.stress, row.other_causes, row.factor, share, worst
        )
        region = row.region if isinstance(row.region, str) else None
        risks[region] = risk if row.status == OK else Failure(row.status)
    contracts = {name: terms.with_farm_risks(risks) for name, terms in study.contracts.items()}
    return study.model_copy(update={"contracts": contracts})
