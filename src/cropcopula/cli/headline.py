"""The rates of a finished run, in a screenful."""

from pathlib import Path

import pandas as pd

from cropcopula.cautions.findings import caution_lines, tally
from cropcopula.cautions.tables import BLOCKER
from cropcopula.config.run import parse_config
from cropcopula.manifest.build import leftover_notice
from cropcopula.manifest.verification import verify
from cropcopula.presentation.answer import findings
from cropcopula.presentation.columns import aligned
from cropcopula.presentation.escaping import one_line
from cropcopula.presentation.headline_rates import headline_rates
from cropcopula.presentation.results import SIMULATED_NOTICE, StudyResults
from cropcopula.rating.tables import RECOMMENDED
from cropcopula.words import level, percent

MOST_REGIONS = 12


def print_headline(manifest_path: Path) -> None:
    """Print nothing unless the results are whole and current, as after a run of one target."""
    if not manifest_path.is_file():
        return
    found = verify(manifest_path)
    if not found.matches:
        print("\nThe results no longer match their manifest; `cropcopula verify` says where.")
        return
    folder = manifest_path.parent
    outputs = [Path(name) for name in found.manifest.outputs]
    for name, study in parse_config(found.manifest.config).studies.items():
        tables = [folder / p for p in outputs if p.parent == Path(name) and p.suffix == ".parquet"]
        if tables:
            print("", *_study_lines(StudyResults(name, study, tables)), sep="\n")
        else:
            print(f"\n{name}: skipped, as `offline` is set and a file is absent.")
    if notice := leftover_notice(found.manifest, folder):
        print(f"\n{notice}")
    print(f"\nReport: {(folder / 'report.html').absolute()}")


def _study_lines(results: StudyResults) -> list[str]:
    lines = [SIMULATED_NOTICE] if results.simulated else []
    lines += caution_lines(results.cautions, [BLOCKER])
    if "premiums" in results and len(results.names) <= MOST_REGIONS:
        for contract, rates in headline_rates(results).groupby("contract", sort=False):
            lines += _rate_lines(str(contract), rates, results)
    else:
        lines += map(one_line, findings(results))
    if counts := tally(results.cautions):
        lines.append(f"The report lists {counts}.")
    return [one_line(results.title), *(f"  {line}" for line in lines)]


def _rate_lines(contract: str, rates: pd.DataFrame, results: StudyResults) -> list[str]:
    recommended = (rates["basis"] == RECOMMENDED).any()
    coverages = rates["coverage"].drop_duplicates()
    rows = [["", *("" if pd.isna(c) else level(c) for c in coverages), ""]]
    for region, own in rates.groupby("region", sort=False, dropna=False):
        by_coverage = own.set_index("coverage")["pure_rate"].reindex(coverages)
        notes = [*own["status"][own["pure_rate"].isna()]]
        notes += [basis for basis in own["basis"].dropna() if recommended and basis != RECOMMENDED]
        cells = ["-" if pd.isna(rate) else percent(rate) for rate in by_coverage]
        rows.append([results.label(region), *cells, "; ".join(dict.fromkeys(notes))])
    kind = "recommended pure rate" if recommended else "pure rate of the selected model"
    by = ", by coverage" if coverages.notna().any() else ""
    table = aligned(rows if by else rows[1:], right=range(1, len(coverages) + 1))
    return [f"{one_line(contract)}: {kind}{by}", *(f"  {line}" for line in table)]
