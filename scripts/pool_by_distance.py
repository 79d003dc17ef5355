"""Measure the dependence between all pairs of regions, by band of distance."""

from cropcopula.analysis.distance.stage import pool_study
from cropcopula.analysis.distance.tables import DISTANCE_BANDS, DISTANCE_REGIONS
from cropcopula.workflow.job import Job, run


def main(job: Job) -> None:
    inventory, trends, detrended = map(job.read, ("inventory", "trends", "detrended"))
    bands, regions = pool_study(job.study, job.data_dir, inventory, trends, detrended, job.seed)
    job.write(DISTANCE_BANDS, bands)
    job.write(DISTANCE_REGIONS, regions)


if __name__ == "__main__":
    run(main, globals())
