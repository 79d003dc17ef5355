# A study as a paper. It is no part of a whole run: ask for one of its files.

from cropcopula.workflow import presented


rule write_paper:
    input:
        tables=presented.study_tables(plan),
        boundaries=presented.boundaries_file(plan),
    output:
        latex="results/{study}/paper/paper.tex",
        word="results/{study}/paper/paper.docx",
        references="results/{study}/paper/references.bib",
        exhibits="results/{study}/paper/exhibits.csv",
        digests="results/{study}/paper/digests.json",
        tables=directory("results/{study}/paper/tables"),
        figures=directory("results/{study}/paper/figures"),
    log:
        "logs/{study}/write_paper.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        settings=plan.settings(*presented.EXPLAINED, "figures.regions", "figures.small_study"),
        code=code_digest("write_paper"),
    script:
        "../../scripts/write_paper.py"
