"""The words, pictures and spreadsheet formulas of the contracts that pay on indices."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from cropcopula.core.config.base import titles_of
from cropcopula.core.words import level, listing
from cropcopula.pricing.contracts.description import (
    INPUT,
    Curve,
    Description,
    Formulas,
    Quantity,
    TermsRow,
    WorkbookCells,
)
from cropcopula.pricing.contracts.index_terms import IndexTerms
from cropcopula.pricing.contracts.schedule import TOTAL

MOST_PARTS_IN_WORDS = 3


class IndexDescription(Description[Any]):
    """Of a sum of parts, each of which pays on one index in a line or in steps."""

    is_sampled = False

    def words(self, coverage: float | None, quantity: Quantity) -> str:
        contract = self.contract
        titles = titles_of(contract.index_terms)
        when = {titles[n]: self._when(terms, quantity) for n, terms in contract.index_terms.items()}
        if len(when) == 1:
            words = f"Pays when {next(iter(when.values()))}."
        elif len(when) <= MOST_PARTS_IN_WORDS:
            parts = "; ".join(f"{name}, when {condition}" for name, condition in when.items())
            words = f"Pays the sum of {len(when)} parts: {parts}."
        else:
            words = f"Pays the sum of {len(when)} parts: {listing(when, 8)}."
        if contract.target_rate:
            rate, target = contract.target_on.replace("_", " "), level(contract.target_rate)
            words += f" Each region's triggers are set for a {rate} of {target}."
        return words

    def _when(self, terms: IndexTerms, quantity: Quantity) -> str:
        def at(value: float) -> str:
            if terms.quantiles:
                return f"its {level(value)} quantile"
            return quantity(terms.series or "", value)

        side = "below" if terms.peril == "deficit" else "above"
        beyond = f"{self.title_of(terms.series or '')} is {side}"
        if self.contract.target_rate:
            return f"{beyond} its trigger"
        if terms.steps:
            mildest = min(terms.steps, key=lambda step: step.payout)
            in_steps = ", in steps" if len(terms.steps) > 1 else ""
            return f"{beyond} {at(mildest.trigger)}{in_steps}"
        end = "" if terms.exit is None else f", in full at {at(terms.exit)}"
        return f"{beyond} {at(terms.trigger or 0)}{end}"

    def curves(self, lines: Sequence[TermsRow], samples: Mapping[str, Any]) -> list[Curve]:
        curves = []
        for part, grouped in groupby(lines, lambda line: line.part):
            own = list(grouped)
            corners = _corners(own)
            if own[0].peril == "deficit":
                corners.reverse()
            shares = [paid / own[0].liability for _, paid in corners]
            curves.append(Curve(own[0].series, [index for index, _ in corners], shares, part))
        return curves

    def terms_formulas(self, cells: WorkbookCells, line: int) -> Formulas:
        """What the config gives is an input, and what follows from it a formula."""
        liability = cells.term("liability", _total_line(cells))
        formulas = {"limit": liability}
        if cells.lines[line].part in self.contract.index_terms:
            formulas = self._part_formulas(cells, line, liability)
        if line != _total_line(cells):
            return formulas | {"liability": liability}
        parts = [at for at, row in enumerate(cells.lines) if row.part != TOTAL]
        limits = [cells.term("limit", at) for at in parts]
        has_steps = any(row.step > 0 for row in cells.lines)
        is_sum = limits and not self.contract.sum_insured and not has_steps
        return formulas | {"liability": "+".join(limits) if is_sum else INPUT}

    def _part_formulas(self, cells: WorkbookCells, line: int, liability: str) -> Formulas:
        stated = cells.lines[line]
        given = self.contract.index_terms[stated.part]
        formulas = {"trigger": INPUT, "limit": INPUT}
        if stated.step > 0:
            return formulas
        trigger, end, per_unit, limit = _line_cells(cells, line)
        toward = "-" if stated.peril == "deficit" else "+"
        formulas["exit"] = f"{trigger}{toward}{limit}/{per_unit}" if given.exit is None else INPUT
        formulas["per_unit"] = INPUT if given.per_unit else f"{limit}/ABS({trigger}-{end})"
        if stated.part == TOTAL or not given.own_limit:
            formulas["limit"] = liability
        elif not given.limit:
            formulas["limit"] = f"{per_unit}*ABS({trigger}-{end})"
        return formulas

    def payout_formulas(self, cells: WorkbookCells, part: str) -> Formulas:
        if part not in self.contract.index_terms:
            added = "+".join(cells.past("payout", each) for each in self.contract.index_terms)
            return {"payout": f"MIN(1,{added})"}
        lines = [at for at, line in enumerate(cells.lines) if line.part == part]
        first = cells.lines[lines[0]]
        index = cells.restated(first.series)
        money = _money_formula(cells, lines, cells.past("index", part))
        return {
            "index": f"INT({index}+0.5)" if first.whole else index,
            "payout": f"{money}/{cells.term('liability', _total_line(cells))}",
        }


def _corners(lines: Sequence[TermsRow]) -> list[tuple[float, float]]:
    """Index and money at each bend or jump of one part, from the mildest to the worst."""
    first = lines[0]
    if first.step > 0:
        before = [0.0, *(line.limit for line in lines)]
        return [
            (line.trigger, paid) for at, line in enumerate(lines) for paid in before[at : at + 2]
        ]
    # A rate for each unit may reach the limit before the exit, or jump to it there.
    width = abs(first.exit - first.trigger)
    reach = min(width, first.limit / first.per_unit)
    bend = first.trigger + (first.exit - first.trigger) * reach / width
    return [(first.trigger, 0.0), (bend, reach * first.per_unit), (first.exit, first.limit)]


def _total_line(cells: WorkbookCells) -> int:
    return next(at for at, line in enumerate(cells.lines) if line.part == TOTAL)


def _line_cells(cells: WorkbookCells, line: int) -> list[str]:
    return [cells.term(column, line) for column in ("trigger", "exit", "per_unit", "limit")]


def _money_formula(cells: WorkbookCells, lines: list[int], index: str) -> str:
    """What the part with these lines pays, in money, on the cell `index`."""
    first = cells.lines[lines[0]]
    beyond = "<" if first.peril == "deficit" else ">"
    if first.step > 0:
        steps = (
            f"IF({index}{beyond}{cells.term('trigger', at)},{cells.term('limit', at)},0)"
            for at in lines
        )
        return f"MAX({','.join(steps)})"
    trigger, end, per_unit, limit = _line_cells(cells, lines[0])
    distance = f"{trigger}-{index}" if first.peril == "deficit" else f"{index}-{trigger}"
    share = f"MAX(0,MIN(1,({distance})*{per_unit}/{limit}))"
    if first.decimals > 0:
        share = f"ROUND({share},3)"
    return f"IF({index}{beyond}={end},1,{share})*{limit}"
