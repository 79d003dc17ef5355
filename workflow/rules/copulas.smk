# Copulas for every pair, Vuong's comparisons, and the selected model.


rule fit_copulas:
    input:
        **artifacts("pairs", "detrended"),
        margins=plan.margins_if_parametric,
    output:
        **shard_artifacts("copulas", "vuong", "selection"),
    log:
        "logs/{study}/fit_copulas.{shard}.log",
    priority: FIRST
    threads: 1
    resources:
        mem_mb=1500,
        runtime=60,
    params:
        settings=plan.settings(
            "pairs.x",
            "pairs.y",
            "copulas",
            "t_df",
            "inference",
            "pseudo_observations",
            "select.copula",
        ),
        code=code_digest("fit_copulas"),
    script:
        "../../scripts/fit_copulas.py"
