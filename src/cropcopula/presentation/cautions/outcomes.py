"""Cautions from putting the rates to use: the backtest, basis risk and the book."""

from collections.abc import Iterator

from cropcopula.portfolio.tables import HISTORICAL
from cropcopula.presentation.cautions.caution import Caution, caution_about, places
from cropcopula.presentation.results import StudyResults
from cropcopula.rating.tables import RECOMMENDED
from cropcopula.status import FITTED
from cropcopula.words import counted, cover_name, listing, out_of, percent, spoken

MOSTLY_UNPAID = 0.5


def unfair_rates(results: StudyResults) -> Iterator[Caution]:
    scores = results["backtest_scores"]
    scores = scores[scores["model"] == RECOMMENDED]
    sides = {"low": scores["loss_ratio_lower"] > 1, "high": scores["loss_ratio_upper"] < 1}
    for side, is_off in sides.items():
        rows = scores[is_off]
        covers = list(map(cover_name, rows["contract"], rows["coverage"]))
        text = (
            f"In the backtest, the interval of the recommended rate's loss ratio excludes 1 for "
            f"{listing(covers, 3)}."
        )
        detail = [
            f"{c}: loss ratio {r:.2f}" for c, r in zip(covers, rows["loss_ratio"], strict=True)
        ]
        title = f"Too {side} out of sample"
        yield from caution_about(title, text, "backtest_scores", rows, detail)


def beaten_rates(results: StudyResults) -> Iterator[Caution]:
    scores = results["backtest_scores"]
    own = scores.loc[scores["model"] == RECOMMENDED, ["contract", "coverage", "squared_error"]]
    rivals = scores.merge(own, on=["contract", "coverage"], suffixes=("", "_recommended"))
    rows = rivals[rivals["squared_error"] < rivals["squared_error_recommended"]]
    beaten = len(rows[["contract", "coverage"]].drop_duplicates())
    text = (
        f"In the backtest, another model ({listing(map(spoken, rows['model']))}) had a lower "
        f"squared error than the recommended rate in {out_of(beaten, len(own), 'test')}."
    )
    cases = zip(rows["contract"], rows["coverage"], rows["model"], strict=True)
    detail = [f"{cover_name(contract, at)}: {spoken(model)}" for contract, at, model in cases]
    yield from caution_about("Beaten out of sample", text, "backtest_scores", rows, detail)


def weak_index(results: StudyResults) -> Iterator[Caution]:
    history = results["basis_risk"][results["basis_risk"]["model"] == HISTORICAL]
    rows = history[history["unpaid_share"] > MOSTLY_UNPAID]
    text = f"In history, most losses would have brought no payout in {places(rows, results)}."
    detail = [f"{percent(share)} of losses unpaid" for share in rows["unpaid_share"]]
    yield from caution_about("The index misses losses", text, "basis_risk", rows, detail)
    rows = history[history["relative_gain"] < 0]
    text = f"In history, the cover would have left a farmer worse off in {places(rows, results)}."
    detail = [f"relative gain {percent(gain)}" for gain in rows["relative_gain"]]
    yield from caution_about("The index does harm", text, "basis_risk", rows, detail)


def misjudged_book(results: StudyResults) -> Iterator[Caution]:
    rows = results["portfolio"][results["portfolio"]["flagged"].eq(True)]
    verdicts = [
        f"the {spoken(model)} model {spread}"
        for model, spread in zip(rows["model"], rows["spread"], strict=True)
    ]
    text = f"By more than chance explains, {listing(verdicts)} the historical book's spread."
    yield from caution_about("Models that misjudge the book", text, "portfolio", rows, verdicts)


def left_out_of_book(results: StudyResults) -> Iterator[Caution]:
    regions = results["portfolio_regions"]
    rows = regions[~regions["status"].isin(FITTED)]
    text = f"The book lacks {counted(len(rows), 'region')}: {places(rows, results)}."
    title = "Left out of the book"
    yield from caution_about(title, text, "portfolio_regions", rows, rows["status"])
