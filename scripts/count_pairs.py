"""Count a study's pairs, so that the plan can split them into shards."""

from pathlib import Path

from cropcopula.workflow.job import Job, run


def main(job: Job) -> None:
    Path(job.output[0]).write_text(f"{len(job.read('pairings'))}\n", encoding="utf-8")


if __name__ == "__main__":
    run(main, globals())
