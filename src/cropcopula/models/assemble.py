"""Putting each region's series, margins and dependence together for one contract."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cropcopula.arrays import Floats
from cropcopula.config.contract import ContractTerms
from cropcopula.config.fitting import PseudoObservations
from cropcopula.config.study import Study
from cropcopula.contracts.schedule import UnpriceableError
from cropcopula.copulas.fit import pseudo_observations
from cropcopula.models.region_model import DependenceFit, FittedSeries, RegionModel, RegionModels
from cropcopula.models.vine import fit_vine
from cropcopula.streams import stream
from cropcopula.trends.panel import ByRegion, SeriesKey

VINE = "vine"


def regions_of(contract: ContractTerms, keys: Iterable[SeriesKey]) -> list[str | None]:
    """Every region that any of the contract's series lists; [None] if none has regions."""
    named = [region for series, region in keys if series in contract.variables and region]
    return list(dict.fromkeys(named)) or [None]


def unjoined_records(
    contract: ContractTerms, risks: ByRegion[FittedSeries | str], min_observations: int
) -> RegionModels:
    """Records with no dependence yet. `risks` has the reason where a series is left out."""
    records: RegionModels = {}
    for region in regions_of(contract, risks):
        found = {name: risks.find(name, region) or "no data" for name in contract.variables}
        usable = tuple(risk for risk in found.values() if isinstance(risk, FittedSeries))
        if len(usable) < len(found):
            reasons = (f"{name}: {why}" for name, why in found.items() if isinstance(why, str))
            records[region] = "; ".join(reasons)
            continue
        record = RegionModel(usable)
        times, values = record.common
        if len(times) < min_observations:
            least = f"`min_observations` is {min_observations}"
            records[region] = f"only {len(times)} times in common; {least}"
        elif np.ptp(values, axis=1).min() == 0:
            records[region] = "one series is constant over the times in common"
        else:
            records[region] = record
    return records


def completed(
    contract: ContractTerms,
    records: RegionModels,
    joints_of: Callable[[str | None, RegionModel], list[DependenceFit]],
) -> RegionModels:
    """Add the dependence, which is fitted to the data, and then any imposed volatility."""
    done = dict(records)
    for region, record in usable(records).items():
        risks = record.risks
        joints = joints_of(region, record) if len(risks) > 1 else []
        if contract.price_volatility:
            risks = (*risks[:-1], risks[-1].with_volatility(contract.price_volatility))
        done[region] = replace(record, risks=risks, joints=joints)
    return done


def usable(records: Mapping[str | None, RegionModel | str]) -> dict[str | None, RegionModel]:
    return {region: record for region, record in records.items() if isinstance(record, RegionModel)}


def uniforms(record: RegionModel, inference: str, convention: PseudoObservations) -> Floats:
    """What a copula is fitted to: one row for each series, over the times in common."""
    values = record.common[1]
    if inference == "ranks":
        return pseudo_observations(values, convention)
    margins = [risk.margin_for(inference) for risk in record.risks]
    return np.array([margin.uniforms(row) for margin, row in zip(margins, values, strict=True)])


def vine_joints(
    study: Study, record: RegionModel, seed: int, region: str | None
) -> list[DependenceFit]:
    """A vine for each inference. The one on fitted margins is selected where there is one."""
    joints = []
    for inference in study.inference:
        sobol_seed = int(stream(seed, VINE, region, inference).integers(2**32))
        try:
            vine = fit_vine(uniforms(record, inference, study.pseudo_observations), sobol_seed)
        except UnpriceableError as reason:
            joints.append(DependenceFit(VINE, inference, None, status=str(reason)))
        else:
            joints.append(DependenceFit(VINE, inference, vine))
    return with_selection(joints, lambda joint: joint.inference != "parametric")


def with_selection(
    joints: Sequence[DependenceFit], badness: Callable[[DependenceFit], float]
) -> list[DependenceFit]:
    best = min((joint for joint in joints if joint.dependence), key=badness, default=None)
    return [replace(joint, selected=joint is best) for joint in joints]


def is_swapped(study: Study, contract: ContractTerms) -> bool:
    """Whether the contract lists the pair's y before its x."""
    return study.pairs is not None and contract.variables[0] != study.pairs.x
