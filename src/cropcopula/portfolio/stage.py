"""The portfolio stage of a study."""

import logging
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from cropcopula.config.portfolio import Portfolio
from cropcopula.config.study import Study
from cropcopula.contracts.payout import PayoutContract
from cropcopula.contracts.schedule import UnpriceableError
from cropcopula.models.stored import StoredFits
from cropcopula.portfolio.book import Book, Exposure, write_book
from cropcopula.portfolio.loss_summaries import (
    Row,
    exceedance_rows,
    layer_rows,
    spread_row,
    summary_row,
    tail_rows,
)
from cropcopula.portfolio.losses import Losses, past_of, simulate
from cropcopula.portfolio.tables import (
    EXCEEDANCE,
    HISTORICAL,
    HISTORY,
    LAYERS,
    PORTFOLIO,
    REGIONS,
    TAIL_SHARES,
)
from cropcopula.streams import stream

logger = logging.getLogger(__name__)

SHORTEST_HISTORY = 5
BY_MODEL = (PORTFOLIO, EXCEEDANCE, LAYERS, TAIL_SHARES)
Rows = Mapping[str, Iterable[Row]]
"""By the name of their table."""


def simulate_study(
    study: Study, fits: StoredFits, exposures: Mapping[str | None, Exposure] | None, seed: int
) -> dict[str, pd.DataFrame]:
    """Every portfolio table, by name. Without `exposures`, all regions have the same."""
    settings = study.portfolio
    assert settings
    contract = study.contracts[settings.contract].within(study)
    assert isinstance(contract, PayoutContract)
    if settings.coverage is not None:
        contract = contract.model_copy(update={"coverage": [settings.coverage]})
    models = fits.models(study, contract, seed)
    if exposures is None:
        exposures = dict.fromkeys(models, Exposure(1.0))
    in_units = settings.exposures is not None and settings.exposures.measure == "units"
    book = write_book(contract, models, exposures, in_units)
    tables = book_tables(book, settings, seed)
    terms = {"contract": settings.contract, "coverage": contract.coverages[0]}
    return tables | {PORTFOLIO.name: tables[PORTFOLIO.name].assign(**terms)}


def book_tables(book: Book, settings: Portfolio, seed: int) -> dict[str, pd.DataFrame]:
    past = past_of(book.policies, book.shares, settings.min_reporting)
    history = past.losses if past.used.sum() >= SHORTEST_HISTORY else None
    found: dict[str, Rows] = {}
    for model in settings.models:
        try:
            losses = simulate(model, book.policies, book.shares, settings, seed)
        except UnpriceableError as reason:
            found[model] = {PORTFOLIO.name: [{"status": str(reason)}]}
            continue
        spread: Row = {}
        if history:
            rng = stream(seed, "portfolio", model, "spread")
            spread = spread_row(losses.total, history.total, settings.spread_level, rng)
        if spread.get("flagged") and model != "independence":
            logger.warning("The %s model %s the historical book's spread.", model, spread["spread"])
        found[model] = _rows(losses, book, settings, spread)
    few = f"only {past.used.sum()} times have data for `min_reporting` of the liability"
    found[HISTORICAL] = {PORTFOLIO.name: [{"status": few}]}
    if history:
        found[HISTORICAL] = _rows(history, book, settings, {}, every_year=True)
    tables = {
        table.name: pd.DataFrame(
            [{"model": m} | row for m, of in found.items() for row in of.get(table.name, ())],
            columns=table.column_names,
        )
        for table in BY_MODEL
    }
    years = (past.times, past.reporting, past.parts.sum(axis=0), past.used)
    return tables | {
        PORTFOLIO.name: tables[PORTFOLIO.name].assign(
            regions=len(book.regions), premium=book.premium
        ),
        REGIONS.name: book.listing,
        HISTORY.name: pd.DataFrame(dict(zip(HISTORY.column_names, years, strict=True))),
    }


def _rows(
    losses: Losses,
    book: Book,
    settings: Portfolio,
    spread: Row,
    every_year: bool = False,
) -> Rows:
    descending = np.sort(losses.total)[::-1]
    summary = {"n": len(descending), "note": losses.note} | summary_row(descending) | spread
    return {
        PORTFOLIO.name: [summary],
        EXCEEDANCE.name: list(exceedance_rows(descending, every_year)),
        LAYERS.name: list(layer_rows(descending, settings, book.premium)),
        TAIL_SHARES.name: list(tail_rows(losses, book.regions)),
    }
