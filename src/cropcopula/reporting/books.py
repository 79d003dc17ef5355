"""A book's finished tables, and what they say in words."""

import math
import textwrap
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path

import pandas as pd

from cropcopula.analysis.books.tables import GROSS, NET
from cropcopula.analysis.cautions.findings import Reported, findings_of
from cropcopula.analysis.cautions.tables import BLOCKER
from cropcopula.core.artifacts.parquet import read_provenance, read_table
from cropcopula.core.artifacts.stored_tables import StoredTables
from cropcopula.core.config.books import Book
from cropcopula.core.status import OK
from cropcopula.core.words import counted, level, listing, out_of, percent
from cropcopula.reporting.bearings import moving_cautions, multiples, of_policies
from cropcopula.reporting.columns import aligned
from cropcopula.reporting.escaping import one_line
from cropcopula.reporting.results import SIMULATED_NOTICE
from cropcopula.reporting.terminal import WIDTH

MULTIPLES = ((1e10, 1e6, "millions"), (1e7, 1e3, "thousands"))
HEADINGS = {
    "mean": "Mean",
    "pml_100": "1 in 100",
    "pml_200": "1 in 200",
    "tvar_200": "TVaR 1 in 200",
}


class BookResults:
    """Of a run's table `paths`, it takes those of the book and its studies' `cautions`."""

    def __init__(self, name: str, book: Book, paths: Iterable[str | Path]) -> None:
        self.name, self.book, self.title = name, book, book.title or name
        files = [path for path in map(Path, paths) if path.suffix == ".parquet"]
        self.tables = StoredTables(path for path in files if path.parent.name == name)
        self._cautions = [
            p for p in files if p.stem == "cautions" and p.parent.name in book.studies
        ]
        self.provenance = read_provenance(self.tables.paths["book_measures"])
        self.simulated = self.provenance.simulated
        self.measures = self.tables["book_measures"].set_index("basis")
        self.currency = self.measures["currency"].fillna("").iloc[0]
        self.held = self.tables["allocation"].query(f"status == '{OK}'")
        self.liability = self.held["liability"].sum()
        self.multiple, word = next(
            ((size, word) for least, size, word in MULTIPLES if self.liability >= least), (1.0, "")
        )
        self.unit = " of ".join(filter(None, [word, self.currency or "the quotes' units"]))

    @property
    def bases(self) -> list[str]:
        """Without treaties there is only the gross loss."""
        return list(self.measures.index) if self.book.treaties else [GROSS]

    def money(self, value: float) -> str:
        """An amount in `unit`; blank for a null."""
        if math.isnan(value):
            return ""
        decimals = 0 if self.liability / self.multiple >= 1e5 else 2 if self.liability > 100 else 4
        return f"{round(value / self.multiple, decimals) + 0.0:,.{decimals}f}".replace("-", "−")

    @cached_property
    def _held_cautions(self) -> dict[str, pd.DataFrame]:
        """By study, its cautions that touch a policy of the book."""
        tables = {path.parent.name: read_table(path) for path in self._cautions}
        return {
            study: of_policies(rows, self.held[self.held["study"] == study])
            for study, rows in tables.items()
        }

    @cached_property
    def blockers(self) -> list[tuple[str, Reported]]:
        """Each study's blockers that touch a policy of the book, with the study's name."""
        return [
            (study, finding)
            for study, rows in self._held_cautions.items()
            for finding in findings_of(rows[rows["severity"] == BLOCKER])
        ]

    @property
    def moving_cautions(self) -> list[str]:
        """A sentence on each caution whose cure would move a rate of the book."""
        held = self._held_cautions.items()
        return [f"In {study}: {text}" for study, rows in held for text in moving_cautions(rows)]

    @property
    def left_out(self) -> str:
        """A sentence on the policies that are not in the losses; empty if there are none."""
        rows = self.tables["allocation"]
        if (absent := rows[rows["status"] != OK]).empty:
            return ""
        reasons = (f"{why} ({n:,})" for why, n in absent["status"].value_counts().items())
        return (
            f"The losses leave out {out_of(len(absent), len(rows), 'policy row')}: "
            f"{listing(reasons, 3)}. The table allocation lists them."
        )

    def verdicts(self) -> Iterator[str]:
        """What the backtest found, in sentences."""
        if "book_verdict" not in self.tables.paths:
            yield "The book was not tested on past years. That needs a `backtest` in each study."
            return
        verdicts = self.tables["book_verdict"]
        if verdicts.empty:
            reasons = self.tables["book_backtest"]["status"].unique()[-1:]
            yield f"No past year could be tested: {listing(reasons) or 'its studies share none'}."
        for row in verdicts.itertuples():
            period, years = row.return_period, counted(row.years, "past year")
            meaning = {
                "understates": "the model understates that loss",
                "overstates": "the model overstates that loss",
            }.get(row.verdict, f"not ruled out, but nor is {multiples(row.upper * period)} that")
            yield (
                f"The 1 in {period} was exceeded in {row.exceeded} of {years}. "
                f"That is a yearly chance of {percent(row.lower)} to {percent(row.upper)} (90% "
                f"interval), where {level(1 / period)} is claimed: {meaning}."
            )

    def by(self, what: str) -> pd.DataFrame:
        """The rows of `capital_shares` by `study` or by `region`."""
        shares = self.tables["capital_shares"]
        return shares[shares["by"] == what]


def book_lines(results: BookResults) -> list[str]:
    """The book at the end of a run, in a few lines."""
    money, measures, capital = results.money, results.measures, results.book.capital
    rows = [
        [basis, *(money(measures.loc[basis, key]) for key in ["premium", *HEADINGS])]
        for basis in results.bases
    ]
    above = [SIMULATED_NOTICE] * results.simulated + [
        f"BLOCKER in {study}: {finding.title}. Do not use this book."
        for study, finding in results.blockers
    ]
    above += [f"CAUTION: {text}" for text in results.moving_cautions]
    above.append(
        f"{counted(len(results.held), 'policy row')}, in {results.unit}: "
        f"a liability of {money(results.liability)}."
    )
    basis = NET if capital.basis == NET and results.book.treaties else GROSS
    below = [
        f"Capital at {level(capital.level)}, {basis}: {money(measures.loc[basis, 'capital'])}.",
        results.left_out,
        *list(results.verdicts())[-2:],
    ]
    table = aligned([["", "Premium", *HEADINGS.values()], *rows], right=range(1, len(rows[0])))
    lines = [*_wrapped(above), *(f"  {line}" for line in table), *_wrapped(below)]
    title = f": {one_line(results.title)}" if results.book.title else ""
    return [f"Book {results.name}{title}", *(f"  {line}" for line in lines)]


def _wrapped(texts: Iterable[str]) -> list[str]:
    return [
        line
        for text in texts
        for line in textwrap.wrap(one_line(text), WIDTH, subsequent_indent="  ")
    ]
