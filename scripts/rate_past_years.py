"""Rate each year from earlier years only, and record what was then paid."""

from cropcopula.backtest.tables import BACKTEST, BACKTEST_SKIPPED
from cropcopula.backtest.walk_forward import walk_forward
from cropcopula.rating.credibility import neighbours_of
from cropcopula.workflow.job import Job, run


def main(job: Job) -> None:
    neighbours = neighbours_of(job.read("neighbours"))
    backtest, skipped = walk_forward(job.study, job.read("observations"), neighbours, job.seed)
    job.write(BACKTEST, backtest)
    job.write(BACKTEST_SKIPPED, skipped)


if __name__ == "__main__":
    run(main, globals())
