"""Loss ratios, squared errors and the retain-or-cede game."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from cropcopula.arrays import Floats
from cropcopula.backtest.ledger import Ledger, interval, p_value, ratio
from cropcopula.backtest.tables import BACKTEST_GAMES, BACKTEST_SCORES
from cropcopula.models.candidates import BURN
from cropcopula.rating.tables import RECOMMENDED


def score_models(ledgers: Sequence[Ledger]) -> pd.DataFrame:
    rows = [row for ledger in ledgers for row in _scores(ledger)]
    return pd.DataFrame(rows, columns=BACKTEST_SCORES.column_names)


def play_games(ledgers: Sequence[Ledger]) -> pd.DataFrame:
    """The first model, which is the recommended one where there is one, against each other."""
    rows = [
        _game(ledger, *roles)
        for ledger in ledgers
        for first, *others in [ledger.policies.columns]
        for other in others
        for roles in ((first, other), (other, first))
    ]
    return pd.DataFrame(rows, columns=BACKTEST_GAMES.column_names)


def _scores(ledger: Ledger) -> Iterator[dict[str, object]]:
    errors = {m: ledger.totals((ledger.losses - ledger.rates(m)) ** 2) for m in ledger.policies}
    for model, error in errors.items():
        rates, losses = (
            ledger.quoted[amount, model].to_numpy() for amount in ("pure_rate", "loss")
        )
        loss_ratio = ratio(ledger.totals(losses), ledger.totals(rates))
        lower, upper = interval(loss_ratio)
        compared = RECOMMENDED in errors and model != RECOMMENDED
        yield ledger.key | {
            "model": model,
            "years": ledger.draws.shape[1],
            "policies": len(ledger.losses),
            "mean_rate": rates.mean(),
            "mean_loss": losses.mean(),
            "loss_ratio": loss_ratio[0],
            "loss_ratio_lower": lower,
            "loss_ratio_upper": upper,
            "squared_error": error[0] / len(ledger.losses),
            "skill": 1 - ratio(error, errors[BURN])[0],
            "p_value": p_value(errors[RECOMMENDED] < error) if compared else np.nan,
        }


def _game(ledger: Ledger, insurer: str, government: str) -> dict[str, object]:
    retained, ceded = _loss_ratios(ledger, insurer, government)
    swapped_retained, swapped_ceded = _loss_ratios(ledger, government, insurer)
    efficacy = ratio(ratio(ceded, retained), ratio(swapped_ceded, swapped_retained))
    return ledger.key | {
        "insurer": insurer,
        "government": government,
        "retained_share": np.mean(ledger.rates(insurer) < ledger.rates(government)),
        "retained_loss_ratio": retained[0],
        "ceded_loss_ratio": ceded[0],
        # A resample with no loss or an empty side gives NaN, and so counts against the claim.
        "p_value": p_value(retained < ceded),
        "efficacy": efficacy[0],
        "efficacy_p_value": p_value(efficacy > 1),
    }


def _loss_ratios(ledger: Ledger, insurer: str, government: str) -> list[Floats]:
    """Of the retained and of the ceded policies, at the government's rates."""
    charged = ledger.rates(government)
    kept = ledger.rates(insurer) < charged
    return [
        ratio(ledger.totals(ledger.losses * side), ledger.totals(charged * side))
        for side in (kept, ~kept)
    ]
