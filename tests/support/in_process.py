"""A study from its files to its rates and cautions, without Snakemake."""

from cropcopula.analysis.cautions.stage import caution_study, tables_of_survey
from cropcopula.analysis.season.stage import settle_study
from cropcopula.core.config.run import parse_config
from cropcopula.core.config.solved import with_farm_risk, with_solved_triggers, with_stated_terms
from cropcopula.core.shards import Shard
from cropcopula.fitting.copulas.stage import fit_study_copulas
from cropcopula.fitting.forecasts.borrowing import neighbours_of
from cropcopula.fitting.margins.stage import fit_study_margins
from cropcopula.fitting.trends.association import associate_pairs
from cropcopula.fitting.trends.diagnostics import diagnose_series
from cropcopula.fitting.trends.stage import detrend_study
from cropcopula.ingest.formats.farm_tables import read_farm_yields
from cropcopula.ingest.formats.policy_list import read_policies
from cropcopula.ingest.geography.region_ids import RegionIndex
from cropcopula.ingest.series.stage import ingest_study
from cropcopula.pricing.farms.stage import FarmRecords, estimate_farm_risk
from cropcopula.pricing.farms.tables import FARM_CREDIBILITY
from cropcopula.pricing.models.stored import StoredFits, stored_series
from cropcopula.pricing.policies.own_terms import RecordedFarms
from cropcopula.pricing.policies.sale_record import with_sale
from cropcopula.pricing.policies.stage import quote_study
from cropcopula.pricing.rating.stage import price_study
from cropcopula.pricing.rating.stating import state_terms
from cropcopula.pricing.rating.tables import SOLVED_TRIGGERS, STATED_TERMS
from cropcopula.pricing.rating.target import solve_study


def run_settings(settings, data_dir):
    """The tables of the study that a config gives these settings."""
    return run_study(parse_config({"studies": {"s": settings}}).studies["s"], data_dir, 1, False)


def run_study(study, data_dir, seed=1, effects=True):
    """Its tables by name, `cautions` among them. Of the optional stages, only the season is run."""
    tables = tables_of_survey(ingest_study(study, data_dir))
    if STATED_TERMS.when(study):
        tables["stated_terms"] = state_terms(study, data_dir, tables["inventory"])
        study = with_stated_terms(study, tables["stated_terms"])
    trends, detrended = detrend_study(study, tables["observations"], tables["inventory"])
    margins = fit_study_margins(study, trends, detrended)
    tables |= {"trends": trends, "detrended": detrended, "margins": margins}
    tables["diagnostics"] = diagnose_series(trends, detrended, study.ljung_box_lag)
    if study.pairs:
        tables["pairs"] = associate_pairs(study, tables["pairings"], trends, detrended)
        fits = fit_study_copulas(study, tables["pairs"], detrended, margins, Shard(1, 1))
        tables |= zip(("copulas", "vuong", "selection"), fits, strict=True)
    if study.farms and study.farms.yields:
        tables["farm_yields"] = read_farm_yields(study, data_dir, tables["inventory"]).rows
    if FARM_CREDIBILITY.when(study):
        records = FarmRecords(tables["farm_yields"])
        tables |= estimate_farm_risk(study, stored_series(trends, detrended), records, seed)
        study = with_farm_risk(study, tables["farm_risk"])
    has, read = tables.__contains__, tables.__getitem__
    if study.contracts:
        stored, neighbours = StoredFits.read(has, read), neighbours_of(tables["neighbours"])
        if SOLVED_TRIGGERS.when(study):
            tables["solved_triggers"] = solve_study(study, stored, neighbours, seed)
            study = with_solved_triggers(study, tables["solved_triggers"])
        tables |= price_study(study, stored, neighbours, seed)
        farms = RecordedFarms.read(has, read)
        tables["terms"] = with_sale(tables["terms"], study, tables["inventory"], farms)
    if study.policies:
        regions = RegionIndex.of_inventory(tables["inventory"])
        tables["policies"] = read_policies(study.policies, data_dir, regions, study.contracts).rows
        tables["quotes"] = quote_study(study, has, read, seed)
    if study.season:
        tables |= settle_study(study, data_dir, has, read, seed)
    return tables | {"cautions": caution_study(study, tables, seed, data_dir if effects else None)}
