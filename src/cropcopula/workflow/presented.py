"""What the presentation rules ask of the plan."""

import json
from collections.abc import Callable

from cropcopula.config.subset import pick
from cropcopula.presentation.figures.captions import CAPTIONS
from cropcopula.workflow.job_paths import as_inputs
from cropcopula.workflow.plan import Plan, Wildcards


def study_tables(plan: Plan) -> Callable[[Wildcards], list[str]]:
    return lambda wildcards: list(plan.all_tables(wildcards).values())


def every_table(plan: Plan) -> list[str]:
    return [path for study in plan.studies for path in plan.tables(study).values()]


def boundaries_file(plan: Plan) -> Callable[[Wildcards], list[str]]:
    """The study's outlines, or no file where it has none."""

    def of_study(wildcards: Wildcards) -> list[str]:
        name = plan.studies[wildcards.study].boundaries
        return as_inputs([plan.data_dir / name] if name else [])

    return of_study


def settings_of_every_study(plan: Plan, *keys: str) -> Callable[[Wildcards], str]:
    return lambda wildcards: json.dumps(
        {name: pick(study, keys) for name, study in plan.studies.items()}
    )


def figure_captions() -> dict[str, str]:
    """The caption of each kind of figure, for `snakemake --report`."""
    return {
        kind: f"{caption.text} From {', '.join(f'{table}.parquet' for table in caption.sources)}."
        for kind, caption in CAPTIONS.items()
    }
