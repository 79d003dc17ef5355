# The distribution of each series on its own.


rule fit_margins:
    input:
        **artifacts("trends", "detrended"),
    output:
        **artifacts("margins"),
    log:
        "logs/{study}/fit_margins.log",
    priority: FIRST
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        settings=plan.settings(
            "series.margins", "series.zeros", "select.margin", "select.boundary_margins"
        ),
        code=code_digest("fit_margins"),
    script:
        "../../scripts/fit_margins.py"
