# What every rule file shares.

from cropcopula.workflow.code_digest import code_digest
from cropcopula.workflow.internals import Engine
from cropcopula.workflow.job_paths import PREFIX_KEY
from cropcopula.workflow.plan import SHARDED_TABLES, artifact, artifacts, digests, shard_artifacts
from cropcopula.workflow.start import start
from cropcopula.workflow.terminal.screen import Screen

# The book and the backtests can be the longest jobs by far, so they and what they wait for start
# first. The report does not wait for the exported tables, so those are left to run beside it.
FIRST, LAST = 1, -1

engine = Engine(workflow, rules)
plan = start(config, engine, checkpoints)
if plan.prefix:
    config = {**config, PREFIX_KEY: plan.prefix}
if plan.plugins.digests:
    config = {**config, **plan.plugins.for_jobs}

# A workflow that imports this one keeps its own screen.
if not engine.is_imported():
    screen = Screen(engine, plan, logger)

    onstart:
        screen.started()

    onsuccess:
        screen.succeeded()

    onerror:
        screen.failed(log)


wildcard_constraints:
    study=plan.study_pattern,
    book=plan.book_pattern,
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
