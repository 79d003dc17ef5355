# cropcopula: from raw yield, price and rainfall files to premium rates.
# Run `snakemake --cores all`, or add `--directory FOLDER` for the config.yaml in FOLDER.

from snakemake.utils import min_version

from cropcopula.workflow.config_file import require_bounded_file
from cropcopula.workflow.failures import refusing_bad_input

min_version("9.12")

with refusing_bad_input():
    require_bounded_file("config.yaml")


configfile: "config.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/ingest.smk"
include: "workflow/rules/trends.smk"
include: "workflow/rules/margins.smk"
include: "workflow/rules/copulas.smk"
include: "workflow/rules/gof.smk"
include: "workflow/rules/farms.smk"
include: "workflow/rules/pricing.smk"
include: "workflow/rules/policies.smk"
include: "workflow/rules/uncertainty.smk"
include: "workflow/rules/backtest.smk"
include: "workflow/rules/basis_risk.smk"
include: "workflow/rules/portfolio.smk"
include: "workflow/rules/distance.smk"
include: "workflow/rules/books.smk"
include: "workflow/rules/design.smk"
include: "workflow/rules/season.smk"
include: "workflow/rules/replication.smk"
include: "workflow/rules/cautions.smk"
include: "workflow/rules/presentation.smk"
include: "workflow/rules/paper.smk"
include: "workflow/rules/manifest.smk"


rule all:
    default_target: True
    input:
        plan.targets,


# Whoever asks for a table of a stage that is switched off is told so, before any job starts.
rule refuse_absent_table:
    input:
        plan.refuse_table,
    output:
        "results/{absent}.parquet",
    wildcard_constraints:
        absent=plan.absent_tables(engine.outputs_by_rule()),
