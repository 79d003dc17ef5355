# Every input and output of the run, with its SHA-256.

from cropcopula.workflow.job_paths import as_inputs


rule write_manifest:
    input:
        config=as_inputs(plan.config_files),
        results=plan.results(workflow.rules),
    output:
        manifest="results/manifest.json",
    log:
        "logs/write_manifest.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plan.whole_config,
        config_digests=digests(plan.config_files),
        code=code_digest("write_manifest"),
    script:
        "../../scripts/write_manifest.py"
