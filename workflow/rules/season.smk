# A season that was sold: what is owed, what is expected, and each region's statement.

from cropcopula.pricing.models.settings_keys import REFIT_KEYS
from cropcopula.workflow import presented
from cropcopula.workflow.raw_files import INGEST_KEYS, ingest_inputs


rule settle_season:
    input:
        ingest_inputs(plan.studies, plan.data_dir, plan.prefix, checkpoints),
        unpack(plan.optional("stated_terms", "policies")),
        unpack(plan.optional("farm_risk", "farm_credibility", "farm_yields")),
        **artifacts("observations", "inventory", "neighbours", "detrended", "premiums", "terms"),
        sold=plan.files_of("season"),
    output:
        **artifacts("settlement", "policy_settlement", "reserve", "sold_terms"),
        **artifacts("season_series", "season_paths", "season_raw_rows", "season_filled_days"),
    log:
        "logs/{study}/settle_season.log",
    threads: 1
    resources:
        mem_mb=4000,
        runtime=60,
    params:
        settings=plan.settings(
            *INGEST_KEYS, *REFIT_KEYS, "rating_year", "season", "policies.region_trigger"
        ),
        files=plan.raw_digests,
        code=code_digest("settle_season"),
    script:
        "../../scripts/settle_season.py"


rule write_statements:
    input:
        tables=presented.study_tables(plan),
    output:
        folder=directory("results/{study}/statements"),
    log:
        "logs/{study}/write_statements.log",
    threads: 1
    resources:
        mem_mb=1500,
        runtime=15,
    params:
        settings=plan.settings(*presented.EXPLAINED),
        code=code_digest("write_statements"),
    script:
        "../../scripts/write_statements.py"
