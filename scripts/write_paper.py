"""Write a study's methods, tables and figures as a paper, in LaTeX and Word."""

from pathlib import Path

from cropcopula.reporting.figures.drawing import Material
from cropcopula.reporting.paper.folder import write_paper
from cropcopula.reporting.results import StudyResults
from cropcopula.workflow.job import Job, run


def main(job: Job) -> None:
    results = StudyResults(job.study_name, job.study, job.input.tables)
    boundaries = Path(job.input.boundaries[0]) if job.has("boundaries") else None
    write_paper(Material(results, job.seed, boundaries), Path(job.output.latex).parent, job.rule)


if __name__ == "__main__":
    run(main, globals())
