# From raw files, downloaded where they are absent, to tidy observations.

from cropcopula.workflow.job_paths import metadata_marker
from cropcopula.workflow.raw_files import DOWNLOADED, INGEST_KEYS, ingest_inputs


# Its output only marks that it ran: the data files are no rule's output.
checkpoint retrieve:
    output:
        DOWNLOADED,
    log:
        "logs/{study}/retrieve.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        settings=plan.settings(*INGEST_KEYS),
        offline=plan.config.offline,
        code=code_digest("retrieve"),
    script:
        "../../scripts/retrieve.py"


rule ingest:
    input:
        ingest_inputs(plan.studies, plan.data_dir, plan.prefix, checkpoints),
        metadata_marker(plan.prefix),
    output:
        **artifacts("observations", "inventory", "pairings", "neighbours", "data_quality"),
        **artifacts("raw_rows", "filled_days"),
    log:
        "logs/{study}/ingest.log",
    threads: 1
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        settings=plan.settings(*INGEST_KEYS),
        files=plan.raw_digests,
        code=code_digest("ingest"),
    script:
        "../../scripts/ingest.py"


# For a list of neighbours whose length cannot be told from the config or from a file's size.
checkpoint count_pairs:
    input:
        **artifacts("pairings"),
    output:
        "logs/{study}/pairs.txt",
    log:
        "logs/{study}/count_pairs.log",
    localrule: True
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=code_digest("count_pairs"),
    script:
        "../../scripts/count_pairs.py"
