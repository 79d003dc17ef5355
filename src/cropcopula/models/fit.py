"""Records fitted afresh to observed series: trend, margins and dependence, as the stages do."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from cropcopula.arrays import Floats
from cropcopula.config.contract import ContractTerms
from cropcopula.config.study import Study
from cropcopula.contracts.schedule import UnpriceableError
from cropcopula.copulas.fit import fit_batch
from cropcopula.margins.fit import fit_margins, select_margin
from cropcopula.margins.margin import Margin
from cropcopula.models.assemble import (
    completed,
    is_swapped,
    uniforms,
    unjoined_records,
    usable,
    vine_joints,
    with_selection,
)
from cropcopula.models.dependence import pair_dependence
from cropcopula.models.region_model import DependenceFit, FittedSeries, RegionModel, RegionModels
from cropcopula.status import FITTED, OK
from cropcopula.trends.detrend import detrend_regions
from cropcopula.trends.panel import ByRegion, History
from cropcopula.trends.trend import forecast_widening


def fit_risks(
    study: Study,
    names: Sequence[str],
    observed: Mapping[tuple[str, str | None], History],
    rating_year: float | None,
) -> ByRegion[FittedSeries | str]:
    """Each of the series `names`, in every region. All regions are fitted in one batch."""
    risks: ByRegion[FittedSeries | str] = ByRegion()
    for name in names:
        series = study.series[name]
        given = {region: history for (of, region), history in observed.items() if of == name}
        for region, history in given.items():
            risks[name, region] = f"only {len(history.values)} observations"
        given = {r: h for r, h in given.items() if len(h.values) >= study.min_observations}
        detrended = detrend_regions(given, series.trend, series.scaling, rating_year)
        risks.update({(name, region): fit.status for region, fit in detrended.items()})
        detrended = {region: fit for region, fit in detrended.items() if fit.status == OK}
        fits = fit_series_margins(study, name, [fit.values for fit in detrended.values()])
        for (region, fit), margins in zip(detrended.items(), fits, strict=True):
            risks[name, region] = FittedSeries(
                History(given[region].times, fit.values),
                fit.level,
                forecast_widening(series.trend, given[region].years, fit.rating_year),
                *margins,
            )
    return risks


def fit_series_margins(
    study: Study, name: str, samples: Sequence[Floats]
) -> list[tuple[Sequence[Margin], Margin | None]]:
    """For each restated sample of the series `name`, every margin and the selected one."""
    series, select = study.series[name], study.select
    fits = [fit_margins(samples, family, series.zeros) for family in series.margins]
    return [
        (margins, select_margin(margins, select.margin, select.boundary_margins))
        for margins in zip(*fits, strict=True)
    ]


def fit_records(
    study: Study, contract: ContractTerms, risks: ByRegion[FittedSeries | str], seed: int
) -> RegionModels:
    """The copula with the lowest AIC is selected; Vuong's test is not run."""
    records = unjoined_records(contract, risks, study.min_observations)
    if len(contract.variables) != 2:
        return completed(
            contract, records, lambda region, record: vine_joints(study, record, seed, region)
        )
    joints = _pair_joints(study, usable(records), is_swapped(study, contract))
    return completed(
        contract, records, lambda region, _: with_selection(joints[region], lambda j: j.aic)
    )


def _pair_joints(
    study: Study, records: Mapping[str | None, RegionModel], swapped: bool
) -> dict[str | None, list[DependenceFit]]:
    joints: dict[str | None, list[DependenceFit]] = defaultdict(list)
    for inference in study.inference:
        by_length: dict[int, dict[str | None, Floats]] = defaultdict(dict)
        for region, record in records.items():
            try:
                points = uniforms(record, inference, study.pseudo_observations)
            except UnpriceableError as reason:
                joints[region] += [
                    DependenceFit(f, inference, None, status=str(reason)) for f in study.copulas
                ]
            else:
                by_length[points.shape[1]][region] = points[::-1] if swapped else points
        for batch in by_length.values():
            u, v = np.stack(list(batch.values()), axis=1)
            for family in study.copulas:
                fits = fit_batch(u, v, family, study.t_df)
                for at, region in enumerate(batch):
                    fit = fits.one(at, u[at], v[at])
                    copula = pair_dependence(fit.copula, swapped) if fit.status in FITTED else None
                    joints[region].append(
                        DependenceFit(family, inference, copula, fit.aic, status=fit.status)
                    )
    return joints
