"""A report on counties with made-up rates: two contracts, a blocker in one, and awkward names."""

import pandas as pd

from cropcopula.reporting.figures.index import write_index
from cropcopula.reporting.report.chapter import Chapter
from cropcopula.reporting.report.page import write_report
from tests.support.presented import COVERAGES, results_of, sound_tables
from tests.support.priced import BLOCKER

ODD_ID, ODD_CONTRACT = "a/b?c#d%20&é+", "rev/1?&"
NAMES = {
    "19001": "Adair",
    "19013": "Black Hawk",
    "19141": "O'Brien",
    "19169": "Story",
    "19183": "Washington",
    "17189": "Washington",
    "17039": "De Witt",
    "29183": "St. Charles",
    "01001": "Autauga County",
    "32029": "Storey",
    "4124806": "São João",
    "4124905": "São João do Caiuá",
    "j1": "Junagadh",
    "j2": "जूनागढ़",
    ODD_ID: "50% & <b>",
} | {f"t{at}": f"Town {at}" for at in range(15)}
CAUTION = BLOCKER | {"severity": "caution", "effect": None, "evidence": "gof.parquet"}
CAUTIONS = [
    BLOCKER | {"contract": "cover", "region": "19001"},
    CAUTION | {"caution": "Rejected", "contract": None, "region": "19013"},
    CAUTION | {"caution": "Rejected", "contract": None, "region": "19141"},
    CAUTION | {"caution": "Of revenue", "contract": ODD_CONTRACT, "region": None},
]


def county_tables():
    """The second contract's rates are twice the first's."""
    ids = {f"r{at}": region for at, region in enumerate(NAMES)}
    tables = {
        name: rows.replace(dict.fromkeys(["region", "region_x", "region_y"], ids))
        for name, rows in sound_tables(list(NAMES.values())).items()
    }
    rates, pairs = tables["premiums"], tables["pairs"]
    doubled = rates.assign(contract=ODD_CONTRACT, pure_rate=2 * rates["pure_rate"])
    p_values = (pairs.index + 1) / 100
    return tables | {
        "premiums": pd.concat([rates, doubled]),
        "gof": tables["gof"].assign(p_value=[1e-9, *p_values[1:]]),
        "vuong": pairs.assign(family_1="gaussian", family_2="frank", p_value=p_values),
        "cautions": pd.DataFrame(CAUTIONS),
    }


def write_county_report(folder):
    """The study `iowa`, and six small ones with long titles. The first of those is all blocked."""
    write_index(folder, [])
    cover = {"type": "yield", "coverage": list(COVERAGES)}
    contracts = {"cover": cover, ODD_CONTRACT: cover}
    studies = [results_of(folder, county_tables(), name="iowa", contracts=contracts)]
    for at in range(6):
        tables = sound_tables(["A", "B"])
        if at == 0:
            tables["cautions"] = pd.DataFrame([BLOCKER | {"contract": "cover", "region": None}])
        studies.append(results_of(folder, tables, name=f"s{at}", title=f"Soybean yield cover {at}"))
    write_report([Chapter(results, folder) for results in studies], folder / "report.html")
    return folder / "report.html"
