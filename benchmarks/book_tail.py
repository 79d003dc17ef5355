"""The recommended book out of sample, beside history about the trend, on real panels."""

import argparse
import logging
import os
from pathlib import Path

import numpy as np
import pandas as pd
from walk_forward import CONSULTED, FURTHER, TUNED, observations_of, study_of

from cropcopula.analysis.backtest.past_fits import past_fits
from cropcopula.analysis.portfolio.backtest import SIMULATIONS
from cropcopula.analysis.portfolio.losses import historical_book, simulate
from cropcopula.analysis.portfolio.measures import pml
from cropcopula.analysis.portfolio.stage import book_contract, books_of
from cropcopula.core.arrays import Floats
from cropcopula.core.errors import InputError

TWELVE = [*TUNED.split(), *CONSULTED.split()]
HISTORIES = 100_000


def crps(sample: Floats, outcome: float) -> float:
    """E|X - outcome| - E|X - X'| / 2, of a sample that is sorted upward."""
    levels = (np.arange(len(sample)) + 0.5) / len(sample)
    return float(np.abs(sample - outcome).mean() - np.mean((2 * levels - 1) * sample))


def scores_of(observations: pd.DataFrame) -> dict[str, float]:
    """Each year's book from earlier years, as the backtest has it, but under no other model."""
    study = study_of(observations)
    assert study.portfolio
    contract, rng = book_contract(study), np.random.default_rng(0)
    settings = study.portfolio.model_copy(update={"simulations": SIMULATIONS})
    rows, squares = [], np.zeros((2, HISTORIES))
    for past in past_fits(study, observations, ["yield"], {}):
        models = past.models(study, contract, 0)
        models = {region: m for region, m in models.items() if past.is_settled(contract, region)}
        try:
            books = books_of(study, contract, models, None, 0)
        except InputError:
            continue
        book, selected = books["recommended"], books["historical"]
        paid = zip(book.regions, book.risks, strict=True)
        loss = float(
            book.shares @ [risk.paid(*past.outcomes(contract, region)) for region, risk in paid]
        )
        simulated = np.sort(simulate("recommended", book.risks, book.shares, settings, 0).total)
        history = np.sort(historical_book(selected.risks, selected.shares, 0.5).losses.total)
        squares += [rng.choice(sample, HISTORIES) ** 2 for sample in (simulated, history)]
        rows.append(
            {
                "loss": loss,
                **{f"over_{n}": loss > pml(simulated[::-1], n).value + 1e-12 for n in (10, 100)},
                "sd_book": simulated.std(),
                "sd_history": history.std(ddof=1),
                "crps_book": crps(simulated, loss),
                "crps_history": crps(history, loss),
            }
        )
    years = pd.DataFrame(rows)
    as_calm = (squares <= (years["loss"] ** 2).sum()).mean(axis=1)
    return {
        "years": len(years),
        **years[["over_10", "over_100"]].sum().to_dict(),
        **(100 * years[["sd_book", "sd_history"]].mean()).to_dict(),
        "sd_came": 100 * years["loss"].std(),
        "crps_cut": 100 * (1 - years["crps_book"].sum() / years["crps_history"].sum()),
        "as_calm_by_book": as_calm[0],
        "as_calm_by_history": as_calm[1],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=os.environ.get("DATA") or None)
    parser.add_argument(
        "--panels", nargs="+", choices=[*TWELVE, *FURTHER.split(), "minnesota_corn"], default=TWELVE
    )
    given = parser.parse_args()
    if given.data is None:
        print("Skipped: it needs the real panels, as DATA=FOLDER or --data FOLDER.")
        return
    logging.disable(logging.WARNING)
    found = {panel: scores_of(observations_of(given.data, panel)) for panel in given.panels}
    table = pd.DataFrame(found).T
    print(table.round(4).to_string())
    print(table[["years", "over_10", "over_100"]].sum().astype(int).to_string())


if __name__ == "__main__":
    main()
