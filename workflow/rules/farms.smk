# How farms differ from their regions, and their rates against the claims that were paid.

from cropcopula.pricing.models.settings_keys import PRICING_KEYS, REFIT_KEYS


rule read_farm_yields:
    input:
        **artifacts("inventory"),
        files=plan.files_of("farms.yields"),
    output:
        **artifacts("farm_yields"),
    log:
        "logs/{study}/read_farm_yields.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        settings=plan.settings(
            "farms.yields", "series", "pairs", "contracts", "years", "season.year", "data_dir"
        ),
        code=code_digest("read_farms"),
    script:
        "../../scripts/read_farms.py"


rule read_claims:
    input:
        **artifacts("inventory"),
        files=plan.files_of("farms.claims"),
    output:
        **artifacts("claims"),
    log:
        "logs/{study}/read_claims.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        settings=plan.settings("farms.claims", "contracts", "years", "data_dir"),
        code=code_digest("read_farms"),
    script:
        "../../scripts/read_farms.py"


rule estimate_farm_risk:
    input:
        unpack(plan.optional("farm_yields", "claims", "stated_terms")),
        **artifacts("trends", "detrended"),
    output:
        **artifacts("farm_risk", "farm_credibility"),
    log:
        "logs/{study}/estimate_farm_risk.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        settings=plan.settings(*PRICING_KEYS),
        code=code_digest("estimate_farm_risk"),
    script:
        "../../scripts/estimate_farm_risk.py"


rule rate_past_claims:
    input:
        unpack(plan.optional("farm_yields", "claims", "stated_terms")),
        **artifacts("observations", "neighbours"),
    output:
        **shard_artifacts("claims_backtest"),
    log:
        "logs/{study}/rate_past_claims.{shard}.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        settings=plan.settings(*REFIT_KEYS, "series.percent_of_normal", "backtest.first_year"),
        code=code_digest("rate_past_claims"),
    script:
        "../../scripts/rate_past_claims.py"


rule score_past_claims:
    input:
        **artifacts("claims_backtest"),
    output:
        **artifacts("claims_scores"),
    log:
        "logs/{study}/score_past_claims.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=20,
    params:
        settings=plan.settings(),
        code=code_digest("score_past_claims"),
    script:
        "../../scripts/score_past_claims.py"
