"""Price every contract under every fitted model, beside the baselines."""

import pandas as pd

from cropcopula.fitting.forecasts.borrowing import neighbours_of
from cropcopula.fitting.forecasts.tables import TABLES as FORECAST_TABLES
from cropcopula.pricing.models.stored import StoredFits
from cropcopula.pricing.policies.own_terms import RecordedFarms
from cropcopula.pricing.policies.sale_record import with_sale
from cropcopula.pricing.rating.stage import price_study, with_intervals
from cropcopula.pricing.rating.tables import PREMIUMS, TABLES, TERMS
from cropcopula.workflow.job import Job, run


def main(job: Job) -> None:
    fits = StoredFits.read(job.has, job.read)
    tables = price_study(job.study, fits, neighbours_of(job.read("neighbours")), job.seed)
    farms = RecordedFarms.read(job.has, job.read)
    tables[TERMS.name] = with_sale(tables[TERMS.name], job.study, job.read("inventory"), farms)
    if job.has("intervals"):
        tables[PREMIUMS.name] = with_intervals(tables[PREMIUMS.name], job.read("intervals"))
    # Without a recommended rate there is no forecast, but a rule writes all of its outputs.
    tables = {t.name: pd.DataFrame(columns=t.column_names) for t in FORECAST_TABLES} | tables
    for table in (*FORECAST_TABLES, *TABLES):
        if table.name in tables:
            job.write(table, tables[table.name])


if __name__ == "__main__":
    run(main, globals())
