# Every input and output of the run, with its SHA-256, and the lines that the run ends with.

from cropcopula.workflow.job_paths import as_inputs
from cropcopula.workflow.plan import MANIFEST, SUMMARY


rule write_manifest:
    input:
        config=as_inputs([*plan.config_files, *plan.plugins.files]),
        results=plan.results(engine.outputs_by_rule),
    output:
        manifest=MANIFEST,
    log:
        "logs/write_manifest.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plan.whole_config,
        config_digests=digests([*plan.config_files, *plan.plugins.files]),
        code=code_digest("write_manifest"),
    script:
        "../../scripts/write_manifest.py"


rule summarise_run:
    input:
        manifest=MANIFEST,
    output:
        summary=SUMMARY,
    log:
        "logs/summarise_run.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        code=code_digest("summarise_run"),
    script:
        "../../scripts/summarise_run.py"
