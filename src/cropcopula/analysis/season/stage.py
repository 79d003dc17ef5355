"""The season stage of a study: from its files and the terms that were sold, to what is owed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from cropcopula.analysis.season import tables
from cropcopula.analysis.season.measuring import SeriesSeason
from cropcopula.analysis.season.policies import settle_policies
from cropcopula.analysis.season.progress import Progress, points_progress
from cropcopula.analysis.season.reserve import Swings, reserve_of
from cropcopula.analysis.season.sale import CoverKey, Sale, sale_of
from cropcopula.analysis.season.settlement import BY_YEAR, RegionSeason, Row
from cropcopula.analysis.season.sold_table import CURE, read_sold
from cropcopula.core.artifacts.definition import Table
from cropcopula.core.config.study import Study
from cropcopula.core.errors import InputError
from cropcopula.core.history import ByRegion, histories, region_id
from cropcopula.core.names import listed
from cropcopula.core.status import Failure
from cropcopula.fitting.forecasts.borrowing import neighbours_of
from cropcopula.fitting.trends.stage import detrend_study
from cropcopula.ingest.geography.region_ids import RegionIndex
from cropcopula.ingest.series.seasons import NormalSeason
from cropcopula.ingest.series.stage import ingest_study
from cropcopula.ingest.series.study_files import Problems, read_study_files
from cropcopula.pricing.contracts.schedule import TOTAL, UnpriceableError
from cropcopula.pricing.models.candidates import Candidate, selected_candidate
from cropcopula.pricing.models.fit import fit_models, fit_series
from cropcopula.pricing.models.region_model import RegionModel
from cropcopula.pricing.policies.own_terms import RecordedFarms
from cropcopula.pricing.policies.sale_record import with_parts
from cropcopula.pricing.rating.recommended import recommended_candidates

Reader = Callable[[str], pd.DataFrame]


def settle_study(
    study: Study, data_dir: Path, has: Callable[[str], bool], read: Reader, seed: int
) -> dict[str, pd.DataFrame]:
    """The season's tables by name, from whatever can read the study's other tables."""
    assert study.season
    sale = sale_of(study, _sold_terms(study, data_dir, read))
    read = _with_history_as_sold(sale, data_dir, read)
    sale.require_units(read("inventory"))
    progress, found = _series_tables(sale, data_dir, read)
    seasons = dict(_region_seasons(sale, progress, read, seed))
    rows: list[Row] = []
    for (name, region), season in seasons.items():
        try:
            own = [] if isinstance(season, Failure) else list(season.rows())
        except UnpriceableError as reason:
            season = Failure(str(reason))
        if isinstance(season, Failure):
            own = [{"part": TOTAL, "status": season.reason}]
        rows += ({"contract": name, "region": region} | row for row in own)
    settlement = pd.DataFrame(rows, columns=tables.SETTLEMENT.column_names)
    policies = pd.DataFrame(columns=tables.POLICY_SETTLEMENT.column_names)
    swings: Swings
    if study.policies:
        farms = RecordedFarms.read(has, read)
        policies, swings = settle_policies(sale.study, read("policies"), seasons, farms)
    else:
        totals = (row for row in rows if row["part"] == TOTAL and BY_YEAR in row)
        swings = [(r["contract"], r["coverage"], r[BY_YEAR] - r["expected"]) for r in totals]
    summed = policies if study.policies else settlement[settlement["part"] == TOTAL]
    return found | {
        tables.SOLD_TERMS.name: sale.terms,
        tables.SETTLEMENT.name: settlement,
        tables.POLICY_SETTLEMENT.name: policies,
        tables.RESERVE.name: reserve_of(summed, swings, study.season.level, bool(study.policies)),
    }


def _sold_terms(study: Study, data_dir: Path, read: Reader) -> pd.DataFrame:
    assert study.season
    path = study.season.sold_path(data_dir)
    if path is None:
        return read("terms")
    index = RegionIndex.of_inventory(read("inventory"))
    sold = read_sold(path, index)
    if not sold["contract"].isin(list(study.contracts)).any():
        raise InputError(
            f"season.sold: {path} has none of the study's contracts, but "
            f"{listed(sold['contract'].dropna().unique()) or 'no rows'}. Keep their names. {CURE}"
        )
    # A study may be narrowed to some of the regions that were sold.
    is_wanted = sold["region"].isin(list(index.names)) | sold["region"].isna()
    return sold[is_wanted].reset_index(drop=True) if study.regions else sold


def _with_history_as_sold(sale: Sale, data_dir: Path, read: Reader) -> Reader:
    """`read`, with the history formed anew if the config measures a series otherwise."""
    if not sale.restored:
        return read
    survey = ingest_study(sale.study, data_dir)
    anew = {"observations": survey.observations, "inventory": survey.inventory}
    anew["detrended"] = detrend_study(sale.study, survey.observations, survey.inventory)[1]
    return lambda name: anew[name] if name in anew else read(name)


def _series_tables(
    sale: Sale, data_dir: Path, read: Reader
) -> tuple[ByRegion[Progress], dict[str, pd.DataFrame]]:
    """The progress of each series in each region, and the tables that trace it."""
    study = sale.study
    assert study.season
    problems, year = Problems(), study.season.year
    first = study.years[0] if study.years else 0
    files = read_study_files(study.model_copy(update={"years": (first, year)}), data_dir, problems)
    if problems:
        raise InputError("\n  ".join(["The season's data cannot be used:", *problems]))
    contracts = study.contracts.values()
    names = {name for contract in contracts for name in contract.variables}
    names |= {row.series for rows in sale.rows.values() for row in rows} & study.series.keys()
    measurable = tuple(name for name in study.series if name in names and not sale.obstacle(name))
    wanted = with_parts(measurable, study.series)
    prices = {name for contract in contracts for name in contract.series_of("price")}
    at_sale, restating = sale.regional(), _restating(read("detrended"))
    progress: ByRegion[Progress] = ByRegion()
    recorded: ByRegion[Progress] = ByRegion()
    traced, filled = [], []
    for name in (name for name in files.series if name in wanted):
        sold = {region: own for (of, region), own in at_sale.items() if of == name}
        own_files = files.series[name]
        if own_files.lookup:
            takes = {
                region: own["takes"] for region, own in sold.items() if region and "takes" in own
            }
            own_files = replace(own_files, lookup=own_files.lookup | takes)
        season = SeriesSeason(name, study, own_files, files.regions)
        for region, own in season.progress(name in prices).items():
            # A series without regions was sold with the same normal in every one.
            usual = sold.get(region, {}) if region else next(iter(sold.values()), {})
            normal = NormalSeason(usual.get("normal", np.nan), usual.get("normal_spread", np.nan))
            key = (name, region or None)
            recorded[key] = own.under(normal)
            progress[key] = own.restated(restating.get(key)).under(normal)
        traced.append(season.traced.assign(series=name, time=str(year)))
        filled.append(season.filled.assign(series=name, time=str(year)))
    for name, rules in ((name, study.series[name].points or {}) for name in wanted):
        for place in (files.regions or [None]) if rules else ():
            parts = {part: each for part in rules if (each := recorded.find(part, place))}
            progress[name, place] = points_progress(rules, parts).restated(
                restating.find(name, place)
            )
    paths = [
        own.path.reset_index(names="step").assign(series=name, region=region)
        for (name, region), own in progress.items()
        if own.path is not None
    ]
    states = pd.DataFrame(
        {"series": name, "region": region, "restored": sale.restored.get(name)}
        | vars(own)
        | {"normal": own.normal.mean, "normal_spread": own.normal.spread}
        for (name, region), own in progress.items()
    )
    return progress, {
        table.name: _stacked(table, pieces)
        for table, pieces in (
            (tables.SEASON_SERIES, [states]),
            (tables.SEASON_PATHS, paths),
            (tables.SEASON_RAW_ROWS, traced),
            (tables.SEASON_FILLED_DAYS, filled),
        )
    }


def _stacked(table: Table, pieces: list[pd.DataFrame]) -> pd.DataFrame:
    pieces = [piece for piece in pieces if len(piece)] or [pd.DataFrame()]
    rows = pd.concat(pieces, ignore_index=True).reindex(columns=table.column_names)
    return rows.assign(region=rows["region"].mask(rows["region"] == ""))


def _restating(detrended: pd.DataFrame) -> ByRegion[pd.Series]:
    """By series, region and year: what restating adds to the recorded value."""
    gaps = histories(detrended.assign(value=detrended["value"] - detrended["observed"]))
    return ByRegion({key: pd.Series(h.values, h.years.astype(int)) for key, h in gaps.items()})


def _region_seasons(
    sale: Sale, progress: ByRegion[Progress], read: Reader, seed: int
) -> Iterator[tuple[CoverKey, RegionSeason | Failure]]:
    """Each contract in each region that was sold, and in those that the study has today."""
    study, season = sale.study, sale.study.season
    assert season

    @cache
    def fits(name: str) -> tuple[dict, dict]:
        contract, observed = study.contracts[name], histories(read("observations"))
        neighbours = neighbours_of(read("neighbours"))
        series = fit_series(study, contract.variables, observed, season.year, neighbours)
        models = fit_models(study, contract, series, seed)
        return models, recommended_candidates(study, contract, models, seed)

    def fitted(name: str, region: str | None) -> tuple[RegionModel | Failure, Candidate]:
        models, recommended = fits(name)
        model, candidate = models.get(region, Failure("no history")), recommended.get(region)
        return model, candidate if candidate and candidate.margins else selected_candidate(model)

    today = read("premiums")[["contract", "region"]].drop_duplicates().to_numpy()
    for key in dict.fromkeys([*sale.rows, *((c, region_id(r)) for c, r in today)]):
        name, region = key
        if isinstance(cover := sale.cover(name, region), Failure):
            yield key, cover
            continue
        series = [own for each in cover.variables if (own := progress.find(each, region))]
        if len(series) < len(cover.variables):
            yield key, Failure(f"the study has no data of {listed(cover.variables)} here")
        else:
            price, fit = season.harvest_price.get(name), partial(fitted, name, region)
            yield key, RegionSeason(cover, series, season.level, price, fit)
