"""A study from its files to its rates and cautions, without Snakemake."""

from cropcopula.cautions.before_fitting import tables_of_survey
from cropcopula.cautions.stage import caution_study
from cropcopula.forecasts.borrowing import neighbours_of
from cropcopula.margins.stage import fit_study_margins
from cropcopula.models.fit import fit_models, fit_series
from cropcopula.rating.stage import price_study
from cropcopula.series.stage import ingest_study
from cropcopula.trends.panel import histories
from cropcopula.trends.stage import detrend_study


class FreshFits:
    """Stands in for the stored fits, so that no copula table is needed."""

    def __init__(self, observations):
        self.observed = histories(observations)

    def models(self, study, contract, seed, neighbours):
        series = fit_series(study, contract.variables, self.observed, study.rating_year, neighbours)
        return fit_models(study, contract, series, seed)


def run_study(study, data_dir, seed=1, effects=True):
    """Its tables by name, `cautions` among them."""
    tables = tables_of_survey(ingest_study(study, data_dir))
    trends, detrended = detrend_study(study, tables["observations"], tables["inventory"])
    tables |= {"trends": trends, "detrended": detrended}
    tables["margins"] = fit_study_margins(study, trends, detrended)
    if study.contracts:
        fits = FreshFits(tables["observations"])
        tables |= price_study(study, fits, neighbours_of(tables["neighbours"]), seed)
    return tables | {"cautions": caution_study(study, tables, seed, data_dir if effects else None)}
