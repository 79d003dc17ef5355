# Premium rates.

from cropcopula.pricing.models.settings_keys import PRICING_KEYS, SALE_KEYS


rule state_terms:
    input:
        **artifacts("inventory"),
        files=plan.files_of("contracts"),
    output:
        **artifacts("stated_terms"),
    log:
        "logs/{study}/state_terms.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plan.settings("contracts", "data_dir", contracts_of="state_terms"),
        code=code_digest("state_terms"),
    script:
        "../../scripts/state_terms.py"


rule solve_triggers:
    input:
        unpack(plan.optional("copulas")),
        **artifacts("trends", "detrended", "margins", "neighbours"),
    output:
        **artifacts("solved_triggers"),
    log:
        "logs/{study}/solve_triggers.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        settings=plan.settings(*PRICING_KEYS),
        code=code_digest("solve_triggers"),
    script:
        "../../scripts/solve_triggers.py"


rule price_contracts:
    input:
        unpack(
            plan.optional("copulas", "stated_terms", "solved_triggers", "farm_risk", "intervals")
        ),
        unpack(plan.optional("farm_credibility", "farm_yields")),
        **artifacts("inventory", "trends", "detrended", "margins", "neighbours"),
    output:
        **artifacts("premiums", "bands", "recommendation", "vines", "terms", "payouts"),
        **artifacts("schedule_samples", "forecasts", "predictors", "forecast_history"),
    log:
        "logs/{study}/price_contracts.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        settings=plan.settings(*PRICING_KEYS, *SALE_KEYS),
        code=code_digest("price_contracts"),
    script:
        "../../scripts/price_contracts.py"
