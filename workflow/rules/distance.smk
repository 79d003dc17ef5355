# Dependence between regions, against the distance between them.

from cropcopula.workflow.presented import boundaries_file


rule pool_by_distance:
    input:
        **artifacts("inventory", "trends", "detrended"),
        coordinates=plan.files_of("distance"),
        boundaries=boundaries_file(plan),
    output:
        **artifacts("distance_bands", "distance_regions"),
    log:
        "logs/{study}/pool_by_distance.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        settings=plan.settings(
            "distance",
            "min_observations",
            "boundaries",
            "neighbours",
            "pairs",
            "series.at",
            "series.lookup",
            "data_dir",
        ),
        outlines=lambda wildcards, input: digests(input.boundaries),
        code=code_digest("pool_by_distance"),
    script:
        "../../scripts/pool_by_distance.py"
