"""Simulate one contract in all regions together, beside what history would have paid."""

from cropcopula.models.stored import StoredFits
from cropcopula.portfolio.exposures import read_exposures
from cropcopula.portfolio.stage import simulate_study
from cropcopula.portfolio.tables import TABLES
from cropcopula.workflow.job import Job, run


def main(job: Job) -> None:
    study, exposures = job.study, None
    if study.portfolio and (spec := study.portfolio.exposures):
        last_year = study.years[1] if study.years else None
        exposures = read_exposures(spec, job.data_dir, job.read("inventory"), last_year)
    fits = StoredFits.read(job.has, job.read)
    tables = simulate_study(study, fits, exposures, job.seed)
    for table in TABLES:
        job.write(table, tables[table.name])


if __name__ == "__main__":
    run(main, globals())
