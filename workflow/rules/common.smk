# What every rule file shares.

from snakemake.script import PythonScript

from cropcopula.workflow.code_digest import code_digest
from cropcopula.workflow.job_paths import PREFIX_KEY
from cropcopula.workflow.plan import SHARDED_TABLES, artifact, artifacts, digests, shard_artifacts
from cropcopula.workflow.start import drop_the_limit_on_local_jobs, is_imported, start
from cropcopula.workflow.terminal.screen import Screen
from cropcopula.workflow.warm.client import cool_down, fork_jobs, warm_up

# The book and the backtests can be the longest jobs by far, so they and what they wait for start
# first. The report does not wait for the exported tables, so those are left to run beside it.
FIRST, LAST = 1, -1

plan = start(config, workflow, checkpoints)
if plan.prefix:
    config = {**config, PREFIX_KEY: plan.prefix}
if workflow.is_main_process:
    fork_jobs(PythonScript)
    if not workflow.output_settings.dryrun:
        warm_up(plan.prefix)

# A workflow that imports this one keeps its own screen.
if not is_imported(workflow):
    screen = Screen(workflow, plan)
    screen.attach()

    onstart:
        drop_the_limit_on_local_jobs(workflow)
        if not workflow.local_exec:
            cool_down()
        screen.started()

    onsuccess:
        screen.succeeded()

    onerror:
        screen.failed(log)


wildcard_constraints:
    study=plan.study_pattern,
    shard=r"\d+-of-\d+",


rule join_shards:
    input:
        plan.shards,
    output:
        artifact("{table}"),
    log:
        "logs/{study}/join_shards.{table}.log",
    wildcard_constraints:
        table="|".join(SHARDED_TABLES),
    priority: FIRST
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=code_digest("join_shards"),
    script:
        "../../scripts/join_shards.py"
