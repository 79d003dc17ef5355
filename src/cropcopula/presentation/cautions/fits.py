"""Cautions about the fitted models: failed, on a boundary, rejected, or not told apart."""

from collections.abc import Iterator

from cropcopula.presentation.cautions.caution import (
    SIGNIFICANCE,
    Caution,
    beside_chance,
    caution_about,
    places,
)
from cropcopula.presentation.results import StudyResults
from cropcopula.status import BOUNDARY, FITTED
from cropcopula.words import counted, listing, out_of, p_value, spoken

MODEL_KEYS = ["region_x", "region_y", "family", "inference"]
# Each table of fits, its noun, and the earlier table that says which of its subjects were usable.
FITS = (
    ("margins", "margin", "trends", ["series", "region"]),
    ("copulas", "copula", "pairs", ["region_x", "region_y"]),
)


def failed_fits(results: StudyResults) -> Iterator[Caution]:
    for table, noun, earlier, keys in FITS:
        if table not in results:
            continue
        usable = results[earlier].loc[results[earlier]["status"].isin(FITTED), keys]
        tried = results[table].merge(usable, on=keys)
        rows = tried[~tried["status"].isin(FITTED)]
        text = (
            f"{len(rows):,} of {counted(len(tried), f'{noun} fit')} failed "
            f"({listing(map(spoken, rows['family']))}) and took no part in the selection."
        )
        detail = rows["family"] + ": " + rows["status"]
        yield from caution_about(f"Failed {noun} fits", text, table, rows, detail)


def boundary_fits(results: StudyResults) -> Iterator[Caution]:
    for table, noun, _, _ in FITS:
        if table not in results:
            continue
        rows = results[table][results[table]["status"] == BOUNDARY]
        chosen = rows[rows["selected"].eq(True)]
        used = f"Such a fit is the selected {noun} for {places(chosen, results)}."
        text = (
            f"{counted(len(rows), f'{noun} fit')} ({listing(map(spoken, rows['family']))}) ran to "
            "a limit of the family, where the usual errors do not hold. "
            f"{used if len(chosen) else f'No selected {noun} is among them.'}"
        )
        detail = rows["family"] + ": " + rows["note"].fillna(BOUNDARY)
        yield from caution_about(f"Boundary {noun} fits", text, table, rows, detail)


def close_rivals(results: StudyResults) -> Iterator[Caution]:
    chosen = results["selection"].dropna(subset="family")
    rows = chosen[chosen["rivals"].fillna("") != ""]
    text = (
        f"In {out_of(len(rows), len(chosen), 'pair')}, Vuong's test cannot tell the "
        "selected copula from at least one other family, so the choice could have gone otherwise."
    )
    detail = rows["family"] + " against " + rows["rivals"]
    yield from caution_about("Models that cannot be told apart", text, "selection", rows, detail)


def rejected_copulas(results: StudyResults) -> Iterator[Caution]:
    copulas = results["copulas"]
    tested = results["gof"].dropna(subset="p_value")
    tested = tested.merge(copulas.loc[copulas["selected"].eq(True), MODEL_KEYS])
    if tested.empty:
        return
    # One test, so that the count can be set beside what chance would give.
    test = tested["test"].iloc[0]
    tested = tested[tested["test"] == test]
    rows = tested[tested["p_value"] < SIGNIFICANCE]
    text = (
        f"The {spoken(test)} test rejects the selected copula at the 5% level in "
        f"{out_of(len(rows), len(tested), 'pair')}: {places(rows, results)}. "
        f"{beside_chance(len(rows), len(tested), 'Consider other families.')}"
    )
    detail = rows["family"] + ": p-value " + rows["p_value"].map(p_value).astype("str")
    yield from caution_about("Selected copula rejected", text, "gof", rows, detail)
