"""What bears on a rate, in the words that stand beside it wherever it is shown."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import pandas as pd

from cropcopula.analysis.backtest.tables import TOO_FEW_LOSSES
from cropcopula.analysis.cautions.findings import findings_of
from cropcopula.analysis.cautions.tables import CAUTION
from cropcopula.core.words import counted, level, listing, out_of, spoken
from cropcopula.pricing.rating.tables import RECOMMENDED
from cropcopula.reporting.results import StudyResults

# A cure that multiplies or divides a rate by less than this leaves it about as it is.
MOVES_THE_RATE = 1.05
_RIVALS = {"burn": "the burn rate", "selected": "the selected model"}


def moves_the_rate(effect: Any) -> Any:
    """Of one `effect` of the cautions, or of a column of them; false where it is not known."""
    return (effect >= MOVES_THE_RATE) | (effect <= 1 / MOVES_THE_RATE)


def multiples(*effects: float) -> str:
    """`1.7 times`, `1.06 to 1.7 times`."""
    digits = (f"{float(f'{each:.{3 if 1 < each < 1.1 else 2}g}'):g}" for each in effects)
    return f"{' to '.join(dict.fromkeys(digits))} times"


def of_policies(cautions: pd.DataFrame, policies: pd.DataFrame) -> pd.DataFrame:
    """The cases that touch a contract and a region of these policies."""
    for key in ("contract", "region"):
        cautions = cautions[cautions[key].isna() | cautions[key].isin(policies[key])]
    return cautions


def moving_cautions(cautions: pd.DataFrame) -> Iterator[str]:
    """For each of these cautions whose cure would move a rate: its title, how far, and where."""
    moving = cautions[(cautions["severity"] == CAUTION) & moves_the_rate(cautions["effect"])]
    for finding in findings_of(moving):
        effects, levels = finding.cases["effect"], finding.cases["coverage"].dropna()
        at = f" at {listing(map(level, levels))} coverage" if len(levels) else ""
        regions = finding.cases["region"].nunique()
        where = f", in {counted(regions, 'region')}" if regions else ""
        size = multiples(effects.min(), effects.max())
        yield f"{finding.title}: once cured, the rate{at} is {size} the one given{where}."


def why_no_interval(results: StudyResults, contract: str, basis: str, status: str = "") -> str:
    """With the key that gives one. `status` is that of the rate's row in `intervals`, if any."""
    uncertainty = results.study.uncertainty
    if not uncertainty:
        return "No interval was computed. Write `uncertainty: {}` in the study to get one."
    if uncertainty.contracts and contract not in uncertainty.contracts:
        return f"No interval was computed. Add `{contract}` to `uncertainty.contracts` to get one."
    if basis != RECOMMENDED and not uncertainty.selected:
        return (
            "No interval was computed, as this is the selected model's rate. Write "
            "`uncertainty.selected: true` to get one."
        )
    return f"No interval could be computed: {status or 'the table `intervals` says why'}."


@lru_cache(maxsize=64)
def backtest_words(results: StudyResults, contract: str, coverage: float | None, basis: str) -> str:
    """How the model that is quoted did on past years, and who beat it; empty without a backtest."""
    if "backtest_scores" not in results:
        return ""
    scores = results["backtest_scores"].dropna(subset="loss_ratio")
    own = scores[scores["model"] == (RECOMMENDED if basis == RECOMMENDED else "selected")]
    tests = scores.merge(own, on=["contract", "coverage"], suffixes=("", "_quoted"))
    winners = tests[tests["squared_error"] < tests["squared_error_quoted"]]

    def here(rows: pd.DataFrame) -> pd.DataFrame:
        at_level = rows["coverage"].isna() | (rows["coverage"] == coverage)
        return rows[(rows["contract"] == contract) & at_level]

    if here(own).empty:
        return "The backtest has no score for this rate."
    score = here(own).iloc[0]
    pooled = ", all regions together" if score["policies"] > score["years"] else ""
    words = f"Backtested on {counted(int(score['years']), 'year')}{pooled}, {_fairness(score)}"
    if len(beaten_by := here(winners).sort_values("squared_error")):
        names = (_RIVALS.get(m) or f"the {spoken(m)} model" for m in beaten_by["model"])
        cut = 1 - beaten_by["squared_error"].iloc[0] / score["squared_error"]
        by = f"{'up to ' if len(beaten_by) > 1 else ''}{cut:.0%}" if cut >= 0.01 else "under 1%"
        words += f" It was beaten by {listing(names)}, with {by} less squared error"
        lost = len(winners.drop_duplicates(["contract", "coverage"]))
        in_all = f"; another model won {out_of(lost, len(own), 'test')} of this study"
        words += f"{in_all}." if len(own) > 1 else "."
    return words


def _fairness(score: pd.Series) -> str:
    """An interval that holds 1 shows no more than its ends allow, so they are spelt out."""
    words = f"payouts were {score['loss_ratio']:.2f} times the pure premiums"
    lower, upper = score.get("loss_ratio_lower"), score.get("loss_ratio_upper")
    if pd.isna(lower) or pd.isna(upper):
        return f"{words}."
    words += f" (90% interval {lower:.2f} to {upper:.2f})"
    if lower > 1 or upper < 1:
        return f"{words}: the rates were too {'low' if lower > 1 else 'high'}."
    if score.get("verdict") == TOO_FEW_LOSSES:
        return f"{words}: {TOO_FEW_LOSSES}."
    return (
        f"{words}. No bias is shown, but a fair rate could be from {1 - lower:.0%} below "
        f"this one to {upper - 1:.0%} above."
    )
