# What to be wary of.


rule find_cautions:
    input:
        unpack(plan.tables_but("cautions")),
    output:
        **artifacts("cautions"),
    log:
        "logs/{study}/find_cautions.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        settings=plan.written_settings,
        code=code_digest("find_cautions"),
    script:
        "../../scripts/find_cautions.py"
