"""Solving each region's triggers for a contract's `target_rate`."""

import math
from collections.abc import Generator, Mapping

import pandas as pd

from cropcopula.config.study import Study
from cropcopula.contracts.index import IndexContract
from cropcopula.models.candidates import BURN, Candidate
from cropcopula.models.region_model import RegionModels, shifted, usable
from cropcopula.models.stored import StoredFits
from cropcopula.rating.credibility import Neighbours
from cropcopula.rating.precision import RELATIVE_ERROR
from cropcopula.rating.rates import price
from cropcopula.rating.recommended import recommend
from cropcopula.rating.tables import RECOMMENDED, SOLVED_TRIGGERS
from cropcopula.status import OK

# From triggers that all but touch their exits to triggers beyond any outcome.
SHIFTS = (-12.0, 8.0)
CLOSE = 1e-4
MOST_STEPS = 40

Search = Generator[float, float, float | str]
"""Asks for the rate at one shift after another. It returns the shift, or why there is none."""


def solve_study(study: Study, fits: StoredFits, neighbours: Neighbours, seed: int) -> pd.DataFrame:
    """The `solved_triggers` table."""
    rows = []
    for name, terms in study.contracts.items():
        contract = terms.within(study)
        if isinstance(contract, IndexContract) and contract.target_rate:
            shifts = solve_shifts(study, contract, fits.models(study, contract, seed), neighbours)
            target = (_target_model(study, contract), contract.target_rate)
            for region, shift in shifts.items():
                found = (None, shift) if isinstance(shift, str) else (shift, OK)
                rows.append((name, region, *target, *found))
    return pd.DataFrame(rows, columns=SOLVED_TRIGGERS.column_names)


def solve_shifts(
    study: Study, contract: IndexContract, models: RegionModels, neighbours: Neighbours
) -> dict[str | None, float | str]:
    """All regions take each step together, since the recommended rate is made for all at once."""
    assert contract.target_rate
    searches = {region: _search(contract.target_rate) for region in usable(models)}
    shifts = {region: next(search) for region, search in searches.items()}
    found: dict[str | None, float | str] = {r: m for r, m in models.items() if isinstance(m, str)}
    load = contract.loads.factor if contract.target_on == "commercial_rate" else 1.0
    while searches:
        moved = shifted(models, shifts)
        for region, rate in _rates(study, contract, moved, searches, neighbours).items():
            search = searches.pop(region)
            if isinstance(rate, str):
                found[region] = rate
                continue
            try:
                shifts[region], searches[region] = search.send(load * rate), search
            except StopIteration as finished:
                found[region] = finished.value
    return {region: found[region] for region in models}


def _target_model(study: Study, contract: IndexContract) -> str:
    quoted = RECOMMENDED if study.recommended else "selected"
    return quoted if contract.target_model == "quoted" else contract.target_model


def _rates(
    study: Study,
    contract: IndexContract,
    models: RegionModels,
    wanted: Mapping[str | None, object],
    neighbours: Neighbours,
) -> dict[str | None, float | str]:
    name = _target_model(study, contract)
    if study.recommended and name == RECOMMENDED:
        # Where each region's own rate is the target, so is any blend of their rates.
        alone = study.recommended.model_copy(update={"half_weight_years": 0.0})
        every = recommend(contract, models, neighbours, alone)
        found = {region: every[region] for region in wanted}
        return {r: f if isinstance(f, str) else float(f.rates.pure[0]) for r, f in found.items()}
    candidate = Candidate(BURN) if name == BURN else None
    priced = {region: price(contract, models[region], candidate) for region in wanted}
    return {r: float(p.rates.pure[0]) if p.rates else p.status for r, p in priced.items()}


def _search(target: float) -> Search:
    """False position on the logarithm of the rate, in the Illinois form, which keeps a bracket."""
    start, near = 0.0, (yield 0.0)
    stride = 1.0 if near < target else -1.0
    while True:
        end = min(max(start + stride, SHIFTS[0]), SHIFTS[1])
        far = yield end
        if (far < target) != (near < target):
            break
        if end in SHIFTS:
            return end if abs(far / target - 1) <= CLOSE else _out_of_reach(target, far)
        start, near, stride = end, far, 2 * stride
    damping = 1.0
    for _ in range(MOST_STEPS):
        if abs(far / target - 1) <= CLOSE or abs(end - start) < 1e-7:
            break
        share = 0.5
        if near > 0 and far > 0 and near != target:
            gaps = math.log(far / target), damping * math.log(near / target)
            share = min(max(gaps[0] / (gaps[0] - gaps[1]), 0.01), 0.99)
        between = end + share * (start - end)
        rate = yield between
        if (rate < target) != (far < target):
            start, near, damping = end, far, 2.0
        end, far, damping = between, rate, damping / 2
    shift, rate = min((end, far), (start, near), key=lambda tried: abs(tried[1] - target))
    if abs(rate / target - 1) <= RELATIVE_ERROR:
        return shift
    low, high = sorted((near, far))
    return (
        f"no trigger gives `target_rate`: the rate jumps from {low:.2%} to {high:.2%}, as steps do "
        "on counts or on past years; pay in a line, or aim at one of these"
    )


def _out_of_reach(target: float, nearest: float) -> str:
    if nearest > target:
        return (
            f"no trigger gives `target_rate`: what is paid at or beyond `exit` alone costs "
            f"{nearest:.2%}; move `exit` further out, or raise the target"
        )
    return (
        f"no trigger gives `target_rate`: the mildest costs only {nearest:.2%}; raise the limits "
        "or `per_unit`, or lower the target"
    )
