# The loss of the whole book.

from cropcopula.portfolio.tables import TABLES as BOOK_TABLES
from cropcopula.models.settings_keys import PRICING_KEYS


rule simulate_book:
    input:
        unpack(plan.optional("copulas", "solved_triggers")),
        **artifacts("inventory", "trends", "detrended", "margins"),
        exposures=plan.files_of("portfolio.exposures"),
    output:
        **artifacts(*[table.name for table in BOOK_TABLES]),
    log:
        "logs/{study}/simulate_book.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        settings=plan.settings(*PRICING_KEYS, "portfolio", "years", "data_dir"),
        code=code_digest("simulate_book"),
    script:
        "../../scripts/simulate_book.py"
